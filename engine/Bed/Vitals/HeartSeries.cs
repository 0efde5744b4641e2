using System.Runtime.InteropServices;
using SleepBench.Engine.Bed.Attribution;
using SleepBench.Engine.Bed.Heartbeats;
using SleepBench.Engine.Bed.Occupancy;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Vitals;

/// <summary>The night's beats and intervals, and the rates and variability that follow from them.</summary>
internal sealed class HeartSeries
{
    public const double HrvWindowS = 300;
    private const double LargestChange = 0.2;
    private const double LongestIntervalS = 2.5;

    // A doubtful epoch counts toward variability if three of the five around it are valid, with a period within these ratios.
    private const int NearEpochs = 2;
    private const int MinValidNear = 3;
    private const double MinPeriodRatio = 0.7;
    private const double MaxPeriodRatio = 1.4;

    // The filter trusts an interval as if the index were at least this.
    private const double MinTrustedSqi = 0.3;
    private const double RatesWithinS = 10;

    // Doubtful intervals get up to this weight in SDNN, once the sure ones fill no more than this share of the window.
    private const double MaxDoubtfulWeight = 0.5;
    private const double MostlyFilledShare = 0.9;

    // Premature beats are doubtful too. This cap on the variance keeps them from counting.
    private const double MaxVarianceRatio = 1.7;

    // SDNN is withheld once it, times the missing share plus a twentieth, reaches this.
    private const double MaxSdnnDoubtMs = 34;
    private const double FullShareWithMargin = 1.05;

    // A gap this long can hide the whole surge of an awakening, which would be most of the window's variance.
    private const double MaxSdnnGapS = 18;

    // Two windows can each place one beat just inside their own epoch. Times nearer than these are the same beat.
    private const double SameIntervalS = 0.05;
    private const double SameBeatS = 0.25;

    // In a list of beats, an interval outside these ratios to the median around it is an extra or a missed beat.
    private const float MinListRatio = 0.45f;
    private const float MaxListRatio = 1.75f;
    private const int ListRadius = 5;

    private readonly List<BeatInterval> intervals = [];
    private readonly double[] timingVariance;
    private double[] smoothedS;

    public HeartSeries(BedDetector options, Observations observed, ValidSignals valid, Presence presence)
    {
        Sqi =
        [
            .. observed.Hearts.Select(
                (heart, epoch) =>
                    heart is null ? double.NaN
                    : valid.Heart[epoch] ? heart.Sqi
                    : 0
            ),
        ];
        timingVariance =
        [
            .. observed.Hearts.Select((heart, epoch) => valid.Heart[epoch] ? heart!.TimingSdS * heart.TimingSdS : double.NaN),
        ];
        intervals.Capacity = observed.Hearts.Sum(heart => heart?.Intervals.Length ?? 0);
        BeatsS.Capacity = observed.Hearts.Sum(heart => heart?.BeatsS.Length ?? 0);
        if (observed.ListedBeatsS is { } listS)
        {
            TakeList(listS);
        }

        for (int epoch = 0; epoch < observed.Epochs; epoch++)
        {
            bool isAmongSure =
                observed.Hearts[epoch] is { IsCrossTalk: false } doubtful
                && Enumerable
                    .Range(epoch - NearEpochs, (2 * NearEpochs) + 1)
                    .Count(near =>
                        valid.Heart.ElementAtOrDefault(near)
                        && observed.Hearts[near]!.PeriodS / doubtful.PeriodS is > MinPeriodRatio and < MaxPeriodRatio
                    ) >= MinValidNear;
            if (valid.Heart[epoch] || isAmongSure)
            {
                Take(epoch, observed.Hearts[epoch]!, valid.Heart[epoch], presence);
            }
        }

        smoothedS = IntervalKalman.Smooth(
            CollectionsMarshal.AsSpan(intervals),
            one => one.Probability * double.MaxNumber(MinTrustedSqi, Sqi[EpochOf(one.TimeS)]),
            options.KalmanAlpha,
            options.KalmanEpsilon
        );
        Normal = intervals.FindAll(one => one.IsAccepted);
        float[] medians = RollingMedian.Centred(CollectionsMarshal.AsSpan(Normal.ConvertAll(one => one.LengthS)), 2);
        int index = 0;
        Normal.RemoveAll(one => medians[index++] is var median && !(Math.Abs(one.LengthS - median) <= LargestChange * median));
        Normal.TrimExcess();
        for (int epoch = 0; epoch < observed.Epochs && observed.Sensors.Beats is not null; epoch++)
        {
            Sqi[epoch] = Math.Min(
                1,
                Normal.Within(observed.EpochTime(epoch), one => one.TimeS).Sum(one => one.LengthS) / EpochAnalysis.EpochS
            );
        }
    }

    public List<double> BeatsS { get; } = [];

    /// <summary>The accepted intervals that are within a fifth of the median of the five around them, unsmoothed.</summary>
    public List<BeatInterval> Normal { get; }

    /// <summary>For each epoch: 0 with no heart, and NaN with no signal.</summary>
    public double[] Sqi { get; }

    /// <summary>The filter's mean rate over a window; NaN unless intervals fill the given share of it.</summary>
    public double RateBpm(Interval window, double minShare) =>
        Filled(window) is { Count: > 0 } filled && filled.SumS >= minShare * window.DurationS
            ? 60 * filled.Count / filled.SumS
            : double.NaN;

