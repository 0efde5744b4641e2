using SleepBench.Recordings;
using SleepBench.Simulator.Core;

namespace SleepBench.Simulator.Models;

/// <summary>One snore, with its amplitude at the piezo in heartbeats.</summary>
internal readonly record struct Snore(Interval Time, double PitchHz, double Loudness);

/// <summary>
/// Snores on the in-breath, in spells of minutes: worse supine, absent in wake and in apneas, and eased by raising the bed.
/// </summary>
internal sealed class SnoreModel
{
    private const double SpellS = 240;

    private readonly SleepModel sleep;
    private readonly MovementModel body;
    private readonly AirwayModel airway;
    private readonly Bed bed;
    private readonly RandomStream random;
    private readonly RandomStream spells;
    private readonly double share;
    private readonly double reliefAngleDeg;
    private readonly double pitchHz;
    private readonly double loudness;
    private double spellEndS;
    private double spellRank;
    private double spellLoudness;
    private double scriptedUntilS;

    public SnoreModel(
        World world,
        Person person,
        SleepModel sleep,
        MovementModel body,
        AirwayModel airway,
        BreathingModel breathing,
        Bed bed
    )
    {
        this.sleep = sleep;
        this.body = body;
        this.airway = airway;
        this.bed = bed;
        random = world.Stream("snoring");
        spells = world.Stream("snoring/spells");
        share = person.Snoring;
        reliefAngleDeg = person.ReliefAngleDeg;
        pitchHz = person.Spread("snore-pitch", 60, 0.28);
        loudness = person.Spread("snore-loudness", 0.25, 0.5);
        breathing.Breathed += OnBreath;
    }

    /// <summary>Raised at the start of its breath, a moment before it sounds.</summary>
    public event Action<Snore>? Snored;

    public void Force(double untilS) => scriptedUntilS = untilS;

    private void OnBreath(Breath breath)
    {
        // Each spell has a rank, and is snored while the tendency is above it; so a turn or a raised bed ends it at once.
        while (breath.StartS >= spellEndS)
        {
            spellEndS = spellEndS + spells.Exponential(SpellS);
            spellRank = spells.Uniform();
            spellLoudness = spells.LogNormal(1, 0.4);
        }

        bool supine = body.Last.Pose.Posture == Posture.Supine;
        bool blocked = breath.StartS < airway.Last.Time.EndS - 0.001 && airway.Last.Kind != PauseKind.Hypopnea;
        double obstruction = bed.Obstruction(reliefAngleDeg);
        bool snoring = breath.StartS < scriptedUntilS || (sleep.Asleep && spellRank < share * obstruction * (supine ? 1 : 1.0 / 3));
        if (snoring && !blocked && breath.DurationS > 1)
        {
            double startS = breath.StartS + (0.05 * breath.DurationS);
            double durationS = Math.Clamp(breath.DurationS * random.Uniform(0.2, 0.38), 0.5, 5);
            Snored?.Invoke(
                new Snore(
                    new Interval(Math.Round(startS, 3), Math.Round(startS + durationS, 3)),
                    Math.Clamp(random.LogNormal(pitchHz, 0.08), 30, 120),
                    loudness * spellLoudness * random.LogNormal(supine ? 1.3 : 0.85, 0.25) * (0.5 + (0.5 * obstruction))
                )
            );
        }
    }
}
