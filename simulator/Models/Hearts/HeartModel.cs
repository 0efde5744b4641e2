using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Models;

/// <summary>What times the heart's own beats.</summary>
internal interface IHeartRhythm
{
    /// <summary>The interval that begins now, given the one that has just ended.</summary>
    double NextS(double intervalS);
}

/// <summary>Single heartbeats: those of a replay, or those of the edition's rhythm with premature ones among them.</summary>
internal sealed class HeartModel
{
    private readonly World world;
    private readonly RandomStream random;
    private readonly IHeartRhythm? rhythm;
    private readonly double ectopicsPerHour;
    private double intervalS;
    private double owedS;

    public HeartModel(Sleeper sleeper, Person person, IReadOnlyList<double>? replayed)
    {
        world = sleeper.World;
        random = world.Stream("heart");
        if (replayed is not null)
        {
            world.Queue.Play(replayed, timeS => timeS, Phase.Heart, timeS => Beat?.Invoke(timeS));
            return;
        }

        rhythm = person.Settings.HeartRhythm switch
        {
            _ when world.Edition == Editions.First => new FirstEditionRhythm(sleeper, person, random),
            HeartRhythm.Sinus => new SinusRhythm(sleeper, person),
            HeartRhythm.AtrialFibrillation => new Fibrillation(new SinusRhythm(sleeper, person), world.Stream("heart/fibrillation")),
            HeartRhythm.Paced => new Pacemaker(person.HeartRateBpm),
            var unknown => throw new ArgumentOutOfRangeException(nameof(person), unknown, null),
        };
        (intervalS, ectopicsPerHour) = (60 / person.HeartRateBpm, person.EctopicsPerHour);
        world.Queue.After(random.Uniform(0, intervalS), Phase.Heart, Contract);
    }

    /// <summary>Raised with the time of the R wave.</summary>
    public event Action<double>? Beat;

    private void Contract()
    {
        Beat?.Invoke(world.NowS);
        double waitS = intervalS = rhythm!.NextS(intervalS);

        // A premature beat is followed by a pause that puts the rhythm back where it was.
        (waitS, owedS) =
            owedS > 0 ? (waitS + owedS, 0)
            : random.Chance(ectopicsPerHour * waitS / 3600) ? (0.68 * waitS, 0.32 * waitS)
            : (waitS, 0);
        world.Queue.After(waitS, Phase.Heart, Contract);
    }
}
