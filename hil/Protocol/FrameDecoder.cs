using System.Buffers.Binary;

namespace SleepBench.Hil.Protocol;

/// <summary>
/// Finds frames in bytes that arrive in any pieces, without allocating. Every byte ends up in a frame or counted as dropped.
/// </summary>
internal sealed class FrameDecoder(Dialect dialect)
{
    // The frame so far, unescaped, from its start byte.
    private readonly byte[] held = new byte[Frames.LongestPayload + Frames.Overhead];
    private int count;
    private int delivered;
    private int escapes;
    private bool isEscaped;

    public Dialect Dialect => dialect;

    public long GoodFrames { get; private set; }

    /// <summary>Start bytes that led to no valid frame. In the plain dialect, one damaged frame may hold several.</summary>
    public long DamagedFrames { get; private set; }

    public long DroppedBytes { get; private set; }

    private int Wanted => count < 2 ? 2 : held[1] + Frames.Overhead;

    private ReadOnlySpan<byte> Payload => held.AsSpan(2, held[1]);

    private bool IsIntact => Frames.Crc(Payload) == BinaryPrimitives.ReadUInt16BigEndian(held.AsSpan(2 + held[1]));

    /// <summary>Takes bytes up to the end of the next frame; false once they run out.</summary>
    /// <param name="input">Moves past what was taken.</param>
    /// <param name="payload">Valid until the next call.</param>
    /// <param name="isLast">
    /// No more is coming for now, so an unfinished frame is given up, and any frames behind a false start are found.
    /// </param>
    public bool TryRead(scoped ref ReadOnlySpan<byte> input, out ReadOnlySpan<byte> payload, bool isLast = false)
    {
        SkipToStart(delivered);
        delivered = 0;
        payload = default;
        while (count > 0 || Seek(ref input))
        {
            if (count >= 2 && held[1] == 0)
            {
                Reject();
            }
            else if (count >= Wanted)
            {
                if (IsIntact)
                {
                    (delivered, escapes) = (Wanted, 0);
                    GoodFrames++;
                    payload = Payload;
                    return true;
                }

                Reject();
            }
            else if (!input.IsEmpty)
            {
                Take(ref input);
            }
            else if (isLast)
            {
                Reject();
            }
            else
            {
                break;
            }
        }

        return false;
    }

    private bool Seek(ref ReadOnlySpan<byte> input)
    {
        int start = input.IndexOf(Frames.Start);
        DroppedBytes += start < 0 ? input.Length : start;
        input = start < 0 ? default : input[(start + 1)..];
        (held[0], count) = (Frames.Start, start < 0 ? 0 : 1);
        return start >= 0;
    }

    private void Take(ref ReadOnlySpan<byte> input)
    {
        var next = input[..Math.Min(input.Length, Wanted - count)];
        int ordinary =
            dialect == Dialect.Stuffed && next.IndexOfAny(Frames.Start, Frames.Escape) is var special and >= 0 ? special : next.Length;
        if (ordinary > 0)
        {
            next[..ordinary].CopyTo(held.AsSpan(count));
            held[count] ^= isEscaped ? Frames.EscapeFlip : (byte)0;
            (count, isEscaped) = (count + ordinary, false);
            input = input[ordinary..];
        }
        else if (next[0] == Frames.Start || isEscaped)
        {
            Reject();
        }
        else
        {
            (escapes, isEscaped) = (escapes + 1, true);
            input = input[1..];
        }
    }

    // A plain frame may begin anywhere inside a false one. A stuffed frame cannot.
    private void Reject()
    {
        int bytes = dialect == Dialect.Plain ? 1 : count;
        DamagedFrames++;
        DroppedBytes += bytes + escapes;
        (escapes, isEscaped) = (0, false);
        SkipToStart(bytes);
    }

    private void SkipToStart(int used)
    {
        if (used > 0)
        {
            var rest = held.AsSpan(used..count);
            int skipped = rest.IndexOf(Frames.Start) is var start and >= 0 ? start : rest.Length;
            DroppedBytes += skipped;
            rest[skipped..].CopyTo(held);
            count = rest.Length - skipped;
        }
    }
}
