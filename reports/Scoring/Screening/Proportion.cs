using MathNet.Numerics.Distributions;

namespace SleepBench.Reports.Scoring;

/// <summary>A figure of a whole cohort with its 95% interval, which may have no upper end. Null is undefined.</summary>
internal sealed record CohortFigure(double? Value, Bounds? Interval)
{
    public static CohortFigure None { get; } = new(null, null);
}

/// <summary>So many of so many people.</summary>
internal readonly record struct Proportion(int Count, int Of)
{
    public const double Tail = 0.025;

    public double Share => (double)Count / Of;

    public Proportion Rest => new(Of - Count, Of);

    /// <summary>Clopper and Pearson's (1934) exact interval.</summary>
    public Bounds Interval => new(LowerAt(Tail), 1 - Rest.LowerAt(Tail));

    public CohortFigure Figure => Of == 0 ? CohortFigure.None : new(Share, Interval);

    /// <summary>The share under which so high a count has this chance.</summary>
    public double LowerAt(double chance) => Count == 0 ? 0 : Beta.InvCDF(Count, Of - Count + 1, chance);

    /// <summary>
    /// The ratio of two shares. Its interval joins their exact ones by the MOVER-R method (Donner and Zou 2012). A count of 0 below the
    /// line counts as a half, so that the ratio stays finite.
    /// </summary>
    public CohortFigure Over(Proportion below) =>
        Of == 0 || below.Of == 0
            ? CohortFigure.None
            : new(Share / (Math.Max(0.5, below.Count) / below.Of), new Bounds(LowerRatio(this, below), 1 / LowerRatio(below, this)));

    // Fieller's root, in the form that has no pole where the upper end is twice the share.
    private static double LowerRatio(Proportion above, Proportion below)
    {
        var (lower, upper, product) = (above.Interval.Lower, below.Interval.Upper, above.Share * below.Share);
        double reach = lower * ((2 * above.Share) - lower);
        return reach == 0 ? 0 : reach / (product + Math.Sqrt((product * product) - (reach * upper * ((2 * below.Share) - upper))));
    }
}
