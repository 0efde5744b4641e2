using MathNet.Numerics.Statistics;

namespace SleepBench.Engine.Wrist.Scorers;

/// <summary>
/// Sadeh et al. 1994 on unscaled one-minute counts, with 0.703 as the weight of the logarithm and 50 included in NAT.
/// Minutes past the ends, or missing, count as zero.
/// </summary>
internal record Sadeh : CountScorer
{
    /// <summary>PS for each minute.</summary>
    internal static IEnumerable<double> Scores(double[] counts) =>
        counts.Select(
            (own, minute) =>
            {
                double[] window = [.. Enumerable.Range(minute - 5, 11).Select(neighbour => At(counts, neighbour))];
                return 7.601
                    - (0.065 * window.Average())
                    - (1.08 * window.Count(value => value is >= 50 and < 100))
                    - (0.056 * ArrayStatistics.StandardDeviation(window[..6]))
                    - (0.703 * Math.Log(own + 1));
            }
        );

    protected override WristScore ClassifyCounts(WristSeries series) =>
        Decide(MinuteS, Scores(CountsPer(MinuteS, series)), score => score >= 0);
}

/// <summary>Sadeh as ActiLife runs it: counts capped at 300, and sleep above −4.</summary>
internal sealed record SadehActiLife : Sadeh
{
    protected override WristScore ClassifyCounts(WristSeries series) =>
        Decide(MinuteS, Scores([.. CountsPer(MinuteS, series).Select(counts => Math.Min(counts, 300))]), score => score > -4);
}
