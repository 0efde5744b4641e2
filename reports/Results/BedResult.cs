using SleepBench.Recordings;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports;

/// <summary>A bed detector's agreement, pooled over a scenario.</summary>
internal sealed class BedResult
{
    public BedResult(IReadOnlyList<RecordingScore> scores)
    {
        var bodies = scores.Select(score => score.Body).OfType<BodyScore>().ToList();
        Vitals = new OrderedDictionary<string, BlandAltman>(
            Vital
                .All.Select(vital =>
                    KeyValuePair.Create(vital.Name, new BlandAltman([.. bodies.SelectMany(body => body.Vitals[vital].Pairs)]))
                )
                .Where(entry => entry.Value.N > 0)
        );
        PostureSeconds = BedMetrics.PostureSeconds(bodies);
        Events = new OrderedDictionary<string, Tally>(
            EventKind
                .All.Where(kind => bodies.Exists(body => body.Events.ContainsKey(kind) && body.Told.Contains(kind)))
                .Select(kind => KeyValuePair.Create(kind.Name, Tally.Sum(bodies.Select(body => body.Events.GetValueOrDefault(kind)))))
        );
        Ahi = new BlandAltman([
            .. scores
                .Where(score => score.Body?.Ahi?.AllEvents is not null)
                .Select(score => new ValuePair(score.Subject, score.Body!.Ahi!.Reference, score.Body.Ahi.AllEvents!.Value)),
        ]);
    }

    public OrderedDictionary<string, BlandAltman> Vitals { get; }

    /// <summary>The reference's supine, prone, left and right in rows; the detector's in columns, with a last one for none.</summary>
    public double[][]? PostureSeconds { get; }

    public OrderedDictionary<string, Tally> Events { get; }

    public BlandAltman Ahi { get; }
}
