using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings.Algorithms;
using Doubles = System.Runtime.Intrinsics.Vector256<double>;

namespace SleepBench.Engine.Bed.Inputs;

/// <param name="Mean">Of each channel, or of its slow part.</param>
/// <param name="Power">The mean square of the rest, summed over the channels.</param>
internal readonly record struct Tick(Vector3 Mean, float Power)
{
    public static Tick Missing => new(Vector3.NaN, float.NaN);
}

/// <summary>
/// Reduces up to three slow channels of one rate to a mean for each tick, each in a lane; a lane without a channel is 0. With a low-pass
/// corner it splits a channel first: the mean is of the slow part, and the power is of the rest. A tick with no samples is NaN, unless
/// the channel is too slow to have one in each.
/// </summary>
internal sealed class TickReducer
{
    private const int Channels = 3;

    // A state that decays on a flat line would become subnormal, and a hundred times slower.
    private const double TinyState = 1e-60;

    private readonly double samplesEach;
    private readonly (double Now, double Last, double Feedback) lowPass = (1, 0, 0);
    private readonly SampleQueue<float>?[] waiting = new SampleQueue<float>?[Channels];
    private readonly SampleQueue<Tick> ticks = new();
    private Doubles connected;

    // The filter starts at each channel's first sample.
    private (Doubles Input, Doubles Output) last = (Vector256.Create(double.NaN), Vector256.Create(double.NaN));
    private long count;

    public TickReducer(double rateHz, double tickS, double? lowPassHz = null)
    {
        samplesEach = tickS * rateHz;
        if (lowPassHz is { } corner)
        {
            var (b0, b1, _, a1, _) = Butterworth.FirstOrderLowPass(corner, rateHz).Coefficients;
            lowPass = (b0, b1, -a1);
        }
    }

    public Tick this[long tick] => tick < ticks.Count ? ticks[tick] : Tick.Missing;

    /// <summary>Where a lane's channel is written. Every lane must be connected before any is written.</summary>
    public ChannelWriter Connect(int lane)
    {
        var queue = waiting[lane] = new SampleQueue<float>();
        connected = connected.WithElement(lane, Doubles.AllBitsSet[0]);
        return samples =>
        {
            queue.Add(samples);
            Reduce(queue);
        };
    }

    /// <summary>The ticks that there are from one on, up to a count.</summary>
    public ReadOnlySpan<Tick> From(long tick, int most) =>
        tick < ticks.Count ? ticks.Slice(tick, (int)Math.Min(most, ticks.Count - tick)) : [];

    public void Release(long beforeTick) => ticks.Release(beforeTick);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles Sample(ReadOnlySpan<float> x, ReadOnlySpan<float> y, ReadOnlySpan<float> z, int i) =>
        Vector256.WidenLower(Vector128.Create(x[i], y[i], z[i], 0).ToVector256Unsafe());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Doubles IsFinite(Doubles values) => Vector256.LessThan(Vector256.Abs(values), Vector256.Create(double.PositiveInfinity));

    private long EndOf(long tick) => (long)Math.Ceiling(((tick + 1) * samplesEach) - 1e-6);

    // Lanes without a channel repeat one that has, and are cleared at the end.
    private void Reduce(SampleQueue<float> any)
    {
        var (xs, ys, zs) = (waiting[0] ?? any, waiting[1] ?? any, waiting[2] ?? any);
        int length = (int)(Math.Min(xs.Count, Math.Min(ys.Count, zs.Count)) - count);
        var x = xs.Slice(count, length);
        var y = ys.Slice(count, length);
        var z = zs.Slice(count, length);
        int done = 0;
        for (long end = EndOf(ticks.Count); Math.Max(done + 1, end - count) is var next && next <= length; done = (int)next)
        {
            var tick = Whole(x[done..(int)next], y[done..], z[done..]) ?? WithGaps(x[done..(int)next], y[done..], z[done..]);
            for (; end <= count + next; end = EndOf(ticks.Count))
            {
                ticks.Add(tick);
            }
        }

        count += done;
        foreach (var queue in waiting)
        {
            queue?.Release(count);
        }
    }

    // The usual case; null if a sample is missing, or the filter has yet to start.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Tick? Whole(ReadOnlySpan<float> x, ReadOnlySpan<float> y, ReadOnlySpan<float> z)
    {
        var (now, before, feedback) = (Vector256.Create(lowPass.Now), Vector256.Create(lowPass.Last), Vector256.Create(lowPass.Feedback));
        var (input, slow, sum, squares) = (last.Input, last.Output, Doubles.Zero, Doubles.Zero);
        for (int i = 0; i < x.Length; i++)
        {
            var sample = Sample(x, y, z, i);
            slow = (now * sample) + (before * input) + (feedback * slow);
            input = sample;
            sum += slow;
            squares += (sample - slow) * (sample - slow);
        }

        return Vector256.AllWhereAllBitsSet(IsFinite(sum)) ? Close(input, slow, sum, squares, Vector256.Create((double)x.Length)) : null;
    }

    private Tick WithGaps(ReadOnlySpan<float> x, ReadOnlySpan<float> y, ReadOnlySpan<float> z)
    {
        var (input, slow, sum, squares, known) = (last.Input, last.Output, Doubles.Zero, Doubles.Zero, Doubles.Zero);
        for (int i = 0; i < x.Length; i++)
        {
            var sample = Sample(x, y, z, i);
            var isKnown = IsFinite(sample);
            var filtered = (lowPass.Now * sample) + (lowPass.Last * input) + (lowPass.Feedback * slow);
            slow = Vector256.ConditionalSelect(isKnown, Vector256.ConditionalSelect(IsFinite(slow), filtered, sample), slow);
            input = Vector256.ConditionalSelect(isKnown, sample, input);
            sum += slow & isKnown;
            squares += ((sample - slow) * (sample - slow)) & isKnown;
            known += Doubles.One & isKnown;
        }

        return Close(input, slow, sum, squares, known);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Tick Close(Doubles input, Doubles slow, Doubles sum, Doubles squares, Doubles known)
    {
        last = (input, Vector256.AndNot(slow, Vector256.LessThan(Vector256.Abs(slow), Vector256.Create(TinyState))));
        var share = Doubles.One / known;
        var means = (sum * share) & connected;
        return new Tick(Vector256.Narrow(means, means).GetLower().AsVector3(), (float)Vectors.Sum((squares * share) & connected));
    }
}
