using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Metrics;

/// <summary>Every metric that a run measures.</summary>
internal static class MetricCatalog
{
    public static IReadOnlyList<Metric> All { get; } =
    [
        SleepWake("accuracy", "Sleep/wake accuracy", matrix => matrix.Accuracy),
        SleepWake("kappa", "Sleep/wake kappa", matrix => matrix.Kappa, lowest: -1),
        SleepWake("precision", "Precision for sleep", matrix => matrix.Precision(Stage.Sleep)),
        SleepWake("recall", "Sleep found (recall)", matrix => matrix.Recall(Stage.Sleep)),
        SleepWake("f1", "F1 for sleep", matrix => matrix.F1(Stage.Sleep)),
        SleepWake("specificity", "Wake found (specificity)", matrix => matrix.Specificity(Stage.Sleep)),
        SleepWake("npv", "Precision for wake (NPV)", matrix => matrix.NegativePredictiveValue(Stage.Sleep)),
        Coverage("sleep_wake", "Share of epochs scored", 2, score => score.SleepWake),
        Stages("accuracy", "Four-stage accuracy", matrix => matrix.Accuracy),
        Stages("kappa", "Four-stage kappa", matrix => matrix.Kappa, lowest: -1),
        Coverage("stages", "Share of epochs staged", 4, score => score.Stages),
        .. StageClasses
            .Of(4)
            .Select(stage =>
                Stages($"{Words.Of(stage)}_f1", $"F1 for {(stage == Stage.Rem ? "REM" : Words.Of(stage))} among four stages", matrix =>
                    matrix.F1(stage)
                )
            ),
        new("events.ap", "Onset and wakeup AP", "", Better.Higher, 0, 1, EventPrecision),
        .. SleepMeasure.All.SelectMany(measure =>
            new Metric[]
            {
                new($"{measure.Name}.mae", $"{measure.Title}, mean error", measure.Unit, Better.Lower, 0, double.PositiveInfinity, scores =>
                    OverNights(scores, measure, Math.Abs)
                ),
                new(
                    $"{measure.Name}.bias",
                    $"{measure.Title}, bias",
                    measure.Unit,
                    Better.NearZero,
                    double.NegativeInfinity,
                    double.PositiveInfinity,
                    scores => OverNights(scores, measure, error => error)
                ),
            }
        ),
        .. BedMetrics.All,
        .. HilMetrics.All,
    ];

    public static Metric? Find(string name) => All.FirstOrDefault(metric => metric.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    private static Metric SleepWake(string name, string title, Func<ConfusionMatrix, double?> read, double lowest = 0) =>
        new($"sleep_wake.{name}", title, "", Better.Higher, lowest, 1, scores =>
            OverEpochs(2, scores.Select(score => score.SleepWake), read)
        );

    private static Metric Stages(string name, string title, Func<ConfusionMatrix, double?> read, double lowest = 0) =>
        new($"stages.{name}", title, "", Better.Higher, lowest, 1, scores => OverEpochs(4, scores.Select(score => score.Stages), read));

    private static Metric Coverage(string group, string title, int classes, Func<RecordingScore, ConfusionMatrix?> matrixOf) =>
        new($"{group}.coverage", title, "", Better.Higher, 0, 1, scores =>
            ConfusionMatrix.Sum(classes, scores.Select(matrixOf).OfType<ConfusionMatrix>()).Coverage is { } share
                ? new Reading(share, share)
                : null
        );

    private static Reading? OverEpochs(int classes, IEnumerable<ConfusionMatrix?> matrices, Func<ConfusionMatrix, double?> read)
    {
        var matrix = ConfusionMatrix.Sum(classes, matrices.OfType<ConfusionMatrix>());
        double? value = read(matrix);

        // A subject's other nights must not stand in for one that the detector missed altogether.
        return value is null && read(matrix.Perfect()) is null
            ? null
            : new Reading(matrices.Any(one => one?.IsMissed == true) ? null : value, matrix.Coverage ?? 0) { Thinnest = matrix.Thinnest };
    }

    // A missed event already lowers the figure, so there is no way to abstain.
    private static Reading? EventPrecision(IReadOnlyList<RecordingScore> scores)
    {
        var labelled = scores.Where(score => score.Events.Count > 0).ToList();
        if (labelled.Count == 0 || !labelled.TrueForAll(score => score.GaveEvents))
        {
            return labelled.Count == 0 ? null : new Reading(null, 0);
        }

        // A night that ends in sleep has no true wakeup. A wakeup claimed there is ranked among the onsets as false, not ignored.
        var matches = labelled.SelectMany(score => score.Events).ToList();
        string[] trueTypes = [.. matches.Where(one => one.TrueEvents > 0).Select(one => one.Type).Distinct()];
        return new Reading(
            new AveragePrecision(
                matches.Select(one => trueTypes is [var only] ? one with { Type = only } : one),
                AveragePrecision.KaggleTolerances
            ).Value,
            1
        );
    }

    // A night that was scored but gave no value, such as a latency where no sleep was found, must not drop out of the mean.
    private static Reading? OverNights(IReadOnlyList<RecordingScore> scores, SleepMeasure measure, Func<double, double> loss)
    {
        var nights = scores.SelectMany(score => score.Nights).Where(night => measure.Read(night.ReferenceAlone) is not null).ToList();
        if (nights.Count == 0)
        {
            return null;
        }

        var errors = nights.SelectMany(night => measure.Pair("", night)).Select(pair => loss(pair.Difference)).ToList();
        bool whole =
            errors.Count > 0
            && errors.Count == nights.Count(night => night.Reference.TimeInBedMin > 0)
            && !scores.Any(score => score.SleepWake?.IsMissed == true);
        return new Reading(
            whole ? errors.Average() : null,
            nights.Sum(night => night.Reference.TimeInBedMin) / nights.Sum(night => night.ReferenceAlone.TimeInBedMin)
        )
        {
            Thinnest = ConfusionMatrix.Sum(2, scores.Select(score => score.SleepWake).OfType<ConfusionMatrix>()).Thinnest,
        };
    }
}
