using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings.Algorithms;
using Doubles = System.Runtime.Intrinsics.Vector256<double>;

namespace SleepBench.Engine.Bed.Inputs;

/// <summary>
/// Reduces up to four slow channels of one rate to a mean for each tick, each in a lane; a lane without a channel is 0. With a low-pass
/// corner it splits a channel first: the mean is of the slow part, and the power is of the rest. A tick with no samples is NaN, unless
/// the channel is too slow to have one in each.
/// </summary>
internal sealed class TickReducer(double rateHz, double tickS, double? lowPassHz = null)
{
    private readonly bool splits = lowPassHz is not null;
    private readonly SampleQueue<Vector128<float>> waiting = new();
    private readonly SampleQueue<(Doubles Mean, Doubles Power)> ticks = new();
    private readonly long[] written = [long.MaxValue, long.MaxValue, long.MaxValue, long.MaxValue];
    private FourBiquads filter = lowPassHz is { } corner
        ? new([.. Enumerable.Repeat(Butterworth.FirstOrderLowPass(corner, rateHz), Lanes.Count)])
        : default;
    private Doubles origin = Vector256.Create(double.NaN);
    private Doubles sum;
    private Doubles squares;
    private Doubles known;
    private long count;
    private long tickEnd = EndOf(0, tickS * rateHz);

    /// <summary>Where a lane's channel is written. Every lane must be connected before any is written.</summary>
    public ChannelWriter Connect(int lane)
    {
        written[lane] = 0;
        return samples => Write(lane, samples);
    }

    public Doubles Mean(long tick) => tick < ticks.Count ? ticks[tick].Mean : Vector256.Create(double.NaN);

    public Doubles Power(long tick) => tick < ticks.Count ? ticks[tick].Power : Vector256.Create(double.NaN);

    public void Release(long beforeTick) => ticks.Release(beforeTick);

    private static long EndOf(long tick, double samplesEach) =>
        double.ConvertToIntegerNative<long>(Math.Ceiling(((tick + 1) * samplesEach) - 1e-6));

    private void Write(int lane, ReadOnlySpan<float> samples)
    {
        var cells = MemoryMarshal.Cast<Vector128<float>, float>(waiting.Reach(written[lane], samples.Length));
        for (int i = 0; i < samples.Length; i++)
        {
            cells[(Lanes.Count * i) + lane] = samples[i];
        }

        written[lane] += samples.Length;
        Reduce(waiting.Slice(count, (int)(written.Min() - count)));
        waiting.Release(count);
    }

    private void Reduce(ReadOnlySpan<Vector128<float>> samples)
    {
        while (!samples.IsEmpty)
        {
            int length = (int)Math.Min(samples.Length, Math.Max(1, tickEnd - count));
            Add(samples[..length]);
            samples = samples[length..];
            if ((count += length) >= tickEnd)
            {
                for (; count >= tickEnd; tickEnd = EndOf(ticks.Count, tickS * rateHz))
                {
                    ticks.Add((sum / known, squares / known));
                }

                sum = squares = known = Doubles.Zero;
                filter.FlushTiny();
            }
        }
    }

    // Working on copies keeps the states in registers.
    private void Add(ReadOnlySpan<Vector128<float>> samples)
    {
        var lowPass = filter;
        var (total, power, start, finite) = (sum, squares, origin, known);
        foreach (var narrow in samples)
        {
            var sample = Vector256.WidenLower(narrow.ToVector256Unsafe());
            var isFinite = Vector256.LessThan(Vector256.Abs(sample), Vector256.Create(double.PositiveInfinity));
            var slow = sample;
            if (splits)
            {
                start = Vector256.ConditionalSelect(Vector256.AndNot(isFinite, Vector256.Equals(start, start)), sample, start);
                slow = start + lowPass.Next(sample - start, isFinite);
                power += ((sample - slow) * (sample - slow)) & isFinite;
            }

            total += slow & isFinite;
            finite += Doubles.One & isFinite;
        }

        filter = lowPass;
        (sum, squares, origin, known) = (total, power, start, finite);
    }
}
