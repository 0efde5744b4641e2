namespace SleepBench.Reports.Scoring;

/// <summary>
/// One person's differences, reduced to what limits of agreement need. Limits for one measurement of a new person add the variance
/// between people to that within them, by Bland and Altman's (2007) one-way analysis of variance for a quantity that changes.
/// </summary>
/// <param name="Count">How many there are.</param>
/// <param name="Mean">Their mean.</param>
/// <param name="Squares">The sum of their squared distances from it.</param>
internal readonly record struct DifferenceSums(int Count, double Mean, double Squares)
{
    public static DifferenceSums Of(IEnumerable<double> differences)
    {
        double[] values = [.. differences];
        double mean = values.Average();
        return new DifferenceSums(values.Length, mean, values.Sum(value => (value - mean) * (value - mean)));
    }

    public static double Bias(IReadOnlyList<DifferenceSums> people) =>
        people.Sum(person => person.Count * person.Mean) / people.Sum(person => person.Count);

    /// <summary>The SD of one difference: the plain one for one person, or for one difference each. NaN with under two in all.</summary>
    public static double Sd(IReadOnlyList<DifferenceSums> people) =>
        people.Sum(person => person.Count) >= 2 && Variances(people) is var (between, within) ? Math.Sqrt(between + within) : double.NaN;

    public static (double Between, double Within) Variances(IReadOnlyList<DifferenceSums> people)
    {
        double count = people.Sum(person => person.Count);
        double bias = Bias(people);
        double within = count > people.Count ? people.Sum(person => person.Squares) / (count - people.Count) : 0;
        if (people.Count < 2)
        {
            return (0, within);
        }

        double meanSquare = people.Sum(person => person.Count * (person.Mean - bias) * (person.Mean - bias)) / (people.Count - 1);
        double usualCount = ((count * count) - people.Sum(person => (double)person.Count * person.Count)) / ((people.Count - 1) * count);
        return (Math.Max(0, (meanSquare - within) / usualCount), within);
    }
}
