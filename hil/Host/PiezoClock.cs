using SleepBench.Hil.Protocol;
using SleepBench.Recordings;

namespace SleepBench.Hil.Host;

/// <summary>Takes the samples of a packet, channels in turn, from a position in the recording.</summary>
internal delegate void PlacedSamples(long firstSample, ReadOnlySpan<float> samples);

/// <summary>The time of a run's first packet, or of the first after a restart. Null leaves it to the host's clock.</summary>
/// <param name="counter">The packet's.</param>
/// <param name="reachedS">The end of the samples that this run has placed.</param>
internal delegate double? PacketPlacer(uint counter, double reachedS);

/// <summary>
/// Places piezo packets in time by their counter, which may count milliseconds or packets. One damaged frame in 65,536 passes its
/// CRC, so a jump is believed only when the next packet bears it out. After a restart the counter says nothing, and the host's clock
/// decides.
/// </summary>
internal sealed class PiezoClock(int rateHz, double speed, LinkStats stats, PlacedSamples place)
{
    private const double RecentS = 5;
    private const double LongestUnseenGapS = 3600;
    private const double BlockS = 20;
    private const double DriftFromS = 120;
    private const int TellingPackets = 20;

    private readonly Packet held = new();
    private readonly Packet present = new();
    private (uint Counter, double TimeS) anchor;
    private (uint Last, int Seen, int StepsOfOne) counting;
    private (double AtS, double LagS)? firstLeast;
    private (double AtS, double LagS)? least;
    private (double AtS, double LagS) blockLeast = (0, double.PositiveInfinity);
    private double blockEndS = BlockS;
    private double lastArrivalS;
    private long end;
    private int lastPairs;
    private int maxPairs;

    public bool CountsPackets => 2 * counting.StepsOfOne >= counting.Seen && counting.StepsOfOne > 0;

    /// <summary>Set when the board is known to have restarted; cleared by its next packet.</summary>
    public bool HasRestarted { get; set; }

    public PacketPlacer? Placer { get; set; }

    /// <summary>The last packet's time, and its counter if that is in milliseconds.</summary>
    public (double TimeS, uint? CounterMs)? LastPacket => end == 0 ? null : (anchor.TimeS, CountsPackets ? null : anchor.Counter);

    public double EndS => end / (double)rateHz;

    // Packets differ in size, and a board may stamp either end of one, so less than most of a packet is no gap.
    private double ToleranceS => 0.75 * maxPairs / rateHz;

    /// <summary>Where a millisecond counter of any packet falls.</summary>
    public double TimeOf(uint counter) => anchor.TimeS + Between(anchor.Counter, counter);

    /// <summary>What time of the recording it is, by the host's clock.</summary>
    public double TimeAt(double arrivalS) => (arrivalS * speed) - Math.Min(blockLeast.LagS, least?.LagS ?? double.PositiveInfinity);

    public void Take(PiezoPacket packet, double arrivalS)
    {
        (present.Counter, present.Pairs, present.ArrivalS) = (packet.Counter, packet.Pairs, arrivalS);
        packet.Read(present.Samples);
        if (counting.Seen < TellingPackets)
        {
            counting = (packet.Counter, counting.Seen + 1, counting.StepsOfOne + (end > 0 && packet.Counter - counting.Last == 1 ? 1 : 0));
        }

        if (end == 0 || HasRestarted)
        {
            Finish();
            Restart(present);
            return;
        }

        if (held.Pairs > 0 && !SettleHeld())
        {
            return;
        }

        double lateS = TimeOf(present.Counter) - EndS;
        if (Math.Abs(lateS) <= ToleranceS)
        {
            // Samples and ticks may come from different oscillators, so the anchor leans toward the samples.
            Accept(present, end, EndS + (0.99 * lateS));
        }
        else if (lateS is < 0 and > -RecentS)
        {
            stats.RepeatedPackets++;
        }
        else
        {
            (held.Counter, held.Pairs, held.ArrivalS) = (present.Counter, present.Pairs, present.ArrivalS);
            present.Samples.CopyTo(held.Samples, 0);
        }
    }

