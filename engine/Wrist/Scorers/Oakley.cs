using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Wrist.Scorers;

/// <summary>Oakley 1997, as Actiware documents it: sleep when a symmetric weighted sum of counts is at most the threshold.</summary>
internal sealed record Oakley : CountScorer
{
    [Setting("The highest weighted sum of counts that is sleep. Actiware's medium is 40; GGIR uses 20.", 0, 100_000)]
    public double Threshold { get; init; } = 40;

    [Setting("Use Actiware's automatic threshold: 0.88888 times the total counts over the mobile minutes.")]
    public bool AutomaticThreshold { get; init; }

    [Setting("The scoring epoch: 15s, 30s, 60s or 120s. Without it, the recording's own if it is one of these, or else 60s.", 15, 120)]
    public TimeSpan? Epoch { get; init; }

    protected override WristScore ClassifyCounts(WristSeries series)
    {
        double wantedS = Epoch?.TotalSeconds ?? (series.EpochS is 15 or 30 or 120 ? series.EpochS : MinuteS);

        // In 200ths, so that sums of whole counts are exact at the threshold.
        double[] weights = wantedS switch
        {
            15 => [8, 8, 8, 8, 40, 40, 40, 40, 800, 40, 40, 40, 40, 8, 8, 8, 8],
            30 => [8, 8, 40, 40, 400, 40, 40, 8, 8],
            60 => [8, 40, 200, 40, 8],
            120 => [25, 100, 25],
            _ => throw new InputException(Invariant($"found an epoch of {wantedS} s, expected 15, 30, 60 or 120")),
        };
        int epochS = (int)wantedS;
        double[] counts = CountsPer(epochS, series);
        double threshold = AutomaticThreshold ? Automatic(counts, epochS) : Threshold;
        return Decide(epochS, Weigh(counts, weights, -(weights.Length / 2)), sum => sum <= threshold * 200);
    }

    private static double Automatic(double[] counts, int epochS)
    {
        double mobileMinutes = counts.Count(count => count >= epochS / 15.0) * (double)epochS / MinuteS;
        return mobileMinutes == 0 ? 0 : 0.88888 * counts.Where(double.IsFinite).Sum() / mobileMinutes;
    }
}
