using SleepBench.Recordings;

namespace SleepBench.Reports.Scoring;

/// <summary>A prediction, with a bit for each tolerance at which it took a true event.</summary>
internal readonly record struct MatchedEvent(double Score, ulong Hits);

/// <summary>The outcome of matching one type of event in one series.</summary>
internal sealed record EventMatches(string Type, int TrueEvents, MatchedEvent[] Predictions)
{
    public const int MaxTolerances = 64;

    /// <summary>
    /// Kaggle's rule: in falling order of score, each prediction takes the nearest free true event that is strictly within the tolerance,
    /// the earlier on a tie. Equal scores go in order of time, so the order of rows never matters.
    /// </summary>
    public static EventMatches Of(
        string type,
        IEnumerable<double> trueSteps,
        IEnumerable<(double Step, double Score)> predicted,
        IReadOnlyList<double> tolerances
    )
    {
        double[] truth = [.. trueSteps.Order()];
        (double Step, double Score)[] ranked = [.. predicted];
        Array.Sort(ranked, (a, b) => a.Score != b.Score ? b.Score.CompareTo(a.Score) : a.Step.CompareTo(b.Step));
        var taken = new ulong[truth.Length];
        var matches = new MatchedEvent[ranked.Length];
        for (int rank = 0; rank < ranked.Length; rank++)
        {
            double step = ranked[rank].Step;
            int firstLater = Sorted.CountLeading(truth, candidate => candidate <= step);
            ulong hits = 0;
            for (int k = 0; k < tolerances.Count; k++)
            {
                if (NearestFree(truth, taken, 1UL << k, step, firstLater, tolerances[k]) is var nearest and >= 0)
                {
                    taken[nearest] |= 1UL << k;
                    hits |= 1UL << k;
                }
            }

            matches[rank] = new MatchedEvent(ranked[rank].Score, hits);
        }

        return new EventMatches(type, truth.Length, matches);
    }

    private static int NearestFree(double[] truth, ulong[] taken, ulong bit, double step, int firstLater, double tolerance)
    {
        int before = firstLater - 1;
        int after = firstLater;
        double Distance(int index) => (uint)index < truth.Length ? Math.Abs(truth[index] - step) : double.PositiveInfinity;
        while (Distance(before) < tolerance && (taken[before] & bit) != 0)
        {
            before--;
        }

        while (Distance(after) < tolerance && (taken[after] & bit) != 0)
        {
            after++;
        }

        int nearest = Distance(before) <= Distance(after) ? before : after;
        return Distance(nearest) < tolerance ? nearest : -1;
    }
}
