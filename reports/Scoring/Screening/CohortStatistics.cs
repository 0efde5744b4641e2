using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Scoring;

/// <summary>Agreement on people's indices, and on the four severities that follow from them.</summary>
internal static class CohortStatistics
{
    public static IReadOnlyList<string> Severities { get; } = ["none", "mild", "moderate", "severe"];

    public static int SeverityOf(double perHour) => ScreeningOptions.Cutoffs.Count(cutoff => perHour >= cutoff);

    /// <summary>The reference's severities in rows, and the detector's in columns, with a last one for no result.</summary>
    public static int[][] SeverityTable(IEnumerable<ScreenedPerson> people)
    {
        int[][] counts = [.. Severities.Select(_ => new int[Severities.Count + 1])];
        foreach (var person in people)
        {
            counts[SeverityOf(person.Reference)][person.Predicted is { } index ? SeverityOf(index) : Severities.Count]++;
        }

        return counts;
    }

    public static Proportion SameSeverity(ScreenedPerson[] people) =>
        new(people.Count(one => one.Predicted is { } index && SeverityOf(index) == SeverityOf(one.Reference)), people.Length);

    /// <summary>Cohen's (1968) kappa with linear weights. No result counts as the furthest severity.</summary>
    public static double? WeightedKappa(ScreenedPerson[] people)
    {
        int count = Severities.Count;
        var (truths, calls, apart, byChance) = (new double[count], new double[count], 0.0, 0.0);
        foreach (var person in people)
        {
            int truth = SeverityOf(person.Reference);
            int call = person.Predicted is { } index ? SeverityOf(index) : (2 * truth < count ? count - 1 : 0);
            (truths[truth], calls[call], apart) = (truths[truth] + 1, calls[call] + 1, apart + Math.Abs(truth - call));
        }

        for (int cell = 0; cell < count * count; cell++)
        {
            var (truth, call) = Math.DivRem(cell, count);
            byChance += truths[truth] * calls[call] * Math.Abs(truth - call) / people.Length;
        }

        return byChance > 0 ? 1 - (apart / byChance) : null;
    }

    /// <summary>Shrout and Fleiss's (1979) ICC(2,1), of absolute agreement, over those who have a result.</summary>
    public static double? Icc(ScreenedPerson[] people) =>
        Study.Icc.ValueOf([.. people.Where(one => one.Predicted is not null).Select(one => new[] { one.Reference, one.Predicted!.Value })]);

    /// <summary>
    /// A figure that is at most 1, with a bootstrap of people. A flawless sample gives that no width, so the lower end is never over the
    /// exact bound for so many <paramref name="independent"/> successes in a row.
    /// </summary>
    public static CohortFigure Resampled(
        ScreenedPerson[] people,
        Func<ScreenedPerson[], double?> statistic,
        double lowest,
        int independent
    ) =>
        new(
            statistic(people),
            Bootstrap.Of(people, statistic)?.Clamp(lowest, 1) is { } bounds
                ? bounds with
                {
                    Lower = Math.Min(bounds.Lower, Math.Pow(Proportion.Tail, 1.0 / independent)),
                }
                : null
        );
}
