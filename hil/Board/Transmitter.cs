using SleepBench.Hil.Ports;
using SleepBench.Hil.Protocol;
using SleepBench.Recordings;

namespace SleepBench.Hil.Board;

/// <summary>
/// A board's UART and the wire after it: frames leave no faster than the baud rate allows, and may be damaged on the way.
/// </summary>
internal sealed class Transmitter(Dialect dialect, LinkFaults faults, IBoardPort port)
{
    private const double BitsPerByte = 10;
    private const double BufferS = 0.5;
    private const int MaxExtraBytes = 6;

    // Stretched and cut bits, as a UART at the wrong rate reads them.
    private static readonly byte[] Misread = [0x00, 0x80, 0xF8, 0x00, 0xE0, 0x18, 0xFE, 0x66, 0x1C, 0xFF, 0x78];

    private readonly byte[] frame = new byte[Frames.LongestFrame];
    private readonly byte[] scratch = new byte[Frames.LongestPayload];
    private readonly ByteQueue bytes = new();
    private readonly Queue<(double DueS, int Length, int Baud)> waiting = [];
    private double nowS;
    private double freeS;
    private int baud;
    private int arrived;

    public long SentFrames { get; private set; }

    /// <summary>Frames dropped because the baud rate cannot carry them.</summary>
    public long OverBudgetFrames { get; private set; }

    /// <summary>Bytes dropped because the host did not read them in time.</summary>
    public long UnreadBytes { get; private set; }

    /// <summary>Whether bytes that are due are waiting for the host to read.</summary>
    public bool IsBackedUp => arrived > 0;

    public bool IsIdle => bytes.Count == 0;

    /// <summary>The baud rate of the next frame to leave; null if there is none.</summary>
    public int? NextBaud => waiting.TryPeek(out var next) ? next.Baud : null;

    public void Send(ReadOnlySpan<byte> payload, double timeS, int atBaud)
    {
        (nowS, baud) = (timeS, atBaud);
        var opcode = (Opcode)payload[0];
        if (faults.Strikes(LinkFaultType.Garbage, opcode) is { } noise)
        {
            Queue(Fill(scratch.AsSpan(0, 1 + noise.Index(40)), noise));
        }

        if (faults.Strikes(LinkFaultType.UnknownOpcodes, opcode) is { } unknown)
        {
            var news = Fill(scratch.AsSpan(0, 1 + unknown.Index(20)), unknown);
            news[0] = (byte)(0x70 + unknown.Index(16));
            Queue(Frames.Encode(news, dialect, frame));
        }

        // More bytes in a piezo packet would be more samples, and more in a log more text.
        if (opcode is not (Opcode.Piezo or Opcode.Log) && faults.Strikes(LinkFaultType.LongerPayloads, opcode) is { } more)
        {
            var longer = Fill(scratch.AsSpan(0, Math.Min(scratch.Length, payload.Length + MaxExtraBytes)), more);
            payload.CopyTo(longer);
            payload = longer;
        }

        var encoded = Frames.Encode(payload, dialect, frame);
        if (faults.Strikes(LinkFaultType.FlippedBits, opcode) is { } flip)
        {
            encoded[flip.Index(encoded.Length)] ^= (byte)(1 << flip.Index(8));
        }

        encoded = faults.Strikes(LinkFaultType.CutFrames, opcode) is { } cut ? encoded[..(1 + cut.Index(encoded.Length - 1))] : encoded;
        int copies =
            (faults.Strikes(LinkFaultType.RepeatedFrames, opcode) is null ? 1 : 2)
            * (faults.Strikes(LinkFaultType.LostFrames, opcode) is null ? 1 : 0);
        SentFrames++;
        for (int copy = 0; copy < copies; copy++)
        {
            Queue(encoded);
        }
    }

    /// <summary>Hands the port every frame that has crossed the wire by now, up to a change of baud rate.</summary>
    /// <param name="timeS">The board's time.</param>
    /// <param name="waits">Whether to keep what the host has no room for, where a real wire would lose it.</param>
    public void Deliver(double timeS, bool waits)
    {
        if (!faults.IsHeldBack && waiting.TryPeek(out var first) && first.DueS <= timeS)
        {
            bool isMisread = (port.HostBaud ?? first.Baud) != first.Baud;
            while (waiting.TryPeek(out var next) && next.DueS <= timeS && next.Baud == first.Baud)
            {
                foreach (ref byte value in bytes.Waiting.Slice(arrived, isMisread ? next.Length : 0))
                {
                    value = Misread[value % Misread.Length];
                }

                arrived += waiting.Dequeue().Length;
            }
        }

        for (int taken; arrived > 0 && (taken = port.Write(bytes.Waiting[..arrived])) > 0; arrived -= taken)
        {
            bytes.Remove(taken);
        }

        if (!waits)
        {
            UnreadBytes += arrived;
            bytes.Remove(arrived);
            arrived = 0;
        }
    }

    private static Span<byte> Fill(Span<byte> span, RandomStream random)
    {
        foreach (ref byte value in span)
        {
            value = (byte)random.Index(256);
        }

        return span;
    }

    private void Queue(ReadOnlySpan<byte> encoded)
    {
        if (freeS - nowS > BufferS)
        {
            OverBudgetFrames++;
        }
        else if (!faults.IsStalled && !faults.IsUnplugged)
        {
            freeS = Math.Max(freeS, nowS) + (encoded.Length * BitsPerByte / baud);
            waiting.Enqueue((freeS, encoded.Length, baud));
            bytes.Add(encoded);
        }
    }
}
