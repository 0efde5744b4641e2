namespace SleepBench.Engine.Dsp;

/// <summary>The recent part of a stream, addressed by sample number from its start.</summary>
/// <param name="leadingZeros">How many samples before the start may be read.</param>
internal sealed class SampleQueue<T>(int leadingZeros = 0)
    where T : struct
{
    private T[] samples = new T[1024 + leadingZeros];
    private long first = -leadingZeros;
    private int held = leadingZeros;

    /// <summary>How many samples have ever been added.</summary>
    public long Count => first + held;

    public ref readonly T this[long index] => ref samples.AsSpan(0, held)[(int)(index - first)];

    public void Add(T sample)
    {
        if (held == samples.Length)
        {
            Array.Resize(ref samples, 2 * held);
        }

        samples[held++] = sample;
    }

    /// <summary>Gives the samples in their new place.</summary>
    public Span<T> Add(ReadOnlySpan<T> more)
    {
        var added = Grow(more.Length);
        more.CopyTo(added);
        return added;
    }

    /// <summary>Adds samples that the caller must then write.</summary>
    public Span<T> Grow(int length)
    {
        if (held + length > samples.Length)
        {
            Array.Resize(ref samples, 2 * (held + length));
        }

        held += length;
        return samples.AsSpan(held - length, length);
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

    /// <summary>As <see cref="CopyTo"/>, but it copies only what reaches past an end.</summary>
    public ReadOnlySpan<T> Read(long from, Span<T> spare)
    {
        if (from >= 0 && from + spare.Length <= Count)
        {
            return Slice(from, spare.Length);
        }

        CopyTo(from, spare);
        return spare;
    }

    /// <summary>Lets go of earlier samples. They are moved out only in bulk, which keeps the cost linear.</summary>
    public void Release(long before)
    {
        int count = (int)Math.Clamp(before - first, 0, held);
        if (count >= held - count)
        {
            Array.Copy(samples, count, samples, 0, held - count);
            first += count;
            held -= count;
        }
    }
}
