using System.Globalization;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Html;
using SleepBench.Reports.Html.Plots;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Study;

namespace SleepBench.Reports;

/// <summary>A sweep's page, table and JSON. Opening them first finds an unusable folder before any work is done.</summary>
internal sealed class SweepFiles : IDisposable
{
    public const string PageName = "sweep.html";
    private const string Kind = "sweep";
    private const int Version = 1;

    private readonly StagedOutput output = new();
    private readonly Stream page;
    private readonly Stream table;
    private readonly Stream json;

    public SweepFiles(string folder)
    {
        string jsonPath = Path.Combine(folder, "sweep.json");
        try
        {
            page = Page.Create(output, Path.Combine(folder, PageName));
            json = output.Create(jsonPath, path => VersionedJson.IsKind(path, Kind));
            table = output.Create(Path.Combine(folder, "sweep.csv"), _ => File.Exists(jsonPath));
        }
        catch
        {
            output.Dispose();
            throw;
        }
    }

    /// <summary>The gated metrics, or else the headlines, each with its coverage.</summary>
    public static List<Metric> Shown(SweepResult sweep, IReadOnlyList<Metric> asked)
    {
        var first = sweep.Points[0].Result;
        var names =
            asked.Count > 0 ? asked.Select(metric => metric.Name)
            : first.Gates.Count > 0 ? first.Gates.Select(gate => gate.Metric)
            : MetricCatalog.Headlines.Where(name =>
                first.Detectors.Any(detector => detector.Metrics.GetValueOrDefault(name)?.Mean is not null)
            );
        return MetricCatalog.WithCoverage(names);
    }

    public static ReportTable BreaksTable(SweepResult sweep) =>
        new(
            $"Where each gate first fails, along {sweep.Axes[0].Key}",
            sweep.Axes.Count,
            ["gate", .. sweep.Axes.Skip(1).Select(axis => axis.Key), "last pass", "first failure"],
            [.. sweep.Breaks.Select(one => (string[])[one.Gate, .. one.At, one.LastPass ?? "none", one.FirstFail ?? "none in range"])]
        );

    public static ReportTable PointsTable(SweepResult sweep, IReadOnlyList<Metric> metrics) =>
        new(
            "Means over subjects",
            sweep.Axes.Count + 2,
            [.. sweep.Axes.Select(axis => axis.Key), "its gates", "detector", .. metrics.Select(metric => metric.Name)],
            [
                .. sweep.Points.SelectMany(point =>
                    point.Result.Detectors.Select(detector =>
                        (string[])
                            [
                                .. point.Values,
                                Words.Of(VerdictOn(detector, point.Result)),
                                detector.Name,
                                .. metrics.Select(metric => metric.Format(detector.Metrics.GetValueOrDefault(metric.Name)?.Mean)),
                            ]
                    )
                ),
            ]
        );

    public void Write(SweepResult sweep, IReadOnlyList<Metric> metrics)
    {
        var first = sweep.Points[0].Result;
        VersionedJson.Write(
            json,
            Kind,
            Version,
            new
            {
                sweep.Scenario,
                first.Seed,
                first.Evidence,
                sweep.Axes,
                sweep.Breaks,
                sweep.Warnings,
                Points = sweep.Points.Select(point => new
                {
                    point.Values,
                    point.Result.Verdict,
                    point.Result.Warnings,
                    point.Result.Gates,
                    Detectors = point.Result.Detectors.Select(detector => new
                    {
                        detector.Name,
                        detector.Error,
                        detector.Metrics,
                    }),
                }),
            }
        );
        WriteTable(sweep);
        Describe(sweep, metrics).Write(page);
        output.Commit();
    }

    public void Dispose() => output.Dispose();

    // The point's own verdict fails when any detector does, which would read as this one's.
    private static Verdict VerdictOn(DetectorResult detector, ScenarioResult point) =>
        detector.Error is not null
            ? Verdict.Error
            : point.Gates.Where(gate => gate.Detector == detector.Name).ToList() switch
            {
                [] => Verdict.NotJudged,
                var own => own.TrueForAll(gate => gate.Passed) ? Verdict.Passed : Verdict.Failed,
            };

    private static string Shade(double badness) => Invariant($"rgba(213, 94, 0, {0.04 + (0.6 * badness):0.00})");

