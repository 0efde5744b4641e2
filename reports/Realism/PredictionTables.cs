using ScottPlot;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Html.Plots;
using SleepBench.Reports.Study;

namespace SleepBench.Reports.Realism;

/// <summary>A <see cref="Prediction"/> for the page and the console.</summary>
internal static class PredictionTables
{
    private const int Decimals = 2;

    public static string People(Prediction prediction) =>
        Invariant($"Each learner had {Words.Count(prediction.TrainingNights, "night")}. It was tested on {prediction.TestedPeople.Count} ")
        + $"{Words.Of(prediction.CohortEvidence)} people of {prediction.Cohort} "
        + (prediction.IsInFolds ? "in three folds" : "who were set aside")
        + Invariant($", or on {prediction.TestedSimulatedPeople} other {Words.Of(prediction.Evidence)} ones.");

    public static ReportTable Measures(Prediction prediction)
    {
        static string[] Row(string name, Figure figure, string target = "", string reading = "") =>
            [name, reading, ReportTable.Number(figure.Value, Decimals), ReportTable.Range(figure.Interval, Decimals), target];
        static string[] Judged(string name, Figure figure, string target, Func<double, bool> meets, string otherwise) =>
            Row(name, figure, target, Reading(figure, meets, otherwise));
        return new ReportTable(
            "How well it predicts " + prediction.Task,
            2,
            ["measure", "reading", "value", "95% interval", "target"],
            [
                Judged(
                    "transfer",
                    prediction.Transfer,
                    Invariant($"{Prediction.MinTransfer} or more"),
                    ratio => ratio >= Prediction.MinTransfer,
                    "it teaches less than people do"
                ),
                Judged(
                    "difficulty",
                    prediction.Difficulty,
                    Invariant($"within {Prediction.MaxDifficultyGap}"),
                    gap => Math.Abs(gap) <= Prediction.MaxDifficultyGap,
                    prediction.Difficulty.Value > 0 ? "easier than life" : "harder than life"
                ),
                Judged(
                    "ranking",
                    new Figure(prediction.Ranking, null),
                    Invariant($"{Prediction.MinRanking} or more"),
                    correlation => correlation >= Prediction.MinRanking,
                    "detectors come in another order"
                ),
                Row("ranking's ceiling", new Figure(prediction.RankingCeiling, null)),
                Row("kappa, real on real", prediction.RealOnReal),
                Row("kappa, simulated on real", prediction.SimulatedOnReal),
                Row("kappa, simulated on simulated", prediction.SimulatedOnSimulated),
            ]
        )
        {
            Caption =
                "“Simulated on real” was trained on simulated people and tested on real ones. Transfer is that kappa over real on real. "
                + "Difficulty is simulated on simulated less real on real. Ranking is Spearman’s correlation of the kappas. "
                + "Its ceiling is what a flawless simulator could expect against so few people.",
        };
    }

    public static ReportTable Variants(Prediction prediction) =>
        new(
            "The detectors that were ranked",
            2,
            ["point", "features", "kappa, real on real", "kappa, simulated on simulated"],
            [
                .. BestFirst(prediction)
                    .Select((one, index) => new[] { Invariant($"{index + 1}"), one.Name, Kappa(one.Real), Kappa(one.Simulated) }),
            ]
        );

    public static ReportTable Effects(Prediction prediction) =>
        new(
            "Features whose effect is most wrong",
            2,
            ["feature", "in", "real", "simulated"],
            [
                .. prediction.Giveaways.Effects.Select(gap =>
                    new[] { gap.Feature, gap.In, ReportTable.Number(gap.Real, Decimals), ReportTable.Number(gap.Simulated, Decimals) }
                ),
            ]
        )
        {
            Caption = "The chance that the feature is higher there than in the rest of the same person’s night. 0.5 is no effect.",
        };

    public static ReportTable Levels(IEnumerable<LevelGap> gaps) =>
        new(
            "Features whose level gives the simulator away",
            2,
            ["feature", "simulated values are", "AUC"],
            [.. gaps.Select(gap => new[] { gap.Feature, gap.Auc > 0.5 ? "higher" : "lower", ReportTable.Number(gap.Auc, Decimals) })]
        )
        {
            Caption = "The chance that a simulated value is over a real one. 0.5 is alike.",
        };

    /// <summary>Each variant as a numbered point. On the diagonal, the two worlds agree.</summary>
    public static string RankingSvg(Prediction prediction)
    {
        var points = BestFirst(prediction).ConvertAll(one => new Coordinates(one.Real ?? 0, one.Simulated ?? 0));
        var (low, high) = (points.Min(one => Math.Min(one.X, one.Y)) - 0.04, points.Max(one => Math.Max(one.X, one.Y)) + 0.04);
        var plot = Canvas.New("kappa, real on real", "kappa, simulated on simulated");
        var line = plot.Add.Line(low, low, high, high);
        (line.Color, line.LineWidth) = (Canvas.Ink, Canvas.DashedWidth);
        plot.Add.ScatterPoints(points, Canvas.Blue).MarkerSize = 7;
        foreach (var (index, point) in points.Index())
        {
            var label = plot.Add.Text(Invariant($"{index + 1}"), point);
            (label.LabelFontName, label.LabelFontSize, label.LabelAlignment) = (plot.Axes.Left.Label.FontName, 12, Alignment.LowerLeft);
            label.OffsetX = 3;
        }

        plot.Axes.SetLimits(low, high, low, high);
        return Canvas.ToSvg(plot, "ranking", 420, 400);
    }

    private static string Kappa(double? kappa) => ReportTable.Number(kappa, 3);

    private static string Reading(Figure figure, Func<double, bool> meets, string otherwise) =>
        figure switch
        {
            { Value: null } => "undefined",
            { Value: { } value } when !meets(value) => "not met: " + otherwise,
            { Interval: { } interval } when !meets(interval.Lower) || !meets(interval.Upper) => "met, but not by its whole interval",
            _ => "met",
        };

    private static List<VariantKappas> BestFirst(Prediction prediction) => [.. prediction.Variants.OrderByDescending(one => one.Real)];
}
