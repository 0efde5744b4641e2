using System.Runtime.CompilerServices;
using SleepBench.Recordings;

namespace SleepBench.Simulator.Core;

/// <summary>Who goes first when events share a tick. Causes come before their effects.</summary>
internal enum Phase
{
    Routine,
    Room,
    Sleep,
    Body,
    Breath,
    Heart,
}

/// <summary>The simulation's clock and agenda. Events run in order of tick, then phase, then of being scheduled.</summary>
internal sealed class EventQueue
{
    public const long TicksPerSecond = 1000;

    private readonly PriorityQueue<Due, Turn> pending = new();
    private long scheduled;

    public long NowTicks { get; private set; }

    public double NowS => NowTicks / (double)TicksPerSecond;

    public static long Ticks(double seconds) => (long)Math.Round(seconds * TicksPerSecond);

    public void At(double timeS, Phase phase, Action action)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(Ticks(timeS), NowTicks, nameof(timeS));
        pending.Enqueue(new Due(action), new Turn(Ticks(timeS), phase, scheduled++));
    }

    public void After(double delayS, Phase phase, Action action) => At(NowS + delayS, phase, action);

    /// <summary>Runs the action now and at every multiple of the period from now.</summary>
    public void Every(double periodS, Phase phase, Action action)
    {
        Action? repeat = null;
        repeat = () =>
        {
            action();
            After(periodS, phase, repeat!);
        };
        After(0, phase, repeat);
    }

    /// <summary>Runs the action on each item at its time, keeping only the next one on the agenda. The items must be in order.</summary>
    public void Play<T>(IReadOnlyList<T> items, Func<T, double> timeOf, Phase phase, Action<T> action)
    {
        void Schedule(int index)
        {
            if (index < items.Count)
            {
                At(timeOf(items[index]), phase, () =>
                {
                    action(items[index]);
                    Schedule(index + 1);
                });
            }
        }

        Schedule(Sorted.CountLeading(items, item => timeOf(item) < NowS));
    }

    /// <summary>Runs every event before this time, and none at it.</summary>
    public void RunUntil(double timeS)
    {
        long endTicks = Ticks(timeS);
        while (pending.TryPeek(out _, out var key) && key.Tick < endTicks)
        {
            NowTicks = key.Tick;
            pending.Dequeue().Action();
        }

        NowTicks = Math.Max(NowTicks, endTicks);
    }

    // A queue of structs gets code of its own, with the comparison inlined.
    private readonly record struct Due(Action Action);

    private readonly record struct Turn(long Tick, Phase Phase, long Order) : IComparable<Turn>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public int CompareTo(Turn other) =>
            Tick != other.Tick ? Tick.CompareTo(other.Tick)
            : Phase != other.Phase ? Phase - other.Phase
            : Order.CompareTo(other.Order);
    }
}