    private static FigurePage Describe(SweepResult sweep, IReadOnlyList<Metric> metrics)
    {
        var first = sweep.Points[0].Result;
        var page = new FigurePage(
            "sweep",
            sweep.Scenario,
            Invariant($"{Words.Count(sweep.Points.Count, "point")} of {string.Join(" by ", sweep.Axes.Select(axis => axis.Key))}, ")
                + Invariant($"from seed {first.Seed}. Evidence: {Words.Of(first.Evidence)}.")
        );
        if (sweep.Warnings.Count > 0)
        {
            page.Section("Warnings")
                .Tables.Add(
                    new ReportTable(
                        "What may make the curves mean less than they seem to",
                        1,
                        ["warning"],
                        [.. sweep.Warnings.Select(warning => new[] { warning })]
                    )
                );
        }

        if (sweep.Breaks.Count > 0)
        {
            page.Section("Breaking points").Tables.Add(BreaksTable(sweep));
        }

        var along = sweep.Axes[0];
        List<(double, string)> axis = [.. along.Values.Select((value, index) => (along.Numbers?[index] ?? index, value))];

        // Several curves share one axis, and each has its own refinements.
        var between = sweep.Axes.Count == 1 ? sweep.Refinements : [];
        axis.AddRange(between.Select(point => (double.Parse(point.Values[0], CultureInfo.InvariantCulture), "")));
        var lines = sweep.Points.Concat(between).GroupBy(point => string.Join(", ", point.Values.Skip(1))).ToList();
        foreach (var (place, detector) in first.Detectors.Index())
        {
            var section = page.Section(
                detector.Name,
                "Means over subjects, with 95% bands. A dashed line is a gate's limit; the gate may test another figure than the mean, "
                    + "and also needs its coverage."
            );
            foreach (var metric in metrics)
            {
                MetricSummary? At(SweepPoint point) =>
                    point.Result.Detectors.ElementAtOrDefault(place)?.Metrics.GetValueOrDefault(metric.Name);
                bool IsOwn(GateResult gate) => gate.Detector == detector.Name && gate.Metric == metric.Name;
                section.Curves.Add(
                    page.Curve(
                        metric.TitleWithUnit,
                        along.Key,
                        axis,
                        [
                            .. lines.Select(line =>
                                (
                                    line.Key.Length > 0 ? line.Key : detector.Name,
                                    (IReadOnlyList<CurvePoint>)
                                        [
                                            .. line.Select(point => new CurvePoint(
                                                At(point)?.Mean,
                                                At(point)?.LowerBound,
                                                At(point)?.UpperBound
                                            )),
                                        ]
                                )
                            ),
                        ],
                        first.Gates.Where(IsOwn).SelectMany(gate => new[] { gate.Min, gate.Max }).OfType<double>()
                    )
                );
                double[] known = [.. sweep.Points.Select(point => metric.Badness(At(point)?.Mean)).Where(double.IsFinite).DefaultIfEmpty()];
                object Cell(SweepPoint point) =>
                    new
                    {
                        Text = metric.Format(At(point)?.Mean),
                        Remark = point.Result.Gates.Any(gate => IsOwn(gate) && !gate.Passed) ? "fails" : "",
                        Colour = At(point)?.Mean is { } mean
                            ? Shade((metric.Badness(mean) - known.Min()) / Math.Max(1e-9, known.Max() - known.Min()))
                            : "#c3c9d0",
                    };
                section.Maps.AddRange(
                    lines.Count == 1
                        ? []
                        :
                        [
                            new
                            {
                                Title = $"{metric.TitleWithUnit}: darker is worse",
                                Across = along.Key,
                                Down = string.Join(", ", sweep.Axes.Skip(1).Select(other => other.Key)),
                                Columns = along.Values,
                                Rows = lines.ConvertAll(line => new { Label = line.Key, Cells = line.Select(Cell).ToList() }),
                            },
                        ]
                );
            }
        }

        page.Section("Every point").Tables.Add(PointsTable(sweep, metrics));
        return page;
    }

    private void WriteTable(SweepResult sweep)
    {
        using var csv = new TableWriter(
            table,
            [
                .. sweep.Axes.Select(axis => axis.Key),
                "verdict",
                "detector",
                "metric",
                "mean",
                "lower_bound",
                "upper_bound",
                "pooled",
                "coverage",
            ]
        );
        foreach (
            var (point, detector, name, summary) in sweep.Points.SelectMany(point =>
                point.Result.Detectors.SelectMany(detector =>
                    detector.Metrics.Select(metric => (point, detector, metric.Key, metric.Value))
                )
            )
        )
        {
            foreach (var (axis, value) in sweep.Axes.Zip(point.Values))
            {
                _ = axis.Numbers is { } numbers ? csv.Number(numbers[axis.Values.ToList().IndexOf(value)]) : csv.Text(value);
            }

            csv.Text(Words.Of(point.Result.Verdict)).Text(detector.Name).Text(name);
            new[] { summary.Mean, summary.LowerBound, summary.UpperBound, summary.Pooled, summary.Coverage }
                .Aggregate(csv, (row, value) => row.Number(value ?? double.NaN))
                .EndRow();
        }
    }
}
