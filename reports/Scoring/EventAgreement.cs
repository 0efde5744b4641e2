using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;

namespace SleepBench.Reports.Scoring;

internal sealed record EventTypeAgreement(
    double AveragePrecision,
    int ReferenceEvents,
    int PredictedEvents,
    IReadOnlyList<double> ByTolerance
);

internal sealed record SeriesAgreement(string Subject, double AveragePrecision);

/// <summary>The result of <c>score events</c>. The first figure is Kaggle's; the mean over subjects is the one with an interval.</summary>
internal sealed record EventAgreement(
    double AveragePrecision,
    IReadOnlyList<double> Tolerances,
    OrderedDictionary<string, EventTypeAgreement> PerType,
    double SubjectMean,
    Bounds? SubjectMeanInterval,
    IReadOnlyList<SeriesAgreement> Subjects
)
{
    private const string IntervalStart = "start";
    private const string IntervalEnd = "end";

    /// <summary>Rows of the types <c>start</c> and <c>end</c> in the truth are scoring intervals, closed at both ends.</summary>
    public static EventAgreement Of(EventTable truth, EventTable predicted, IReadOnlyList<double> tolerances, Action<string> warn)
    {
        var trueRows = truth.Rows.Where(row => row.Type is not (IntervalStart or IntervalEnd)).ToLookup(row => row.Series);
        if (trueRows.Count == 0 || predicted.Rows.Count + predicted.IncompleteRows == 0)
        {
            throw new InputException(
                trueRows.Count == 0 ? truth.Path : predicted.Path,
                "found no events, expected at least one row with a step"
            );
        }

        foreach (string name in truth.Series.Intersect(predicted.Series))
        {
            predicted.RefuseTwoOrigins(predicted.Starts.GetValueOrDefault(name), truth.Starts.GetValueOrDefault(name));
            predicted.RefuseTwoOrigins(predicted.Origins.GetValueOrDefault(name), truth.Origins.GetValueOrDefault(name));
        }

        string[] types = [.. trueRows.SelectMany(rows => rows).Select(row => row.Type).Distinct()];
        var rows = Usable(truth, predicted, trueRows, types, warn).ToLookup(row => (row.Series, row.Type));
        var series = trueRows
            .Select(labels =>
                (
                    Name: labels.Key,
                    Matches: Array.ConvertAll(types, type =>
                        EventMatches.Of(
                            type,
                            labels.Where(row => row.Type == type).Select(row => row.Step),
                            rows[(labels.Key, type)].Select(row => (row.Step, row.Score)),
                            tolerances
                        )
                    )
                )
            )
            .ToList();
        var pooled = new AveragePrecision(series.SelectMany(one => one.Matches), tolerances);
        List<SeriesAgreement> subjects =
        [
            .. series.Select(one => new SeriesAgreement(one.Name, new AveragePrecision(one.Matches, tolerances).Value!.Value)),
        ];
        double[] values = [.. subjects.Select(subject => subject.AveragePrecision)];
        var perType = pooled
            .Types.Select(type => (type, ByTolerance: pooled.ByTolerance(type).ToList()))
            .Select(entry =>
                KeyValuePair.Create(
                    entry.type.Type,
                    new EventTypeAgreement(
                        entry.ByTolerance.Average(),
                        entry.type.TrueEvents,
                        entry.type.Predictions.Length,
                        entry.ByTolerance
                    )
                )
            );
        return new EventAgreement(
            pooled.Value!.Value,
            tolerances,
            new(perType),
            values.Average(),
            Bootstrap.OfMean(values)?.Clamp(0, 1),
            subjects
        );
    }

    private static List<EventRow> Usable(
        EventTable truth,
        EventTable predicted,
        ILookup<string, EventRow> trueRows,
        string[] types,
        Action<string> warn
    )
    {
        List<EventRow> rows = [.. predicted.Rows];
        if (truth.Series is [""] != predicted.Series is [""] && predicted.Series.Count > 0)
        {
            rows =
                truth.Series.Count == 1 && predicted.Series.Count == 1
                    ? rows.ConvertAll(row => row with { Series = truth.Series[0] })
                    : throw new InputException(
                        truth.Series is [""] ? truth.Path : predicted.Path,
                        "found no series_id column, but the other file has several series"
                    );
        }

        void Ignore(Predicate<EventRow> unusable, Func<IEnumerable<EventRow>, string> why)
        {
            if (rows.FindAll(unusable) is [_, ..] ignored)
            {
                warn($"ignored {Words.Count(ignored.Count, "prediction")} {why(ignored)}");
                rows.RemoveAll(unusable);
            }
        }

        if (predicted.IncompleteRows > 0)
        {
            warn($"ignored {Words.Count(predicted.IncompleteRows, "prediction")} with an empty cell");
        }

        if (!predicted.HasScores)
        {
            warn("the predictions have no score column, so all are taken as equally sure");
        }

        Ignore(
            row => !trueRows.Contains(row.Series),
            ignored => $"in series without labelled events: {Words.Some(ignored.Select(row => row.Series).Distinct())}"
        );
        Ignore(
            row => !types.Contains(row.Type),
            ignored => $"of types that the reference lacks: {Words.Some(ignored.Select(row => row.Type).Distinct())}"
        );
        if (ScoringIntervals(truth) is { Count: > 0 } intervals)
        {
            Ignore(
                row => !intervals[row.Series].Any(interval => row.Step >= interval.First && row.Step <= interval.Last),
                _ => "outside the scoring intervals"
            );
        }

        return rows;
    }

    private static ILookup<string, (double First, double Last)> ScoringIntervals(EventTable truth)
    {
        List<(string Series, double First, double Last)> intervals = [];
        foreach (
            var series in truth
                .Rows.Where(row => row.Type is IntervalStart or IntervalEnd)
                .OrderBy(row => row.Step)
                .GroupBy(row => row.Series)
        )
        {
            EventRow[] starts = [.. series.Where(row => row.Type == IntervalStart)],
                ends = [.. series.Where(row => row.Type == IntervalEnd)];
            if (starts.Length != ends.Length || starts.Zip(ends).Any(pair => pair.Second.Step < pair.First.Step))
            {
                throw new InputException(
                    truth.Path,
                    series.First().Line,
                    $"the scoring intervals of {Words.Quote(series.Key)} do not pair up; expected an end after each start"
                );
            }

            intervals.AddRange(starts.Zip(ends, (start, end) => (series.Key, start.Step, end.Step)));
        }

        return intervals.ToLookup(interval => interval.Series, interval => (interval.First, interval.Last));
    }
}
