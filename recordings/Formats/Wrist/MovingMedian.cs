namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>The median of the values that are present among the last few of a stream.</summary>
internal sealed class MovingMedian(int width)
{
    private readonly float[] recent = [.. Enumerable.Repeat(float.NaN, width)];
    private readonly float[] sorted = new float[width];
    private int count;
    private int oldest;

    public float Median => count == 0 ? float.NaN : (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;

    public void Push(float value)
    {
        float leaving = recent[oldest];
        recent[oldest] = value;
        oldest = oldest + 1 == width ? 0 : oldest + 1;
        if (leaving == value)
        {
            return;
        }

        if (!float.IsNaN(leaving))
        {
            int at = CountBelow(leaving);
            Array.Copy(sorted, at + 1, sorted, at, --count - at);
        }

        if (!float.IsNaN(value))
        {
            int at = CountBelow(value);
            Array.Copy(sorted, at, sorted, at + 1, count++ - at);
            sorted[at] = value;
        }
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
