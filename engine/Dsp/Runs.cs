namespace SleepBench.Engine.Dsp;

/// <summary>Consecutive indices, from <see cref="Start"/> up to but not including <see cref="End"/>.</summary>
internal readonly record struct Run(int Start, int End)
{
    public int Length => End - Start;
}

internal static class Runs
{
    /// <summary>The longest stretches of indices below <paramref name="count"/> for which the condition holds.</summary>
    public static IEnumerable<Run> Where(int count, Func<int, bool> holds)
    {
        for (int start = 0; start < count; start++)
        {
            if (holds(start))
            {
                int end = start + 1;
                while (end < count && holds(end))
                {
                    end++;
                }

                yield return new Run(start, end);
                start = end;
            }
        }
    }

    public static void Fill<T>(this T[] values, Run run, T value) => Array.Fill(values, value, run.Start, run.Length);
}
