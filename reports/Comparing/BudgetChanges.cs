using SleepBench.Recordings.Settings;
using SleepBench.Reports.Metrics;

namespace SleepBench.Reports.Comparing;

/// <summary>
/// Compares what outside programs used. The noise is the machine's, and strikes all of a run's nights at once, so no number of subjects
/// averages it away. A change must instead pass both a ratio and a size.
/// </summary>
internal static class BudgetChanges
{
    private const double CpuRatio = 1.75;
    private const double MemoryRatio = 1.2;

    // The kernel counts in hundredths, and the last is missed.
    private const double LeastCpuSANight = 0.03;

    public static List<Change> Of(StoredRun baseline, StoredRun candidate, CompareOptions options, List<string> warnings)
    {
        var asked = new[] { BudgetMetrics.Cpu, BudgetMetrics.Memory }
            .Where(one => options.Metrics.Count == 0 || options.Metrics.Contains(one))
            .ToList();
        if (asked.Count == 0 || !candidate.Scenarios.SelectMany(one => one.Detectors).Any(detector => detector.IsAProgram))
        {
            return [];
        }

        if (baseline.Budgets is not { } before || candidate.Budgets is not { } after)
        {
            warnings.Add(
                $"CPU time and memory are not compared: the {(baseline.Budgets is null ? "baseline" : "candidate")} "
                    + $"has no {Budgets.File.Name} beside its results"
            );
            return [];
        }

        if (before.Machine != after.Machine)
        {
            warnings.Add(
                $"the baseline ran on {Words.Quote(before.Machine)} and this on {Words.Quote(after.Machine)}, so CPU time may differ"
            );
        }

        return
        [
            .. from scenario in candidate.Scenarios
            from old in baseline.Scenarios.Where(one => one.Name == scenario.Name)
            from pair in Comparability.Detectors(old, scenario, [])
            from was in before.Programs.Where(one => one.Scenario == scenario.Name && one.Detector == pair.Old.Name)
            from now in after.Programs.Where(one => one.Scenario == scenario.Name && one.Detector == pair.Now.Name)
            from metric in asked
            select Of(metric, was, now, options),
        ];
    }

    private static Change Of(Metric metric, ProgramUsage was, ProgramUsage now, CompareOptions options)
    {
        var (before, after, ratio, least) =
            metric == BudgetMetrics.Cpu
                ? (was.CpuSPerHour, now.CpuSPerHour, CpuRatio, LeastCpuSANight * now.Nights.Count / Math.Max(now.SignalHours, 1e-6))
                : (was.PeakMb, now.PeakMb, MemoryRatio, metric.Tolerance);
        double tolerance = options.Tolerances.TryGetValue(metric.Name, out double given)
            ? given
            : Math.Max(least, (ratio - 1) * Math.Min(before ?? 0, after ?? 0));
        double? gain = before - after;
        var verdict =
            gain < -tolerance ? ChangeVerdict.Worse
            : gain > tolerance ? ChangeVerdict.Better
            : ChangeVerdict.Same;
        string? note = verdict == ChangeVerdict.Worse && before > 0 ? Invariant($"{after / before:0.0} times as much") : null;
        int subjects = now.Nights.DistinctBy(night => night.Subject).Count();
        return new Change(
            now.Scenario,
            now.Detector,
            metric.Name,
            subjects,
            before,
            after,
            gain,
            null,
            null,
            Math.Round(tolerance, 3),
            verdict,
            note
        )
        {
            IsPrimary = true,
            Counts = gain is not null,
        };
    }
}
