using System.Text.Json.Serialization;
using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports;

/// <summary>A figure in a result, with the ends of its 95% interval. Null is undefined, or an end that there is not.</summary>
internal sealed record BoundedFigure(double? Value, double? Lower, double? Upper)
{
    public static BoundedFigure Of(CohortFigure figure) =>
        new(figure.Value, figure.Interval?.Lower, figure.Interval?.Upper is { } upper && double.IsFinite(upper) ? upper : null);
}

/// <summary>How a detector sorts people at one AHI.</summary>
internal sealed class CutoffResult(ScreenedPerson[] people, int cutoff, double? prevalence)
{
    private readonly Screen screen = new(people, cutoff, prevalence);

    public int Cutoff => cutoff;

    public int TruePositives => screen.Sensitivity.Count;

    public int FalseNegatives => screen.Sensitivity.Rest.Count;

    public int FalsePositives => screen.Specificity.Rest.Count;

    public int TrueNegatives => screen.Specificity.Count;

    /// <summary>What the predictive values are for: the stated one, or else the study's own.</summary>
    public double Prevalence => prevalence ?? ((double)screen.Sensitivity.Of / people.Length);

    public BoundedFigure Sensitivity => BoundedFigure.Of(screen.Sensitivity.Figure);

    public BoundedFigure Specificity => BoundedFigure.Of(screen.Specificity.Figure);

    public BoundedFigure Ppv => BoundedFigure.Of(screen.PositivePredictiveValue);

    public BoundedFigure Npv => BoundedFigure.Of(screen.NegativePredictiveValue);

    public BoundedFigure PositiveLr => BoundedFigure.Of(screen.PositiveLikelihoodRatio);

    public BoundedFigure NegativeLr => BoundedFigure.Of(screen.NegativeLikelihoodRatio);

    public BoundedFigure Auc => field ??= BoundedFigure.Of(screen.AreaUnderCurve);

    /// <summary>The corners of the ROC curve, each the share of false positives and the sensitivity.</summary>
    public IReadOnlyList<double[]> Roc =>
        screen.HasBothSides ? screen.Curve.ConvertAll(corner => new[] { corner.FalsePositiveShare, corner.Sensitivity }) : [];
}

/// <summary>Both sides' agreement on one figure of the night.</summary>
internal sealed record FigureAgreement([property: JsonIgnore] NightFigure Figure, BlandAltman BlandAltman, BoundedFigure Icc)
{
    public ScreenedPerson[] People { get; private init; } = [];

    public static FigureAgreement Of(NightFigure figure, ScreenedPerson[] people) =>
        new(
            figure,
            new BlandAltman([
                .. people
                    .Where(one => one.Predicted is not null)
                    .Select(one => new ValuePair(one.Subject, one.Reference, one.Predicted!.Value)),
            ]),
            BoundedFigure.Of(CohortStatistics.Resampled(people, CohortStatistics.Icc, lowest: -1, independent: people.Length))
        )
        {
            People = people,
        };
}

/// <summary>A detector as a screener for apnea.</summary>
internal sealed class ScreeningResult
{
    /// <summary>With fewer people a run reports screening only if a gate asks for it.</summary>
    public const int FewestPeople = 10;

    // In most clinics a quarter or more of the people are mild cases.
    private const double FewMildShare = 0.1;

    public ScreeningResult(ScreenedPerson[] people, ScreeningOptions options)
    {
        (People, Options) = (people, options);
        Cutoffs = [.. ScreeningOptions.Cutoffs.Select(cutoff => new CutoffResult(people, cutoff, options.PrevalenceAt(cutoff)))];
        Kappa = BoundedFigure.Of(CohortStatistics.Resampled(people, CohortStatistics.WeightedKappa, lowest: -1, people.Length));
        Agreement = new() { [NightFigure.Index.Name] = FigureAgreement.Of(NightFigure.Index, people) };
    }

    public ScreeningOptions Options { get; }

    /// <summary>What the indices are, the commonest first.</summary>
    public IReadOnlyList<IndexKind> ReferenceIndex { get; private init; } = [IndexKind.StatedAhi];

    /// <inheritdoc cref="ReferenceIndex"/>
    public IReadOnlyList<IndexKind> DetectorIndex { get; private init; } = [IndexKind.StatedRei];

    public int WithoutResult => People.Count(one => one.Predicted is null);

    /// <summary>See <see cref="CohortStatistics.SeverityTable"/>.</summary>
    public int[][] Severities => CohortStatistics.SeverityTable(People);

    public BoundedFigure Accuracy => BoundedFigure.Of(CohortStatistics.SameSeverity(People).Figure);

    public BoundedFigure Kappa { get; }

    public IReadOnlyList<CutoffResult> Cutoffs { get; }

    public OrderedDictionary<string, FigureAgreement> Agreement { get; }

    /// <summary>They are written under the agreement on the index.</summary>
    [JsonIgnore]
    public ScreenedPerson[] People { get; }

    /// <summary>What about the reference makes the figures say less than they seem to.</summary>
    public IEnumerable<string> Warnings
    {
        get
        {
            if (ReferenceIndex.Contains(IndexKind.ApneaMinutes))
            {
                yield return "the reference's labels are minutes and not events, so its index is apnea minutes an hour, and no AHI";
            }

            int mild = Severities[1].Sum();
            if (mild < FewMildShare * People.Length)
            {
                yield return Invariant($"the study has {(mild == 0 ? "no" : "next to no")} mild cases ({mild} of {People.Length} people ")
                    + "have an index from 5 to 15). Those are the hardest to sort, so screening looks easier than it is";
            }
        }
    }

    /// <summary>Null if the reference has no index, or the detector gives none.</summary>
    public static ScreeningResult? Of(IReadOnlyList<RecordingScore> scores)
    {
        var people = ScreenedPerson.Of(scores, NightFigure.Index.Read);
        if (people.All(one => one.Predicted is null))
        {
            return null;
        }

        List<IndexKind> KindsOf(Func<IndexScore, NightIndex?> side) =>
            [
                .. scores
                    .Select(score => score.Body is { Indices.Reference: not null } body ? side(body.Indices)?.Kind : null)
                    .OfType<IndexKind>()
                    .CountBy(kind => kind)
                    .OrderByDescending(kind => kind.Value)
                    .Select(kind => kind.Key),
            ];
        var result = new ScreeningResult(people, scores[0].Screening)
        {
            ReferenceIndex = KindsOf(night => night.Reference),
            DetectorIndex = KindsOf(night => night.Predicted),
        };
        foreach (var figure in NightFigure.OfOxygen.Prepend(NightFigure.Ahi))
        {
            if (ScreenedPerson.Of(scores, figure.Read) is var own && own.Any(one => one.Predicted is not null))
            {
                result.Agreement[figure.Name] = FigureAgreement.Of(figure, own);
            }
        }

        return result;
    }
}
