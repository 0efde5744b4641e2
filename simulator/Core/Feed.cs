namespace SleepBench.Simulator.Core;

/// <summary>Hands a sensor the body's events as its own clock reaches them.</summary>
internal sealed class Feed<T>(T initial)
{
    private readonly Queue<(double TimeS, T Item)> waiting = [];
    private double nextS = double.PositiveInfinity;

    /// <summary>The latest event that has begun.</summary>
    public T Current { get; private set; } = initial;

    public void Add(double timeS, T item)
    {
        waiting.Enqueue((timeS, item));
        nextS = Math.Min(nextS, timeS);
    }

    /// <summary>Moves on to the next event if it has begun by this time.</summary>
    public bool TryNext(double timeS)
    {
        if (timeS < nextS)
        {
            return false;
        }

        Current = waiting.Dequeue().Item;
        nextS = waiting.TryPeek(out var next) ? next.TimeS : double.PositiveInfinity;
        return true;
    }

    public T At(double timeS)
    {
        while (TryNext(timeS)) { }

        return Current;
    }
}
