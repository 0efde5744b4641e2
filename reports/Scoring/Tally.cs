using SleepBench.Recordings;

namespace SleepBench.Reports.Scoring;

/// <summary>How many things the reference has, how many the detector claims, and how many of those are the same.</summary>
internal readonly record struct Tally(double Reference, double Predicted, double Matched)
{
    private const double SlackS = 0.5;
    private const double LeastOverlap = 0.3;

    public double? Recall => Reference > 0 ? Matched / Reference : null;

    public double? Precision => Predicted > 0 ? Matched / Predicted : null;

    public double? F1 => Reference + Predicted > 0 ? 2 * Matched / (Reference + Predicted) : null;

    public static Tally Sum(IEnumerable<Tally> tallies) =>
        tallies.Aggregate(default(Tally), (sum, one) =>
            new(sum.Reference + one.Reference, sum.Predicted + one.Predicted, sum.Matched + one.Matched)
        );

    /// <summary>
    /// Pairs events one to one, best first. Widened by half a second at each end, a pair must share 30% of the time that either
    /// covers, so neither one long event nor many short ones can collect the credit.
    /// </summary>
    public static Tally OfEvents(IEnumerable<Interval> reference, IEnumerable<Interval> predicted)
    {
        Interval[] truths = [.. reference.Select(time => time.Widen(SlackS)).OrderBy(time => time.StartS)];
        var claims = predicted.Select(time => time.Widen(SlackS)).OrderBy(time => time.StartS).Index().ToList();
        var pairs = truths.SelectMany(
            (truth, index) =>
                claims
                    .Within(new Interval(truth.EndS - (truth.DurationS / LeastOverlap), truth.EndS), claim => claim.Item.StartS)
                    .Select(claim =>
                        (
                            Truth: index,
                            Claim: claim.Index,
                            Share: truth.OverlapS(claim.Item) / (truth.DurationS + claim.Item.DurationS - truth.OverlapS(claim.Item))
                        )
                    )
                    .Where(pair => pair.Share >= LeastOverlap)
        );
        HashSet<int> found = [];
        HashSet<int> used = [];
        foreach (
            var pair in pairs.OrderByDescending(pair => pair.Share).Where(pair => !found.Contains(pair.Truth) && !used.Contains(pair.Claim))
        )
        {
            found.Add(pair.Truth);
            used.Add(pair.Claim);
        }

        return new Tally(truths.Length, claims.Count, found.Count);
    }
}
