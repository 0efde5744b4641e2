using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Metrics;

/// <summary>A figure of a whole night that both sides may have.</summary>
internal sealed record NightFigure(string Name, string Title, Scale Scale, Func<BodyScore, (double? Reference, double? Predicted)> Read)
{
    public static NightFigure Index { get; } =
        new("index", "Screening index", Scale.PerHour, body => (body.Indices.Reference?.PerHour, body.Indices.Predicted?.PerHour));

    public static NightFigure Ahi { get; } =
        new("ahi", "AHI", Scale.PerHour, body => (body.ReferenceAhi?.PerHour(TimeSet.All), body.PredictedAhi?.PerHour(TimeSet.All)));

    public static IReadOnlyList<NightFigure> OfOxygen { get; } =
    [
        Stated("odi3", "ODI 3%", Scale.PerHour, night => night.Odi3),
        Stated("odi4", "ODI 4%", Scale.PerHour, night => night.Odi4),
        Stated("t90", "Time under 90%", Scale.Error("% of the time", 1), night => night.T90Pct),
        Stated("hypoxic_burden", "Hypoxic burden", Scale.Error("%min an hour", 5), night => night.HypoxicBurden),
    ];

    private static NightFigure Stated(string name, string title, Scale scale, Func<NightIndices, double?> read) =>
        new(name, title, scale, body => (read(body.Indices.ReferenceFigures), read(body.Indices.PredictedFigures)));
}

/// <summary>A statistic of people's figures, in which each person counts once.</summary>
/// <param name="Of">The figure.</param>
/// <param name="Value">Null where it is undefined.</param>
/// <param name="Interval">The same with its interval, which may take a bootstrap.</param>
internal sealed record CohortStatistic(
    NightFigure Of,
    Func<ScreenedPerson[], ScreeningOptions, double?> Value,
    Func<ScreenedPerson[], ScreeningOptions, Bounds?> Interval
)
{
    /// <summary>If it is a share of some of the people, which; each of those then has a value of their own, 0 or 1.</summary>
    public Func<ScreenedPerson[], Proportion>? Share { get; init; }
}

/// <summary>Agreement on the indices of a night, and on who has apnea and how badly.</summary>
internal static class ScreeningMetrics
{
    private const FindingsTable Tables = FindingsTable.Indices | FindingsTable.Events | FindingsTable.Epochs | FindingsTable.ApneaMinutes;

    private static readonly Scale Odds = Scale.Error("", 0.5) with { Better = Better.Higher };

    public static IEnumerable<Metric> All =>
        [
            .. NightFigure.OfOxygen.Prepend(NightFigure.Index).SelectMany(Errors),
            .. new[] { NightFigure.Index, NightFigure.Ahi }.Concat(NightFigure.OfOxygen).Select(Icc),
            OfShare("severity.accuracy", "People given the right severity", CohortStatistics.SameSeverity),
            Resampled("severity.kappa", "Severity, weighted kappa", NightFigure.Index, CohortStatistics.WeightedKappa),
            .. ScreeningOptions.Cutoffs.SelectMany(AtCutoff),
        ];

