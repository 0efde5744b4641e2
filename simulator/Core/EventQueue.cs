namespace SleepBench.Simulator.Core;

/// <summary>Who goes first when events share a tick. Causes come before their effects.</summary>
internal enum Phase
{
    Routine,
    Room,
    Sleep,
    Body,
}

/// <summary>The simulation's clock and agenda. Events run in order of tick, then phase, then of being scheduled.</summary>
internal sealed class EventQueue
{
    public const long TicksPerSecond = 1000;

    private readonly PriorityQueue<Action, (long Tick, int Phase, long Order)> pending = new();
    private long scheduled;

    public long NowTicks { get; private set; }

    public double NowS => NowTicks / (double)TicksPerSecond;

    public static long Ticks(double seconds) => (long)Math.Round(seconds * TicksPerSecond);

    public void At(double timeS, Phase phase, Action action)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(Ticks(timeS), NowTicks, nameof(timeS));
        pending.Enqueue(action, (Ticks(timeS), (int)phase, scheduled++));
    }

    public void After(double delayS, Phase phase, Action action) => At(NowS + delayS, phase, action);

    /// <summary>Runs the action now and at every multiple of the period from now.</summary>
    public void Every(double periodS, Phase phase, Action action)
    {
        void Repeat()
        {
            action();
            After(periodS, phase, Repeat);
        }

        After(0, phase, Repeat);
    }

    /// <summary>Runs every event before this time, and none at it.</summary>
    public void RunUntil(double timeS)
    {
        long endTicks = Ticks(timeS);
        while (pending.TryPeek(out _, out var key) && key.Tick < endTicks)
        {
            NowTicks = key.Tick;
            pending.Dequeue()();
        }

        NowTicks = Math.Max(NowTicks, endTicks);
    }
}
