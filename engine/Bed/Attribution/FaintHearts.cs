using SleepBench.Engine.Bed.Heartbeats;

namespace SleepBench.Engine.Bed.Attribution;

/// <summary>
/// On a poor sensor a heart shows only in its best epochs, so its evidence is never sustained. Such an epoch counts if someone is
/// breathing and others near it have the same rate. The less steadily their beats fill them, the more exactly they must agree.
/// </summary>
internal static class FaintHearts
{
    private const int MinAgreeing = 3;
    private const int BreathingWithinEpochs = 10;

    private static readonly Tier Steady = new(
        MinEvidence: 4,
        WithinEpochs: 20,
        MaxPeriodRatio: 1.18,
        Joins: scores => scores is { Tonality: < 0.7 } and ({ Periodicity: > 0.9 } or { Periodicity: > 0.8, Regularity: > 0 }),
        Counts: _ => true
    );

    private static readonly Tier Patchy = new(
        MinEvidence: 8,
        WithinEpochs: 10,
        MaxPeriodRatio: 1.08,
        Joins: scores => scores is { Tonality: < 0.8, Periodicity: > 0.6 },
        Counts: scores => scores is { Periodicity: > 0.7, Regularity: > -10 }
    );

    public static bool[] Find(Observations observed, BreathValidity breathing)
    {
        var (steady, patchy) = (Find(observed, breathing, Steady), Find(observed, breathing, Patchy));
        return observed.Each(epoch => steady[epoch] || patchy[epoch]);
    }

    private static bool[] Find(Observations observed, BreathValidity breathing, Tier tier)
    {
        bool[] joins = observed.Each(epoch =>
            observed.Hearts[epoch] is { IsCrossTalk: false, Likeness.InLines: <= HeartValidity.MaxShareInLines } heart
            && heart.Evidence >= tier.MinEvidence
            && tier.Joins(heart.Likeness)
            && breathing.ProminenceAround(epoch, BreathingWithinEpochs) >= BreathValidity.MinProminence
        );
        double Ratio(int one, int epoch) => observed.Hearts[one]!.PeriodS / observed.Hearts[epoch]!.PeriodS;
        bool Agrees(int one, int epoch) => joins[one] && Math.Max(Ratio(one, epoch), Ratio(epoch, one)) < tier.MaxPeriodRatio;
        return observed.Each(epoch =>
            joins[epoch]
            && tier.Counts(observed.Hearts[epoch]!.Likeness)
            && observed.Around(epoch, tier.WithinEpochs).Where(one => Agrees(one, epoch)).Skip(MinAgreeing - 1).Any()
        );
    }

    /// <summary>Which epochs may back one another, how near they must be in time and in rate, and which of them then count.</summary>
    private sealed record Tier(
        double MinEvidence,
        int WithinEpochs,
        double MaxPeriodRatio,
        Func<HeartLikeness, bool> Joins,
        Func<HeartLikeness, bool> Counts
    );
}
