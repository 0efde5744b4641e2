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

    /// <summary>The index of the last item for which the condition holds, or 0 when it holds for none.</summary>
    public static int LastOrFirst<T>(IReadOnlyList<T> items, Func<T, bool> holds) => Math.Max(0, CountLeading(items, holds) - 1);
}
