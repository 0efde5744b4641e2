using SleepBench.Cli.Terminal;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Reports.Html;
using SleepBench.Reports.Study;
using SleepBench.Scenarios.Files;

namespace SleepBench.Cli.Commands;

/// <summary>A run's results on the console.</summary>
internal static class RunText
{
    private const int MaxWarnings = 20;
    private static readonly string[] MeasuredMetrics =
    [
        "sleep_wake.accuracy",
        "sleep_wake.kappa",
        "sleep_wake.f1",
        "stages.kappa",
        "events.ap",
        "sleep_wake.coverage",
    ];

    public static void Print(Io io, RunResult run)
    {
        var warnings = run.Scenarios.SelectMany(scenario => scenario.Warnings.Select(warning => $"{scenario.Name}: {warning}")).ToList();
        warnings
            .Take(MaxWarnings)
            .Concat(warnings.Count > MaxWarnings ? [Invariant($"{warnings.Count - MaxWarnings} more in {RunFiles.Results}")] : [])
            .ToList()
            .ForEach(io.Warn);
        foreach (
            var scenario in run.Scenarios.Where(scenario =>
                scenario.Detectors.Count > 0 && (scenario.Gates.Count == 0 || run.Scenarios.Count == 1)
            )
        )
        {
            io.Line($"{scenario.Name} ({Words.Of(scenario.Evidence)}), mean of {Words.Count(scenario.Subjects, "subject")}:");
            var measured = (scenario.BodyHeadlines ?? MeasuredMetrics)
                .Where(name => scenario.Detectors.Any(detector => detector.Metrics.GetValueOrDefault(name)?.Mean is not null))
                .Concat(scenario.Detectors.Any(detector => detector.Scores.Any(score => score.IsOfTotals)) ? ["tst.bias", "tst.mae"] : [])
                .ToList();
            io.Table([
                ["detector", .. measured],
                .. scenario.Detectors.Select(detector =>
                    (string[])[detector.Name, .. measured.Select(name => Io.Number(detector.Metrics.GetValueOrDefault(name)?.Mean, 3))]
                ),
            ]);
            foreach (var detector in scenario.Detectors)
            {
                foreach (var milestone in detector.Milestones?.Where(milestone => milestone.IsMeasuredAtAll) ?? [])
                {
                    io.Line(
                        Invariant($"{detector.Name}, milestone {milestone.Number} ({milestone.Name.ToLowerInvariant()}): ")
                            + Invariant($"{milestone.Verdict(scenario.Evidence)}")
                    );
                }
            }

            if (scenario.Detectors.Any(detector => detector.IsAScreener))
            {
                io.Line(ScreeningSection.Disclaimer);
            }

            io.Line();
        }

        foreach (var scorers in run.Scenarios.Select(StudySection.Scorers).OfType<ReportTable>())
        {
            ScoreText.Table(io, scorers);
        }

        foreach (var scenario in run.Scenarios)
        {
            RecordSection.Tables(scenario).ForEach(table => ScoreText.Table(io, table with { Title = $"{scenario.Name}: {table.Title}" }));
        }

        if (run.Scenarios is [var only])
        {
            new[] { HilSection.LinkTable(only.Links), HilSection.LoopTable(only.Mitigation) }
                .Concat(only.Study is null ? [] : [CohortSection.Paired(only.Study.Cohort)])
                .Where(table => table.Rows.Count > 0)
                .ToList()
                .ForEach(table => ScoreText.Table(io, table));
        }

        io.Table([
            ["verdict", "scenario", "evidence", "detector", "metric", "on", "measured", "required", "coverage"],
            .. run.Scenarios.SelectMany(Rows),
        ]);
        foreach (var scenario in run.Scenarios.Where(scenario => scenario.IsProblem))
        {
            io.Line();
            foreach (string problem in scenario.Problems)
            {
                io.Line($"{scenario.Name}: {problem}");
            }

            io.Line($"Replay: {scenario.ReplayCommand}");
        }

        PrintRecord(io, run);
    }

