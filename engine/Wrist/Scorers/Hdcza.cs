using SleepBench.Engine.Dsp;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Wrist.Scorers;

/// <summary>
/// The sleep period window of van Hees et al. 2018, as GGIR 3.3 runs it. Its edges are the events, and sleep is the inactivity bouts
/// that overlap it. Departures: long gaps and masked non-wear count as movement, and a large still block that loses to the longest is
/// noted.
/// </summary>
internal sealed record Hdcza : VanHees
{
    private const double MedianWindowS = 300;
    private const double ThresholdPerPercentile = 15;
    private const double LowestThresholdDeg = 0.13;
    private const double HighestThresholdDeg = 0.50;
    private const double LateWakeHour = 11;
    private const double LateWindowHour = 18;
    private const double NotableBlockS = 2 * 3600;

    [Setting("A fixed stillness threshold in degrees. Without it, 15 times the day's 10th percentile, held to 0.13 to 0.50.", 0.001, 10)]
    public double? ThresholdDeg { get; init; }

    [Setting("Still blocks must be longer than this.", 60, 6 * 3600)]
    public TimeSpan ShortestBlock { get; init; } = TimeSpan.FromMinutes(30);

    [Setting("Breaks shorter than this between still blocks are bridged.", 0, 6 * 3600)]
    public TimeSpan Bridge { get; init; } = TimeSpan.FromMinutes(60);

    protected override WristScore Score(WristSeries series, List<string> notes)
    {
        var windows = SleepWindows(series, notes);
        var asleep = new bool?[series.Length];
        Array.Fill(asleep, false);
        foreach (
            var bout in InactivityBouts(series, notes).Where(bout => windows.Exists(window => window.OverlapS(series.TimeOf(bout)) > 0))
        )
        {
            asleep.Fill(bout, true);
        }

        return new WristScore(series.EpochS, asleep, windows);
    }

    private List<Interval> SleepWindows(WristSeries series, List<string> notes)
    {
        var clock = series.Clock;
        if (clock.Kind == ClockKind.Elapsed)
        {
            notes.Add("the recording has no clock times, so its days are counted from the first sample, not from noon");
        }

        List<Interval> windows = [],
            others = [];
        foreach (var night in clock.Nights(new Interval(0, series.DurationS)))
        {
            var morning = night.AddDays(1);
            var blocks = StillBlocks(series, clock.NoonToNoon(night));
            others.AddRange(blocks);
            if (blocks.Count > 0 && blocks.MaxBy(block => block.DurationS).EndS > clock.TimeOf(morning, LateWakeHour))
            {
                blocks = StillBlocks(series, new Interval(clock.TimeOf(night, LateWindowHour), clock.TimeOf(morning, LateWindowHour)));
            }

            if (blocks.Count > 0)
            {
                AddUnlessOutdone(windows, blocks.MaxBy(block => block.DurationS));
            }
        }

        var lost = others
            .Where(block => block.DurationS >= NotableBlockS && !windows.Exists(window => window.OverlapS(block) > 0))
            .ToList();
        if (lost.Count > 0)
        {
            notes.Add(
                Invariant($"{lost.Sum(block => block.DurationS) / 60:0} min in {Words.Count(lost.Count, "long still block")} ")
                    + "scored as wake: HDCZA keeps only the longest of a night"
            );
        }

        return [.. windows.OrderBy(window => window.StartS)];
    }

    // Neighbouring days can find the same sleep; it is reported once, as the longer.
    private static void AddUnlessOutdone(List<Interval> windows, Interval window)
    {
        if (!windows.Exists(other => other.OverlapS(window) > 0 && other.DurationS >= window.DurationS))
        {
            windows.RemoveAll(other => other.OverlapS(window) > 0);
            windows.Add(window);
        }
    }

    private List<Interval> StillBlocks(WristSeries series, Interval day)
    {
        var range = series.RunOf(day);
        var anglez = series.Anglez.AsSpan(range.Start..range.End);
        int radius = Math.Max(0, (series.Epochs(MedianWindowS) / 2) - 1);
        float[] medians = RollingMedian.Centred(Changes(anglez), radius);

        // GGIR has no full window at the edges and fills them with zero, which means still.
        var motion = new float[anglez.Length];
        for (int epoch = 0; epoch < motion.Length; epoch++)
        {
            motion[epoch] =
                float.IsNaN(anglez[epoch]) ? float.NaN
                : epoch < radius || epoch >= medians.Length - radius ? 0
                : medians[epoch];
        }

        double thresholdDeg = ThresholdDeg
            ?? Math.Clamp(ThresholdPerPercentile * Percentile.OfSizes(motion, 0.1), LowestThresholdDeg, HighestThresholdDeg);
        List<Interval> blocks = [];
        for (int start = 0, end = 0; start < motion.Length; start = ++end)
        {
            while (end < motion.Length && motion[end] < thresholdDeg)
            {
                end++;
            }

            if (end > start && (double)(end - start) * series.EpochS > ShortestBlock.TotalSeconds)
            {
                blocks.Add(series.TimeOf(new Run(range.Start + start, range.Start + end)));
            }
        }

        return SleepPeriods.Join(blocks, Math.BitDecrement(Bridge.TotalSeconds));
    }
}
