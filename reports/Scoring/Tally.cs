namespace SleepBench.Reports.Scoring;

/// <summary>How many things the reference has, how many the detector claims, and how many of those are the same.</summary>
internal readonly record struct Tally(double Reference, double Predicted, double Matched)
{
    public double? Recall => Reference > 0 ? Matched / Reference : null;

    public double? Precision => Predicted > 0 ? Matched / Predicted : null;

    public double? F1 => Reference + Predicted > 0 ? 2 * Matched / (Reference + Predicted) : null;

    public static Tally Sum(IEnumerable<Tally> tallies) => tallies.Aggregate(default(Tally), (sum, one) => sum.Plus(one));

    public Tally Plus(Tally other) => new(Reference + other.Reference, Predicted + other.Predicted, Matched + other.Matched);
}
