using SleepBench.Engine.Bed.Attribution;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Bed.Postures;
using SleepBench.Engine.Bed.Snores;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Live;

/// <summary>
/// What can be said of an epoch as soon as it is analysed. The night's findings also use what came after, and may differ.
/// </summary>
/// <param name="Time">The epoch.</param>
/// <param name="NowS">How far the signals had come.</param>
/// <param name="HasSleeper">Whether this side's own heart or breath shows.</param>
/// <param name="HeartRateBpm">NaN for no estimate.</param>
/// <param name="BreathingRateBpm">Likewise.</param>
/// <param name="Posture">Only if it held from the epoch's start until now.</param>
/// <param name="Snores">Harmonic bursts that came a breath apart, and without movement.</param>
/// <param name="SevereSnores">The loudest of those.</param>
internal sealed record LiveEpoch(
    Interval Time,
    double NowS,
    bool HasSleeper,
    double HeartRateBpm,
    double BreathingRateBpm,
    Posture? Posture,
    int Snores,
    int SevereSnores
)
{
    /// <summary>The side that the engine analyses.</summary>
    public Side Side { get; init; }

    /// <summary>False if someone is there, and if that cannot be told.</summary>
    public bool IsOtherSideEmpty { get; init; }
}

/// <summary>Makes the <see cref="LiveEpoch"/> of the epoch that was just analysed, from the last twelve minutes alone.</summary>
internal static class LiveView
{
    /// <summary>How far past an epoch the signals are sure to have come.</summary>
    public const double AheadS = 20;
    private const int RecentEpochs = 24;

    public static LiveEpoch Of(BedDetector options, Observations observed, PostureTracker postures)
    {
        var time = Observations.WholeEpoch(observed.Epochs - 1);
        var recent = new Observations(observed.Sensors);
        recent.Hearts.AddRange(observed.Hearts.TakeLast(RecentEpochs));
        recent.Breaths.AddRange(observed.Breaths.TakeLast(RecentEpochs));
        recent.Pillows.AddRange(observed.Pillows.TakeLast(RecentEpochs));
        var valid = ValidSignals.Of(recent, moving: []);
        var intervals = valid.Heart[^1] ? observed.Hearts[^1]!.Intervals : [];
        double beatsS = intervals.Sum(one => one.Probability * one.LengthS);
        var cycles = valid.Breath[^1] ? Array.FindAll(observed.Breaths[^1]!.Cycles, cycle => cycle.IsClear) : [];

        // Each breath is there twice.
        double breathsS = cycles.Sum(cycle => cycle.Time.DurationS);
        bool IsStill(Interval burst) =>
            Enumerable
                .Range((int)(burst.StartS / Observations.TickS), 1 + (int)(burst.DurationS / Observations.TickS))
                .Average(tick => observed.Movement.ElementAtOrDefault(tick) > 1 ? 1 : 0) < 0.5;
        var bursts = observed
            .Snores.Within(time.Widen(SnoreCandidate.MaxApartS), burst => burst.Time.StartS)
            .Where(burst => !burst.IsWeak && IsStill(burst.Time))
            .ToList();
        var snores = bursts.FindAll(burst => time.Contains(burst.Time.StartS) && bursts.Exists(burst.IsABreathFrom));
        return new LiveEpoch(
            time,
            time.EndS + AheadS,
            valid.ShowsSleeper(recent.Epochs - 1),
            beatsS >= time.DurationS / 2 ? 60 * intervals.Sum(one => one.Probability) / beatsS : double.NaN,
            breathsS >= time.DurationS ? 60 * cycles.Length / breathsS : double.NaN,
            HeldPosture(observed, postures, time),
            snores.Count,
            snores.Count(burst => burst.Ratio > options.SevereSnoreRatio)
        )
        {
            Side = observed.Sensors.Side ?? Side.Left,
            IsOtherSideEmpty = OtherSide.IsEmpty(observed.Sensors, time.EndS),
        };
    }

    // A twitch unsettles a window without ending the posture; the very last one must be settled, since a turn may be under way.
    private static Posture? HeldPosture(Observations observed, PostureTracker postures, Interval time)
    {
        List<PostureWindow?> windows =
        [
            .. observed.PostureWindows.TakeLast((int)(time.DurationS / ImuInput.WindowS)),
            .. Enumerable
                .Range(0, (int)(AheadS / ImuInput.WindowS))
                .Select(window => postures.WindowAt(time.EndS + (window * ImuInput.WindowS))),
        ];
        var settled = windows.OfType<PostureWindow>().Select(one => one.Pose?.Posture).ToList();
        return
            windows[^1] is not null
            && 2 * settled.Count > windows.Count
            && settled.Distinct().Count() == 1
            && !observed.Sensors.Imu!.IsStuck((long)(time.EndS / Observations.TickS))
            ? settled[0]
            : null;
    }
}
