using System.Runtime.InteropServices;

namespace SleepBench.Recordings;

/// <summary>Binary searches by a condition that holds for a leading part of a list.</summary>
internal static class Sorted
{
    public static int CountLeading<T>(IReadOnlyList<T> items, Func<T, bool> holds)
    {
        int low = 0;
        int high = items.Count;
        while (low < high)
        {
            int middle = low + ((high - low) / 2);
            (low, high) = holds(items[middle]) ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    /// <summary>How many items of a list in order of time come before a moment. It allocates nothing.</summary>
    public static int CountBefore<T>(IReadOnlyList<T> items, double momentS, Func<T, double> timeS)
    {
        int low = 0;
        for (int high = items.Count; low < high;)
        {
            int middle = low + ((high - low) / 2);
            (low, high) = timeS(items[middle]) < momentS ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    /// <summary>The time from each moment to the next.</summary>
    public static float[] GapsS(IReadOnlyList<double> timesS)
    {
        var gapsS = new float[Math.Max(0, timesS.Count - 1)];
        for (int i = 0; i < gapsS.Length; i++)
        {
            gapsS[i] = (float)(timesS[i + 1] - timesS[i]);
        }

        return gapsS;
    }

    /// <summary>The items of a list in order of time whose time lies in a window.</summary>
    public static IEnumerable<T> Within<T>(this IReadOnlyList<T> items, Interval window, Func<T, double> timeS)
    {
        for (int i = CountBefore(items, window.StartS, timeS); i < items.Count && timeS(items[i]) < window.EndS; i++)
        {
            yield return items[i];
        }
    }

    /// <summary>As <see cref="Within"/>, for loops that are run often.</summary>
    public static ReadOnlySpan<T> Slice<T>(this List<T> items, Interval window, Func<T, double> timeS) =>
        CollectionsMarshal.AsSpan(items)[CountBefore(items, window.StartS, timeS)..CountBefore(items, window.EndS, timeS)];

    /// <summary>The items that overlap a window, of a list whose starts and ends are both in order.</summary>
    public static IEnumerable<T> Overlapping<T>(this IReadOnlyList<T> items, Interval window, Func<T, Interval> time)
    {
        for (
            int i = CountLeading(items, item => time(item).EndS <= window.StartS);
            i < items.Count && time(items[i]).StartS < window.EndS;
            i++
        )
        {
            yield return items[i];
        }
    }

    /// <summary>How much of a window some ordered, separate intervals cover.</summary>
    public static double CoveredS(this IReadOnlyList<Interval> spans, Interval window)
    {
        // It is asked for every second and every beat, so it searches without a delegate.
        int i = 0;
        for (int high = spans.Count; i < high;)
        {
            int middle = i + ((high - i) / 2);
            (i, high) = spans[middle].EndS <= window.StartS ? (middle + 1, high) : (i, middle);
        }

        double coveredS = 0;
        for (; i < spans.Count && spans[i].StartS < window.EndS; i++)
        {
            coveredS += window.OverlapS(spans[i]);
        }

        return coveredS;
    }

    /// <summary>What is left of ordered, separate intervals once others are cut out.</summary>
    public static List<Interval> Without(this IReadOnlyList<Interval> spans, IReadOnlyList<Interval> holes)
    {
        List<Interval> left = [];
        foreach (var span in spans)
        {
            double fromS = span.StartS;
            foreach (var hole in holes.Overlapping(span, hole => hole))
            {
                left.Add(new Interval(fromS, hole.StartS));
                fromS = hole.EndS;
            }

            left.Add(new Interval(fromS, span.EndS));
        }

        return left.FindAll(span => span.DurationS > 0);
    }

    /// <summary>The index of the last item for which the condition holds, or 0 when it holds for none.</summary>
    public static int LastOrFirst<T>(IReadOnlyList<T> items, Func<T, bool> holds) => Math.Max(0, CountLeading(items, holds) - 1);
}
