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
        var margins = options.Margins.Stated();
        Labels = pooled.ScorableEpochs == 0 ? [] : pooled.Labels;
        Discrepancies = new OrderedDictionary<string, Discrepancy>(
            SleepMeasure
                .OfAStudy.Select(measure =>
                    (
                        measure.Name,
                        Pairs: people.SelectMany(person => person.Nights.SelectMany(night => measure.Pair(person.Subject, night))).ToList()
                    )
                )
                .Where(measure => measure.Pairs.Count > 0)
                .Select(measure =>
                    KeyValuePair.Create(
                        measure.Name,
                        new Discrepancy(measure.Pairs, options, margins.TryGetValue(measure.Name, out double margin) ? margin : null)
                    )
                )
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
        Counts = Labels.Count == 0 ? [] : pooled.Rows;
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

    /// <summary>Empty for a study of totals, which has no epochs.</summary>
    public IReadOnlyList<Stage> Labels { get; }

    public OrderedDictionary<string, Discrepancy> Discrepancies { get; }

    public OrderedDictionary<string, OrderedDictionary<string, StageFigure>> Stages { get; }

    /// <summary>Pooled epochs, with the reference in rows.</summary>
    public long[][] Counts { get; }

    /// <summary>Each person's share of a row, across people.</summary>
    public Spread?[][] Proportions { get; }

    internal IReadOnlyList<(string Subject, ConfusionMatrix Matrix, IReadOnlyList<NightComparison> Nights)> People { get; }

    /// <summary>
    /// In the stages that were asked for, or else in four, three or two, as both sides give them throughout. Null if nothing was compared.
    /// </summary>
    public static StudyAnalysis? Of(IReadOnlyList<RecordingScore> scores, AnalysisOptions options)
    {
        var compared = scores.Where(score => score.SleepWake is { ScorableEpochs: > 0 } || score.IsOfTotals).ToList();
        var ofEpochs = compared.FindAll(score => !score.IsOfTotals);
        bool IsGiven(int classes) => ofEpochs.TrueForAll(score => score.EpochsIn(classes)?.Whole.Epochs == score.SleepWake!.Epochs);
        int classes = new[] { options.Classes ?? 4, 4, 3 }.FirstOrDefault(count => count <= (options.Classes ?? 4) && IsGiven(count), 2);
        return compared.TrueForAll(score => score.IsOfTotals ? score.Nights.All(night => night.ScoredMin == 0) : score.SleepWake!.IsMissed)
            ? null
            : new StudyAnalysis(
                [
                    .. compared
                        .GroupBy(score => score.Subject)
                        .Select(nights =>
                            (
                                nights.Key,
                                ConfusionMatrix.Sum(
                                    classes,
                                    nights.Where(one => !one.IsOfTotals).Select(one => one.EpochsIn(classes)!.Whole)
                                ),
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
