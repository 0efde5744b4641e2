using SleepBench.Hil.Protocol;

namespace SleepBench.Hil.Board;

internal delegate void PayloadHandler(ReadOnlySpan<byte> payload);

/// <summary>Cuts a board's signals into packets. Each leaves once its last sample is due, with the tick of its first.</summary>
internal sealed class Sampler(BoardSignals signals, CounterKind counting, bool sendsAnyChannel, PayloadHandler send)
{
    private const int PiezoPacketsPerS = 25;
    private const int MotionPacketsPerS = 5;

    // What a board reads of sensors that the recording lacks.
    private const float IdlePadCounts = 300;
    private const float IdleReading = 25;

    private readonly byte[] payload = new byte[Frames.LongestPayload];
    private readonly float[] readings = new float[3 * MotionPacket.MaxSamples];
    private readonly ushort[] counts = new ushort[2 * PiezoPacket.MaxPairs];
    private readonly long[] nextMotion = new long[signals.Map.Motion.Length];
    private readonly long[] nextOther = new long[signals.Map.Channels.Count];
    private long originMs;
    private long nextPiezo;
    private long nextPads;
    private uint packets;

    /// <summary>Until it has, the piezo is flat and slow sensors hold their first reading.</summary>
    public bool NightHasBegun { get; private set; }

    /// <summary>The board's time at which its counters were 0.</summary>
    public long BootMs { get; private set; }

    public int RateHz { get; private set; }

    public (ushort Left, ushort Right) Gains { get; set; }

    public double NightS(long nowMs) => NightHasBegun ? (nowMs - originMs) / 1000.0 : 0;

    public void Boot(long nowMs) => (BootMs, packets, nextPads) = (nowMs, 0, DueAt(nowMs, TaggedPacket.CapacitanceHz));

    public void BeginNight(long nowMs)
    {
        (NightHasBegun, originMs, nextPads) = (true, nowMs, 0);
        Stream(nowMs, RateHz);
    }

    /// <summary>Goes on from now at this rate, leaving out whatever was due before.</summary>
    public void Stream(long nowMs, int rateHz)
    {
        (RateHz, nextPiezo) = (rateHz, DueAt(nowMs, rateHz));
        foreach (var (index, part) in signals.Map.Motion.Index())
        {
            nextMotion[index] = DueAt(nowMs, signals.Map.Channels[part.Axes[0]].RateHz);
        }

        foreach (int channel in signals.Map.Others)
        {
            nextOther[channel] = DueAt(nowMs, signals.Map.Channels[channel].RateHz);
        }
    }

    public void SendDue(long nowMs, bool isStreaming)
    {
        if (isStreaming)
        {
            SendPiezo(nowMs);
            for (int part = 0; part < nextMotion.Length && NightHasBegun; part++)
            {
                SendMotion(nowMs, part);
            }

            if (sendsAnyChannel && NightHasBegun && (nowMs - originMs) % 100 == 0)
            {
                SendOthers(nowMs);
            }
        }

        for (; Ready(nowMs, nextPads, 1, TaggedPacket.CapacitanceHz) > 0; nextPads++)
        {
            double timeS = NightHasBegun ? nextPads / (double)TaggedPacket.CapacitanceHz : 0;
            send(
                TaggedPacket.Capacitance.Write(
                    payload,
                    Tick(nextPads, TaggedPacket.CapacitanceHz),
                    Read(signals.Map.Pads, timeS, IdlePadCounts)
                )
            );
        }
    }

    public void SendTemperatures(long nowMs) =>
        send(TaggedPacket.Temperatures.Write(payload, null, Read(signals.Map.Thermometers, NightS(nowMs), IdleReading)));

    private long DueAt(long nowMs, double rateHz) => (long)Math.Ceiling(((nowMs - originMs) * rateHz / 1000) - 1e-6);

    private uint Tick(long sample, double rateHz) => (uint)(originMs - BootMs + (long)Math.Round(sample * 1000 / rateHz));

    // A whole packet once it is due, or what is left at the end of the recording.
    private int Ready(long nowMs, long next, int size, double rateHz) =>
        (next + size) * 1000 > (nowMs - originMs) * rateHz ? 0
        : NightHasBegun && signals.HasEnded ? (int)Math.Clamp((long)Math.Round(signals.ReachedS * rateHz) - next, 0, size)
        : size;

    private Span<float> Read(int[] channels, double timeS, float idle)
    {
        for (int i = 0; i < channels.Length; i++)
        {
            readings[i] = channels[i] < 0 ? idle : signals.Held(channels[i], timeS);
        }

        return readings;
    }

    private void SendPiezo(long nowMs)
    {
        int size = Math.Clamp(RateHz / PiezoPacketsPerS, PiezoPacket.FewestPairs, PiezoPacket.MaxPairs);
        for (int pairs; (pairs = Ready(nowMs, nextPiezo, size, RateHz)) >= PiezoPacket.FewestPairs; nextPiezo += pairs)
        {
            for (int i = 0; i < 2 * pairs; i++)
            {
                counts[i] = NightHasBegun
                    ? signals.Piezo(i % 2, nextPiezo + (i / 2), RateHz, i % 2 == 0 ? Gains.Left : Gains.Right)
                    : BoardSignals.ZeroCounts;
            }

            send(
                PiezoPacket.Write(
                    payload,
                    RateHz,
                    counting == CounterKind.Packets ? packets++ : Tick(nextPiezo, RateHz),
                    Gains,
                    counts.AsSpan(0, 2 * pairs)
                )
            );
        }
    }

    private void SendMotion(long nowMs, int part)
    {
        var (opcode, axes) = signals.Map.Motion[part];
        int rateHz = (int)signals.Map.Channels[axes[0]].RateHz;
        for (
            int count;
            (count = Ready(nowMs, nextMotion[part], Math.Max(1, rateHz / MotionPacketsPerS), rateHz)) > 0;
            nextMotion[part] += count
        )
        {
            for (int i = 0; i < 3 * count; i++)
            {
                readings[i] = signals.At(axes[i % 3], nextMotion[part] + (i / 3));
            }

            send(MotionPacket.Write(payload, opcode, rateHz, Tick(nextMotion[part], rateHz), readings.AsSpan(0, 3 * count)));
        }
    }

    // Each second, or sooner when a packet is full.
    private void SendOthers(long nowMs)
    {
        foreach (int channel in signals.Map.Others)
        {
            long due = Math.Min(signals.Count(channel), DueAt(nowMs, signals.Map.Channels[channel].RateHz));
            int least = (nowMs - originMs) % 1000 == 0 ? 1 : AnyChannelPacket.MaxSamples;
            for (
                int count;
                (count = (int)Math.Min(due - nextOther[channel], AnyChannelPacket.MaxSamples)) >= least;
                nextOther[channel] += count
            )
            {
                for (int i = 0; i < count; i++)
                {
                    readings[i] = signals.At(channel, nextOther[channel] + i);
                }

                send(AnyChannelPacket.Write(payload, channel, nextOther[channel], readings.AsSpan(0, count)));
            }
        }
    }
}
