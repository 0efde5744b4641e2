using SleepBench.Recordings.Settings;
using SleepBench.Reports.Html.Plots;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Html;

/// <summary>What the report shows of one detector: its plots, notes, options and every metric.</summary>
internal static class DetectorSection
{
    private const int MostNotes = 4;

    public static object Of(DetectorResult detector, string id) =>
        new
        {
            Id = id,
            detector.Name,
            detector.Identity.Description,
            detector.Error,
            Variant = string.Join(
                ", ",
                detector
                    .Identity.Options.Where(option => option.Value is not null)
                    .Select(option => Invariant($"{option.Key}: {(option.Value is bool on ? (on ? "true" : "false") : option.Value)}"))
                    .Prepend($"type: {detector.Identity.Type}")
            ),
            Matrices = new[] { detector.SleepWake, detector.Stages }.OfType<ConfusionMatrix>().Select(HeatMap).ToList(),
            Agreement = detector.SleepMeasures.TryGetValue(SleepMeasure.TotalSleep.Name, out var agreement)
                ? Agreement(agreement, SleepMeasure.TotalSleep, id + "b")
                : null,
            Events = detector.Metrics.GetValueOrDefault("events.ap")?.Pooled is { } pooled
                ? new
                {
                    Id = id + "p",
                    Svg = PrecisionRecallPlot.Svg(detector.Events, id + "p"),
                    Value = Invariant($"{pooled:F3}"),
                    Count = Words.Count(detector.Events.Types.Sum(type => type.TrueEvents), "true event"),
                }
                : null,
            Notes = Notes(detector),
            Metrics = detector.Metrics.Values.Select(Row).ToList(),
        };

    public static string Interval(MetricSummary? summary) =>
        summary?.LowerBound is null ? "" : $"{summary.Metric.Format(summary.LowerBound)} to {summary.Metric.Format(summary.UpperBound)}";

    private static object Row(MetricSummary summary)
    {
        var metric = summary.Metric;
        var (subject, worst) = summary.BySubject.MaxBy(entry => metric.Badness(entry.Reading.Value));
        return new
        {
            metric.Name,
            Title = metric.TitleWithUnit,
            Mean = metric.Format(summary.Mean),
            Interval = Interval(summary),
            Pooled = metric.Format(summary.Pooled),
            Worst = $"{metric.Format(worst.Value)} ({subject})",
            Subjects = Invariant(
                $"{summary.Subjects - summary.UndefinedSubjects} of {summary.Subjects + summary.SubjectsWithoutReference}"
            ),
        };
    }

    private static List<string> Notes(DetectorResult detector)
    {
        var notes = detector
            .Scores.SelectMany(score => score.Notes.Select(note => (score.Recording, Text: note)))
            .GroupBy(note => note.Text)
            .OrderByDescending(same => same.Count())
            .Select(same => $"{(same.Count() == 1 ? same.First().Recording : Words.Count(same.Count(), "recording"))}: {same.Key}")
            .ToList();
        return notes.Count <= MostNotes ? notes : [.. notes.Take(MostNotes), Invariant($"{notes.Count - MostNotes} more in results.json")];
    }

    private static object HeatMap(ConfusionMatrix matrix) =>
        new
        {
            Labels = matrix.Labels.Select(label => Words.Of(label)).ToList(),
            Rows = matrix
                .Labels.Select(reference => new
                {
                    Label = Words.Of(reference),
                    Cells = matrix
                        .Labels.Select(predicted =>
                        {
                            double? share = matrix.InReference(reference) is var total and > 0
                                ? matrix[reference, predicted] / (double)total
                                : null;
                            return new
                            {
                                Share = share is null ? "none" : Invariant($"{share * 100:F1}%"),
                                Count = Invariant($"{matrix[reference, predicted]:N0}"),
                                Colour = Invariant(
                                    $"rgb({(reference == predicted ? "0 114 178" : "213 94 0")} / {0.62 * (share ?? 0):F2})"
                                ),
                            };
                        })
                        .ToList(),
                })
                .ToList(),
            Caption = Invariant(
                $"{Words.Count(matrix.Epochs, "epoch")} compared, {matrix.ExcludedEpochs:N0} excluded as unscored on either side."
            ),
        };

    private static object Agreement(BlandAltman agreement, SleepMeasure measure, string id) =>
        new
        {
            Id = id,
            measure.Title,
            Svg = BlandAltmanPlot.Svg(agreement, measure, id),
            Caption = Invariant(
                $"{Words.Count(agreement.N, "night")}{(agreement.N > BlandAltmanPlot.MostPoints ? Invariant($" ({BlandAltmanPlot.MostPoints} drawn)") : "")}. Bias (solid) {agreement.Bias:+0.0;-0.0;0} {measure.Unit}"
            )
                + (
                    agreement.Sd is null
                        ? "."
                        : Invariant($"; 95% limits of agreement (dashed) {agreement.Lower:+0.0;-0.0;0} to {agreement.Upper:+0.0;-0.0;0}.")
                ),
        };
}
