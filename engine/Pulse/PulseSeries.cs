using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Pulse;

/// <summary>
/// The vitals of rated beats. An interval counts if a good beat lies at each end with none between, and it is not a missed beat's.
/// A row's quality index is the share of it that such intervals fill.
/// </summary>
internal sealed class PulseSeries(List<RatedBeat> beats)
{
    private const double MinBeatQuality = 0.86;
    private const double MinSqi = 0.8;
    private const double ShortestIntervalS = 0.27,
        LongestIntervalS = 2.4;

    // Against the median of the intervals around. Beyond the first it hides a beat; beyond the second it is not a normal one.
    private const int NearIntervals = 4;
    private const double MissedBeatRatio = 1.6;
    private const double NormalChange = 0.2;
    private const double SdnnWindowS = 300,
        MinSdnnCover = 0.7;

    /// <summary>The good ones.</summary>
    public List<double> BeatsS { get; } = [.. beats.Where(IsGood).Select(beat => beat.TimeS)];

    public List<VitalsRow> Rows(double durationS)
    {
        var intervals = Intervals();
        return [.. Enumerable.Range(0, (int)Math.Ceiling(durationS / VitalsRow.LengthS)).Select(row => Row(intervals, row))];
    }

    private static bool IsGood(RatedBeat beat) => beat.Quality >= MinBeatQuality;

    private static VitalsRow Row(List<(Interval Time, bool IsNormal)> intervals, int index)
    {
        var row = new Interval(0, VitalsRow.LengthS).Shift(index * VitalsRow.LengthS);
        double[] lengthsS = [.. intervals.Within(row, one => one.Time.EndS).Select(one => one.Time.DurationS)];
        var around = intervals.Within(new Interval(row.MiddleS, row.MiddleS).Widen(SdnnWindowS / 2), one => one.Time.EndS);
        double[] normalS = [.. around.Where(one => one.IsNormal).Select(one => one.Time.DurationS)];
        double sqi = Math.Min(1, lengthsS.Sum() / row.DurationS);
        return new VitalsRow(
            row.StartS,
            sqi >= MinSqi ? 60 / lengthsS.Average() : double.NaN,
            double.NaN,
            sqi >= MinSqi && normalS.Sum() >= MinSdnnCover * SdnnWindowS ? 1000 * normalS.Sd() : double.NaN,
            new VitalsQuality(sqi, double.NaN)
        );
    }

    private List<(Interval Time, bool IsNormal)> Intervals()
    {
        List<Interval> whole =
        [
            .. beats
                .Zip(beats.Skip(1))
                .Where(pair => IsGood(pair.First) && IsGood(pair.Second))
                .Select(pair => new Interval(pair.First.TimeS, pair.Second.TimeS))
                .Where(time => time.DurationS is >= ShortestIntervalS and <= LongestIntervalS),
        ];
        float[] usualS = RollingMedian.Centred([.. whole.Select(time => (float)time.DurationS)], NearIntervals);
        return
        [
            .. whole
                .Select((time, index) => (Time: time, Ratio: time.DurationS / usualS[index]))
                .Where(one => one.Ratio < MissedBeatRatio)
                .Select(one => (one.Time, Math.Abs(one.Ratio - 1) <= NormalChange)),
        ];
    }
}
