using SleepBench.Cli.Terminal;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;

namespace SleepBench.Cli.Commands;

/// <summary>The results of <c>score</c>, for people.</summary>
internal static class ScoreText
{
    public static void Stages(Io io, StageAgreement result)
    {
        io.Line(
            Invariant($"{Words.Count(result.Epochs, "epoch")} of {result.EpochS} s from {Words.Count(result.Subjects.Count, "subject")}")
                + Invariant($" compared in {result.Labels.Count} classes; {result.ExcludedEpochs:N0} excluded as unscored on either side")
        );
        io.Table([
            ["accuracy", Io.Number(result.Accuracy, 6), Interval(result.AccuracyInterval, 3)],
            ["kappa", Io.Number(result.Kappa, 6), Interval(result.KappaInterval, 3)],
            ["coverage", Io.Number(result.Coverage, 6), ""],
        ]);
        io.Line();
        io.Table([
            ["reference \\ predicted", .. result.PerClass.Keys, "precision", "recall", "f1", "specificity"],
            .. result.PerClass.Zip(result.Confusion, (entry, row) =>
                (string[])
                    [
                        entry.Key,
                        .. row.Select(count => Invariant($"{count}")),
                        .. new[] { entry.Value.Precision, entry.Value.Recall, entry.Value.F1, entry.Value.Specificity }.Select(value =>
                            Io.Number(value, 3)
                        ),
                    ]
            ),
        ]);
        if (result.SleepMeasures.Count > 0)
        {
            io.Line();
            io.Table([
                ["predicted - reference", "nights", "bias", "limits of agreement"],
                .. SleepMeasure
                    .All.Where(measure => result.SleepMeasures.ContainsKey(measure.Name))
                    .Select(measure => (measure, Agreement: result.SleepMeasures[measure.Name]))
                    .Select(entry =>
                        (string[])
                            [
                                $"{entry.measure.Title} ({entry.measure.Unit})",
                                Invariant($"{entry.Agreement.N}"),
                                Io.Number(entry.Agreement.Bias, 1),
                                entry.Agreement.Sd is null
                                    ? "undefined"
                                    : $"{Io.Number(entry.Agreement.Lower, 1)} to {Io.Number(entry.Agreement.Upper, 1)}",
                            ]
                    ),
            ]);
        }

        if (result.Subjects.Count > 1)
        {
            io.Line();
            io.Table([
                ["subject", "epochs", "excluded", "accuracy", "kappa"],
                .. result.Subjects.Select(subject =>
                    (string[])
                        [
                            subject.Subject,
                            Invariant($"{subject.Epochs}"),
                            Invariant($"{subject.ExcludedEpochs}"),
                            Io.Number(subject.Accuracy, 3),
                            Io.Number(subject.Kappa, 3),
                        ]
                ),
            ]);
        }
    }

    public static void Study(Io io, StageAgreement result)
    {
        Table(io, AnalysisTables.Audit(result.Alignment));
        Stages(io, result);
        io.Line();
        foreach (var table in result.Analysis is null ? [] : AnalysisTables.Of(result.Analysis))
        {
            Table(io, table);
        }
    }

    public static void Table(Io io, ReportTable table)
    {
        io.Line(table.Title);
        io.Table([
            [.. table.Columns],
            .. table.Rows,
        ]);
        io.Line();
    }

    public static void Events(Io io, EventAgreement result)
    {
        io.Table([
            ["average precision", Io.Number(result.AveragePrecision, 10), ""],
            [
                $"mean of {Words.Count(result.Subjects.Count, "series")}",
                Io.Number(result.SubjectMean, 4),
                Interval(result.SubjectMeanInterval, 4),
            ],
        ]);
        io.Line();
        io.Table([
            ["event", "true", "predicted", "ap", .. result.Tolerances.Select(steps => Invariant($"<{steps}"))],
            .. result.PerType.Select(type =>
                (string[])
                    [
                        type.Key,
                        Invariant($"{type.Value.ReferenceEvents}"),
                        Invariant($"{type.Value.PredictedEvents}"),
                        .. type.Value.ByTolerance.Prepend(type.Value.AveragePrecision).Select(value => Io.Number(value, 3)),
                    ]
            ),
        ]);
    }

    public static void Values(Io io, BlandAltman result)
    {
        io.Line(
            $"Predicted minus reference, over {Words.Count(result.N, "pair")} of "
                + Words.Count(result.Subjects, "subject")
                + (result.Subjects == result.N ? " (if rows share people, name their column with --subject)" : "")
        );
        io.Table([
            ["bias", Io.Number(result.Bias, 4), Interval(result.BiasInterval, 4)],
            ["sd", Io.Number(result.Sd, 4), ""],
            ["lower limit", Io.Number(result.Lower, 4), Interval(result.LowerInterval, 4)],
            ["upper limit", Io.Number(result.Upper, 4), Interval(result.UpperInterval, 4)],
            ["mae", Io.Number(result.Mae, 4), ""],
        ]);
        if (result.Analysis is { N: > 2 } model)
        {
            var table = AnalysisTables.Discrepancies([("", model)]);
            io.Line();
            io.Line("After tests for proportional bias and uneven scatter, with x the size:");
            io.Table([.. table.Columns.Zip(table.Rows[0], (name, cell) => new[] { name.ToLowerInvariant(), cell }).Skip(4)]);
        }
    }

    private static string Interval(Bounds? bounds, int decimals) =>
        bounds is null ? "" : $"95% interval {Io.Number(bounds.Lower, decimals)} to {Io.Number(bounds.Upper, decimals)}";
}
