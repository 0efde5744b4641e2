using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Metrics;

/// <summary>The metrics of the serial link and the closed loop. A run without them has no value, so their gates then fail.</summary>
internal static class HilMetrics
{
    public static IEnumerable<Metric> All =>
        [
            Of(
                "link.loss",
                "Share of the piezo lost on the link",
                Scale.BadShare,
                score => score.Link,
                links => links.Sum(link => link.GapS) / links.Sum(link => link.DurationS)
            ),
            Of(
                "link.longest_gap",
                "Longest gap on the link",
                Scale.Error("s", 1),
                score => score.Link,
                links => links.Max(link => link.LongestGapS)
            ),
            Of(
                "mitigation.snores_left",
                "Snores with mitigation over snores without",
                Scale.Error("", 0.02),
                score => score.Mitigation,
                nights =>
                    nights.Sum(night => night.SnoresWithout) is var without and > 0
                        ? (double)nights.Sum(night => night.SnoresWith) / without
                        : null
            ),
            Of(
                "mitigation.moves",
                "Moves of the base",
                Scale.Error("a night", 1),
                score => score.Mitigation,
                nights => nights.Average(night => night.Moves.Count)
            ),
            Of(
                "mitigation.false_moves",
                "Moves with nobody supine on the bed",
                Scale.Error("a night", 1),
                score => score.Mitigation,
                nights => nights.Average(night => night.FalseMoves)
            ),
        ];

    private static Metric Of<T>(string name, string title, Scale scale, Func<RecordingScore, T?> part, Func<List<T>, double?> read)
        where T : class =>
        new(name, title, scale, FindingsTable.Link, scores =>
            scores.Select(part).OfType<T>().ToList() is [_, ..] all && read(all) is { } value
                ? new Reading(value, Coverage.Complete(0))
                : null
        )
        {
            IsOfWholeNights = true,
        };
}
