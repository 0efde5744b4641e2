using MathNet.Numerics.Statistics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Comparing;

/// <summary>The chance of a false alarm that one test of a mean, and one of a person, may take.</summary>
internal sealed record FalseAlarmBudget(double OfAMean, double OfAPerson)
{
    // Under 5% together, which leaves room for the rules that rest on size alone and for tails that are heavier than Student's.
    private const double ForPrimaryMeans = 0.025;
    private const double ForOtherMeans = 0.01;
    private const double ForPeople = 0.005;

    /// <summary>
    /// Bonferroni's rule, over the tests that could raise an alarm at all (Tarone 1990). Which those are follows from the sizes of the
    /// changes and not from their signs, so leaving the others out adds no false alarms.
    /// </summary>
    public static Func<PairedMetric, FalseAlarmBudget> ShareAmong(IReadOnlyList<PairedMetric> all)
    {
        var means = all.Where(one => one.People.Count > 1 && one.People.Average(person => Math.Abs(person.Gain)) > one.Tolerance).ToList();
        int primary = means.Count(one => one.IsPrimary);
        int people = all.Where(one => !one.IsPart && one.Metric.IsSteady && one.People.Any(person => Math.Abs(person.Gain) > one.Tolerance))
            .Sum(one => one.People.Count);
        return one => new FalseAlarmBudget(
            one.IsPrimary ? ForPrimaryMeans / Math.Max(1, primary) : ForOtherMeans / Math.Max(1, means.Count - primary),
            ForPeople / Math.Max(1, people)
        );
    }
}

/// <summary>Decides whether one metric is the same, better or worse. <c>docs/comparing.md</c> gives the rules in words.</summary>
internal sealed class ChangeTest
{
    // In tolerances: a loss that is large for one person, and one that no noise of a steady metric explains.
    private const double LargeLoss = 2;
    private const double GrossLoss = 10;

    // Fewer people than this say too little of the noise for one of them to stand out from it.
    private const int MinPeopleForNoise = 3;

    private readonly PairedMetric paired;

    public ChangeTest(PairedMetric paired, FalseAlarmBudget budget)
    {
        this.paired = paired;
        var (people, tolerance) = (paired.People, paired.Tolerance);
        double gain = people.Count > 0 ? people.Average(person => person.Gain) : 0;
        bool isTrusted = paired.IsPrimary || paired.IsQuiet || paired.Metric.IsSteady;
        HasLostValues = paired.Undefined.Count > 0 && (isTrusted || (people.Count == 0 && paired.Undefined.Count >= MinPeopleForNoise));
        Victims = [.. FindVictims(budget.OfAPerson).OrderBy(person => person.Gain)];
        double[] tested = [.. people.Select(person => person.TestedGain)];
        Verdict =
            HasLostValues || Victims.Count > 0 || (gain < -tolerance && Bound(tested, 1 - budget.OfAMean) < 0) ? ChangeVerdict.Worse
            : gain > tolerance && Bound(tested, budget.OfAMean) > 0 ? ChangeVerdict.Better
            : people.All(person => person.Gain >= -tolerance) || Bound([.. people.Select(person => person.Gain)], 0.05) >= -tolerance
                ? ChangeVerdict.Same
            : ChangeVerdict.TooFewSubjects;

        // A gated mean over all scenarios must be shown to be the same. Elsewhere a doubt counts only if the loss that was seen is large.
        Counts =
            Verdict != ChangeVerdict.TooFewSubjects
            || (paired.IsPrimary && (gain < -tolerance || (paired.Metric.IsSteady && !paired.IsPart)))
            || (people.Count < MinPeopleForNoise && gain < -(paired.Metric.IsSteady ? LargeLoss : GrossLoss) * tolerance);
    }

    public ChangeVerdict Verdict { get; }

    public bool Counts { get; }

    public bool HasLostValues { get; }

    /// <summary>Those whose own loss is large, and more than noise.</summary>
    public List<PersonChange> Victims { get; }

    /// <summary>A one-sided Student bound of the mean, at a quantile; NaN with under two values.</summary>
    private static double Bound(double[] values, double quantile) =>
        values.Length > 1 && ArrayStatistics.MeanStandardDeviation(values) is var (mean, sd)
            ? mean + (Student.Quantile(values.Length - 1, quantile) * sd / Math.Sqrt(values.Length))
            : double.NaN;

    private IEnumerable<PersonChange> FindVictims(double chance)
    {
        var people = paired.People;
        var losers = people.Where(person => -person.Gain > LargeLoss * Math.Max(paired.Tolerance, 1e-9)).ToList();
        if (losers.Count == 0 || people.Count < MinPeopleForNoise || !(paired.IsQuiet || paired.Metric.IsSteady))
        {
            return paired.IsQuiet ? losers : [];
        }

        // Noise goes both ways, so the best gain is a measure of it that several losers cannot spoil.
        double noise = Math.Max(Math.Max(paired.Tolerance, paired.Metric.Tolerance), people.Max(person => person.Gain));
        return paired.IsQuiet ? losers : losers.Where(person => -person.Gain > GrossLoss * noise || IsOutlier(person, chance));
    }

    // Student's prediction interval for one more person, from all the others. Only the greatest loss can pass it.
    private bool IsOutlier(PersonChange person, double chance)
    {
        if (paired.IsPart || !ReferenceEquals(person, paired.People.MinBy(one => one.Gain)))
        {
            return false;
        }

        double[] others = [.. paired.People.Where(other => !ReferenceEquals(other, person)).Select(other => other.LevelledGain)];
        var (mean, sd) = ArrayStatistics.MeanStandardDeviation(others);
        return person.LevelledGain < mean + (Student.Quantile(others.Length - 1, chance) * sd * Math.Sqrt(1 + (1.0 / others.Length)));
    }
}
