using SleepBench.Recordings;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports;

/// <summary>A bed detector's agreement, pooled over a scenario.</summary>
internal sealed class BedResult
{
    public BedResult(IReadOnlyList<RecordingScore> scores)
    {
        var bodies = scores.Where(score => score.Body is not null).ToList();
        Vitals = new OrderedDictionary<string, BlandAltman>(
            Vital
                .All.Select(vital => KeyValuePair.Create(vital.Name, new BlandAltman([.. bodies.SelectMany(score => Pairs(score, vital))])))
                .Where(entry => entry.Value.N > 0)
        );
        PostureSeconds = bodies.Exists(score => score.Body!.Postures is not null) ? PostureMetrics.Matrix(bodies).Seconds : null;
        Events = new OrderedDictionary<string, Tally>(
            EventKind
                .All.Where(kind => bodies.Exists(score => score.Body!.Events.GetValueOrDefault(kind)?.IsReported == true))
                .Select(kind =>
                    KeyValuePair.Create(
                        kind.Name,
                        Tally.Sum(bodies.Select(score => score.Body!.Events.GetValueOrDefault(kind)?.Count(score.Window) ?? default))
                    )
                )
        );
        Ahi = new BlandAltman([.. bodies.SelectMany(AhiPair)]);
    }

    public OrderedDictionary<string, BlandAltman> Vitals { get; }

    /// <summary>The reference's supine, prone, left and right in rows; the detector's in columns, with a last one for none.</summary>
    public double[][]? PostureSeconds { get; }

    public OrderedDictionary<string, Tally> Events { get; }

    public BlandAltman Ahi { get; }

    private static IEnumerable<ValuePair> Pairs(RecordingScore score, Vital vital) =>
        score
            .Body!.Vitals[vital]
            .Rows(score.Window)
            .Where(row => row.IsScored)
            .Select(row => new ValuePair(score.Subject, row.Reference, row.Predicted) { At = (score.Night, row.TimeS) });

    private static IEnumerable<ValuePair> AhiPair(RecordingScore score) =>
        score.Body!.ReferenceAhi?.PerHour(score.Window) is { } reference && score.Body.PredictedAhi?.PerHour(score.Window) is { } predicted
            ? [new ValuePair(score.Subject, reference, predicted)]
            : [];
}
