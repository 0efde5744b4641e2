using System.Numerics;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Bed.Occupancy;
using SleepBench.Engine.Bed.Postures;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Movements;

/// <summary>The night's movements by kind: micro-movements, postural shifts and bed exits.</summary>
internal static class MovementEvents
{
    private const double LongestLullS = 0.5;

    // Movement this near to an absence is getting in or out, and belongs to the exit.
    private const double TransferS = 4;

    // A piezo cannot see a posture, so there a long movement this far over its threshold stands in for a turn.
    private const double TurnRatio = 4;
    private const int PostureWithinWindows = 6;

    /// <summary>The stretches above the threshold.</summary>
    public static List<Interval> TimesOfMoving(BedDetector options, Observations observed)
    {
        int ticks = Math.Min(observed.Movement.Count, (int)(observed.DurationS / Observations.TickS));
        var above = Runs.Where(ticks, tick => observed.Movement[tick] > 1)
            .Select(run => new Interval(run.Start * Observations.TickS, run.End * Observations.TickS));
        return SleepPeriods.Join(above, LongestLullS).FindAll(time => time.DurationS >= options.ShortestMovement.TotalSeconds);
    }

    public static List<BodyEvent> Of(BedDetector options, Observations observed, Presence presence, IReadOnlyList<Interval> moving)
    {
        var transfers = SleepPeriods.Join(presence.Absent.Select(time => time.Widen(TransferS)), 0);
        return
        [
            .. moving
                .Where(time => presence.Possible.CoveredS(time) > 0 && transfers.CoveredS(time) == 0)
                .Select(time => Classify(options, observed, time, moving))
                .Concat(presence.Absent.Where(time => time.StartS > 0).Select(time => new BodyEvent(BodyEventType.BedExit, time, "")))
                .OrderBy(one => one.Time.StartS),
        ];
    }

    private static BodyEvent Classify(BedDetector options, Observations observed, Interval time, IReadOnlyList<Interval> moving)
    {
        double peak = observed.Movement.GetRange((int)(time.StartS / Observations.TickS), (int)(time.DurationS / Observations.TickS)).Max();
        bool isLong = time.DurationS > options.LongestMovement.TotalSeconds;
        var before = NearestStable(observed.PostureWindows, (int)(time.StartS / ImuInput.WindowS) - 1, -1);
        var after = NearestStable(observed.PostureWindows, (int)Math.Ceiling(time.EndS / ImuInput.WindowS), 1);

        // Of the movements between two postures, the longest made the change.
        bool isShift =
            before is { } from && after is { } to
                ? Vector3.Dot(from.Window.Direction, to.Window.Direction) <= double.CosPi(options.ShiftDeg / 180)
                    && moving.Overlapping(new Interval(from.AtS, to.AtS), one => one).MaxBy(one => one.DurationS) == time
                : isLong && peak > TurnRatio;
        var detail = new EventDetail
        {
            Intensity = peak,
            Posture = before?.Window.Pose?.Posture,
            ToPosture = isShift ? after?.Window.Pose?.Posture : null,
        };
        return new BodyEvent(
            isShift ? BodyEventType.PosturalShift : BodyEventType.MicroMovement,
            time,
            isLong && !isShift ? "sustained" : "",
            detail
        );
    }

    private static (PostureWindow Window, double AtS)? NearestStable(List<PostureWindow?> windows, int index, int direction)
    {
        for (int tried = 0; tried < PostureWithinWindows; tried++, index += direction)
        {
            if (windows.ElementAtOrDefault(index) is { } window)
            {
                return (window, (index + 0.5) * ImuInput.WindowS);
            }
        }

        return null;
    }
}
