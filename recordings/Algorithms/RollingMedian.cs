namespace SleepBench.Recordings.Algorithms;

/// <summary>The median of the values that are present among the last few of a stream.</summary>
internal sealed class RollingMedian(int width)
{
    private readonly float[] recent = [.. Enumerable.Repeat(float.NaN, width)];
    private readonly float[] sorted = new float[width];
    private int count;
    private int oldest;

    public float Median => count == 0 ? float.NaN : (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;

    /// <summary>
    /// The median of each value and <paramref name="radius"/> neighbours on each side. NaN is left out, and the window shrinks at the ends.
    /// </summary>
    public static float[] Centred(ReadOnlySpan<float> values, int radius)
    {
        var window = new RollingMedian((2 * radius) + 1);
        var medians = new float[values.Length];
        for (int entering = 0; entering < values.Length + radius; entering++)
        {
            window.Push(entering < values.Length ? values[entering] : float.NaN);
            if (entering >= radius)
            {
                medians[entering - radius] = window.Median;
            }
        }

        return medians;
    }

    public void Push(float value)
    {
        float leaving = recent[oldest];
        recent[oldest] = value;
        oldest = oldest + 1 == width ? 0 : oldest + 1;
        if (leaving == value)
        {
            return;
        }

        // Only the values between the one that leaves and the one that comes have to move. A missing value ranks last.
        int from = float.IsNaN(leaving) ? count : CountBelow(leaving);
        int to = float.IsNaN(value) ? count : CountBelow(value);
        if (to > from)
        {
            to--;
            sorted.AsSpan(from + 1, to - from).CopyTo(sorted.AsSpan(from));
        }
        else
        {
            sorted.AsSpan(to, from - to).CopyTo(sorted.AsSpan(to + 1));
        }

        sorted[to] = value;
        count += (float.IsNaN(leaving) ? 1 : 0) - (float.IsNaN(value) ? 1 : 0);
    }

    // Noise defeats branch prediction, so the search uses arithmetic instead.
    private int CountBelow(float value)
    {
        int first = 0;
        for (int length = count; length > 0; length /= 2)
        {
            int below = sorted[first + (length / 2)] < value ? 1 : 0;
            first += below * (length - (length / 2));
        }

        return first;
    }
}
