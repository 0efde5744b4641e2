namespace SleepBench.Hil.Ports;

internal sealed class ByteQueue
{
    private byte[] bytes = new byte[8192];
    private int first;

    public int Count { get; private set; }

    public Span<byte> Waiting => bytes.AsSpan(first, Count);

    public void Add(ReadOnlySpan<byte> more)
    {
        if (first + Count + more.Length > bytes.Length)
        {
            byte[] target = 2 * (Count + more.Length) > bytes.Length ? new byte[2 * (Count + more.Length)] : bytes;
            Waiting.CopyTo(target);
            (bytes, first) = (target, 0);
        }

        more.CopyTo(bytes.AsSpan(first + Count));
        Count += more.Length;
    }

    public void Remove(int count) => (first, Count) = (first + count, Count - count);

    public int MoveTo(Span<byte> buffer)
    {
        int count = Math.Min(Count, buffer.Length);
        Waiting[..count].CopyTo(buffer);
        Remove(count);
        return count;
    }
}
