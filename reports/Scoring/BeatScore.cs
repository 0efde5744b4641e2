using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Scoring;

/// <summary>Counts of beats and of the intervals between them.</summary>
/// <param name="Beats">The beats on each side, and those that match.</param>
/// <param name="ReferenceS">The length of the reference's intervals.</param>
/// <param name="ReferenceIntervals">Their number.</param>
/// <param name="CoveredIntervals">Those that a detected interval was compared with.</param>
/// <param name="Intervals">The detected intervals that were compared, whether or not their beats matched.</param>
/// <param name="RelativeErrorSum">Their errors, each as a share of the true interval.</param>
internal readonly record struct BeatCounts(
    Tally Beats,
    double ReferenceS,
    int ReferenceIntervals,
    int CoveredIntervals,
    int Intervals,
    double RelativeErrorSum
)
{
    public static BeatCounts Sum(IEnumerable<BeatCounts> counts) => counts.Aggregate(default(BeatCounts), (sum, one) => sum.Plus(one));

    public BeatCounts Plus(BeatCounts other) =>
        new(
            Beats.Plus(other.Beats),
            ReferenceS + other.ReferenceS,
            ReferenceIntervals + other.ReferenceIntervals,
            CoveredIntervals + other.CoveredIntervals,
            Intervals + other.Intervals,
            RelativeErrorSum + other.RelativeErrorSum
        );
}

/// <summary>
/// Detected beats against reference beats, counted in bins of 30 s. A bed's main wave follows the R wave by a few tenths of a second,
/// so one constant lag for the recording is found and removed first.
/// </summary>
internal sealed class BeatScore
{
    private const double ToleranceS = 0.15;
    private const double BinS = 30;
    private const double MinLagS = -0.1;
    private const double MaxLagS = 0.6;
    private const double LagWindowS = 0.1;
    private const double MaxIntervalS = 2.5;

    // A detected interval this much longer than the true one spans a beat that the detector left out.
    private const double GapRatio = 1.5;

    private readonly (double MiddleS, BeatCounts Counts)[] bins;

    public BeatScore(IReadOnlyList<double> reference, IReadOnlyList<double> predicted)
    {
        double[] referenceS = Distinct(reference);
        double[] beatsS = Distinct(predicted);
        double lagS = Lag(referenceS, beatsS);
        beatsS = Array.ConvertAll(beatsS, timeS => timeS - lagS);
        Dictionary<long, BeatCounts> byBin = [];
        void Add(double timeS, BeatCounts counts)
        {
            ref var sum = ref System.Runtime.InteropServices.CollectionsMarshal.GetValueRefOrAddDefault(
                byBin,
                (long)Math.Floor(timeS / BinS),
                out _
            );
            sum = sum.Plus(counts);
        }

        CountBeats(referenceS, beatsS, Add);
        CountIntervals(referenceS, beatsS, Add);
        bins = [.. byBin.OrderBy(bin => bin.Key).Select(bin => ((bin.Key + 0.5) * BinS, bin.Value))];
    }

    public IEnumerable<(double MiddleS, BeatCounts Counts)> Bins(TimeSet window) => window.Pick(bins, bin => bin.MiddleS);

    public BeatCounts Counts(TimeSet window) => BeatCounts.Sum(Bins(window).Select(bin => bin.Counts));

    private static double[] Distinct(IReadOnlyList<double> timesS)
    {
        double[] distinctS = [.. timesS];
        int count = Math.Min(1, distinctS.Length);
        foreach (double timeS in distinctS.AsSpan(count))
        {
            distinctS[count] = timeS;
            count += timeS != distinctS[count - 1] ? 1 : 0;
        }

        return distinctS[..count];
    }

    private static void CountBeats(double[] referenceS, double[] beatsS, Action<double, BeatCounts> add)
    {
        for (int truth = 0, claim = 0; truth < referenceS.Length || claim < beatsS.Length;)
        {
            double lateS =
                claim == beatsS.Length ? double.PositiveInfinity
                : truth == referenceS.Length ? double.NegativeInfinity
                : beatsS[claim] - referenceS[truth];
            var (isTrue, isClaimed) = (lateS >= -ToleranceS ? 1 : 0, lateS <= ToleranceS ? 1 : 0);
            add(
                isTrue == 1 ? referenceS[truth] : beatsS[claim],
                new BeatCounts { Beats = new Tally(isTrue, isClaimed, isTrue * isClaimed) }
            );
            (truth, claim) = (truth + isTrue, claim + isClaimed);
        }
    }

    // Each detected interval is compared with the true one around its middle.
    private static void CountIntervals(double[] referenceS, double[] beatsS, Action<double, BeatCounts> add)
    {
        for (int end = 1, beat = 1; end < referenceS.Length; end++)
        {
            double trueS = referenceS[end] - referenceS[end - 1];
            var (compared, errorSum) = (0, 0.0);
            for (; beat < beatsS.Length && (beatsS[beat - 1] + beatsS[beat]) / 2 is var middleS && middleS <= referenceS[end]; beat++)
            {
                if (middleS > referenceS[end - 1] && beatsS[beat] - beatsS[beat - 1] is var intervalS && intervalS < GapRatio * trueS)
                {
                    (compared, errorSum) = (compared + 1, errorSum + (Math.Abs(intervalS - trueS) / trueS));
                }
            }

            if (trueS <= MaxIntervalS)
            {
                add(referenceS[end], new BeatCounts(default, trueS, 1, Math.Min(1, compared), compared, errorSum));
            }
        }
    }

    // The middle of the fullest tenth of a second among all plausible delays.
    private static double Lag(double[] referenceS, double[] predictedS)
    {
        List<double> delaysS = new(predictedS.Length);
        int earliest = 0;
        foreach (double timeS in predictedS)
        {
            while (earliest < referenceS.Length && referenceS[earliest] < timeS - MaxLagS)
            {
                earliest++;
            }

            for (int i = earliest; i < referenceS.Length && referenceS[i] < timeS - MinLagS; i++)
            {
                delaysS.Add(timeS - referenceS[i]);
            }
        }

        delaysS.Sort();
        (int First, int Count) best = (0, 0);
        for (int first = 0, end = 0; first < delaysS.Count; first++)
        {
            while (end < delaysS.Count && delaysS[end] <= delaysS[first] + LagWindowS)
            {
                end++;
            }

            best = end - first > best.Count ? (first, end - first) : best;
        }

        return best.Count == 0 ? 0 : delaysS[best.First + (best.Count / 2)];
    }
}
