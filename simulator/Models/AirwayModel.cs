using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

internal enum PauseKind
{
    Obstructive,
    Central,
    Hypopnea,
}

/// <summary>An apnea or a hypopnea.</summary>
/// <param name="Time">When; 10 s or more.</param>
/// <param name="Kind">Which.</param>
/// <param name="Effort">The share of the usual chest movement that goes on, which is all that a bed can feel.</param>
internal readonly record struct BreathingPause(Interval Time, PauseKind Kind, double Effort)
{
    /// <summary>The share of the usual air that still flows. Against a closed airway the effort moves next to none.</summary>
    public double Flow => Kind == PauseKind.Hypopnea ? Effort : 0.15 * Effort;
}

/// <summary>
/// Apneas and hypopneas at the person's AHI: in runs, worse supine and in REM, rare in deep sleep, and each ending in an arousal.
/// </summary>
internal sealed class AirwayModel
{
    public const double ShortestS = 10;
    private const double StepS = 5;

    private readonly World world;
    private readonly SleepModel sleep;
    private readonly MovementModel body;
    private readonly Bed bed;
    private readonly RandomStream random;
    private readonly Wander spell;
    private readonly RateKeeper rate;
    private readonly Cadence cadence;
    private readonly double ahi;
    private readonly double hypopneaShare;
    private readonly double centralShare;
    private readonly double reliefAngleDeg;
    private readonly List<Interval> reserved = [];

    public AirwayModel(World world, Person person, SleepModel sleep, MovementModel body, Bed bed, bool spontaneous)
    {
        this.world = world;
        this.sleep = sleep;
        this.body = body;
        this.bed = bed;
        ahi = spontaneous ? person.Ahi : 0;
        cadence = world.Edition == Editions.First ? Cadence.FirstEdition : Cadence.Of(person, ahi);
        rate = new RateKeeper(cadence.Slack);
        hypopneaShare = person.HypopneaShare;
        centralShare = person.CentralShare;
        reliefAngleDeg = person.ReliefAngleDeg;
        random = world.Stream("airway");
        spell = new Wander(world.Stream("airway/spells"), 600);
        if (ahi > 0)
        {
            world.Queue.Every(StepS, Phase.Body, Step);
        }
    }

    /// <summary>Raised as the pause begins.</summary>
    public event Action<BreathingPause>? Paused;

    public BreathingPause Last { get; private set; } = new(new Interval(-1000, -1000), PauseKind.Hypopnea, 1);

    /// <summary>Keeps a time clear of spontaneous pauses, and starts this one in it.</summary>
    public void Script(Interval time, PauseKind kind)
    {
        reserved.Add(time);
        world.Queue.At(time.StartS, Phase.Body, () => Begin(kind, time.DurationS));
    }

    private void Step()
    {
        double inSpell = Math.Exp((cadence.SpellSd * spell.Advance(StepS)) - cadence.SpellOffset);
        if (!sleep.Asleep)
        {
            return;
        }

        // The more events, the shorter each must be and the less time is left for starting the next.
        double extraS = Math.Min(cadence.ExtraS, 0.45 * ((3600 / ahi) - 22));
        double freeShare = Math.Max(0.08, 1 - (ahi * (ShortestS + cadence.RecoveryS + (1.2 * extraS)) / 3600));
        double weight =
            (body.Last.Pose.Posture == Posture.Supine ? 1.6 : 0.6)
            * sleep.Stage switch
            {
                Stage.Rem => 1.7,
                Stage.N3 => 0.25,
                Stage.N1 => 1.3,
                _ => 1,
            };
        double chance = rate.Chance(ahi * (0.7 + (0.3 * bed.Obstruction(reliefAngleDeg))), StepS, weight * inSpell / freeShare);
        if (world.NowS >= Last.Time.EndS + cadence.RecoveryS && random.Chance(chance))
        {
            double beyondS = random.LogNormal(extraS * (sleep.Stage == Stage.Rem ? 1.3 : 1), cadence.LengthSd);
            var time = new Interval(world.NowS, world.NowS + Math.Round(ShortestS + Math.Min(80, beyondS), 1));
            if (time.EndS <= world.DurationS && !reserved.Exists(other => other.OverlapS(time) > 0))
            {
                rate.Count();
                Begin(
                    random.Chance(hypopneaShare) ? PauseKind.Hypopnea
                        : random.Chance(centralShare) ? PauseKind.Central
                        : PauseKind.Obstructive,
                    time.DurationS
                );
            }
        }
    }

    private void Begin(PauseKind kind, double durationS)
    {
        double effort = kind switch
        {
            PauseKind.Central => 0,
            PauseKind.Obstructive => random.Uniform(0.1, 0.45),
            _ => random.Uniform(0.3, 0.65),
        };
        Last = new BreathingPause(new Interval(world.NowS, world.NowS + durationS), kind, effort);
        Paused?.Invoke(Last);
        world.Queue.After(durationS, Phase.Body, sleep.Arouse);
        if (random.Chance(kind == PauseKind.Obstructive ? 0.75 : 0.55))
        {
            var movement = random.Chance(0.6) ? MovementKind.Twitch : MovementKind.Stir;
            world.Queue.After(durationS + random.Uniform(0, 3), Phase.Body, () => body.Begin(movement));
        }
    }

    /// <summary>How a person's events follow one another.</summary>
    /// <param name="SpellSd">How strongly they gather into runs, in log units.</param>
    /// <param name="SpellOffset">Taken off those, so that the AHI comes out as asked.</param>
    /// <param name="RecoveryS">The least time from one to the next.</param>
    /// <param name="ExtraS">Their median length beyond the shortest, where the AHI leaves room for it.</param>
    /// <param name="LengthSd">The spread of that, in log units.</param>
    /// <param name="Slack">See <see cref="RateKeeper"/>.</param>
    private sealed record Cadence(double SpellSd, double SpellOffset, double RecoveryS, double ExtraS, double LengthSd, double Slack)
    {
        public static Cadence FirstEdition { get; } = new(0.9, 0.4, 8, 11, 0.6, 1);

        // Within a run, real events repeat at a period of the person's own, which their heart rate shows.
        public static Cadence Of(Person person, double ahi) =>
            new(
                SpellSd: 2,
                SpellOffset: 0.9,
                RecoveryS: Math.Max(8, Math.Min(person[VitalTrait.PauseGapS], 0.2 * 3600 / ahi)),
                ExtraS: person[VitalTrait.PauseExtraS],
                LengthSd: 0.4,
                Slack: 1.5
            );
    }
}
