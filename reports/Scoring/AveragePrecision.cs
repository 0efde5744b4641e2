namespace SleepBench.Reports.Scoring;

internal readonly record struct PrecisionPoint(double Recall, double Precision);

/// <summary>
/// Event average precision as in Kaggle's Detect Sleep States: series are pooled, equal scores are one threshold, and there is no
/// interpolation. It is averaged over tolerances, then over the types that the truth has.
/// </summary>
internal sealed class AveragePrecision(IEnumerable<EventMatches> series, IReadOnlyList<double> tolerances)
{
    public IReadOnlyList<EventMatches> Types { get; } =
    [
        .. series
            .GroupBy(matches => matches.Type)
            .OrderBy(type => type.Key, StringComparer.Ordinal)
            .Select(type => new EventMatches(
                type.Key,
                type.Sum(matches => matches.TrueEvents),
                [.. type.SelectMany(matches => matches.Predictions).OrderByDescending(match => match.Score)]
            ))
            .Where(type => type.TrueEvents > 0),
    ];

    /// <summary>Null when there is no true event.</summary>
    public double? Value => Types.Count == 0 ? null : Types.Average(type => ByTolerance(type).Average());

    public static IEnumerable<PrecisionPoint> Curve(EventMatches pooled, int toleranceIndex)
    {
        var ranked = pooled.Predictions;
        for (int rank = 0, hits = 0; rank < ranked.Length; rank++)
        {
            hits += (int)((ranked[rank].Hits >> toleranceIndex) & 1);
            if (rank == ranked.Length - 1 || ranked[rank + 1].Score != ranked[rank].Score)
            {
                yield return new PrecisionPoint(hits / (double)pooled.TrueEvents, hits / (rank + 1.0));
            }
        }
    }

    public IEnumerable<double> ByTolerance(EventMatches pooled) =>
        tolerances.Select(
            (_, index) =>
            {
                double area = 0;
                double recall = 0;
                foreach (var point in Curve(pooled, index))
                {
                    area = area + ((point.Recall - recall) * point.Precision);
                    recall = point.Recall;
                }

                return area;
            }
        );
}
