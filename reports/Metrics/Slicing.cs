using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Metrics;

/// <summary>Narrows scores to slices of their references.</summary>
internal static class Slicing
{
    public static IReadOnlyList<RecordingScore> Within(this IReadOnlyList<RecordingScore> scores, Slice? slice) =>
        slice is null
            ? scores
            :
            [
                .. scores
                    .Where(score => slice.Group is null || score.Group.Equals(slice.Group, StringComparison.OrdinalIgnoreCase))
                    .Select(score => score.Within(score.Map.TimeOf(slice))),
            ];

    /// <summary>Each slice of a facet, in words such as "in REM", with the recordings that have it.</summary>
    public static IEnumerable<(string Name, IReadOnlyList<RecordingScore> Scores)> By(
        this IReadOnlyList<RecordingScore> scores,
        Facet facet
    ) =>
        facet == Facet.Group
            ? scores
                .GroupBy(score => score.Group)
                .OrderBy(group => group.Key, StringComparer.Ordinal)
                .Select(group => (Slice.InGroup(group.Key), (IReadOnlyList<RecordingScore>)[.. group]))
            : scores
                .SelectMany(score => score.Map.Divide(facet).Select(part => (Part: part, Score: score)))
                .GroupBy(one => (one.Part.Order, one.Part.Name))
                .OrderBy(same => same.Key.Order)
                .Select(same => (same.Key.Name, (IReadOnlyList<RecordingScore>)[.. same.Select(one => one.Score.Within(one.Part.Time))]));
}
