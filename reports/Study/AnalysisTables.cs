using SleepBench.Recordings.Settings;
using SleepBench.Reports.Scoring;
using static SleepBench.Reports.Study.ReportTable;

namespace SleepBench.Reports.Study;

/// <summary>The tables of the Menghini analysis and of the alignment audit.</summary>
internal static class AnalysisTables
{
    private static readonly string[] Parts = ["reference", "device", "difference"];

    public static ReportTable Audit(IReadOnlyList<AlignmentAudit> audits) =>
        new(
            "Alignment",
            2,
            [
                "Recording",
                "Clocks",
                "Overlap (min)",
                "Epochs compared",
                "Outside the overlap",
                "Unscored in the reference",
                "Unscored by the detector",
                "Shift applied (s)",
                "Best shift (s)",
                "Drift (s an hour)",
            ],
            [
                .. audits.Select(audit =>
                    new[]
                    {
                        audit.Recording,
                        audit.IsMisaligned ? "seem to differ"
                        : audit.IsDrifting ? "seem to drift"
                        : audit.BestFit >= ShiftSearch.MinFit ? "no clear offset"
                        : "cannot be checked",
                        Number(audit.OverlapS / 60, 1),
                        Number(audit.ComparedEpochs, 0),
                        Number(audit.ExcludedOutsideOverlap, 0),
                        Number(audit.ExcludedUnscoredInReference, 0),
                        Number(audit.ExcludedUnscoredByDetector, 0),
                        Number(audit.AppliedShiftS, 0),
                        Number(audit.BestShiftS, 0),
                        Number(audit.DriftSPerHour, 0),
                    }
                ),
            ]
        )
        {
            Caption =
                "Epochs pair by time. The best shift is what would have to be added to the findings' times for the closest fit; "
                + "it is only applied when asked for.",
            IsDetail = audits.Count > 12 && !audits.Any(audit => audit.IsMisaligned || audit.IsDrifting || audit.AppliedShiftS != 0),
        };

    public static ReportTable Discrepancies(IEnumerable<(string Title, Discrepancy Found)> measures) =>
        new(
            "Group discrepancies",
            1,
            [
                "Measure",
                "Nights",
                "Reference mean (SD)",
                "Device mean (SD)",
                "Bias",
                "Its interval",
                "Limits of agreement",
                "Their interval",
                "Normality p",
            ],
            [.. measures.Select(measure => (string[])[measure.Title, .. Row(measure.Found)])]
        )
        {
            Caption =
                "Device minus reference; x is the size of the measurement. A bias with x in it is proportional, "
                + "and limits with x in them widen or narrow with it. "
                + "Where normality p is 0.05 or under, prefer bootstrap intervals or logarithms.",
        };

    public static IEnumerable<ReportTable> Of(StudyAnalysis analysis)
    {
        var measures = SleepMeasure.OfAStudy.Where(measure => analysis.Discrepancies.ContainsKey(measure.Name)).ToList();
        string[] labels = [.. analysis.Labels.Select(label => Words.Of(label))];
        yield return Discrepancies(measures.Select(measure => ($"{measure.Title} ({measure.Unit})", analysis.Discrepancies[measure.Name])));
        if (IccAndEquivalence(analysis, measures) is { Rows.Count: > 0 } tested)
        {
            yield return tested;
        }

        yield return Individual(analysis, measures);
        foreach (var table in labels.Length == 0 ? [] : OfEpochs(analysis, labels))
        {
            yield return table;
        }
    }

    private static ReportTable IccAndEquivalence(StudyAnalysis analysis, List<SleepMeasure> measures)
    {
        bool hasMargins = analysis.Discrepancies.Values.Any(found => found.Equivalence is not null);
        static string[] Tested(Equivalence? test) =>
            test is null
                ? ["", "", "", ""]
                : [Invariant($"±{test.Margin}"), Range(test.Interval, 2), Chance(test.P), test.IsEquivalent ? "equivalent" : "not shown"];
        return new ReportTable(
            hasMargins ? "ICC and equivalence" : "Intraclass correlation",
            1,
            [
                "Measure",
                "People",
                "ICC",
                "Its interval",
                .. hasMargins ? ["Margin", "90% interval of the bias", "p", "Result"] : Array.Empty<string>(),
            ],
            [
                .. from measure in measures
                let found = analysis.Discrepancies[measure.Name]
                where found.Icc is not null || found.Equivalence is not null
                select (string[])
                    [
                        $"{measure.Title} ({measure.Unit})",
                        Number(found.People, 0),
                        Number(found.Icc?.Value, 3),
                        Range(found.Icc?.Interval, 3),
                        .. hasMargins ? Tested(found.Equivalence) : [],
                    ],
            ]
        )
        {
            Caption =
                "The ICC is of absolute agreement, so a bias lowers it."
                + (hasMargins ? " Equivalence is of the mean bias: a single night may lie far outside the margin." : ""),
        };
    }

