using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Study;

/// <summary>One figure of one stage against the rest: over all epochs together, and across people.</summary>
internal sealed record StageFigure(double? Pooled, Spread? AcrossPeople);

/// <summary>
/// The analysis of Menghini et al. 2021 for one device: group discrepancies, per-stage agreement and both error matrices.
/// </summary>
internal sealed class StudyAnalysis
{
    public StudyAnalysis(
        IReadOnlyList<(string Subject, ConfusionMatrix Matrix, IReadOnlyList<NightComparison> Nights)> people,
        AnalysisOptions options
    )
    {
        Options = options;
        People = people;
        var pooled = ConfusionMatrix.Sum(people[0].Matrix.Labels.Count, people.Select(person => person.Matrix));
        Labels = pooled.Labels;
        Discrepancies = new OrderedDictionary<string, Discrepancy>(
            SleepMeasure
                .All.Select(measure =>
                    (
                        measure.Name,
                        Pairs: people.SelectMany(person => person.Nights.SelectMany(night => measure.Pair(person.Subject, night))).ToList()
                    )
                )
                .Where(measure => measure.Pairs.Count > 0)
                .Select(measure => KeyValuePair.Create(measure.Name, new Discrepancy(measure.Pairs, options)))
        );
        Stages = new OrderedDictionary<string, OrderedDictionary<string, StageFigure>>(
            Labels.Select(stage =>
                KeyValuePair.Create(
                    Words.Of(stage),
                    new OrderedDictionary<string, StageFigure>(
                        Figures.Select(figure =>
                            KeyValuePair.Create(
                                figure.Name,
                                new StageFigure(
                                    figure.Read(pooled, stage),
                                    Spread.Of(people.Select(person => figure.Read(person.Matrix, stage)), options.Intervals)
                                )
                            )
                        )
                    )
                )
            )
        );
        Counts = pooled.Rows;
        Proportions =
        [
            .. Labels.Select(truth =>
                Labels
                    .Select(call =>
                        Spread.Of(
                            people.Select(person =>
                                person.Matrix.InReference(truth) is var epochs and > 0 ? person.Matrix[truth, call] / (double?)epochs : null
                            ),
                            options.Intervals
                        )
                    )
                    .ToArray()
            ),
        ];
    }

    public static IReadOnlyList<(string Name, Func<ConfusionMatrix, Stage, double?> Read)> Figures { get; } =
    [
        ("accuracy", (matrix, stage) => matrix.AgainstTheRest(stage).Accuracy),
        ("sensitivity", (matrix, stage) => matrix.Recall(stage)),
        ("specificity", (matrix, stage) => matrix.Specificity(stage)),
        ("ppv", (matrix, stage) => matrix.Precision(stage)),
        ("npv", (matrix, stage) => matrix.NegativePredictiveValue(stage)),
        ("kappa", (matrix, stage) => matrix.AgainstTheRest(stage).Kappa),
        ("pabak", (matrix, stage) => (2 * matrix.AgainstTheRest(stage).Accuracy) - 1),
        ("prevalence_index", (matrix, stage) =>
            Contrast(matrix.AgainstTheRest(stage), (Stage.Sleep, Stage.Sleep), (Stage.Wake, Stage.Wake))
        ),
        ("bias_index", (matrix, stage) => Contrast(matrix.AgainstTheRest(stage), (Stage.Wake, Stage.Sleep), (Stage.Sleep, Stage.Wake))),
    ];

    public AnalysisOptions Options { get; }

    public IReadOnlyList<Stage> Labels { get; }

    public OrderedDictionary<string, Discrepancy> Discrepancies { get; }

    public OrderedDictionary<string, OrderedDictionary<string, StageFigure>> Stages { get; }

    /// <summary>Pooled epochs, with the reference in rows.</summary>
    public long[][] Counts { get; }

    /// <summary>Each person's share of a row, across people.</summary>
    public Spread?[][] Proportions { get; }

    internal IReadOnlyList<(string Subject, ConfusionMatrix Matrix, IReadOnlyList<NightComparison> Nights)> People { get; }

    /// <summary>In four stages if both sides gave them throughout, and otherwise in two; null if no epoch was compared.</summary>
    public static StudyAnalysis? Of(IReadOnlyList<RecordingScore> scores, AnalysisOptions options)
    {
        var compared = scores.Where(score => score.SleepWake is { ScorableEpochs: > 0 }).ToList();
        bool isStaged = compared.TrueForAll(score => score.Stages?.Epochs == score.SleepWake!.Epochs);
        return compared.TrueForAll(score => score.SleepWake!.IsMissed)
            ? null
            : new StudyAnalysis(
                [
                    .. compared
                        .GroupBy(score => score.Subject)
                        .Select(nights =>
                            (
                                nights.Key,
                                ConfusionMatrix.Sum(isStaged ? 4 : 2, nights.Select(score => isStaged ? score.Stages! : score.SleepWake!)),
                                (IReadOnlyList<NightComparison>)[.. nights.SelectMany(score => score.Nights)]
                            )
                        ),
                ],
                options
            );
    }

    private static double? Contrast(ConfusionMatrix binary, (Stage Truth, Stage Call) plus, (Stage Truth, Stage Call) minus) =>
        binary.Epochs == 0 ? null : (binary[plus.Truth, plus.Call] - binary[minus.Truth, minus.Call]) / (double)binary.Epochs;
}
