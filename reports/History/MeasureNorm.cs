namespace SleepBench.Reports.History;

/// <summary>
/// The distribution of one measure over the nights of a group. A person's nights share one vote. Their mean would do that too, but means
/// scatter less than nights, and would make any single night look extreme.
/// </summary>
internal sealed class MeasureNorm
{
    /// <summary>With fewer, one person would move a percentile by over 5 points.</summary>
    public const int MinPeople = 20;

    private const double Tolerance = 1e-9;

    private readonly List<(double Value, double Weight)> sorted;

    public MeasureNorm(IEnumerable<(string Person, double? Value)> nights)
    {
        var people = nights.Where(night => night.Value is not null).GroupBy(night => night.Person, night => night.Value!.Value).ToList();
        People = people.Count;
        sorted = [.. people.SelectMany(own => own.Select(value => (value, 1.0 / own.Count()))).Order()];
    }

    public int People { get; }

    public int Nights => sorted.Count;

    public bool HasEnough => People >= MinPeople;

    /// <summary>The share of the votes below a value, from 0 to 100, with half of those that equal it.</summary>
    public double? PercentileOf(double value) =>
        HasEnough
            ? 100
                * sorted.Sum(one =>
                    one.Weight
                    * (
                        one.Value < value ? 1
                        : one.Value == value ? 0.5
                        : 0
                    )
                )
                / People
            : null;

    /// <summary>Hyndman and Fan's (1996) type 2, with weights: the inverse of the distribution, averaged where that is flat.</summary>
    public double? ValueAt(double percentile)
    {
        double wanted = percentile / 100 * People;
        double votes = 0;
        for (int i = 0; i < sorted.Count && HasEnough; i++)
        {
            votes += sorted[i].Weight;
            if (votes > wanted - Tolerance)
            {
                return votes > wanted + Tolerance || i == sorted.Count - 1 ? sorted[i].Value : (sorted[i].Value + sorted[i + 1].Value) / 2;
            }
        }

        return null;
    }

    /// <summary>Wilson's (1927) 95% interval of a percentile, as a share of the people. It is wide if they have many nights.</summary>
    public (double Lower, double Upper) IntervalOf(double percentile)
    {
        const double Z = 1.959964;
        double share = percentile / 100;
        double middle = share + (Z * Z / (2 * People));
        double half = Z * Math.Sqrt((Math.Max(0, share * (1 - share)) / People) + (Z * Z / (4.0 * People * People)));
        double scale = 100 / (1 + (Z * Z / People));
        return (Math.Max(0, scale * (middle - half)), Math.Min(100, scale * (middle + half)));
    }
}
