using System.Runtime.CompilerServices;

namespace SleepBench.Simulator.Core;

/// <summary>Hands a sensor the body's events as its own clock reaches them.</summary>
internal sealed class Feed<T>(T initial)
{
    private readonly Queue<(double TimeS, T Item)> waiting = [];
    private T current = initial;
    private double nextS = double.PositiveInfinity;

    /// <summary>The latest event that has begun.</summary>
    public ref readonly T Current => ref current;

    /// <summary>How many samples from this time on come before the next event, up to a limit.</summary>
    public int SamplesUntilNext(double timeS, double rateHz, int most) =>
        (int)Math.Clamp(Math.Ceiling(((nextS - timeS) * rateHz) - 1e-6), 1, most);

    public void Add(double timeS, T item)
    {
        waiting.Enqueue((timeS, item));
        nextS = Math.Min(nextS, timeS);
    }

    /// <summary>Moves on to the next event if it has begun by this time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryNext(double timeS) => !(timeS < nextS) && Next();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref readonly T At(double timeS)
    {
        while (TryNext(timeS)) { }

        return ref current;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool Next()
    {
        current = waiting.Dequeue().Item;
        nextS = waiting.TryPeek(out var next) ? next.TimeS : double.PositiveInfinity;
        return true;
    }
}
