using SleepBench.Hil.Protocol;
using SleepBench.Recordings;

namespace SleepBench.Hil.Host;

/// <summary>Takes a board's packets of samples, from the first piezo packet on.</summary>
internal interface IPacketSink
{
    void Take(ReadOnlySpan<byte> payload, double arrivalS);

    /// <summary>The board has restarted, and its counters with it.</summary>
    void Restarted();
}

/// <summary>
/// Turns packets into signals, all on the piezo's clock. A loss becomes a gap in its place, and never moves what follows.
/// </summary>
internal sealed class Reassembly : IPacketSink
{
    // How far another sensor may run behind the piezo before the rest counts as lost, and how far ahead it is believed.
    private const double SlackS = 5;
    private const double FlushS = 1;

    private readonly ChannelMap map;
    private readonly LinkStats stats;
    private readonly PiezoClock clock;
    private readonly Lane piezo;
    private readonly Lane pads;
    private readonly Lane thermometers;
    private readonly Dictionary<Opcode, Lane> motion;
    private readonly Dictionary<int, Lane> others;
    private readonly Lane[] lanes;
    private readonly float[] samples = new float[3 * MotionPacket.MaxSamples];
    private double flushedS;
    private double? tickOffsetS;

    /// <param name="channels">As they come off the wire.</param>
    /// <param name="rateHz">The piezo's.</param>
    /// <param name="speed">How many times faster than the host's clock the board runs.</param>
    /// <param name="stats">Where losses are counted.</param>
    /// <param name="sink">Takes the signals, a second at a time.</param>
    public Reassembly(IReadOnlyList<Channel> channels, int rateHz, double speed, LinkStats stats, ISignalSink sink)
    {
        (map, this.stats) = (new ChannelMap(channels), stats);
        clock = new PiezoClock(rateHz, speed, stats, PlacePiezo);
        piezo = new Lane(map.Piezo, rateHz, sink);
        pads = new Lane(map.Pads, TaggedPacket.CapacitanceHz, sink);
        thermometers = new Lane(map.Thermometers, 1 / ChannelMap.TemperatureEveryS, sink);
        motion = map.Motion.ToDictionary(part => part.Opcode, part => new Lane(part.Axes, channels[part.Axes[0]].RateHz, sink));
        others = map.Others.ToDictionary(channel => channel, channel => new Lane([channel], channels[channel].RateHz, sink));
        lanes = [piezo, pads, thermometers, .. motion.Values, .. others.Values];
    }

    /// <summary>Where the recording ends, if that is known. Later samples are left out.</summary>
    public double EndS { get; set; } = double.PositiveInfinity;

    public PacketPlacer? Placer
    {
        get => clock.Placer;
        init => clock.Placer = value;
    }

    public (double TimeS, uint? CounterMs)? LastPacket => clock.LastPacket;

    /// <summary>Goes on after samples that the sink already has. <see cref="Placer"/> must then put the first packet after them.</summary>
    public void Resume(HeldSamples held)
    {
        Array.ForEach(lanes, lane => lane.Resume(held));
        flushedS = stats.ReachedS = piezo.Count / piezo.RateHz;
    }

    public void Restarted() => (clock.HasRestarted, tickOffsetS) = (true, null);

    public void Take(ReadOnlySpan<byte> payload, double arrivalS)
    {
        switch ((Opcode)payload[0])
        {
            case Opcode.Piezo:
                clock.Take(new PiezoPacket(payload), arrivalS);
                break;
            case var _ when clock.HasRestarted:
                break;
            case Opcode.Capacitance when TaggedPacket.Capacitance.Read(payload, samples) is [_, ..] readings:
                Place(pads, TimeOf(payload.U32(1), 1 / pads.RateHz), readings, payload.Length > TaggedPacket.Capacitance.Bytes);
                break;
            case Opcode.Temperatures when TaggedPacket.Temperatures.Read(payload, samples) is [_, ..] readings:
                // It has no counter, and is asked for more often than it is kept.
                if ((long)(clock.EndS * thermometers.RateHz) is var slot && slot >= thermometers.Count)
                {
                    Place(thermometers, slot / thermometers.RateHz, readings, payload.Length > TaggedPacket.Temperatures.Bytes);
                }

                break;
            case var opcode
                when motion.TryGetValue(opcode, out var lane)
                    && new MotionPacket(payload) is { IsWhole: true } packet
                    && packet.RateHz == lane.RateHz:
                var axes = packet.Read(samples);
                Place(lane, TimeOf(packet.Counter, axes.Length / 3 / lane.RateHz), axes, payload.Length > packet.Bytes);
                break;
            case Opcode.AnyChannel
                when new AnyChannelPacket(payload) is { IsWhole: true } packet && others.TryGetValue(packet.Channel, out var lane):
                Place(lane, packet.FirstSample / lane.RateHz, packet.Read(samples), payload.Length > packet.Bytes);
                break;
            default:
                stats.StrayPackets++;
                break;
        }
    }

