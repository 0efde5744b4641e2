using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Study;

namespace SleepBench.Reports.Scoring;

internal sealed record ClassAgreement(long Epochs, double? Precision, double? Recall, double? F1, double? Specificity, double? Npv);

/// <summary>A confusion matrix and the figures that follow from it, as JSON shows them.</summary>
internal class MatrixReport(ConfusionMatrix matrix)
{
    public long Epochs => matrix.Epochs;

    public long ExcludedEpochs => matrix.ExcludedEpochs;

    public double? Coverage => matrix.Coverage;

    public double? Accuracy => matrix.Accuracy;

    public double? Kappa => matrix.Kappa;

    public IReadOnlyList<Stage> Labels => matrix.Labels;

    public long[][] Confusion => matrix.Rows;

    public OrderedDictionary<string, ClassAgreement> PerClass =>
        new(
            matrix.Labels.Select(stage =>
                KeyValuePair.Create(
                    Words.Of(stage),
                    new ClassAgreement(
                        matrix.InReference(stage),
                        matrix.Precision(stage),
                        matrix.Recall(stage),
                        matrix.F1(stage),
                        matrix.Specificity(stage),
                        matrix.NegativePredictiveValue(stage)
                    )
                )
            )
        );
}

internal sealed class SubjectAgreement(string subject, ConfusionMatrix matrix, IReadOnlyList<NightComparison> nights) : MatrixReport(matrix)
{
    public string Subject => subject;

    public IReadOnlyList<NightComparison> Nights => nights;
}

/// <summary>The result of <c>score stages</c>: pooled figures, their intervals over subjects, and each subject's own.</summary>
internal sealed class StageAgreement : MatrixReport
{
    private StageAgreement(int classes, ConfusionMatrix[] matrices, IReadOnlyList<SubjectAgreement> subjects)
        : base(ConfusionMatrix.Sum(classes, matrices))
    {
        Subjects = subjects;
        AccuracyInterval = Bootstrap.Of(matrices, sample => ConfusionMatrix.Sum(classes, sample).Accuracy)?.Clamp(0, 1);
        KappaInterval = Bootstrap.Of(matrices, sample => ConfusionMatrix.Sum(classes, sample).Kappa)?.Clamp(-1, 1);
        SleepMeasures = SleepMeasure.Agreement([
            .. subjects.SelectMany(subject => subject.Nights.Select(night => (subject.Subject, night))),
        ]);
    }

    /// <summary>The epoch of the first reference.</summary>
    public double EpochS { get; private init; }

    public Bounds? AccuracyInterval { get; }

    public Bounds? KappaInterval { get; }

    public OrderedDictionary<string, BlandAltman> SleepMeasures { get; }

    public IReadOnlyList<SubjectAgreement> Subjects { get; }

    public IReadOnlyList<AlignmentAudit> Alignment { get; private init; } = [];

    /// <summary>Its bootstraps are most of the work for many subjects, so it is made only if it is shown.</summary>
    public StudyAnalysis? Analysis => LateAnalysis?.Value;

    private Lazy<StudyAnalysis>? LateAnalysis { get; init; }

    /// <param name="pairs">Each reference with its prediction, on one clock.</param>
    /// <param name="classes">Null for the finest that both sides have.</param>
    /// <param name="warn">Told when labels too coarse for the classes are left out, and when the clocks seem to differ.</param>
    /// <param name="analysis">The choices for the Menghini analysis.</param>
    /// <param name="shiftS">Added to the prediction's times.</param>
    public static StageAgreement Of(
        IReadOnlyList<(StagedRecording Reference, Hypnogram Predicted)> pairs,
        int? classes,
        Action<string> warn,
        AnalysisOptions? analysis = null,
        double shiftS = 0
    )
    {
        pairs = [.. pairs.Select(pair => (pair.Reference, pair.Predicted.Shift(shiftS)))];
        var audits = pairs
            .Select(pair =>
                AlignmentAudit.Of(
                    pair.Reference.Name,
                    new Findings { Hypnogram = pair.Reference.Hypnogram },
                    new Findings { Hypnogram = pair.Predicted },
                    shiftS
                )
            )
            .ToList();
        audits
            .SelectMany(audit =>
                audit.Warnings("add --shift=").Select(warning => audit.Recording.Length > 0 ? $"{audit.Recording}: {warning}" : warning)
            )
            .Take(20)
            .ToList()
            .ForEach(warn);
        int chosen = classes ?? pairs.Min(pair => new[] { pair.Reference.Hypnogram.Classes, pair.Predicted.Classes }.Min()) ?? 2;
        CheckDetail("reference", pairs.Select(pair => pair.Reference.Hypnogram), chosen, warn);
        CheckDetail("prediction", pairs.Select(pair => pair.Predicted), chosen, warn);
        var subjects = pairs
            .Select(pair => (pair.Reference, Alignment: new StageAlignment(pair.Reference.Hypnogram, pair.Predicted, chosen)))
            .GroupBy(night => night.Reference.Subject)
            .Select(nights =>
                (
                    Name: nights.Key,
                    Matrix: ConfusionMatrix.Sum(chosen, nights.Select(night => new ConfusionMatrix(night.Alignment))),
                    Nights: nights
                        .SelectMany(night =>
                            NightComparison.Of(
                                night.Alignment,
                                night.Alignment,
                                new NightRules(
                                    [],
                                    night.Reference.Hypnogram.Extent,
                                    night.Reference.Clock ?? WallClock.Unknown,
                                    analysis?.Measures ?? default
                                )
                            )
                        )
                        .ToList()
                )
            )
            .ToList();
        StudyAnalysis Analyse() =>
            new(
                [
                    .. subjects
                        .Where(subject => subject.Matrix.ScorableEpochs > 0)
                        .Select(subject => (subject.Name, subject.Matrix, (IReadOnlyList<NightComparison>)subject.Nights)),
                ],
                analysis ?? new()
            );
        return new StageAgreement(
            chosen,
            [.. subjects.Select(subject => subject.Matrix)],
            [.. subjects.Select(subject => new SubjectAgreement(subject.Name, subject.Matrix, subject.Nights))]
        )
        {
            EpochS = pairs[0].Reference.Hypnogram.EpochS,
            Alignment = audits,
            LateAnalysis = subjects.Exists(subject => subject.Matrix.Epochs > 0) ? new(Analyse) : null,
        };
    }

    private static void CheckDetail(string side, IEnumerable<Hypnogram> hypnograms, int classes, Action<string> warn)
    {
        var used = hypnograms
            .SelectMany(hypnogram => hypnogram.Spans)
            .Select(span => span.Stage)
            .Where(StageClasses.IsAsleep)
            .Distinct()
            .ToList();
        var coarse = used.Where(stage => stage.Fold(classes) == Stage.Unscored).ToList();
        if (coarse.Count > 0)
        {
            string problem =
                $"the {side} has the label {Words.Some(coarse.Select(stage => Words.Of(stage)))}, "
                + $"which is too coarse for {classes} classes";
            warn(
                used.Except(coarse).Any(stage => stage.Detail() >= classes && stage != Stage.Rem)
                    ? problem + "; those epochs are excluded"
                    : throw new InputException($"{problem}. Use --classes {coarse.Min(stage => stage.Detail())}")
            );
        }
    }
}
