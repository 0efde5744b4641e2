namespace SleepBench.Engine.Dsp;

/// <summary>The recent part of a stream, addressed by sample number from its start.</summary>
internal sealed class SampleQueue<T>
    where T : struct
{
    private T[] samples = new T[1024];
    private long first;
    private int held;

    /// <summary>How many samples have ever been added.</summary>
    public long Count => first + held;

    public void Add(T sample)
    {
        if (held == samples.Length)
        {
            Array.Resize(ref samples, 2 * held);
        }

        samples[held++] = sample;
    }

    public void Add(ReadOnlySpan<T> more)
    {
        if (held + more.Length > samples.Length)
        {
            Array.Resize(ref samples, 2 * (held + more.Length));
        }

        more.CopyTo(samples.AsSpan(held));
        held += more.Length;
    }

    public ReadOnlySpan<T> Slice(long from, int length) => samples.AsSpan(0, held).Slice((int)(from - first), length);

    /// <summary>Copies from a sample on. What lies before the stream or after its end is 0.</summary>
    public void CopyTo(long from, Span<T> target)
    {
        if (from < 0 || from + target.Length > Count)
        {
            target.Clear();
        }

        long start = Math.Max(0, from);
        if (Math.Min(Count, from + target.Length) - start is var length and > 0)
        {
            Slice(start, (int)length).CopyTo(target[(int)(start - from)..]);
        }
    }

    /// <summary>Lets go of earlier samples. They are moved out only in bulk, which keeps the cost linear.</summary>
    public void Release(long before)
    {
        int count = (int)Math.Clamp(before - first, 0, held);
        if (count >= 3 * (held - count))
        {
            Array.Copy(samples, count, samples, 0, held - count);
            first += count;
            held -= count;
        }
    }
}