    private static IEnumerable<Metric> AtCutoff(int cutoff)
    {
        var (group, at) = (Invariant($"screening_{cutoff}"), Invariant($"at an AHI of {cutoff}"));
        Screen ScreenOf(ScreenedPerson[] people, ScreeningOptions options) => new(people, cutoff, options.PrevalenceAt(cutoff));
        Metric Of(string name, string title, Scale scale, Func<Screen, CohortFigure> read, Func<Screen, double?>? quickly = null) =>
            OfCohort(
                $"{group}.{name}",
                $"{title} {at}",
                scale,
                new CohortStatistic(
                    NightFigure.Index,
                    (people, options) =>
                        ScreenOf(people, options) is { HasBothSides: true } screen ? quickly?.Invoke(screen) ?? read(screen).Value : null,
                    (people, options) => read(ScreenOf(people, options)).Interval
                )
            );
        return
        [
            OfShare($"{group}.sensitivity", $"Sensitivity {at}", people => new Screen(people, cutoff, null).Sensitivity),
            OfShare($"{group}.specificity", $"Specificity {at}", people => new Screen(people, cutoff, null).Specificity),
            Of("ppv", "Positive predictive value", Scale.Share, screen => screen.PositivePredictiveValue),
            Of("npv", "Negative predictive value", Scale.Share, screen => screen.NegativePredictiveValue),
            Of("positive_lr", "Positive likelihood ratio", Odds, screen => screen.PositiveLikelihoodRatio),
            Of("negative_lr", "Negative likelihood ratio", Scale.Error("", 0.02), screen => screen.NegativeLikelihoodRatio),
            Of("auc", "Area under the ROC curve", Scale.Share, screen => screen.AreaUnderCurve, screen => screen.Area),
        ];
    }

    private static IEnumerable<Metric> Errors(NightFigure figure) =>
        [
            OfNights($"{figure.Name}.mae", $"{figure.Title}, mean absolute error", figure, figure.Scale, Math.Abs),
            OfNights($"{figure.Name}.bias", $"{figure.Title}, bias", figure, figure.Scale.Signed(), error => error),
        ];

    private static Metric Icc(NightFigure figure) => Resampled($"{figure.Name}.icc", $"{figure.Title}, ICC", figure, CohortStatistics.Icc);

    private static Metric Resampled(string name, string title, NightFigure figure, Func<ScreenedPerson[], double?> statistic) =>
        OfCohort(
            name,
            title,
            Scale.Kappa,
            new CohortStatistic(
                figure,
                (people, _) => statistic(people),
                (people, _) => CohortStatistics.Resampled(people, statistic, lowest: -1, independent: people.Length).Interval
            )
        );

    private static Metric OfShare(string name, string title, Func<ScreenedPerson[], Proportion> share) =>
        OfCohort(
            name,
            title,
            Scale.Share,
            new CohortStatistic(
                NightFigure.Index,
                (people, _) => share(people) is { Of: > 0 } some ? some.Share : null,
                (people, _) => share(people).Figure.Interval
            )
            {
                Share = share,
            }
        );

    // A whole night is the least that can be covered, so each person, or night, weighs as one that is long enough for any gate.
    private static Coverage CoverageOf(int asked, int answered) => new(Coverage.MinClassS * asked, Coverage.MinClassS * answered);

    private static Metric OfNights(string name, string title, NightFigure figure, Scale scale, Func<double, double> loss) =>
        new(name, title, scale, Tables, scores =>
        {
            var nights = scores.Select(score => score.Body).OfType<BodyScore>().Select(figure.Read).Where(one => one.Reference is not null);
            return nights.Select(night => night.Predicted - night.Reference).ToList() is [_, ..] errors
                ? new Reading(
                    errors.OfType<double>().Average(error => (double?)loss(error)),
                    CoverageOf(errors.Count, errors.Count(error => error is not null))
                )
                : null;
        })
        { IsOfTheBody = true, IsOfWholeNights = true, Figure = figure };

    private static Metric OfCohort(string name, string title, Scale scale, CohortStatistic statistic) =>
        new(name, title, scale, Tables, scores =>
        {
            var people = ScreenedPerson.Of(scores, statistic.Of.Read);
            var flawless = Array.ConvertAll(people, one => one with { Predicted = one.Reference });
            if (people.Length == 0 || statistic.Value(flawless, scores[0].Screening) is null)
            {
                return null;
            }

            int answered = people.Count(one => one.Predicted is not null);
            double? value = answered > 0 || statistic.Share is not null ? statistic.Value(people, scores[0].Screening) : null;
            return new Reading(value, CoverageOf(people.Length, answered));
        })
        { IsOfTheBody = true, IsOfWholeNights = true, Figure = statistic.Of, Cohort = statistic };
}
