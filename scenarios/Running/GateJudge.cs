using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Reports.Metrics;
using SleepBench.Scenarios.Files;

namespace SleepBench.Scenarios.Running;

/// <summary>Decides one gate. It passes only if its figure is defined for every subject, rests on enough coverage, and is within the limits.</summary>
internal static class GateJudge
{
    private const int MostExtraDigits = 12;

    public static GateResult Judge(GateSettings gate, DetectorResult detector)
    {
        var metric = MetricCatalog.Find(gate.Metric)!;
        var summary = detector.Metrics.GetValueOrDefault(metric.Name);
        var worst = summary?.BySubject.MinBy(entry => Margin(gate, entry.Reading.Value));
        double? value =
            summary is null || summary.UndefinedSubjects > 0
                ? null
                : gate.On switch
                {
                    GateStatistic.Mean => summary.Mean,
                    GateStatistic.Worst => worst!.Value.Reading.Value,
                    GateStatistic.LowerBound => summary.LowerBound,
                    GateStatistic.UpperBound => summary.UpperBound,
                    _ => summary.Pooled,
                };
        double? coverage = gate.On == GateStatistic.Worst ? summary?.BySubject.Min(entry => entry.Reading.Coverage) : summary?.Coverage;
        bool withinLimits = Margin(gate, value) >= 0;
        bool covered = coverage >= gate.MinCoverage;
        var neglected = (
            gate.On == GateStatistic.Worst ? summary?.BySubject.Select(Reading? (entry) => entry.Reading) ?? [] : [summary?.Together]
        )
            .FirstOrDefault(reading => covered && reading?.Covers(gate.MinCoverage) == false)
            ?.Thinnest;

        // 0.6499 must not be shown as 0.650 beside a limit of 0.65.
        int digits = Enumerable
            .Range(0, MostExtraDigits)
            .FirstOrDefault(
                extra =>
                    withinLimits || metric.Format(-Margin(gate, value), extra).Any(digit => digit is >= '1' and <= '9') || value is null,
                MostExtraDigits
            );
        string subject = $"{detector.Name}, {metric.Title} [{metric.Name}]";
        string message = value is null
            ? $"{subject} is undefined, which never passes: {WhyUndefined(detector, metric, summary, worst?.Subject)}."
            : $"{subject} is {metric.WithUnit(metric.Format(value, digits))} ({Basis(gate, summary!, worst!.Value.Subject)}); needs {Requirement(gate, metric)}"
                + (
                    withinLimits
                        ? ""
                        : $", {(value < gate.Min ? "short" : "over")} by {metric.WithUnit(metric.Format(-Margin(gate, value), digits))}"
                )
                + (
                    coverage == 1 ? "."
                    : covered ? Invariant($". The figure is over the {Math.Floor(coverage!.Value * 1000) / 10}% that it scored.")
                    : Invariant(
                        $". It scored only {Math.Floor(coverage!.Value * 1000) / 10}% of what could be scored; needs {gate.MinCoverage * 100:0.##}%."
                    )
                );
        return new GateResult
        {
            Detector = detector.Name,
            Metric = metric.Name,
            On = gate.On,
            Min = gate.Min,
            Max = gate.Max,
            MinCoverage = gate.MinCoverage,
            Value = value,
            ValueText = metric.Format(value, digits),
            Coverage = coverage,
            Passed = withinLimits && covered && neglected is null,
            WorstSubject = worst?.Subject,
            Message = neglected is var (name, share)
                ? Invariant(
                    $"{message} It scored only {Math.Floor(share * 1000) / 10}% of the reference's {name}; every class needs {gate.MinCoverage * 50:0.##}%."
                )
                : message,
        };
    }

    /// <summary>The subjects on whom a gate says less than it seems to.</summary>
    public static IEnumerable<string> Caveats(GateSettings gate, DetectorResult detector)
    {
        if (detector.Metrics.GetValueOrDefault(gate.Metric) is not { } summary)
        {
            yield break;
        }

        if (
            detector.Scores.Select(score => score.Subject).Except(summary.BySubject.Select(entry => entry.Subject)).ToList()
            is [_, ..] leftOut
        )
        {
            yield return $"the gates on {gate.Metric} leave out {Words.Some(leftOut)}, whose reference has nothing to measure it against"
                + (
                    summary.Metric.IsOfTheBody && detector.Analysis is not null
                        ? ". If events were scored there and none found, say so with 'scored_events'"
                        : ""
                );
        }

        if (
            summary
                .BySubject.Where(entry => entry.Reading.Value is not null && entry.Reading.Coverage < gate.MinCoverage)
                .Select(entry => entry.Subject)
                .ToList()
            is [_, ..] thin
        )
        {
            yield return Invariant(
                $"{detector.Name} scored under {gate.MinCoverage * 100:0.##}% of {Words.Some(thin)}; only a gate on the worst subject fails for that alone"
            );
        }
    }

    /// <summary>How far inside the limits a value is: negative outside them, and least of all for no value.</summary>
    private static double Margin(GateSettings gate, double? value) =>
        value is { } known && !double.IsNaN(known)
            ? Math.Min(known - gate.Min ?? double.PositiveInfinity, gate.Max - known ?? double.PositiveInfinity)
            : double.NegativeInfinity;

    private static string Requirement(GateSettings gate, Metric metric) =>
        metric.WithUnit(
            (gate.Min, gate.Max) switch
            {
                ({ } min, { } max) => Invariant($"{min} to {max}"),
                ({ } min, null) => Invariant($"at least {min}"),
                _ => Invariant($"at most {gate.Max}"),
            }
        );

    private static string Basis(GateSettings gate, MetricSummary summary, string worstSubject)
    {
        string subjects =
            Words.Count(summary.Subjects, "subject")
            + (
                summary.SubjectsWithoutReference > 0 ? Invariant($", {summary.SubjectsWithoutReference} more with no reference for it") : ""
            );
        return gate.On switch
        {
            GateStatistic.Mean => $"mean of {subjects}",
            GateStatistic.Worst => $"{worstSubject}, the worst of {subjects}",
            GateStatistic.LowerBound => $"lower 95% bound over {subjects}",
            GateStatistic.UpperBound => $"upper 95% bound over {subjects}",
            _ => $"pooled over {subjects}",
        };
    }

    private static string WhyUndefined(DetectorResult detector, Metric metric, MetricSummary? summary, string? worstSubject) =>
        detector.Error is not null ? "the detector broke"
        : metric.IsOfTheBody && detector.Bed is null ? "the detector gives no beats, vitals, postures or events"
        : summary is null ? "the reference has nothing to measure it against"
        : metric.Name.StartsWith("events.", StringComparison.Ordinal) && !detector.Scores.Any(score => score.GaveEvents)
            ? "the findings have no onsets and wakeups (submission.csv)"
        : summary.UndefinedSubjects > 0
            ? Invariant(
                $"the findings give no value for {summary.UndefinedSubjects} of {Words.Count(summary.Subjects, "subject")}, such as {worstSubject}"
            )
        : "an interval needs at least two subjects";
}
