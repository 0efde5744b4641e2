using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Oximetry;

/// <summary>A fall of the saturation, from its start to its lowest point.</summary>
/// <param name="Time">When.</param>
/// <param name="Points">How far it falls.</param>
/// <param name="AreaPointS">The area under its baseline, until it has recovered.</param>
internal readonly record struct Desaturation(Interval Time, double Points, double AreaPointS);

/// <summary>
/// Finds falls from a peak to the next trough, and sums them up. The AASM's manual gives no baseline and no limits of time, so those are
/// our own. Departure from Azarbarzin et al. 2019: their hypoxic burden is tied to scored apneas, and ours to the falls.
/// </summary>
internal static class Desaturations
{
    // One step of a rounding oximeter may be flicker, so it takes more than that to end a fall.
    private const double TurnPoints = 1.9;
    private const int LongestFallS = 120,
        LongestRecoveryS = 90;

    // A reading that drops and is back within this time was shaken.
    private const int ShortestDipS = 10;

    // A pause often touches two minutes, and its fall shows this much later.
    private const double EventsPerApneaMinute = 0.75;
    private const double DelayS = 25;
    private const double LowPercent = 90;
    private const double Rounding = 0.005;

    public static List<Desaturation> Find(float[] percent)
    {
        List<Desaturation> found = [];
        for (int from = 0, second = 0; second < percent.Length; second++)
        {
            if (float.IsNaN(percent[second]))
            {
                from = second + 1;
            }
            else if (second > from && percent[second] < percent[second - 1])
            {
                int peak = LastPeak(percent, Math.Max(from, second - LongestFallS), second);
                if (percent[peak] - percent[second] >= NightIndices.LeastFall - Rounding)
                {
                    (int nadir, second) = Trough(percent, second);
                    var (endS, area) = Recovery(percent, peak, second);
                    var fall = new Desaturation(new Interval(peak, nadir), Math.Round(percent[peak] - percent[nadir], 2), area);
                    found.AddRange(endS - peak >= ShortestDipS ? [fall] : []);
                    from = second;
                }
            }
        }

        return found;
    }

    /// <summary>
    /// Apneas and hypopneas for each hour that was called. Each run of apnea minutes has as many as it has falls, or as its length
    /// suggests if that is more. Falls outside such runs are left out, which the ODI cannot do.
    /// </summary>
    public static double? EventIndex(IReadOnlyList<bool?> minutes, List<Desaturation> falls)
    {
        double EventsIn(Interval run) =>
            Math.Max(EventsPerApneaMinute * run.DurationS / 60, falls.Within(run.Shift(DelayS), fall => fall.Time.MiddleS).Count());
        var runs = Runs.Where(minutes.Count, minute => minutes[minute] == true);
        double events = runs.Sum(run => EventsIn(new Interval(60 * run.Start, 60 * run.End)));
        return minutes.Count(call => call is not null) is var called and > 0 ? 60 * events / called : null;
    }

    /// <summary>Each is over the time with a reading.</summary>
    public static NightIndices IndicesOf(float[] percent, List<Desaturation> falls)
    {
        double readS = percent.Count(float.IsFinite);
        return new NightIndices
        {
            Odi3 = 3600 * falls.Count / readS,
            Odi4 = 3600 * falls.Count(fall => fall.Points >= NightIndices.DeepFall) / readS,
            T90Pct = 100 * percent.Count(value => value < LowPercent) / readS,
            HypoxicBurden = 60 * falls.Sum(fall => fall.AreaPointS) / readS,
        };
    }

    private static int LastPeak(float[] percent, int from, int to)
    {
        int peak = from;
        for (int second = from; second < to; second++)
        {
            peak = percent[second] >= percent[peak] ? second : peak;
        }

        return peak;
    }

    /// <summary>The middle of the lowest readings, and the last second before the fall is plainly over.</summary>
    private static (int Nadir, int Last) Trough(float[] percent, int second)
    {
        var (first, last) = (second, second);
        while (second + 1 < percent.Length && percent[second + 1] < percent[first] + TurnPoints && second - first < LongestRecoveryS)
        {
            second++;
            (first, last) =
                percent[second] < percent[first] ? (second, second)
                : percent[second] == percent[first] && last == second - 1 ? (first, second)
                : (first, last);
        }

        return ((first + last) / 2, second);
    }

    private static (int EndS, double AreaPointS) Recovery(float[] percent, int peak, int turn)
    {
        int end = turn + 1;
        while (end < Math.Min(percent.Length, turn + LongestRecoveryS) && percent[end] < percent[peak] && percent[end] >= percent[end - 1])
        {
            end++;
        }

        return (end, percent[peak..end].Sum(value => Math.Max(0, percent[peak] - value)));
    }
}
