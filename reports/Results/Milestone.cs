using SleepBench.Recordings;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports;

internal enum MilestoneStatus
{
    Met,
    NotMet,
    NotMeasured,
}

/// <summary>One target of a milestone, with the pooled figure that decides it, and the mean over people with its interval.</summary>
internal sealed record MilestoneCheck(
    string Metric,
    double Target,
    double? Value,
    double? Coverage,
    MilestoneStatus Status,
    double? Mean,
    Bounds? Interval,
    int People,
    int Nights
);

/// <summary>A set of targets. It is met only if every one was measured, on enough coverage, and met. It decides no verdict; gates do.</summary>
internal sealed record Milestone(
    int Number,
    string Name,
    IReadOnlyList<MilestoneCheck> Checks,
    bool HasTooFewNights,
    bool HasTrainingPeople
)
{
    public const double LeastCoverage = 0.7;
    public const int StudyNights = 20;

    private static readonly (string Name, int LeastNights, (string Metric, double Target)[] Targets)[] Definitions =
    [
        (
            "Vitals",
            1,
            [
                ("heart_rate.mae", 5),
                ("heart_rate.limit", 5),
                ("sdnn.mae", 15),
                ("sdnn.limit", 15),
                ("breathing_rate.mae", 2),
                ("breathing_rate.limit", 2),
            ]
        ),
        ("Motion", 1, [("posture.f1", 0.9)]),
        ("Breathing events", 1, [("snoring.f1", 0.85), ("apnea.sensitivity", 0.8), ("apnea.specificity", 0.85)]),
        (
            "Stages",
            StudyNights,
            [("sleep_wake.accuracy", 0.9), ("sleep_wake.kappa", 0.7), ("stages.accuracy", 0.8), ("stages.kappa", 0.65)]
        ),
    ];

    public MilestoneStatus Status =>
        Checks.Any(check => check.Status == MilestoneStatus.NotMet) ? MilestoneStatus.NotMet
        : HasTooFewNights || HasTrainingPeople || Checks.Any(check => check.Status == MilestoneStatus.NotMeasured)
            ? MilestoneStatus.NotMeasured
        : MilestoneStatus.Met;

    public bool IsMeasuredAtAll => Checks.Any(check => check.Status != MilestoneStatus.NotMeasured);

    public static IEnumerable<string> Metrics => Definitions.SelectMany(definition => definition.Targets).Select(target => target.Metric);

    public static List<Milestone> Of(IReadOnlyDictionary<string, MetricSummary> metrics, IReadOnlyList<RecordingScore> scores) =>
        [
            .. Definitions.Select(
                (definition, index) =>
                {
                    List<MilestoneCheck> checks =
                    [
                        .. definition.Targets.Select(target =>
                            Check(metrics.GetValueOrDefault(target.Metric), target.Metric, target.Target, scores)
                        ),
                    ];
                    return new Milestone(
                        index + 1,
                        definition.Name,
                        checks,
                        checks.Min(check => check.Nights) < definition.LeastNights,
                        scores.Any(score => score.IsOfTrainingPerson)
                    );
                }
            ),
        ];

    public string Verdict(Evidence evidence) =>
        Status == MilestoneStatus.NotMeasured
            ? !IsMeasuredAtAll
                ? "not measured"
                : HasTrainingPeople
                    ? "not measured: scored on training people"
                    : Checks.All(check => check.Status == MilestoneStatus.Met)
                        ? Invariant($"not measured: a study needs {StudyNights} nights")
                        : "not measured in full"
            : (Status == MilestoneStatus.Met ? "met " : "not met ")
                + evidence switch
                {
                    Evidence.Simulated => "in simulation",
                    Evidence.Replayed => "in simulation, on replayed physiology",
                    _ => "on recordings",
                };

    private static MilestoneCheck Check(MetricSummary? summary, string metric, double target, IReadOnlyList<RecordingScore> scores) =>
        new(
            metric,
            target,
            summary?.Pooled,
            summary?.Coverage,
            summary is null ? MilestoneStatus.NotMeasured
                : summary.Together!.Covers(LeastCoverage)
                && (summary.Metric.Better == Better.Higher ? summary.Pooled > target : summary.Pooled < target)
                    ? MilestoneStatus.Met
                : MilestoneStatus.NotMet,
            summary?.Mean,
            summary?.LowerBound is { } lower ? new Bounds(lower, summary.UpperBound!.Value) : null,
            summary?.Subjects ?? 0,
            scores.Where(score => summary?.Metric.Measure([score]) is not null).Sum(score => score.NightCount)
        );
}
