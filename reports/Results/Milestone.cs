using System.Text.Json.Serialization;
using SleepBench.Recordings;
using SleepBench.Reports.Judging;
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
)
{
    [JsonIgnore]
    public bool IsCovered { get; init; }
}

/// <summary>
/// A set of targets. It is met only if every one was measured, on enough coverage, and met. It decides no verdict; gates do.
/// </summary>
internal sealed record Milestone(
    int Number,
    string Name,
    IReadOnlyList<MilestoneCheck> Checks,
    bool HasTooFewNights,
    bool HasTrainingPeople
)
{
    public const int StudyNights = 20;

    private static readonly (string Name, int MinNights, (string Metric, double Target)[] Targets)[] Definitions =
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
                            Check(metrics.ContainsKey(target.Metric), target.Metric, target.Target, scores)
                        ),
                    ];
                    return new Milestone(
                        index + 1,
                        definition.Name,
                        checks,
                        checks.Min(check => check.Nights) < definition.MinNights,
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

    // Training people are allowed here only because the milestone as a whole says more exactly what they mean.
    private static MilestoneCheck Check(bool isMeasured, string name, double target, IReadOnlyList<RecordingScore> scores)
    {
        var metric = MetricCatalog.Find(name)!;
        var gate = new Gate
        {
            Metric = name,
            Min = metric.Better == Better.Higher ? target : null,
            Max = metric.Better == Better.Higher ? null : target,
            On = GateStatistic.Pooled,
            IsStrict = true,
            AllowsTrainingPeople = true,
        };

        // Totals have no epochs to judge.
        isMeasured &= metric.Reads != FindingsTable.Epochs || !scores.All(score => score.IsOfTotals);
        if (!isMeasured || new Judgement(gate, scores) is not { Deciding: { Summary: var summary } deciding } judgement)
        {
            return new MilestoneCheck(name, target, null, null, MilestoneStatus.NotMeasured, null, null, 0, 0);
        }

        return new MilestoneCheck(
            name,
            target,
            deciding.Value,
            deciding.Coverage,
            judgement.Passes ? MilestoneStatus.Met : MilestoneStatus.NotMet,
            summary.Mean,
            summary.LowerBound is { } lower ? new Bounds(lower, summary.UpperBound!.Value) : null,
            summary.Subjects,
            scores.Where(score => metric.Measure([score]) is not null).Sum(score => score.NightCount)
        )
        {
            IsCovered = deciding.IsCovered,
        };
    }
}
