using SleepBench.Engine.Bed.Breathing;
using SleepBench.Engine.Bed.Heartbeats;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Live;

/// <summary>Copies the last epochs of a night as a recording of their own, so that the steps for a whole night can run on them.</summary>
internal static class RecentObservations
{
    /// <summary>The epochs from this one on, with times counted from its start.</summary>
    public static Observations Since(this Observations all, int firstEpoch)
    {
        // The duration is known only once the signals have ended.
        double endS = Observations.WholeEpoch(all.Epochs).StartS;
        var time = new Interval(firstEpoch * EpochAnalysis.EpochS, all.DurationS > 0 ? Math.Min(all.DurationS, endS) : endS);
        double byS = -time.StartS;
        var recent = new Observations(all.Sensors)
        {
            DurationS = time.DurationS,
            ListedBeatsS = all.ListedBeatsS?.Within(time, timeS => timeS).Select(timeS => timeS + byS).ToList(),
        };
        void Copy<T>(Func<Observations, List<T>> series, double stepS) =>
            series(recent).AddRange(series(all).Count == 0 ? [] : series(all)[(int)(time.StartS / stepS)..]);
        recent.Hearts.AddRange(all.Hearts[firstEpoch..].Select(heart => heart is null ? null : Shift(heart, byS)));
        recent.Breaths.AddRange(all.Breaths[firstEpoch..].Select(breaths => breaths is null ? null : Shift(breaths, byS)));
        recent.Snores.AddRange(all.Snores.Within(time, burst => burst.Time.StartS).Select(one => one with { Time = one.Time.Shift(byS) }));
        Copy(one => one.Pillows, EpochAnalysis.EpochS);
        Copy(one => one.PillowNoise, EpochAnalysis.EpochS);
        Copy(one => one.PostureWindows, ImuInput.WindowS);
        Copy(one => one.Movement, Observations.TickS);
        Copy(one => one.Envelope, 1);
        Copy(one => one.PillowEnvelope, 1);
        Copy(one => one.Level, 1);
        Copy(one => one.OtherLevel, 1);
        Copy(one => one.Capacitance, 1);
        return recent;
    }

    /// <summary>The parts of some times that lie in a window, counted from its start.</summary>
    public static List<Interval> SeenFrom(this IReadOnlyList<Interval> times, Interval window) =>
        [
            .. times
                .Overlapping(window, time => time)
                .Select(time => new Interval(Math.Max(time.StartS, window.StartS), Math.Min(time.EndS, window.EndS)).Shift(-window.StartS)),
        ];

    private static CardiacEpoch Shift(CardiacEpoch heart, double byS) =>
        heart with
        {
            BeatsS = Array.ConvertAll(heart.BeatsS, timeS => timeS + byS),
            Intervals = Array.ConvertAll(heart.Intervals, one => one with { TimeS = one.TimeS + byS }),
        };

    private static BreathEpoch Shift(BreathEpoch breaths, double byS) =>
        breaths with
        {
            Cycles = Array.ConvertAll(breaths.Cycles, cycle => cycle with { Time = cycle.Time.Shift(byS) }),
        };
}
