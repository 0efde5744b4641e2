using SleepBench.Recordings.Settings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Html.Plots;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;

namespace SleepBench.Reports.Html;

/// <summary>The tables and plots of a screening study, for the page and the console alike.</summary>
internal static class ScreeningSection
{
    public const string Disclaimer = "This is screening, not diagnosis.";

    public static string Introduction(ScreeningResult result) =>
        $"The detector's index is {InWords(result.DetectorIndex)}. The reference's is {InWords(result.ReferenceIndex)}. "
        + (result.Options.Nights == ScreenedNights.First ? "The detector has each person's first night, and the reference all. " : "")
        + (result.WithoutResult == 0 ? "" : $"It gave no result for {Words.Count(result.WithoutResult, "subject")}, counted as wrong. ")
        + Disclaimer;

    public static List<ReportTable> Tables(ScreeningResult result) =>
        [Cutoffs(result), Severities(result), SeverityAgreement(result), Agreement(result)];

    /// <summary>Each plot's title, SVG and caption.</summary>
    public static List<(string Id, string Title, string Svg, string Caption)> Plots(
        ScreeningResult result,
        string id,
        NightLinks? links = null
    ) =>
        [
            .. result.Cutoffs.Where(at => at.Roc.Count > 0).Select(at => Roc(at, Invariant($"{id}r{at.Cutoff}"))),
            .. Figures(result).Select((one, index) => Differences(one, Invariant($"{id}i{index}"), links)),
        ];

    public static object? Of(ScreeningResult? result, string id, NightLinks links) =>
        result is null
            ? null
            : new
            {
                Introduction = Introduction(result),
                Tables = Tables(result),
                Plots = Plots(result, id, links).ConvertAll(plot => new { plot.Id, plot.Title, plot.Svg, plot.Caption }),
            };

    // Where the index is the AHI, the two would be shown twice.
    private static IEnumerable<FigureAgreement> Figures(ScreeningResult result) =>
        result.Agreement.Values.Where(one => one.Figure != NightFigure.Ahi || !one.People.SequenceEqual(result.People));

    private static string InWords(IEnumerable<IndexKind> kinds) =>
        string.Join(
            ", or on some nights ",
            kinds.Select(kind =>
                kind switch
                {
                    IndexKind.Ahi => "the AHI: events for each hour of sleep",
                    IndexKind.StatedAhi => "the AHI that it states",
                    IndexKind.StatedRei => "the one number that it states, taken as a respiratory event index (REI) over recording time",
                    IndexKind.Rei => "a respiratory event index (REI): events for each hour of recording time",
                    IndexKind.Odi3 => "the ODI 3%: desaturations for each hour of recording time",
                    IndexKind.Odi4 => "the ODI 4%: desaturations for each hour of recording time",
                    _ => "apnea minutes for each hour of recording time",
                }
            )
        );

    private static string Text(BoundedFigure figure, int decimals = 2) =>
        figure switch
        {
            { Value: null } => "undefined",
            { Lower: null } => ReportTable.Number(figure.Value, decimals),
            _ => $"{ReportTable.Number(figure.Value, decimals)} ({ReportTable.Number(figure.Lower, decimals)} "
                + (figure.Upper is null ? "or more)" : $"to {ReportTable.Number(figure.Upper, decimals)})"),
        };

    private static ReportTable Cutoffs(ScreeningResult result)
    {
        string whose = result.Options.Prevalence.Count > 0 ? "stated" : "study's";
        string[] Row(string name, Func<CutoffResult, string> cell) => [name, .. result.Cutoffs.Select(cell)];
        return new(
            "Screening at each cut-off",
            1,
            Row("index of at least", at => Invariant($"{at.Cutoff}")),
            [
                Row("positive people found", at => Invariant($"{at.TruePositives} of {at.TruePositives + at.FalseNegatives}")),
                Row("negative people cleared", at => Invariant($"{at.TrueNegatives} of {at.TrueNegatives + at.FalsePositives}")),
                Row("sensitivity", at => Text(at.Sensitivity)),
                Row("specificity", at => Text(at.Specificity)),
                Row($"{whose} prevalence", at => ReportTable.Number(at.Prevalence, 3)),
                Row("positive predictive value", at => Text(at.Ppv)),
                Row("negative predictive value", at => Text(at.Npv)),
                Row("positive likelihood ratio", at => Text(at.PositiveLr, 1)),
                Row("negative likelihood ratio", at => Text(at.NegativeLr)),
                Row("area under the ROC curve", at => Text(at.Auc)),
            ]
        )
        {
            Caption = "In brackets are 95% intervals: exact for shares, from those for ratios, and by resampling people for the area.",
        };
    }

    private static ReportTable Severities(ScreeningResult result)
    {
        int columns = CohortStatistics.Severities.Count + (result.WithoutResult > 0 ? 1 : 0);
        return new(
            "Severity",
            1,
            ["reference \\ detector", .. CohortStatistics.Severities.Append("no result").Take(columns)],
            [
                .. CohortStatistics.Severities.Zip(result.Severities, (name, row) =>
                    (string[])[name, .. row.Take(columns).Select(count => Invariant($"{count}"))]
                ),
            ]
        )
        {
            Caption = "People. Mild begins at 5 an hour, moderate at 15 and severe at 30.",
        };
    }

    private static ReportTable SeverityAgreement(ScreeningResult result) =>
        new("Agreement on severity", 0, ["kappa, with linear weights", "accuracy"], [[Text(result.Kappa), Text(result.Accuracy)]]);

    private static ReportTable Agreement(ScreeningResult result) =>
        new(
            "Agreement on each person's figures",
            1,
            ["figure", "people", "bias", "limits of agreement", "mean absolute error", "ICC"],
            [
                .. Figures(result).Select(one =>
                    (string[])
                        [
                            $"{one.Figure.Title} ({one.Figure.Scale.Unit})",
                            Invariant($"{one.BlandAltman.N}"),
                            Text(BoundedFigure.Of(new(one.BlandAltman.Bias, one.BlandAltman.BiasInterval)), 1),
                            ReportTable.Range(one.BlandAltman is { Lower: { } lower, Upper: { } upper } ? new(lower, upper) : null, 1),
                            ReportTable.Number(one.BlandAltman.Mae, 1),
                            Text(one.Icc),
                        ]
                ),
            ]
        )
        {
            Caption = "Over those who have a result. The ICC is of absolute agreement, so a bias lowers it.",
        };

    private static (string, string, string, string) Roc(CutoffResult at, string id) =>
        (
            id,
            Invariant($"ROC curve at {at.Cutoff} an hour"),
            RocPlot.Svg(at, id),
            Invariant($"Area {Text(at.Auc)}. The dot is where the detector's index is cut at {at.Cutoff} too.")
        );

    private static (string, string, string, string) Differences(FigureAgreement one, string id, NightLinks? links) =>
        (
            id,
            $"{one.Figure.Title} (Bland-Altman)",
            BlandAltmanPlot.Svg(one.BlandAltman, one.Figure.Scale.Unit, id, links),
            $"{Words.Count(one.BlandAltman.N, "subject")}. The bias is solid, and the 95% limits of agreement are dashed."
        );
}
