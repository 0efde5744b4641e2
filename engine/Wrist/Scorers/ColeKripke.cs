using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Wrist.Scorers;

internal enum ColeKripkeVariant
{
    Mean,
    Max30,
    Max10,
    Max10Overlapping,
}

/// <summary>
/// Cole, Kripke et al. 1992: sleep when a weighted sum of the activity from four minutes before to two after is under 1.
/// The variants differ in how a minute is summarised. The mean is taken per 2 s, as pyActigraphy does, which puts it on the scale of the
/// other three.
/// </summary>
internal sealed record ColeKripke : CountScorer
{
    internal static readonly double[] MeanWeights = [106, 54, 58, 76, 230, 74, 67];

    [Setting("A minute's activity: its mean, its largest 30 s or 10 s block, or its largest overlapping 10 s.")]
    public ColeKripkeVariant Variant { get; init; } = ColeKripkeVariant.Mean;

    [Setting("For the mean variant, what a minute's counts are divided by. GGIR uses 6.", 0.001, 10_000)]
    public double CountDivisor { get; init; } = 30;

    protected override WristScore ClassifyCounts(WristSeries series)
    {
        (double Divisor, double[] Weights, double[] Activity) rule = Variant switch
        {
            ColeKripkeVariant.Mean => (1000 * CountDivisor, MeanWeights, CountsPer(MinuteS, series)),
            ColeKripkeVariant.Max30 => (10_000, [50, 30, 14, 28, 121, 8, 50], LargestBlock(series, 30, overlapping: false)),
            ColeKripkeVariant.Max10 => (100_000, [550, 378, 413, 699, 1736, 287, 309], LargestBlock(series, 10, overlapping: false)),
            _ => (100_000, [404, 598, 326, 441, 1408, 508, 350], LargestBlock(series, 10, overlapping: true)),
        };
        return Decide(MinuteS, Weigh(rule.Activity, rule.Weights, -4), sum => sum < rule.Divisor);
    }

    private static double[] LargestBlock(WristSeries series, int blockS, bool overlapping)
    {
        int size = EpochsIn(blockS, series);
        int stride = overlapping ? 1 : size;
        return Blocks.Summarise(series.Counts!, EpochsIn(MinuteS, series), minute =>
        {
            double largest = 0;
            for (int start = 0; start + size <= minute.Length; start += stride)
            {
                largest = Math.Max(largest, Blocks.Mean(minute.Slice(start, size)) * size);
            }

            return largest;
        });
    }
}

/// <summary>Cole-Kripke as ActiLife runs it: the mean variant's weights on y-axis counts divided by 100 and capped at 300.</summary>
internal sealed record ColeKripkeActiLife : CountScorer
{
    protected override WristScore ClassifyCounts(WristSeries series) =>
        Decide(
            MinuteS,
            Weigh([.. CountsPer(MinuteS, series).Select(counts => Math.Min(counts, 30_000))], ColeKripke.MeanWeights, -4),
            sum => sum < 100_000
        );
}
