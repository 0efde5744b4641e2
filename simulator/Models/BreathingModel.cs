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

    private static readonly StageEffects FirstEdition = new(1.04, 0.99, 1.03, 0.04, 2.2, 0.65, 1.9);

    private readonly World world;
    private readonly StageEffects stages;
    private readonly SleepModel sleep;
    private readonly AirwayModel airway;
    private readonly RandomStream random;
    private readonly Wander drift;
    private readonly Wander swell;
    private readonly Wander unsteadiness;
    private readonly double periodS;
    private readonly double irregularity;
    private readonly double driftSd;
    private readonly double remRate;
    private readonly double deepRate;
    private int generation;

    public BreathingModel(World world, Person person, SleepModel sleep, AirwayModel airway, IReadOnlyList<Breath>? replayed)
    {
        this.world = world;
        this.sleep = sleep;
        this.airway = airway;
        random = world.Stream("breathing");
        drift = new Wander(random, 600);
        swell = new Wander(random, 15);
        unsteadiness = new Wander(random, 400);
        periodS = 60 / person.BreathingRateBpm;
        driftSd = person.Settings.BreathingModel.Drift;
        irregularity = person.Spread("breath-irregularity", person.Settings.BreathingModel.Irregularity, 0.3);
        stages = world.Edition == Editions.First ? FirstEdition : SecondEditionFor(person);
        remRate = stages.RemRate + (stages.RemRateSd * world.Trait("rem-breathing"));
        deepRate = stages.DeepRate + (0.03 * world.Trait("deep-breathing"));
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

    // These follow the breathing that shows in real people's beat intervals.
    private static StageEffects SecondEditionFor(Person person) =>
        new(
            WakeRate: person.Spread("wake-breathing", 1, 0.08),
            DeepRate: 1.03,
            RemRate: 1.06,
            RemRateSd: 0.07,
            WakeVariation: person.Spread("wake-irregularity", 1.9, 0.3),
            DeepVariation: person.Spread("deep-irregularity", 0.82, 0.15),
            RemVariation: person.Spread("rem-irregularity", 1.7, 0.25)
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
            Stage.N1 => (1, 1.4),
            Stage.N3 => (deepRate, stages.DeepVariation),
            Stage.Rem => (remRate, stages.RemVariation),
            _ => (0.99, 1),
        };
        double cv = Math.Min(0.45, irregularity * variation * Math.Exp(0.3 * unsteadiness.Advance(periodS)));
        double wave = swell.Advance(periodS);
        double durationS =
            periodS
            / rate
            * Math.Exp((driftSd * drift.Advance(periodS)) + (cv * ((0.85 * random.Gaussian()) + (0.5 * wave))) - (cv * cv / 2));
        double depth = random.LogNormal(1, 1.5 * cv) * (random.Chance(SighChance) ? 2.5 : 1);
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

    /// <summary>Factors on the rate, and on its variation from breath to breath, against N2.</summary>
    private sealed record StageEffects(
        double WakeRate,
        double DeepRate,
        double RemRate,
        double RemRateSd,
        double WakeVariation,
        double DeepVariation,
        double RemVariation
    );
}
