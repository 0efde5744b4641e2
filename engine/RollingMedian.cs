namespace SleepBench.Engine;

internal static class RollingMedian
{
    /// <summary>The median of each value and <paramref name="radius"/> neighbours on each side. NaN is left out, and the window shrinks at the ends.</summary>
    public static float[] Centred(ReadOnlySpan<float> values, int radius)
    {
        var medians = new float[values.Length];
        var window = new List<float>((2 * radius) + 2);
        for (int centre = -radius; centre < values.Length; centre++)
        {
            int entering = centre + radius;
            int leaving = centre - radius - 1;
            if (entering < values.Length && !float.IsNaN(values[entering]))
            {
                int position = window.BinarySearch(values[entering]);
                window.Insert(position < 0 ? ~position : position, values[entering]);
            }

            if (leaving >= 0 && !float.IsNaN(values[leaving]))
            {
                window.RemoveAt(window.BinarySearch(values[leaving]));
            }

            if (centre >= 0)
            {
                medians[centre] = window.Count == 0 ? float.NaN : (window[(window.Count - 1) / 2] + window[window.Count / 2]) / 2;
            }
        }

        return medians;
    }
}
