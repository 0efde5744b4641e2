using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Scenarios.Running;

/// <summary>
/// A recording's exam and each detector's findings, kept so that they can be scored again. Null is a detector that broke.
/// </summary>
internal sealed record KeptFindings(Exam Exam, IReadOnlyList<Findings?> Findings);

/// <summary>Sets a trial's exam. It is given no findings, so they cannot change it.</summary>
internal static class Exams
{
    public static Exam Of(Scenario scenario, Trial trial, Findings reference, IReadOnlyList<InjectedFault> faults)
    {
        var analysis = scenario.Settings.Analysis;

        // Finished findings come with no sensors. But only a bed has a side, and a study of one night is of its time in bed.
        bool isOfABed =
            trial.Info.Channels.Any(channel => SensorKind.Find(channel.Sensor)?.Site is SensorSite.Bed or SensorSite.Body)
            || (trial.Entry is { } entry && scenario.Settings.Recordings[entry] is { Side: not null } or { HasLights: true })
            || (trial.Source is null && reference.Hypnogram?.Extent.DurationS <= NightComparison.MaxSingleNightS);
        return new Exam(
            trial.Info.Name,
            trial.Subject,
            trial.Info.Clock,
            reference,
            new ExamRules
            {
                HasOtherClasses =
                    trial.Entry is not null || scenario.Settings.Gates.Any(gate => EpochMetrics.OtherClassesOf(gate.Metric) is not null),
                IsInBed = analysis.Window == ScoringWindow.Auto ? isOfABed : analysis.Window == ScoringWindow.InBed,
                Measures = analysis.Measures,
                Screening = scenario.Settings.Screening,
                HypopneaRule = scenario.Settings.HypopneaRule,
                Faults = faults,
                Group = trial.Group,
            }
        );
    }
}