    private static IEnumerable<ReportTable> OfEpochs(StudyAnalysis analysis, string[] labels)
    {
        yield return new ReportTable(
            "Each stage against the rest",
            2,
            ["Stage", "Over", .. StudyAnalysis.Figures.Select(figure => figure.Name.Replace('_', ' '))],
            [
                .. analysis
                    .Stages.Where(stage => labels.Length > 2 || stage.Key != "wake")
                    .SelectMany(stage =>
                        new string[][]
                        {
                            [stage.Key, "people, mean", .. stage.Value.Values.Select(figure => Number(figure.AcrossPeople?.Mean, 4))],
                            [stage.Key, "people, SD", .. stage.Value.Values.Select(figure => Number(figure.AcrossPeople?.Sd, 4))],
                            [
                                stage.Key,
                                "people, interval",
                                .. stage.Value.Values.Select(figure => Range(figure.AcrossPeople?.Interval, 2)),
                            ],
                            [stage.Key, "all epochs", .. stage.Value.Values.Select(figure => Number(figure.Pooled, 4))],
                        }
                    ),
            ]
        );
        yield return new ReportTable(
            "Error matrix, by person",
            1,
            ["Reference", .. labels.Select(label => $"Device says {label}")],
            [
                .. analysis.Proportions.Select(
                    (row, truth) =>
                        (string[])
                            [
                                labels[truth],
                                .. row.Select(cell =>
                                    cell?.Sd is null
                                        ? Number(cell?.Mean, 2)
                                        : $"{Number(cell.Mean, 2)} ({Number(cell.Sd, 2)}) [{Range(cell.Interval, 2)}]"
                                ),
                            ]
                ),
            ]
        )
        {
            Caption = "Each person's share of the reference's epochs: mean (SD) [95% interval].",
        };
        yield return new ReportTable(
            "Error matrix, in epochs",
            1,
            ["Reference", .. labels.Select(label => $"Device says {label}")],
            [.. analysis.Counts.Select((row, truth) => (string[])[labels[truth], .. row.Select(count => Number(count, 0))])]
        )
        {
            IsDetail = true,
        };
        yield return new ReportTable(
            "Individual agreement by stage",
            2,
            ["Subject", "Stage", .. StudyAnalysis.Figures.Select(figure => figure.Name.Replace('_', ' '))],
            [
                .. analysis.People.SelectMany(person =>
                    analysis.Labels.Select(stage =>
                        (string[])
                            [
                                person.Subject,
                                Words.Of(stage),
                                .. StudyAnalysis.Figures.Select(figure => Number(figure.Read(person.Matrix, stage), 4)),
                            ]
                    )
                ),
            ]
        )
        {
            IsDetail = true,
        };
    }

    private static ReportTable Individual(StudyAnalysis analysis, List<SleepMeasure> measures) =>
        new(
            "Individual discrepancies",
            1,
            ["Subject", "Night", "Time in bed (min)", .. measures.SelectMany(measure => Parts.Select(part => $"{measure.Name} {part}"))],
            [
                .. analysis.People.SelectMany(person =>
                    person.Nights.Select(
                        (night, index) =>
                            (string[])
                                [
                                    person.Subject,
                                    Number(index + 1, 0),
                                    Number(night.Reference.TimeInBedMin, 1),
                                    .. measures
                                        .SelectMany(measure =>
                                            new[]
                                            {
                                                measure.Read(night.Reference),
                                                measure.Read(night.Predicted),
                                                measure.Read(night.Predicted) - measure.Read(night.Reference),
                                            }
                                        )
                                        .Select(value => Number(value, 2)),
                                ]
                    )
                ),
            ]
        )
        {
            IsDetail = true,
        };

    private static string[] Row(Discrepancy found)
    {
        static string Formula(Line line) =>
            $"{Number(line.Intercept.Value, 2)} {(line.Slope.Value < 0 ? "-" : "+")} {Number(Math.Abs(line.Slope.Value), 3)}x";
        static string Both(Line line) => $"{Range(line.Intercept.Interval, 2)}; slope {Range(line.Slope.Interval, 3)}";
        static string MeanAndSd(Spread spread) =>
            spread.Sd is null ? Number(spread.Mean, 2) : $"{Number(spread.Mean, 2)} ({Number(spread.Sd, 2)})";
        var (lower, upper) = (found.Lower, found.Upper);
        var (limits, interval) =
            found.LogSlope is { } slope ? ($"bias ± {Number(slope.Value, 3)}x", Range(slope.Interval, 3))
            : found.IsHeteroscedastic ? ($"bias ± 2.46({Formula(found.ResidualLine!)})", Both(found.ResidualLine!))
            : found.ResidualHalfWidth is { } half ? ($"bias ± {Number(half.Value, 2)}", Range(half.Interval, 2))
            : lower is null || upper is null ? ("", "")
            : (
                Range(new Bounds(lower.Value, upper.Value), 2) + (found.Repeated is null ? "" : ", for repeated nights"),
                lower.Interval is null ? "" : $"{Range(lower.Interval, 2)}; {Range(upper.Interval, 2)}"
            );
        return
        [
            Number(found.N, 0),
            MeanAndSd(found.Reference),
            MeanAndSd(found.Predicted),
            found.HasProportionalBias ? Formula(found.BiasLine!) : Number(found.Bias.Value, 2),
            found.HasProportionalBias ? Both(found.BiasLine!) : Range(found.Bias.Interval, 2),
            limits,
            interval,
            Number(found.NormalityP, 3),
        ];
    }
}
