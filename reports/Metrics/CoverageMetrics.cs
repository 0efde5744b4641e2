using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Metrics;

/// <summary>The metrics of abstaining, which are the same for every table.</summary>
/// <param name="group">What their names begin with.</param>
/// <param name="reads">The tables.</param>
/// <param name="coverageOf">The coverage of some recordings.</param>
internal sealed class CoverageMetrics(string group, FindingsTable reads, Func<IReadOnlyList<RecordingScore>, Coverage> coverageOf)
{
    private bool IsOfTheBody => reads != FindingsTable.Epochs;

    public Metric Overall(string title) =>
        Of("coverage", title, Scale.Share, (_, coverage) => new Reading(coverage.Share, coverage), isSteady: true);

    public Metric ThinnestClass(string title) =>
        Of("class_coverage", title, Scale.Share, (_, coverage) =>
            coverage.Thinnest is { } thinnest ? new Reading(thinnest.Share, coverage) : null
        );

    public Metric LongestOutage(string title, Func<RecordingScore, Func<TimeSet, Outage>?> outageOf) =>
        Of("longest_outage", title, Scale.Minutes, (scores, coverage) =>
        {
            var (recording, outage) = scores
                .Select(score => (score.Recording, Outage: outageOf(score)?.Invoke(score.Window) ?? default))
                .MaxBy(one => one.Outage.DurationS);
            return new Reading(outage.DurationS / 60, Coverage.Complete(coverage.ScorableS))
            {
                At = new RecordingTime(recording, outage.StartS),
            };
        });

    private Metric Of(
        string name,
        string title,
        Scale scale,
        Func<IReadOnlyList<RecordingScore>, Coverage, Reading?> read,
        bool isSteady = false
    ) =>
        new($"{group}.{name}", title, scale, reads, scores =>
            coverageOf(scores) is { ScorableS: > 0 } coverage ? read(scores, coverage) : null
        )
        {
            IsOfTheBody = IsOfTheBody,
            IsSteady = isSteady,
        };
}