    /// <summary>Fills every channel up to the end, or failing that up to the last piezo sample.</summary>
    public void Finish()
    {
        clock.Finish();
        stats.DurationS = double.IsFinite(EndS) ? EndS : piezo.Count / piezo.RateHz;
        SkipTo((long)Math.Round(stats.DurationS * piezo.RateHz));
        foreach (var lane in lanes)
        {
            lane.PadTo((long)((stats.DurationS * lane.RateHz) + 1e-6));
            lane.Flush();
        }

        foreach (var sensor in lanes.Where(lane => lane.Channels.Max() >= 0).GroupBy(lane => map.Channels[lane.Channels.Max()].Sensor))
        {
            stats.LostS[sensor.Key] = Math.Round(sensor.Max(lane => lane.LostSamples / lane.RateHz), 3);
        }
    }

    // Where the piezo only numbers its packets, the others' ticks are tied to it by the first of them to arrive.
    private double TimeOf(uint counter, double lengthS)
    {
        if (!clock.CountsPackets)
        {
            return clock.TimeOf(counter);
        }

        double tickS = counter / 1000.0;
        bool fits = Math.Abs(tickS + (tickOffsetS ?? double.NaN) + lengthS - clock.EndS) < 0.4;
        tickOffsetS = fits ? tickOffsetS : clock.EndS - lengthS - tickS;
        return tickS + tickOffsetS!.Value;
    }

    private void Place(Lane lane, double startS, ReadOnlySpan<float> values, bool isLonger)
    {
        stats.LongerFrames += isLonger ? 1 : 0;
        int count = values.Length / lane.Channels.Length;
        double position = startS * lane.RateHz;
        if (startS > clock.EndS + SlackS || startS < clock.EndS - SlackS - (count / lane.RateHz))
        {
            stats.StrayPackets++;
            return;
        }

        long first = Math.Abs(position - lane.Count) <= 0.75 * count && lane.Count > 0 ? lane.Count : (long)Math.Round(position);
        long last = (long)Math.Min(first + count, Math.Ceiling((EndS * lane.RateHz) - 1e-6));
        stats.RepeatedPackets += first >= 0 && first + count <= lane.Count ? 1 : 0;
        if (last > Math.Max(first, lane.Count))
        {
            lane.PadTo(first);
            lane.Add(values[((int)(lane.Count - first) * lane.Channels.Length)..((int)(last - first) * lane.Channels.Length)]);
        }
    }

    private void PlacePiezo(long first, ReadOnlySpan<float> values)
    {
        long last = (long)Math.Min(first + (values.Length / 2), Math.Round(EndS * piezo.RateHz));
        SkipTo(Math.Min(first, last));
        piezo.Add(values[..(2 * (int)Math.Max(0, last - first))]);
        Flush();
    }

    // A long gap goes out in pieces, so that the channels still take turns.
    private void SkipTo(long sample)
    {
        if (sample > piezo.Count)
        {
            stats.Gaps.Add(new Interval(piezo.Count / piezo.RateHz, sample / piezo.RateHz));
        }

        while (piezo.Count < sample)
        {
            piezo.PadTo(Math.Min(sample, piezo.Count + (long)(SlackS * piezo.RateHz)));
            Flush();
        }
    }

    private void Flush()
    {
        stats.ReachedS = piezo.Count / piezo.RateHz;
        if (stats.ReachedS >= flushedS + FlushS)
        {
            flushedS = stats.ReachedS;
            foreach (var lane in lanes)
            {
                lane.PadTo((long)((flushedS - SlackS) * lane.RateHz));
                lane.Flush();
            }
        }
    }
}
