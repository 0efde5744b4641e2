using SleepBench.Hil.Ports;
using SleepBench.Hil.Protocol;

namespace SleepBench.Hil.Host;

/// <summary>One request at a time, with every frame kept as each dialect reads it.</summary>
internal sealed class Conversation(ILine line, Dialect dialect, CancellationToken cancellation) : IDisposable
{
    private readonly byte[] buffer = new byte[4096];
    private readonly Dictionary<Dialect, (FrameDecoder Decoder, List<(byte[] Payload, double ArrivalS)> Frames)> readings = [];
    private IPort? port;
    private double bytesS;

    public Symptoms Symptoms { get; } = new();

    public int Baud { get; private set; }

    /// <summary>The one that has read more frames since they were last forgotten, or else the one that was stated.</summary>
    public Dialect Dialect => Heard(dialect.Other()).Count > Heard(dialect).Count + 1 ? dialect.Other() : dialect;

    public long DamagedFrames(Dialect inDialect) => readings[inDialect].Decoder.DamagedFrames;

    public List<(byte[] Payload, double ArrivalS)> Heard(Dialect inDialect) => readings[inDialect].Frames;

    public void Open(int baud)
    {
        Dispose();
        (port, Baud) = (line.Open(baud), baud);
        Forget();
    }

    public void Forget()
    {
        foreach (var one in Enum.GetValues<Dialect>())
        {
            readings[one] = (new FrameDecoder(one), []);
        }
    }

    /// <summary>The reply, in either dialect; null if every try goes unanswered.</summary>
    public byte[]? Ask(byte[] request, int tries = HostLink.Pings, double waitS = HostLink.PingWaitS)
    {
        byte[]? reply = null;
        for (int attempt = 0; attempt < tries && reply is null; attempt++)
        {
            Listen(0.05);
            port!.Write(Frames.Encode(request, Dialect, new byte[Frames.LongestFrame]));
            reply = Listen(waitS, payload => payload[0] == Messages.ReplyTo((Opcode)request[0]));
        }

        return reply;
    }

    /// <summary>Listens for this long, or until a wanted payload comes.</summary>
    public byte[]? Listen(double seconds, Func<byte[], bool>? isWanted = null)
    {
        byte[]? wanted = null;
        for (double endS = line.NowS + seconds; line.NowS < endS && wanted is null;)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = port!.Read(buffer, 0.01);
            Symptoms.Bytes += count;
            bytesS = count > 0 ? line.NowS : bytesS;
            foreach (var (decoder, frames) in readings.Values)
            {
                for (
                    ReadOnlySpan<byte> rest = buffer.AsSpan(0, count);
                    decoder.TryRead(ref rest, out var payload, line.NowS - bytesS > 0.3);

                )
                {
                    Symptoms.Hear(payload, Baud);
                    frames.Add((payload.ToArray(), line.NowS));
                    wanted ??= isWanted?.Invoke(frames[^1].Payload) == true ? frames[^1].Payload : null;
                }
            }
        }

        return wanted;
    }

    public void Dispose()
    {
        port?.Dispose();
        port = null;
    }
}