    public static void Conclude(Io io, RunResult run, string folder, string? notKept)
    {
        if (run is { IsOverruled: true, ReplayCommand: { } replay })
        {
            io.Line($"Replay: {replay}");
        }

        io.Line();
        io.Line($"{run.Headline}: {run.Tally}.");
        if (notKept is not null)
        {
            io.Warn(notKept);
        }
        else if (run.Scenarios.Sum(scenario => scenario.KeptCount) is var kept and > 0)
        {
            io.Line($"Findings of {Words.Count(kept, "recording")}: {Path.GetFullPath(Path.Combine(folder, KeptFiles.Folder))}");
        }

        if (
            notKept is null
            && run.Scenarios.Any(scenario =>
                scenario.Nights.Any(night => night.Failed) && scenario.Gates.Any(gate => gate is { Fails: true, CanBeClipped: true })
            )
        )
        {
            io.Line($"To cut out the minutes that fail: sleepbench clip {Shell.Word(folder)} {WhereItIsNew(run)}--shrink");
        }

        io.Line($"Report: {Path.GetFullPath(Path.Combine(folder, RunFiles.Report))}");
    }

    // A clip knows no baseline, and left to itself would cut out an old weak spot.
    private static string WhereItIsNew(RunResult run) =>
        (
            from scenario in run.Scenarios
            from gate in scenario.Gates.Where(gate => gate is { Fails: true, CanBeClipped: true })
            from episode in gate.Episodes.Value.Take(1)
            where episode.IsOfExcess
            select $"--scenario {Shell.Word(scenario.Name)} --subject {Shell.Word(episode.Score.Night!)} --metric {gate.Gate.Metric} "
                + Invariant($"--from {Math.Floor(episode.Time.StartS)}s --to {Math.Ceiling(episode.Time.EndS)}s ")
        ).FirstOrDefault("");

    private static void PrintRecord(Io io, RunResult run)
    {
        var requirements = run.Requirements;
        var untested = requirements.Where(one => one.Gates.Count == 0).Select(one => one.Id).ToList();
        string[] lines =
        [
            .. run.Excuses,
            .. run.BrokenWaivers.Select(check => $"FAIL: {check.Name}: {check.Detail}"),
            .. untested.Count == 0 ? Array.Empty<string>() : [$"No gate tests {Words.Some(untested, MaxWarnings)}."],
        ];
        Array.ForEach(lines.Length == 0 ? lines : ["", .. lines], io.Line);
        IEnumerable<string> warnings =
        [
            .. (run.Waivers ?? []).Where(one => one.State == WaiverState.NotNeeded).Select(one => $"{one.AsACheck().Name}: {one.Detail}"),
            .. requirements
                .Where(one => one.IsListed == false)
                .Select(one => $"a gate names {Words.Quote(one.Id)}, which is not among the requirements"),
            .. (run.Record?.Programs ?? []).Where(file => file.ChangedDuringRun).Select(file => $"{file.File} changed during the run"),
        ];
        warnings.ToList().ForEach(io.Warn);
    }

    private static IEnumerable<string[]> Rows(ScenarioResult scenario)
    {
        string[] Row(string verdict, params string[] rest) =>
            [verdict, scenario.Name, Words.Of(scenario.Evidence), .. rest, .. Enumerable.Repeat("", 6 - rest.Length)];
        return scenario
            .Detectors.Where(detector => detector.Error is not null)
            .Select(detector => Row("ERROR", detector.Name))
            .Concat(
                scenario.Gates.Select(gate =>
                    Row(
                        gate.Passed ? "PASS"
                            : gate.Waived ? "WAIVED"
                            : "FAIL",
                        gate.Detector,
                        gate.Metric,
                        gate.Basis,
                        gate.ValueText,
                        gate.Limits,
                        gate.CoverageText
                    )
                )
            )
            .Concat((scenario.Study?.Failures ?? []).Take(1).Select(_ => Row("FAIL", "", "every night readable")))
            .DefaultIfEmpty(Row("not judged"));
    }
}
