using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Metrics;

/// <summary>Agreement epoch by epoch, in two classes and in four, and where asked in three and five.</summary>
internal sealed class EpochMetrics(string group, int classes, Func<RecordingScore, EpochScore?> epochsOf)
{
    public static EpochMetrics SleepWake { get; } = new("sleep_wake", 2, score => score.SleepWakeEpochs);

    private static EpochMetrics Stages { get; } = new("stages", 4, score => score.StageEpochs);

    public static IEnumerable<Metric> All =>
        [
            SleepWake.Of("accuracy", "Sleep/wake accuracy", matrix => matrix.Accuracy, isSteady: true),
            SleepWake.Kappa("Sleep/wake kappa"),
            SleepWake.Of("precision", "Precision for sleep", matrix => matrix.Precision(Stage.Sleep), isSteady: true),
            SleepWake.Of("recall", "Sleep found (recall)", matrix => matrix.Recall(Stage.Sleep), isSteady: true),
            SleepWake.Of("f1", "F1 for sleep", matrix => matrix.F1(Stage.Sleep), isSteady: true),
            SleepWake.Of("specificity", "Wake found (specificity)", matrix => matrix.Specificity(Stage.Sleep)),
            SleepWake.Of("npv", "Precision for wake (NPV)", matrix => matrix.NegativePredictiveValue(Stage.Sleep)),
            SleepWake.Abstaining.Overall("Share of epochs scored"),
            SleepWake.Abstaining.ThinnestClass("Share scored of sleep or of wake, whichever is less"),
            SleepWake.Abstaining.LongestOutage("Epochs, longest outage", score =>
                score.SleepWakeEpochs is { } own ? own.LongestOutage : null
            ),
            Stages.Of("accuracy", "Four-stage accuracy", matrix => matrix.Accuracy, isSteady: true),
            Stages.Kappa("Four-stage kappa"),
            Stages.Abstaining.Overall("Share of epochs staged"),
            Stages.Abstaining.ThinnestClass("Share staged of the most neglected stage"),
            .. StageClasses
                .Of(4)
                .Select(stage =>
                    Stages.Of(
                        $"{Words.Of(stage)}_f1",
                        $"F1 for {(stage == Stage.Rem ? "REM" : Words.Of(stage))} among four stages",
                        matrix => matrix.F1(stage)
                    )
                ),
        ];

    /// <summary>Those of three and five stages. They come last in results, after those that every run has.</summary>
    public static IEnumerable<Metric> OfOtherClasses => OtherClasses.Select(one => one.Metric);

    private static List<(Metric Metric, int Classes)> OtherClasses { get; } =
    [
        .. new (int Classes, string Word)[] { (3, "Three"), (5, "Five") }.SelectMany(other =>
        {
            var own = new EpochMetrics(Invariant($"stages{other.Classes}"), other.Classes, score => score.EpochsIn(other.Classes));
            Metric[] metrics =
            [
                own.Of("accuracy", $"{other.Word}-stage accuracy", matrix => matrix.Accuracy, isSteady: true),
                own.Kappa($"{other.Word}-stage kappa"),
                own.Abstaining.Overall($"Share of epochs in {other.Word.ToLowerInvariant()} stages"),
            ];
            return metrics.Select(metric => (metric, other.Classes));
        }),
    ];

    /// <summary>The number of classes of a metric of three or five stages; null for any other.</summary>
    public static int? OtherClassesOf(string metric) =>
        OtherClasses.Find(one => one.Metric.Name == metric) is (not null, var classes) ? classes : null;

    private CoverageMetrics Abstaining => new(group, FindingsTable.Epochs, CoverageOf);

    public Coverage CoverageOf(IReadOnlyList<RecordingScore> scores) => CoverageOf(Matrices(scores));

    private static Coverage CoverageOf(List<(EpochScore Epochs, ConfusionMatrix Matrix)> matrices) =>
        Coverage.OfClasses(matrices.SelectMany(one => one.Epochs.Classes(one.Matrix)));

    private List<(EpochScore Epochs, ConfusionMatrix Matrix)> Matrices(IReadOnlyList<RecordingScore> scores) =>
        [.. scores.Where(score => epochsOf(score) is not null).Select(score => (epochsOf(score)!, epochsOf(score)!.Matrix(score.Window)))];

    private Metric Kappa(string title) =>
        new($"{group}.kappa", title, Scale.Kappa, FindingsTable.Epochs, scores => Read(scores, matrix => matrix.Kappa))
        {
            CoverageName = $"{group}.coverage",
            SliceStandIn = $"{group}.accuracy",
            IsSteady = true,
        };

    private Metric Of(string name, string title, Func<ConfusionMatrix, double?> read, bool isSteady = false) =>
        new($"{group}.{name}", title, Scale.Share, FindingsTable.Epochs, scores => Read(scores, read))
        {
            CoverageName = $"{group}.coverage",
            IsSteady = isSteady,
        };

    private Reading? Read(IReadOnlyList<RecordingScore> scores, Func<ConfusionMatrix, double?> read)
    {
        var matrices = Matrices(scores);
        var matrix = ConfusionMatrix.Sum(classes, matrices.Select(one => one.Matrix));
        double? value = read(matrix);

        // False calls of a class that the night lacks score 0. A slice often lacks one by design, and then has no such figure.
        bool isWhole = scores.All(score => score.Window.IsAll);
        if ((value is null || !isWhole) && read(matrix.Perfect()) is null)
        {
            return null;
        }

        // A subject's other nights must not stand in for one that the detector missed altogether.
        return new Reading(matrices.Exists(one => one.Epochs.Whole.IsMissed) ? null : value, CoverageOf(matrices));
    }
}
