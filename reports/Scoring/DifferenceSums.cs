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
    public static DifferenceSums Of(ReadOnlySpan<double> differences)
    {
        double sum = 0;
        foreach (double value in differences)
        {
            sum += value;
        }

        var (mean, squares) = (sum / differences.Length, 0.0);
        foreach (double value in differences)
        {
            squares += (value - mean) * (value - mean);
        }

        return new DifferenceSums(differences.Length, mean, squares);
    }

    public static DifferenceSums[] OfEach(IEnumerable<IEnumerable<double>> people) => [.. people.Select(own => Of([.. own]))];

    public static double Bias(ReadOnlySpan<DifferenceSums> people) => Totals(people).Bias;

    /// <summary>The SD of one difference: the plain one for one person, or for one difference each. NaN with under two in all.</summary>
    public static double Sd(ReadOnlySpan<DifferenceSums> people) =>
        people is [_, _, ..] or [{ Count: >= 2 }] && Variances(people) is var (between, within) ? Math.Sqrt(between + within) : double.NaN;

    public static (double Between, double Within) Variances(ReadOnlySpan<DifferenceSums> people)
    {
        var (count, bias) = Totals(people);
        var (squaresWithin, squaresBetween, squaredCounts) = (0.0, 0.0, 0.0);
        foreach (var person in people)
        {
            squaresWithin += person.Squares;
            squaresBetween += person.Count * (person.Mean - bias) * (person.Mean - bias);
            squaredCounts += (double)person.Count * person.Count;
        }

        double within = count > people.Length ? squaresWithin / (count - people.Length) : 0;
        if (people.Length < 2)
        {
            return (0, within);
        }

        double usualCount = ((count * count) - squaredCounts) / ((people.Length - 1) * count);
        return (Math.Max(0, ((squaresBetween / (people.Length - 1)) - within) / usualCount), within);
    }

    private static (double Count, double Bias) Totals(ReadOnlySpan<DifferenceSums> people)
    {
        var (count, sum) = (0.0, 0.0);
        foreach (var person in people)
        {
            (count, sum) = (count + person.Count, sum + (person.Count * person.Mean));
        }

        return (count, sum / count);
    }
}
