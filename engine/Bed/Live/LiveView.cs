using SleepBench.Engine.Bed.Motion;
using SleepBench.Engine.Bed.Night;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Live;

/// <summary>What can be said of an epoch as soon as it is analysed. The night's findings also use what came after, and may differ.</summary>
/// <param name="Time">The epoch.</param>
/// <param name="NowS">How far the signals had come.</param>
/// <param name="IsAlive">Whether this side's own heart or breath shows.</param>
/// <param name="HeartRateBpm">NaN for no estimate.</param>
/// <param name="BreathingRateBpm">Likewise.</param>
/// <param name="Posture">Only if it held from the epoch's start until now.</param>
/// <param name="Snores">Harmonic bursts that came a breath apart, and without movement.</param>
/// <param name="SevereSnores">The loudest of those.</param>
internal sealed record LiveEpoch(
    Interval Time,
    double NowS,
    bool IsAlive,
    double HeartRateBpm,
    double BreathingRateBpm,
    Posture? Posture,
    int Snores,
    int SevereSnores
);

internal static class LiveView
{
    /// <summary>How far past an epoch the signals are sure to have come.</summary>
    public const double AheadS = 20;
    private const int RecentEpochs = 24;

    public static LiveEpoch Of(BedDetector options, Observations seen, MotionWatcher motion)
    {
        var time = new Interval((seen.Epochs - 1) * BedDetection.EpochS, seen.Epochs * BedDetection.EpochS);
        var recent = new Observations(seen.Sensors);
        recent.Hearts.AddRange(seen.Hearts.TakeLast(RecentEpochs));
        recent.Breaths.AddRange(seen.Breaths.TakeLast(RecentEpochs));
        recent.Pillows.AddRange(seen.Pillows.TakeLast(RecentEpochs));
        var life = new LifeSigns(recent, moving: []);
        var intervals = life.Heart[^1] ? seen.Hearts[^1]!.Intervals : [];
        double beatenS = intervals.Sum(one => one.Probability * one.LengthS);
        var cycles = life.Breath[^1] ? Array.FindAll(seen.Breaths[^1]!.Cycles, cycle => cycle.IsClear) : [];

        // Each breath is there twice.
        double breathedS = cycles.Sum(cycle => cycle.Time.DurationS);
        bool IsStill(Interval burst) =>
            Enumerable
                .Range((int)(burst.StartS / Observations.TickS), 1 + (int)(burst.DurationS / Observations.TickS))
                .Average(tick => seen.Movement.ElementAtOrDefault(tick) > 1 ? 1 : 0) < 0.5;
        var bursts = seen.Snores.Within(time.Widen(12), burst => burst.Time.StartS).Where(burst => IsStill(burst.Time)).ToList();
        var snores = bursts.FindAll(burst =>
            time.Contains(burst.Time.StartS) && bursts.Exists(other => Math.Abs(other.Time.StartS - burst.Time.StartS) is > 1.5 and < 12)
        );
        return new LiveEpoch(
            time,
            time.EndS + AheadS,
            life.IsAlive(recent.Epochs - 1),
            beatenS >= time.DurationS / 2 ? 60 * intervals.Sum(one => one.Probability) / beatenS : double.NaN,
            breathedS >= time.DurationS ? 60 * cycles.Length / breathedS : double.NaN,
            HeldPosture(seen, motion, time),
            snores.Count,
            snores.Count(burst => burst.Ratio > options.SevereSnoreRatio)
        );
    }

    // A twitch unsettles a window without ending the posture; the very last one must be settled, since a turn may be under way.
    private static Posture? HeldPosture(Observations seen, MotionWatcher motion, Interval time)
    {
        List<Lie?> lies =
        [
            .. seen.Lies.TakeLast((int)(time.DurationS / ImuLane.WindowS)),
            .. Enumerable.Range(0, (int)(AheadS / ImuLane.WindowS)).Select(window => motion.LieAt(time.EndS + (window * ImuLane.WindowS))),
        ];
        var settled = lies.OfType<Lie>().Select(lie => lie.Pose?.Posture).ToList();
        return
            lies[^1] is not null
            && 2 * settled.Count > lies.Count
            && settled.Distinct().Count() == 1
            && !seen.Sensors.Imu!.IsStuck((long)(time.EndS / Observations.TickS), ImuLane.WindowTicks)
            ? settled[0]
            : null;
    }
}
