using SleepBench.Recordings;

namespace SleepBench.Reports.Scoring;

/// <summary>Epoch counts with the reference in rows. A ratio with nothing to divide by is null, never 0.</summary>
internal sealed class ConfusionMatrix
{
    // Row and column 0 hold the epochs that a side left unscored.
    private readonly long[,] counts;
    private readonly List<Stage> labels;

    public ConfusionMatrix(int classes, IEnumerable<(Stage Reference, Stage Predicted, long Epochs)> cells)
    {
        labels = [.. StageClasses.Of(classes)];
        counts = new long[classes + 1, classes + 1];
        foreach (var (reference, predicted, epochs) in cells)
        {
            counts[labels.IndexOf(reference) + 1, labels.IndexOf(predicted) + 1] += epochs;
        }
    }

    public ConfusionMatrix(StageAlignment alignment)
        : this(alignment.Classes, alignment.Runs.Select(run => (run.Reference, run.Predicted, run.Epochs))) { }

    public IReadOnlyList<Stage> Labels => labels;

    /// <summary>The epochs that both sides scored.</summary>
    public long Epochs => labels.Sum(InReference);

    /// <summary>The epochs that the reference scored.</summary>
    public long ScorableEpochs => Epochs + labels.Sum(label => this[label, Stage.Unscored]);

    /// <summary>Whether there was something to score and none of it was.</summary>
    public bool IsMissed => Epochs == 0 && ScorableEpochs > 0;

    public long ExcludedEpochs => counts.Cast<long>().Sum() - Epochs;

    public double? Coverage => Ratio(Epochs, ScorableEpochs);

    public double? Accuracy => Ratio(labels.Sum(label => this[label, label]), Epochs);

    /// <summary>Cohen's kappa; undefined when both sides use one and the same class throughout.</summary>
    public double? Kappa
    {
        get
        {
            double epochs = Epochs;
            double byChance = labels.Sum(label => (double)InReference(label) * InPrediction(label));
            return Ratio((epochs * labels.Sum(label => this[label, label])) - byChance, (epochs * epochs) - byChance);
        }
    }

    public long[][] Rows => [.. labels.Select(reference => labels.Select(predicted => this[reference, predicted]).ToArray())];

    public long this[Stage reference, Stage predicted] => counts[labels.IndexOf(reference) + 1, labels.IndexOf(predicted) + 1];

    public static ConfusionMatrix Sum(int classes, IEnumerable<ConfusionMatrix> matrices)
    {
        var sum = new ConfusionMatrix(classes, []);
        foreach (var matrix in matrices)
        {
            for (int row = 0; row <= classes; row++)
            {
                for (int column = 0; column <= classes; column++)
                {
                    sum.counts[row, column] += matrix.counts[row, column];
                }
            }
        }

        return sum;
    }

    /// <summary>What a flawless detector would have scored against the same reference.</summary>
    public ConfusionMatrix Perfect() =>
        new(labels.Count, labels.Select(label => (label, label, InReference(label) + this[label, Stage.Unscored])));

    /// <summary>Two classes, in which this stage stands as sleep, the positive class, and all the others as wake.</summary>
    public ConfusionMatrix AgainstTheRest(Stage stage) =>
        new(
            2,
            labels.SelectMany(truth =>
                labels.Select(call =>
                    (truth == stage ? Stage.Sleep : Stage.Wake, call == stage ? Stage.Sleep : Stage.Wake, this[truth, call])
                )
            )
        );

    public long InReference(Stage stage) => labels.Sum(predicted => this[stage, predicted]);

    public double? Precision(Stage stage) => Ratio(this[stage, stage], InPrediction(stage));

    public double? Recall(Stage stage) => Ratio(this[stage, stage], InReference(stage));

    public double? F1(Stage stage) => Ratio(2 * this[stage, stage], InReference(stage) + InPrediction(stage));

    public double? Specificity(Stage stage) => Ratio(TrueNegatives(stage), Epochs - InReference(stage));

    public double? NegativePredictiveValue(Stage stage) => Ratio(TrueNegatives(stage), Epochs - InPrediction(stage));

    private static double? Ratio(double part, double whole) => whole == 0 ? null : part / whole;

    private long InPrediction(Stage stage) => labels.Sum(reference => this[reference, stage]);

    private long TrueNegatives(Stage stage) => Epochs - InReference(stage) - InPrediction(stage) + this[stage, stage];
}