    /// <summary>Decides on a packet that no other will follow.</summary>
    public void Finish()
    {
        if (held.Pairs > 0 && TimeOf(held.Counter) - EndS is > 0 and < RecentS)
        {
            AcceptAfterGap(held);
        }
        else if (held.Pairs > 0)
        {
            stats.StrayPackets++;
        }

        held.Pairs = 0;
    }

    private double Between(uint earlier, uint later) => (int)(later - earlier) * (CountsPackets ? lastPairs / (double)rateHz : 0.001);

    /// <returns>False if the present packet only repeats the held one.</returns>
    private bool SettleHeld()
    {
        if (present.Counter == held.Counter)
        {
            stats.RepeatedPackets++;
            return false;
        }

        double jumpS = TimeOf(held.Counter) - EndS;
        double afterS = Between(held.Counter, present.Counter);
        if (afterS > 0 && jumpS > 0 && jumpS < LongestUnseenGapS + (speed * (held.ArrivalS - lastArrivalS)))
        {
            AcceptAfterGap(held);
        }
        else if (afterS is > 0 and < 2 && Math.Abs(TimeOf(present.Counter) - EndS) >= RecentS)
        {
            Restart(held);
        }
        else
        {
            stats.StrayPackets++;
        }

        held.Pairs = 0;
        return true;
    }

    private void AcceptAfterGap(Packet packet) => Accept(packet, (long)Math.Round(TimeOf(packet.Counter) * rateHz), TimeOf(packet.Counter));

    private void Restart(Packet packet)
    {
        long first =
            Placer?.Invoke(packet.Counter, EndS) is { } startS ? Math.Max(end, (long)Math.Round(startS * rateHz))
            : end == 0 ? 0
            : Math.Max(end, (long)Math.Round(TimeAt(packet.ArrivalS) * rateHz) - packet.Pairs);
        blockEndS += end == 0 ? first / (double)rateHz : 0;
        if (end > 0)
        {
            stats.Restarts++;
            stats.Note("the board's counter began again, so the host's clock placed what followed", (first - end) / (double)rateHz);
        }

        HasRestarted = false;
        Accept(packet, first, first / (double)rateHz);
    }

    private void Accept(Packet packet, long first, double counterS)
    {
        stats.LostPiezoPackets += first > end && end > 0 ? Math.Max(1, (long)Math.Round((first - end) / (double)lastPairs)) : 0;
        (anchor, end, lastArrivalS) = ((packet.Counter, counterS), first + packet.Pairs, packet.ArrivalS);
        (lastPairs, maxPairs) = (packet.Pairs, Math.Max(maxPairs, packet.Pairs));
        FollowLag(packet.ArrivalS * speed);
        place(first, packet.Samples.AsSpan(0, 2 * packet.Pairs));
    }

    // Delays only ever add, so the least lag of each block is the best reading of the board's clock.
    private void FollowLag(double hostS)
    {
        blockLeast = hostS - EndS < blockLeast.LagS ? (hostS, hostS - EndS) : blockLeast;
        if (EndS >= blockEndS)
        {
            var start = firstLeast ??= blockLeast;
            stats.DriftPpm =
                speed == 1 && blockLeast.AtS - start.AtS >= DriftFromS
                    ? Math.Round(1e6 * (start.LagS - blockLeast.LagS) / (blockLeast.AtS - start.AtS)) + 0.0
                    : null;
            (least, blockLeast, blockEndS) = (blockLeast, (0, double.PositiveInfinity), EndS + BlockS);
        }
    }

    private sealed class Packet
    {
        public float[] Samples { get; } = new float[2 * PiezoPacket.MaxPairs];

        public uint Counter { get; set; }

        public int Pairs { get; set; }

        public double ArrivalS { get; set; }
    }
}
