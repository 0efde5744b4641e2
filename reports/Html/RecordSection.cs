using SleepBench.Recordings.Settings;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Study;

namespace SleepBench.Reports.Html;

/// <summary>The tables of what was tested and for which requirements, and of when a detector answered and what it used.</summary>
internal static class RecordSection
{
    public static List<ReportTable> Tables(RunResult run) =>
        [.. new[] { Requirements(run), Waivers(run), UnderTest(run.Record) }.Where(table => table.Rows.Count > 0)];

    public static List<ReportTable> Tables(ScenarioResult scenario) =>
        [.. new[] { Timing(scenario), Usage(scenario) }.Where(table => table.Rows.Count > 0)];

    public static ReportTable Requirements(RunResult run)
    {
        var scenarios = run.Scenarios.ToDictionary(scenario => scenario.Name);
        string[] Row(RequirementTrace requirement, TracedGate? traced, int index)
        {
            var gate = traced is null ? null : scenarios[traced.Scenario].Gates[traced.Number - 1];
            string[] own =
            [
                requirement.Id,
                traced is null ? "NO GATE" : Words.Of(requirement.Verdict),
                requirement.IsListed == false ? "not in the list" : requirement.Description ?? "",
            ];
            return
            [
                .. own.Select(cell => index == 0 ? cell : ""),
                traced?.Scenario ?? "",
                traced?.Gate ?? "",
                traced is null ? "" : Words.Of(traced.Verdict),
                traced is null ? "" : Words.Of(traced.Evidence),
                gate?.ValueText ?? "",
                gate?.Limits ?? "",
            ];
        }

        return new(
            "Requirements",
            7,
            ["requirement", "result", "description", "scenario", "gate", "its result", "evidence", "measured", "required"],
            [.. run.Requirements.SelectMany(one => one.Gates.DefaultIfEmpty().Select((gate, index) => Row(one, gate, index)))]
        );
    }

    private static ReportTable Waivers(RunResult run) =>
        new(
            "Waivers",
            5,
            ["gate", "state", "detail", "reason", "expires", "bound"],
            [
                .. (run.Waivers ?? []).Select(one =>
                    new[]
                    {
                        one.Waiver.Gate,
                        Words.Of(one.State).Replace('-', ' '),
                        one.Detail,
                        one.Waiver.Reason,
                        Invariant($"{one.Waiver.Expires:yyyy-MM-dd}"),
                        Invariant($"{one.Waiver.Bound}"),
                    }
                ),
            ]
        );

    // The date stays in record.json, so that equal runs give equal pages.
    private static ReportTable UnderTest(RunRecord? record) =>
        new(
            "Under test",
            2,
            ["what", "value"],
            [
                .. record?.Label is { } label
                    ?
                    [
                        ["label", label],
                    ]
                    : Array.Empty<string[]>(),
                .. (record?.Fields ?? []).Select(field => new[] { field.Key, field.Value }),
                .. (record?.Programs ?? []).Select(file =>
                    new[]
                    {
                        (file.Detector is null ? "" : $"{file.Detector}: ") + Path.GetFileName(file.File),
                        $"SHA-256 {file.Sha256}{(file.ChangedDuringRun ? ", but it changed during the run" : "")}",
                    }
                ),
            ]
        );

    private static ReportTable Timing(ScenarioResult scenario) =>
        new(
            "What was known when",
            3,
            ["detector", "metric", "meaning", "mean", "worst subject"],
            [
                .. from detector in scenario.Detectors
                from summary in detector.Metrics.Values
                where summary is { Metric.Needs: not null, Mean: not null }
                let metric = summary.Metric
                select new[] { detector.Name, metric.Name, metric.TitleWithUnit, metric.Format(summary.Mean), metric.Format(summary.Max) },
            ]
        )
        {
            Caption = "Latencies and times to respond are 95th percentiles. A look ahead is the least that the cut nights prove.",
        };

    private static ReportTable Usage(ScenarioResult scenario) =>
        new(
            "CPU time and memory",
            1,
            ["detector", "CPU (s)", "for an hour of signal (s)", "peak (MB)", "growth (MB an hour)"],
            [
                .. from one in scenario.Usages
                where scenario.Gates.Any(gate => gate.IsOfTheMachine)
                select new[] { one.Detector, Figure(one.CpuS), Figure(one.CpuSPerHour), Figure(one.PeakMb), Figure(one.GrowthMbPerHour) },
            ]
        );

    private static string Figure(double? value) => value is null ? "" : BudgetMetrics.Cpu.Format(value);
}
