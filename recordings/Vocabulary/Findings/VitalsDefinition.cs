using System.Runtime.InteropServices;

namespace SleepBench.Recordings;

/// <summary>
/// What the vitals tables mean, worked out from known beats and breaths. It defines truth; detectors must find their own way.
/// </summary>
internal static class VitalsDefinition
{
    public const double RowS = VitalsRow.LengthS;
    public const double HrvWindowS = 300;
    private const double ShortestIntervalS = 0.25;
    private const double LongestIntervalS = 2.5;
    private const double LargestChange = 0.2;

    /// <summary>
    /// The intervals that end inside a window, with the time of their end. Those that no heart could make are gaps, and left out.
    /// </summary>
    public static List<(double TimeS, double IntervalS)> Intervals(IReadOnlyList<double> beatsS, Interval window)
    {
        int first = Math.Max(1, Sorted.CountBefore(beatsS, window.StartS, timeS => timeS));
        int end = Math.Max(first, Sorted.CountBefore(beatsS, window.EndS, timeS => timeS));
        List<(double, double)> intervals = new(end - first);
        for (int i = first; i < end; i++)
        {
            double timeS = beatsS[i];
            if (timeS - beatsS[i - 1] is var intervalS and >= ShortestIntervalS and <= LongestIntervalS)
            {
                intervals.Add((timeS, intervalS));
            }
        }

        return intervals;
    }

    /// <summary>
    /// Normal-to-normal intervals: those within a fifth of the median of the five around them, which drops premature and missed beats.
    /// </summary>
    public static List<(double TimeS, double IntervalS)> Normal(List<(double TimeS, double IntervalS)> intervals)
    {
        List<(double, double)> normal = new(intervals.Count);
        var all = CollectionsMarshal.AsSpan(intervals);
        for (int i = 0; i < all.Length; i++)
        {
            double medianS = MedianOfFive(all[Math.Clamp(i - 2, 0, Math.Max(0, all.Length - 5))..]);
            if (Math.Abs(all[i].IntervalS - medianS) <= LargestChange * medianS)
            {
                normal.Add(all[i]);
            }
        }

        return normal;
    }

    /// <summary>
    /// A row has a rate only if beats or breaths fill half of it, and an SDNN only if normal intervals fill half of its window.
    /// </summary>
    public static List<VitalsRow> Rows(
        IReadOnlyList<double> beatsS,
        IReadOnlyList<Breath> breaths,
        IReadOnlyList<Interval> onBed,
        double endS
    )
    {
        var all = Intervals(beatsS, new Interval(0, Math.Ceiling(endS / RowS) * RowS));
        var normal = Normal(all[..Sorted.CountBefore(all, endS, one => one.TimeS)]);
        List<VitalsRow> rows = [];
        for (double startS = 0; startS < endS; startS += RowS)
        {
            var row = new Interval(startS, startS + RowS);
            rows.Add(
                Covers(onBed, row)
                    ? new VitalsRow(
                        startS,
                        HeartRate(all.Slice(row, one => one.TimeS)),
                        BreathingRate(breaths, row),
                        Sdnn(normal, row.MiddleS)
                    )
                    : new VitalsRow(startS, double.NaN, double.NaN, double.NaN)
            );
        }

        return rows;
    }

    /// <summary>A minute is apneic if apneas and hypopneas fill 5 s or more of it.</summary>
    public static bool?[] ApneaMinutes(IEnumerable<BodyEvent> events, IReadOnlyList<Interval> onBed, double endS)
    {
        var filledS = new double[(int)Math.Ceiling(endS / 60)];
        foreach (var time in events.Where(one => one.IsBreathingPause).Select(one => one.Time))
        {
            for (int minute = Math.Max(0, (int)(time.StartS / 60)); minute * 60 < Math.Min(endS, time.EndS); minute++)
            {
                filledS[minute] += time.OverlapS(new Interval(minute * 60, (minute + 1) * 60));
            }
        }

        return
        [
            .. filledS.Select(
                (seconds, minute) => Covers(onBed, new Interval(minute * 60, (minute + 1) * 60)) ? seconds >= 5 : (bool?)null
            ),
        ];
    }

    private static bool Covers(IReadOnlyList<Interval> spans, Interval time) => 2 * spans.CoveredS(time) >= time.DurationS;

    // Of the first five intervals. If there are fewer, the last is repeated.
    private static double MedianOfFive(ReadOnlySpan<(double TimeS, double IntervalS)> intervals)
    {
        int last = intervals.Length - 1;
        var (a, b) = (intervals[0].IntervalS, intervals[Math.Min(1, last)].IntervalS);
        var (c, d) = (intervals[Math.Min(2, last)].IntervalS, intervals[Math.Min(3, last)].IntervalS);

        // Neither the least nor the greatest of four can be the median of five.
        double low = double.MaxNative(double.MinNative(a, b), double.MinNative(c, d));
        double high = double.MinNative(double.MaxNative(a, b), double.MaxNative(c, d));
        return double.ClampNative(intervals[Math.Min(4, last)].IntervalS, double.MinNative(low, high), double.MaxNative(low, high));
    }

    private static double HeartRate(ReadOnlySpan<(double TimeS, double IntervalS)> intervals)
    {
        double beatenS = 0;
        foreach (var one in intervals)
        {
            beatenS += one.IntervalS;
        }

        return beatenS >= RowS / 2 ? 60 * intervals.Length / beatenS : double.NaN;
    }

    // Breaths are counted by the share of each that lies in the row. Efforts against a closed airway count; a central apnea has none.
    private static double BreathingRate(IReadOnlyList<Breath> breaths, Interval row)
    {
        double count = 0;
        double seconds = 0;
        for (
            int i = Sorted.LastOrFirst(breaths, breath => breath.StartS <= row.StartS);
            i < breaths.Count && breaths[i].StartS < row.EndS;
            i++
        )
        {
            double overlapS =
                breaths[i].Depth > 0
                    ? row.OverlapS(
                        new Interval(breaths[i].StartS, Math.Min(breaths[i].EndS, i + 1 < breaths.Count ? breaths[i + 1].StartS : row.EndS))
                    )
                    : 0;
            count = count + (overlapS / breaths[i].DurationS);
            seconds = seconds + overlapS;
        }

        return seconds >= RowS / 2 ? 60 * count / seconds : double.NaN;
    }

    private static double Sdnn(List<(double TimeS, double IntervalS)> normal, double centreS)
    {
        var (count, sum, squares) = (0.0, 0.0, 0.0);
        foreach (var (_, intervalS) in normal.Slice(new Interval(centreS - (HrvWindowS / 2), centreS + (HrvWindowS / 2)), one => one.TimeS))
        {
            (count, sum, squares) = (count + 1, sum + intervalS, squares + (intervalS * intervalS));
        }

        return sum >= HrvWindowS / 2 ? 1000 * Math.Sqrt(Math.Max(0, squares - (sum * sum / count)) / (count - 1)) : double.NaN;
    }
}
