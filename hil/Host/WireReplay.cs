using SleepBench.Hil.Protocol;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;

namespace SleepBench.Hil.Host;

/// <summary>One run of a host, among the bytes that it and others kept.</summary>
/// <param name="FromByte">Where its bytes begin.</param>
/// <param name="StartS">The time of its first sample; null if it recorded nothing.</param>
/// <param name="FirstCounter">That of its first piezo packet; null if it was not noted.</param>
internal sealed record WireRun(long FromByte, double? StartS = null, uint? FirstCounter = null);

/// <summary>
/// Decodes the bytes that a host received, with no port and no clock. The board's counter places the samples, as it did then. Where
/// the counter began again, only the gaps that the host noted can say how long the board was away.
/// </summary>
internal sealed class WireReplay(Stream wire, LinkStats stats, CancellationToken cancellation)
{
    private const int SurveyBytes = 1 << 22;

    // A host waits half as long for the answer about the rate.
    private const double AnswerWithinS = HostLink.SilenceS;

    // A replay may use a packet or two that the host dropped as it reconnected.
    private const double GapSlackS = 0.5;

    private int gapsSeen;
    private double gapsS;
    private double? knownS;

    /// <summary>The file that the bytes are from.</summary>
    public string Path { get; init; } = "";

    /// <summary>Null to take the one that most packets have.</summary>
    public int? RateHz { get; init; }

    public IReadOnlyList<WireRun> Runs { get; init; } = [new(0, 0)];

    public IReadOnlyList<Interval> KnownGaps { get; init; } = [];

    public double EndS { get; init; } = double.PositiveInfinity;

    /// <summary>The times at which the counter began again after a pause of unknown length, which was left out.</summary>
    public List<double> ClosedGapsS { get; } = [];

    /// <returns>Whether there was a sample.</returns>
    public bool Play(Func<IReadOnlyList<Channel>, ISignalSink> open)
    {
        if (Survey(Runs.FirstOrDefault(run => run.StartS is not null)?.FromByte ?? 0) is not var (dialect, rateHz, usualFirst))
        {
            return false;
        }

        Queue<double> startsS = [];
        var packets = new Discovery(new HostOptions { PiezoRateHz = rateHz }, stats, EndS, open)
        {
            Placer = (_, reachedS) => startsS.TryDequeue(out double startS) ? startS : AfterRestart(reachedS),
        };
        int begun = 0;
        foreach (var (index, run) in Runs.Index().Where(one => one.Item.StartS is not null))
        {
            bool hasBegun = false;
            var decoder = new FrameDecoder(dialect);
            (long Damaged, long Dropped) before = (0, 0);
            long toByte = index + 1 < Runs.Count ? Runs[index + 1].FromByte : wire.Length;
            Decode(decoder, run.FromByte, toByte, payload =>
            {
                if (!hasBegun && IsPiezo(payload, rateHz) && new PiezoPacket(payload).Counter == (run.FirstCounter ?? usualFirst))
                {
                    (hasBegun, before) = (true, (decoder.DamagedFrames, decoder.DroppedBytes));
                    if (begun++ > 0)
                    {
                        packets.Restarted();
                    }

                    startsS.Enqueue(run.StartS!.Value);
                }

                if (hasBegun)
                {
                    Route(payload, rateHz, packets);
                    LimitGaps(rateHz);
                }
            });
            stats.Frames += decoder.GoodFrames;
            stats.DamagedFrames += hasBegun ? decoder.DamagedFrames - before.Damaged : 0;
            stats.DroppedBytes += hasBegun ? decoder.DroppedBytes - before.Dropped : 0;
        }

        stats.Bytes = wire.Length;
        return packets.Finish(isWhole: stats.ReachedS >= EndS);
    }

    private static bool IsPiezo(ReadOnlySpan<byte> payload, int rateHz) =>
        payload[0] == (byte)Opcode.Piezo && new PiezoPacket(payload) is { Pairs: > 0 } packet && packet.RateHz == rateHz;

