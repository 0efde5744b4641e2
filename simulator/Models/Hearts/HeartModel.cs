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

/// <summary>One beat: the time of its R wave, the interval before it, and whether it comes from the ventricles, early.</summary>
internal readonly record struct Heartbeat(double TimeS, double IntervalS, bool IsPremature);

/// <summary>Single heartbeats: those of a replay, or those of the edition's rhythm with premature ones among them.</summary>
internal sealed class HeartModel
{
    /// <summary>A beat is known this long before its R wave, unless the heart races.</summary>
    public const double LeastWarningS = 0.22;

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
            double After(double timeS) =>
                replayed.Skip(Sorted.CountLeading(replayed, other => other <= timeS)).FirstOrDefault(2 * RecordingInfo.MaxDurationS);
            Next = new Heartbeat(After(0), 1, IsPremature: false);
            world.Queue.Play(replayed, timeS => timeS, Phase.Heart, timeS =>
            {
                Beat?.Invoke(timeS);
                Announce(After(timeS) - timeS, isPremature: false);
            });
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
        IsFibrillating = rhythm is Fibrillation;
        Next = new Heartbeat(random.Uniform(0, intervalS), intervalS, IsPremature: false);
        world.Queue.After(Next.TimeS, Phase.Heart, Contract);
    }

    /// <summary>Raised with the time of the R wave.</summary>
    public event Action<double>? Beat;

    /// <summary>Raised at each beat with the one that will follow, since an ECG begins to show that before its R wave.</summary>
    public event Action<Heartbeat>? Due;

    public Heartbeat Next { get; private set; }

    public bool IsFibrillating { get; }

    private void Announce(double waitS, bool isPremature)
    {
        Next = new Heartbeat(Math.Round(world.NowS + waitS, 3), waitS, isPremature);
        Due?.Invoke(Next);
    }

    private void Contract()
    {
        Beat?.Invoke(world.NowS);
        double waitS = intervalS = rhythm!.NextS(intervalS);

        // A premature beat is followed by a pause that puts the rhythm back where it was.
        (waitS, owedS) =
            owedS > 0 ? (waitS + owedS, 0)
            : random.Chance(ectopicsPerHour * waitS / 3600) ? (0.68 * waitS, 0.32 * waitS)
            : (waitS, 0);
        Announce(waitS, isPremature: owedS > 0);
        world.Queue.After(waitS, Phase.Heart, Contract);
    }
}