    /// <summary>How far missed beats could move a window's rate: their share of it times the range of the rates in and beside it.</summary>
    public double DoubtBpm(Interval window)
    {
        var (shortestS, longestS) = (double.PositiveInfinity, 0.0);
        foreach (double lengthS in smoothedS.AsSpan(IndexAt(window.StartS - RatesWithinS)..IndexAt(window.EndS + RatesWithinS)))
        {
            (shortestS, longestS) = (Math.Min(shortestS, lengthS), Math.Max(longestS, lengthS));
        }

        return (1 - (Filled(window).SumS / window.DurationS)) * ((60 / shortestS) - (60 / longestS));
    }

    /// <summary>
    /// SDNN, less what the timing noise of the beats adds to it. The intervals that were missed tend to be the unusual ones, so the more
    /// are missing, the more the doubtful ones have a say. The error still grows with both the missing share and the variability; past
    /// a limit on their product, or on the longest gap, there is no estimate.
    /// </summary>
    public double SdnnMs(Interval window, Interval recorded)
    {
        Spread lengthsS = default;
        var (lastS, longestGapS) = (Math.Max(window.StartS, recorded.StartS), 0.0);
        foreach (var interval in Normal.Slice(window, one => one.TimeS))
        {
            lengthsS.Add(interval.LengthS);
            (lastS, longestGapS) = (interval.TimeS, double.MaxNative(longestGapS, interval.TimeS - lastS));
        }

        longestGapS = Math.Max(longestGapS, Math.Min(window.EndS, recorded.EndS) - lastS);
        double variance = lengthsS.Sd * lengthsS.Sd;
        double noise = double.MaxNumber(0, timingVariance[EpochOf(window.StartS)..(EpochOf(window.EndS) + 1)].Mean());
        double share = lengthsS.Total / window.OverlapS(recorded);
        if (noise > 0)
        {
            variance = Linear.Between(
                variance,
                Math.Min(MaxVarianceRatio * variance, VarianceOfAll(window)),
                MaxDoubtfulWeight * Statistic.Ramp(share, 1, MostlyFilledShare)
            );
        }

        double sdnnMs = 1000 * Math.Sqrt(Math.Max(variance / 4, variance - (2 * noise)));
        bool isSure = sdnnMs * (FullShareWithMargin - share) < MaxSdnnDoubtMs && longestGapS < MaxSdnnGapS;
        return lengthsS.Total >= HrvWindowS / 2 && (noise == 0 || isSure) ? sdnnMs : double.NaN;
    }

    /// <summary>Lets go of what only the rates need, and of the doubtful intervals unless an SDNN is still to come.</summary>
    public void ReleaseRates(bool keepsSdnn)
    {
        smoothedS = [];
        if (!keepsSdnn)
        {
            intervals.Release();
        }
    }

    private int IndexAt(double timeS) => Sorted.CountBefore(intervals, timeS, one => one.TimeS);

    private (double Count, double SumS) Filled(Interval window)
    {
        var (count, sumS) = (0.0, 0.0);
        var all = CollectionsMarshal.AsSpan(intervals);
        for (int i = IndexAt(window.StartS); i < all.Length && all[i].TimeS < window.EndS; i++)
        {
            count += all[i].Probability;
            sumS += all[i].Probability * smoothedS[i];
        }

        return (count, sumS);
    }

    private double VarianceOfAll(Interval window)
    {
        var (weight, sum, squares) = (0.0, 0.0, 0.0);
        foreach (var (_, lengthS, probability) in intervals.Slice(window, one => one.TimeS))
        {
            double weighted = (double)probability * lengthS;
            (weight, sum, squares) = (weight + probability, sum + weighted, squares + (weighted * lengthS));
        }

        return (squares - (sum * sum / weight)) / weight;
    }

    private int EpochOf(double timeS) => Math.Clamp((int)(timeS / EpochAnalysis.EpochS), 0, Sqi.Length - 1);

    private void Take(int epoch, CardiacEpoch heart, bool isSure, Presence presence)
    {
        // An epoch's beats lie within it.
        bool isHereThroughout = presence.Absent.CoveredS(Observations.WholeEpoch(epoch).Widen(1)) == 0;
        bool IsHere(double timeS) => isHereThroughout || presence.Absent.CoveredS(new Interval(timeS, timeS + 0.1)) == 0;
        double lastS = intervals.Count > 0 ? intervals[^1].TimeS + SameIntervalS : 0;
        foreach (var one in heart.Intervals)
        {
            if (one.TimeS > lastS && IsHere(one.TimeS))
            {
                intervals.Add(one);
            }
        }

        lastS = BeatsS.Count > 0 ? BeatsS[^1] + SameBeatS : 0;
        foreach (double timeS in isSure ? heart.BeatsS : [])
        {
            if (timeS > lastS && IsHere(timeS))
            {
                BeatsS.Add(timeS);
            }
        }
    }

    private void TakeList(List<double> timesS)
    {
        BeatsS.AddRange(timesS);
        float[] lengthsS = Sorted.GapsS(timesS);
        float[] usualS = RollingMedian.Centred(lengthsS, ListRadius);
        intervals.AddRange(
            lengthsS
                .Select((lengthS, index) => new BeatInterval(timesS[index + 1], lengthS, 1))
                .Where((one, index) => one.LengthS <= LongestIntervalS && one.LengthS / usualS[index] is > MinListRatio and < MaxListRatio)
        );
    }
}