    private static void Route(ReadOnlySpan<byte> payload, int rateHz, Discovery packets)
    {
        var opcode = (Opcode)payload[0];
        if (opcode == Opcode.FirmwareStarted || Messages.ModeOf(payload) == Messages.InBootloader)
        {
            packets.Restarted();
        }
        else if (
            IsPiezo(payload, rateHz) || opcode is Opcode.Capacitance or Opcode.Temperatures or (>= Opcode.Pillow and <= Opcode.AnyChannel)
        )
        {
            packets.Take(payload, 0);
        }
    }

    private double AfterRestart(double reachedS)
    {
        if (KnownGaps.Where(gap => gap.Widen(GapSlackS).Contains(reachedS)).ToList() is [_, ..] near)
        {
            return near.MaxBy(gap => gap.DurationS).EndS;
        }

        ClosedGapsS.Add(reachedS);
        return reachedS;
    }

    /// <summary>The dialect in which more frames are whole, the rate, and the packet with which a host would have begun.</summary>
    private (Dialect Dialect, int RateHz, uint FirstCounter)? Survey(long fromByte)
    {
        List<(uint RateHz, uint Counter, int Pairs, bool IsAnswered)> Heard(Dialect dialect)
        {
            List<(uint, uint, int, bool)> heard = [];
            bool isAnswered = false;
            Decode(new FrameDecoder(dialect), fromByte, fromByte + SurveyBytes, payload =>
            {
                isAnswered |= payload[0] == (byte)Opcode.RateSet;
                if (payload[0] == (byte)Opcode.Piezo && new PiezoPacket(payload) is { Pairs: > 0 } packet)
                {
                    heard.Add((packet.RateHz, packet.Counter, packet.Pairs, isAnswered));
                }
            });
            return heard;
        }

        var (dialect, all) = Enum.GetValues<Dialect>().Select(one => (one, Packets: Heard(one))).MaxBy(one => one.Packets.Count);
        var usable = all.FindAll(one => one.RateHz is >= Messages.LowestRateHz and <= HostOptions.HighestRateHz);
        int rateHz = RateHz ?? (usable.Count == 0 ? 0 : (int)usable.CountBy(one => one.RateHz).MaxBy(rate => rate.Value).Key);
        if (usable.FindAll(one => one.RateHz == rateHz) is not [var first, ..] packets)
        {
            return null;
        }

        int answered = packets.FindIndex(one => one.IsAnswered);
        bool wasAwaited = answered >= 0 && packets.Take(answered).Sum(one => one.Pairs) < AnswerWithinS * rateHz;
        return (dialect, rateHz, wasAwaited ? packets[answered].Counter : first.Counter);
    }

    private void Decode(FrameDecoder decoder, long fromByte, long toByte, Board.PayloadHandler take)
    {
        var buffer = new byte[1 << 16];
        wire.Position = Math.Min(fromByte, wire.Length);
        for (int count = -1; count != 0;)
        {
            cancellation.ThrowIfCancellationRequested();
            count = wire.Read(buffer, 0, (int)Math.Clamp(toByte - wire.Position, 0, buffer.Length));
            for (ReadOnlySpan<byte> rest = buffer.AsSpan(0, count); decoder.TryRead(ref rest, out var payload, isLast: count == 0);)
            {
                take(payload);
            }
        }
    }

    // A few packets whose counters leap could stand for weeks. The gaps that the capture itself saw are not held against it.
    private void LimitGaps(int rateHz)
    {
        for (; gapsSeen < stats.Gaps.Count; gapsSeen++)
        {
            var gap = stats.Gaps[gapsSeen];
            gapsS += gap.DurationS;
            knownS ??= KnownGaps.Sum(known => known.DurationS);
            new GapLimit(Path).Add(gap.EndS - gapsS, gapsS - knownS.Value, rateHz, rateHz);
        }
    }
}
