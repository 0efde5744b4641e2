namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>The mean, deviation and range of one axis over a window. Windows add up.</summary>
internal readonly record struct Spread(long Count, double Sum, double Squares, float Min, float Max)
{
    /// <summary>GGIR's limit for a still axis, in calibration and in non-wear.</summary>
    public const double StillSdG = 0.013;

    public static Spread Empty { get; } = new(0, 0, 0, float.PositiveInfinity, float.NegativeInfinity);

    public double Mean => Sum / Count;

    public double Sd => Math.Sqrt(Math.Max(0, (Squares - (Sum * Mean)) / (Count - 1)));

    public Spread With(float value) =>
        new(Count + 1, Sum + value, Squares + ((double)value * value), value < Min ? value : Min, value > Max ? value : Max);

    public Spread With(Spread other) =>
        new(Count + other.Count, Sum + other.Sum, Squares + other.Squares, Math.Min(Min, other.Min), Math.Max(Max, other.Max));
}

/// <summary>Cuts a stream of samples into windows, and hands on the spread of each axis over the samples that are present.</summary>
internal sealed class SpreadWindows(double windowSamples, int stride, Action<Spread[]> finished)
{
    private Spread[] axes = [Spread.Empty, Spread.Empty, Spread.Empty];
    private long seen;
    private long windows;
    private int untilNext;

    public void Write(ReadOnlySpan<float> xyz)
    {
        for (int i = 0; i < xyz.Length; i += 3)
        {
            if (untilNext-- == 0)
            {
                untilNext = stride - 1;
                for (int axis = 0; axis < 3 && !float.IsNaN(xyz[i]); axis++)
                {
                    axes[axis] = axes[axis].With(xyz[i + axis]);
                }
            }

            if (++seen >= (windows + 1) * windowSamples)
            {
                Flush();
            }
        }
    }

    /// <summary>Hands on the window so far.</summary>
    public void Flush()
    {
        finished(axes);
        (axes, windows) = ([Spread.Empty, Spread.Empty, Spread.Empty], windows + 1);
    }
}
