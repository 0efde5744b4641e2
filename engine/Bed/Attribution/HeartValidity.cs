using SleepBench.Engine.Bed.Heartbeats;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Attribution;

/// <summary>
/// Decides which epochs show this side's own heart. Evidence is the log-likelihood of beats against noise. Steady noise gives none,
/// but a pump, an appliance or knocks can, so the beats must also pass the limits on <see cref="HeartLikeness"/>. The limits on those are
/// strict, unless something else shows that a person is there.
/// </summary>
internal sealed class HeartValidity(Observations observed, BreathValidity breathing)
{
    /// <summary>With more of its beat than this in narrow spectral lines, it is a machine.</summary>
    public const double MaxShareInLines = 0.72;

    // Strong evidence counts alone. Weak evidence counts if the epochs around sustain it.
    private const double StrongEvidence = 45;
    private const double WeakEvidence = 4;
    private const double SustainedEvidence = 11;
    private const int NearEpochs = 4;

    // Another epoch has the same heart if it is within ten minutes, and its period within these ratios.
    private const int SameHeartWithinEpochs = 20;
    private const double MinSamePeriodRatio = 0.85;
    private const double MaxSamePeriodRatio = 1.18;

    // A period this far from that of the twenty minutes either side is probably a doubled or a halved rate.
    private const int UsualRateWithinEpochs = 40;
    private const double PeriodRatioIfRateDoubled = 0.62;
    private const double PeriodRatioIfRateHalved = 1.6;
    private const double OddRateEvidence = 2 * StrongEvidence;

    // Extra beats look like a surge over the five minutes either side. A true one has a rhythm of its own, and needs no neighbour's.
    private const int SurgeWithinEpochs = 10;
    private const double PeriodRatioInSurge = 0.8;

    // Beyond these it is a machine or knocks, whoever is in the bed.
    private const double MaxEpochTonality = 0.9;
    private const double MaxMeanTonality = 0.8;
    private const double MinRegularity = -6;

    // The strict limits. A faint signal has the lower one on tonality, since rumble is faint and tonal.
    private const double StrictTonality = 0.7;
    private const double StrictTonalityIfFaint = 0.45;
    private const double FaintEvidence = 2.5 * SustainedEvidence;
    private const double StrictRegularity = 8;
    private const double LoneEpochEvidence = 3 * StrongEvidence;

    // See Regularity.
    private const double VeryClearEvidence = 200;
    private const double RegularityPerEvidence = 0.3;
    private const double FastBpm = 90;
    private const double FastQuantile = 0.8;

    // The share of an epoch that steady beats fill.
    private const double SteadyPeriodicity = 0.8;

    public bool[] Decide()
    {
        bool[] isCertain = observed.Each(epoch => Evidence(epoch) >= StrongEvidence && IsHeartLike(epoch, isPersonThere: false));
        bool[] isFaint = FaintHearts.Find(observed, breathing);
        bool IsPersonThere(int epoch) =>
            breathing.ProminenceAround(epoch, BreathValidity.NearEpochs) >= BreathValidity.ClearProminence
            || CountSameHeart(epoch, isCertain) > 0;
        bool[] isLikely = observed.Each(epoch => (HasEnoughEvidence(epoch) && IsHeartLike(epoch, IsPersonThere(epoch))) || isFaint[epoch]);
        double PeriodS(int epoch) => isLikely[epoch] ? observed.Hearts[epoch]!.PeriodS : double.NaN;
        var (usualS, recentS) = (observed.Medians(PeriodS, UsualRateWithinEpochs), observed.Medians(PeriodS, SurgeWithinEpochs));
        bool HasOddRate(int epoch) =>
            Evidence(epoch) < OddRateEvidence
            && PeriodS(epoch) / usualS[epoch] is < PeriodRatioIfRateDoubled or > PeriodRatioIfRateHalved;
        bool HasDoubtfulSurge(int epoch) =>
            observed.Hearts[epoch]!.Likeness.Regularity <= StrictRegularity && PeriodS(epoch) / recentS[epoch] < PeriodRatioInSurge;
        return observed.Each(epoch => isLikely[epoch] && !HasOddRate(epoch) && !HasDoubtfulSurge(epoch));
    }

