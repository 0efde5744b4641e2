using MathNet.Numerics.Statistics;

namespace SleepBench.Engine.Wrist.Scorers;

/// <summary>
/// The comparators that work on AC, 1000 times the sum of a minute's twelve ENMO values. They borrow published names but not the
/// published algorithms, and are weak; they are implemented as their authors state them.
/// </summary>
internal abstract record CompactScorer : ActivityScorer
{
    protected override WristInput Needs => WristInput.Enmo;

    protected static double[] Activity(WristSeries series) =>
        Blocks.Summarise(series.Enmo!, EpochsIn(MinuteS, series), enmo => 1000 * 12 * Blocks.Mean(enmo));
}

internal sealed record ColeKripkeCompact : CompactScorer
{
    protected override WristScore Classify(WristSeries series, List<string> notes) =>
        Decide(MinuteS, Weigh(Activity(series), [0.04, 0.2, 2, 0.2, 0.04], -2), sum => sum / 6.48 < 1);
}

/// <summary>Its five minutes are read as centred, and as fewer at the ends. NAT is the logarithm again, not a count of epochs.</summary>
internal sealed record SadehCompact : CompactScorer
{
    protected override WristScore Classify(WristSeries series, List<string> notes)
    {
        double[] activity = Activity(series);
        var scores = activity.Select(
            (own, minute) =>
            {
                double[] window = [.. activity[Math.Max(0, minute - 2)..Math.Min(activity.Length, minute + 3)].Where(double.IsFinite)];
                double sd = window.Length > 1 ? ArrayStatistics.StandardDeviation(window) : 0;
                double logarithm = Math.Log(own + 1);
                return 7.601 - (0.065 * ArrayStatistics.Mean(window)) - (1.08 * logarithm) - (0.0056 * sd) - (0.703 * logarithm);
            }
        );
        return Decide(MinuteS, scores, score => score >= 0);
    }
}

/// <summary>SD is read as the minute's anglez deviation, and P5 and P95 as its percentiles over the recording.</summary>
internal sealed record Opal : CompactScorer
{
    protected override WristInput Needs => WristInput.Enmo | WristInput.Anglez;

    protected override WristScore Classify(WristSeries series, List<string> notes)
    {
        double[] spread = Blocks.Summarise(series.Anglez!, EpochsIn(MinuteS, series), Blocks.Sd);
        double[] sorted = [.. spread.Where(double.IsFinite).Order()];
        double p5 = SortedArrayStatistics.QuantileCustom(sorted, 0.05, QuantileDefinition.R7);
        double range = SortedArrayStatistics.QuantileCustom(sorted, 0.95, QuantileDefinition.R7) - p5;
        var scores = Activity(series)
            .Zip(spread, (activity, sd) => -1 - (2.5 * Math.Log(activity + 1)) + (1.5 * (1 - ((sd - p5) / (range > 0 ? range : 1)))));
        return Decide(MinuteS, scores, score => score > 0);
    }
}
