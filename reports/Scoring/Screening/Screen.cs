using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Scoring;

/// <summary>One person's figure on both sides. Null is a detector that gave no result.</summary>
internal sealed record ScreenedPerson(string Subject, double Reference, double? Predicted)
{
    /// <summary>Each person who has a reference. A night with no result leaves the person's other nights to decide.</summary>
    public static ScreenedPerson[] Of(IReadOnlyList<RecordingScore> scores, Func<BodyScore, (double? Reference, double? Predicted)> read) =>
        [
            .. scores
                .Where(score => score.Body is not null)
                .Select(score => (score.Subject, score.Screening.Nights, Figures: read(score.Body!)))
                .Where(night => night.Figures.Reference is not null)
                .GroupBy(night => night.Subject)
                .Select(own => new ScreenedPerson(
                    own.Key,
                    own.Average(night => night.Figures.Reference!.Value),
                    own.Take(own.First().Nights == ScreenedNights.First ? 1 : int.MaxValue).Average(night => night.Figures.Predicted)
                )),
        ];
}

/// <summary>
/// People sorted at one cut-off, which both sides use. Someone with no result counts as wrongly sorted, so that giving none for the hard
/// cases gains nothing: the worst case of an intention-to-diagnose analysis (Schuetz et al. 2012).
/// </summary>
/// <param name="people">Each counts once.</param>
/// <param name="cutoff">An index at or over it is positive.</param>
/// <param name="prevalence">For the predictive values; null for that of these people.</param>
internal sealed class Screen(ScreenedPerson[] people, int cutoff, double? prevalence)
{
    public Proportion Sensitivity { get; } = Right(people.Where(one => one.Reference >= cutoff), one => one.Predicted >= cutoff);

    public Proportion Specificity { get; } = Right(people.Where(one => one.Reference < cutoff), one => one.Predicted < cutoff);

    public CohortFigure PositiveLikelihoodRatio => Sensitivity.Over(Specificity.Rest);

    public CohortFigure NegativeLikelihoodRatio => Sensitivity.Rest.Over(Specificity);

    public CohortFigure PositivePredictiveValue => PredictiveValue(Sensitivity, Specificity.Rest, prevalence);

    public CohortFigure NegativePredictiveValue => PredictiveValue(Specificity, Sensitivity.Rest, 1 - prevalence);

    public bool HasBothSides => Sensitivity.Of > 0 && Specificity.Of > 0;

    /// <summary>The chance that a positive person has a higher index than a negative one, with ties as half.</summary>
    public double? Area => AreaOf(people);

    public CohortFigure AreaUnderCurve =>
        CohortStatistics.Resampled(people, AreaOf, lowest: 0, independent: Math.Min(Sensitivity.Of, Specificity.Of));

    /// <summary>The corners of the ROC curve, from calling nobody positive to calling everybody so.</summary>
    public List<(double FalsePositiveShare, double Sensitivity)> Curve => CurveOf(people);

    private static Proportion Right(IEnumerable<ScreenedPerson> among, Func<ScreenedPerson, bool> isRight) =>
        new(among.Count(isRight), among.Count());

    // The share of those with some result who have what it says, from how often each kind of person gets that result.
    private static CohortFigure PredictiveValue(Proportion rightly, Proportion wrongly, double? share)
    {
        if (rightly.Of == 0 || wrongly.Of == 0 || rightly.Count + wrongly.Count == 0)
        {
            return CohortFigure.None;
        }

        if (share is not { } stated)
        {
            return new Proportion(rightly.Count, rightly.Count + wrongly.Count).Figure;
        }

        double After(double ratio) => 1 - (1 / (1 + (ratio * stated / (1 - stated))));
        var ratios = rightly.Over(wrongly).Interval!;
        return new(After(rightly.Share / wrongly.Share), new Bounds(After(ratios.Lower), After(ratios.Upper)));
    }

    private double? AreaOf(ScreenedPerson[] sample)
    {
        var curve = CurveOf(sample);
        double area = curve
            .Zip(curve.Skip(1), (from, to) => (to.FalsePositiveShare - from.FalsePositiveShare) * (from.Sensitivity + to.Sensitivity) / 2)
            .Sum();
        return sample.Length > 0 && double.IsFinite(area) ? area : null;
    }

    private List<(double FalsePositiveShare, double Sensitivity)> CurveOf(ScreenedPerson[] sample)
    {
        bool[] isPositive = Array.ConvertAll(sample, one => one.Reference >= cutoff);
        double[] indices = Array.ConvertAll(sample, one => one.Predicted ?? (one.Reference >= cutoff ? double.MinValue : double.MaxValue));
        Array.Sort(indices, isPositive);
        var (positives, found, alarms) = ((double)isPositive.Count(one => one), 0, 0);
        List<(double, double)> curve = [(0, 0)];
        for (int i = sample.Length - 1; i >= 0; i--)
        {
            (found, alarms) = isPositive[i] ? (found + 1, alarms) : (found, alarms + 1);
            if (i == 0 || indices[i - 1] != indices[i])
            {
                curve.Add((alarms / (sample.Length - positives), found / positives));
            }
        }

        return curve;
    }
}
