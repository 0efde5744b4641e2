using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>
/// Single breaths: regular in deep sleep, irregular in REM and wake, shallow or absent in a pause, and deep just after one.
/// </summary>
internal sealed class BreathingModel
{
    private const double SighChance = 0.003;
    private const double RecoveryS = 9;
    private const double WaxingS = 9;

    // A movement of this many heartbeats' force unsettles the breath for this long.
    private const double ShakingForce = 6;
    private const double ShakenS = 8;

    private readonly World world;
    private readonly StageEffects stages;
    private readonly SleepModel sleep;
    private readonly AirwayModel airway;
    private readonly MovementModel body;
    private readonly Texture texture;
    private readonly RandomStream random;
    private readonly Wander drift;
    private readonly Wander swell;
    private readonly Wander waxing;
    private readonly Wander unsteadiness;
    private readonly double periodS;
    private readonly double irregularity;
    private readonly double driftSd;
    private int generation;

    public BreathingModel(Sleeper sleeper, Person person, IReadOnlyList<Breath>? replayed)
    {
        (world, sleep, airway, body) = (sleeper.World, sleeper.Sleep, sleeper.Airway, sleeper.Body);
        random = world.Stream("breathing");
        drift = new Wander(random, 600);
        swell = new Wander(random, 15);
        unsteadiness = new Wander(random, 400);
        periodS = 60 / person.BreathingRateBpm;
        waxing = new Wander(world.Stream("breathing/waxing"), WaxingS);
        (stages, texture) =
            world.Edition == Editions.First ? (FirstEditionIn(world), Texture.Even) : (SecondEditionFor(person), Texture.OfRealBelts);
        driftSd = texture.Drift * person.Settings.BreathingModel.Drift;
        irregularity = person.Spread("breath-irregularity", texture.Level * person.Settings.BreathingModel.Irregularity, 0.3);
        if (replayed is not null)
        {
            world.Queue.Play(replayed, breath => breath.StartS, Phase.Breath, Announce);
            return;
        }

        airway.Paused += _ => Restart();
        world.Queue.After(0, Phase.Breath, Restart);
    }

    /// <summary>Raised as the breath begins. A pause may cut it short by starting the next.</summary>
    public event Action<Breath>? Breathed;

    public Breath Last { get; private set; }

    private static StageEffects FirstEditionIn(World world) =>
        new(1.04, 0.99 + (0.03 * world.Trait("deep-breathing")), 1.03 + (0.04 * world.Trait("rem-breathing")), 2.2, 1.4, 0.65, 1.9);

    private static StageEffects SecondEditionFor(Person person) =>
        new(
            person[VitalTrait.WakeBreathing],
            person[VitalTrait.DeepBreathing],
            person[VitalTrait.RemBreathing],
            person[VitalTrait.WakeIrregularity],
            person[VitalTrait.N1Irregularity],
            person[VitalTrait.DeepIrregularity],
            person[VitalTrait.RemIrregularity]
        );

    private void Announce(Breath breath)
    {
        Last = breath;
        Breathed?.Invoke(breath);
    }

    private void Restart() => Breathe(++generation);

    private void Breathe(int ownGeneration)
    {
        if (ownGeneration != generation)
        {
            return;
        }

        var pause = airway.Last;
        double sincePauseS = world.NowS - pause.Time.EndS;
        var (rate, variation) = sleep.Stage switch
        {
            Stage.Wake => (stages.WakeRate, stages.WakeVariation),
            Stage.N1 => (1, stages.N1Variation),
            Stage.N3 => (stages.DeepRate, stages.DeepVariation),
            Stage.Rem => (stages.RemRate, stages.RemVariation),
            _ => (0.99, 1),
        };
        bool isShaken = body.Last.BedForce > ShakingForce && world.NowS < body.Last.Time.EndS + ShakenS;
        variation *= isShaken ? texture.Shaken : 1;
        double cv = Math.Min(0.45, irregularity * variation * Math.Exp(texture.Spells * unsteadiness.Advance(periodS)));
        double wave = swell.Advance(periodS);
        double durationS =
            periodS
            / rate
            * Math.Exp((driftSd * drift.Advance(periodS)) + (cv * ((0.85 * random.Gaussian()) + (0.5 * wave))) - (cv * cv / 2));
        double usualDepth = Math.Exp(texture.Waxing * cv * waxing.Advance(periodS));
        double depth = random.LogNormal(usualDepth, texture.Scatter * cv) * (random.Chance(SighChance) ? 2.5 : 1);
        if (sincePauseS < -0.001)
        {
            // Efforts fill the pause exactly, so that the next full breath marks its end.
            durationS = pause.Kind == PauseKind.Central || -sincePauseS < 1.5 * durationS ? -sincePauseS : durationS;
            depth = pause.Effort * random.LogNormal(1, 0.15);
        }
        else if (sincePauseS < RecoveryS)
        {
            depth *= 1.7 - (0.7 * sincePauseS / RecoveryS);
        }

        Announce(new Breath(world.NowS, Math.Round(durationS, 3), depth));
        world.Queue.After(Last.DurationS, Phase.Breath, () => Breathe(ownGeneration));
    }

    /// <summary>How the irregularity is laid out, whatever the stage.</summary>
    /// <param name="Level">A factor on it.</param>
    /// <param name="Spells">How it wanders over minutes, in log units.</param>
    /// <param name="Scatter">The depth's variation from breath to breath, as a multiple of it.</param>
    /// <param name="Waxing">Likewise the depth's waxing and waning over a few breaths.</param>
    /// <param name="Shaken">A factor on it just after a movement.</param>
    /// <param name="Drift">A factor on the rate's drift.</param>
    private sealed record Texture(double Level, double Spells, double Scatter, double Waxing, double Shaken, double Drift)
    {
        public static Texture Even { get; } = new(1, 0.3, 1.5, 0, 1, 1);

        // Set by eye to four real belts, which are steadier in their calm minutes and wilder in the others.
        public static Texture OfRealBelts { get; } = new(0.6, 0.42, 0.6, 1.3, 2, 1.5);
    }

    /// <summary>Factors on the rate, and on its variation from breath to breath, against N2.</summary>
    private sealed record StageEffects(
        double WakeRate,
        double DeepRate,
        double RemRate,
        double WakeVariation,
        double N1Variation,
        double DeepVariation,
        double RemVariation
    );
}