    private static double WeightedMean(List<CardiacEpoch> hearts, Func<HeartLikeness, double> read)
    {
        var (sum, weight) = (0.0, 0.0);
        foreach (var heart in hearts)
        {
            (sum, weight) = (sum + (heart.Evidence * read(heart.Likeness)), weight + heart.Evidence);
        }

        return sum / weight;
    }

    private double Evidence(int epoch) =>
        observed.Hearts[epoch] switch
        {
            null => double.NaN,
            { IsCrossTalk: true } => 0,
            var heart => heart.Evidence,
        };

    private IEnumerable<CardiacEpoch> WithEvidence(int epoch, int radius) =>
        observed.Around(epoch, radius).Where(one => Evidence(one) > 0).Select(one => observed.Hearts[one]!);

    private int CountSameHeart(int epoch, bool[] among) =>
        observed
            .Around(epoch, SameHeartWithinEpochs)
            .Count(one =>
                among[one]
                && observed.Hearts[one]!.PeriodS / observed.Hearts[epoch]!.PeriodS is > MinSamePeriodRatio and < MaxSamePeriodRatio
            );

    // At the ends of a recording there are fewer epochs around, and each must then give more.
    private bool HasEnoughEvidence(int epoch)
    {
        double[] near =
        [
            .. observed.Around(epoch, NearEpochs).Select(one => Math.Min(Evidence(one), StrongEvidence)).Where(double.IsFinite),
        ];
        return Evidence(epoch) >= StrongEvidence
            || (Evidence(epoch) >= WeakEvidence && near.Sum() / Math.Sqrt(near.Length * ((2 * NearEpochs) + 1)) >= SustainedEvidence);
    }

    private bool IsHeartLike(int epoch, bool isPersonThere)
    {
        var own = observed.Hearts[epoch]!;
        List<CardiacEpoch> near = [.. WithEvidence(epoch, NearEpochs)];
        double tonality = WeightedMean(near, scores => scores.Tonality);
        double regularity = Regularity(epoch, near);
        if (own.Likeness.Tonality > MaxEpochTonality || tonality > MaxMeanTonality || regularity < MinRegularity)
        {
            return false;
        }

        bool isLoneEpoch =
            own.Evidence < LoneEpochEvidence
            && observed.Epochs > 1
            && observed.Around(epoch, 1).All(one => one == epoch || Evidence(one) < WeakEvidence);
        bool isClear = observed.Around(epoch, NearEpochs).Select(Evidence).Mean() >= FaintEvidence;
        return isPersonThere
            || (
                !isLoneEpoch
                && tonality <= (isClear ? StrictTonality : StrictTonalityIfFaint)
                && WeightedMean(near, scores => scores.InLines) <= MaxShareInLines
                && regularity > StrictRegularity
            );
    }

    /// <summary>
    /// The evidence for a rhythm against knocks at random. The knocks' model can put a knock on every peak, so it wins on two kinds of
    /// real beat, and both are let off here. One is a very clear beat that has two similar bursts. The other is a fast beat whose ringing
    /// runs into the next; it must fill the time steadily and stay fast for minutes, since a short fast spell may be a doubled rate.
    /// A longer dead time between knocks would need neither exemption, but it lets doubled rates through.
    /// </summary>
    private double Regularity(int epoch, List<CardiacEpoch> near)
    {
        var own = observed.Hearts[epoch]!;
        bool isFastAndSteady =
            own.PeriodS < 60 / FastBpm
            && WeightedMean(near, scores => scores.Periodicity) > SteadyPeriodicity
            && WithEvidence(epoch, UsualRateWithinEpochs).Select(heart => heart.PeriodS).Quantile(FastQuantile) < 60 / FastBpm;
        return isFastAndSteady
            ? double.PositiveInfinity
            : WeightedMean(near, scores => scores.Regularity) + (RegularityPerEvidence * Math.Max(0, own.Evidence - VeryClearEvidence));
    }
}
