using System.Numerics;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Postures;

/// <summary>Five stable seconds: where gravity points, and the pose that this means, if any.</summary>
internal readonly record struct PostureWindow(Vector3 Direction, Pose? Pose);

/// <summary>Names the posture in each stable window of the pillow's gravity, by thresholds or by a calibrated forest.</summary>
internal sealed class PostureTracker(BedDetector options, ImuInput? imu)
{
    private const int EpochTicks = Observations.EpochTicks;

    private readonly SensorTilt tilt = new();
    private Posture? posture;

    /// <summary>The threshold tier: the axis that carries most of gravity, if it carries enough.</summary>
    public static Pose? ByThreshold(Vector3 gravity, double thresholdG) =>
        Math.Max(Math.Abs(gravity.X), Math.Abs(gravity.Z)) <= thresholdG ? null
        : Math.Abs(gravity.Z) >= Math.Abs(gravity.X) ? new Pose(gravity.Z < 0 ? Posture.Supine : Posture.Prone, false)
        : new Pose(gravity.X > 0 ? Posture.Right : Posture.Left, false);

    /// <summary>Adds an epoch's windows, null for an unstable one, and gives the last posture known by the epoch's middle.</summary>
    public Posture? Track(long firstTick, List<PostureWindow?> windows)
    {
        for (int tick = 0; tick < EpochTicks; tick += ImuInput.WindowTicks)
        {
            PostureWindow? window = null;
            if (GravityAt(firstTick + tick) is { } gravity)
            {
                tilt.Add(gravity.Direction, imu!.FrameDirection(firstTick + tick + (ImuInput.WindowTicks / 2)));
                window = Classify(gravity);
            }

            windows.Add(window);
            posture = tick <= EpochTicks / 2 ? window?.Pose?.Posture ?? posture : posture;
        }

        return posture;
    }

    /// <summary>The window that starts at this time, ahead of the epochs that were tracked.</summary>
    public PostureWindow? WindowAt(double startS) =>
        GravityAt((long)(startS / Observations.TickS)) is { } gravity ? Classify(gravity) : null;

    /// <summary>
    /// Names every posture again, by what the whole recording showed of the sensor's tilt. Gives the seconds left in doubt.
    /// </summary>
    public double CorrectForTilt(List<PostureWindow?> windows)
    {
        double inDoubtS = 0;
        for (int index = 0; index < windows.Count && options.Forest is null; index++)
        {
            if (windows[index] is { } window)
            {
                windows[index] = window with { Pose = tilt.PoseOf(window.Direction, options.PostureG) };
                inDoubtS += tilt.IsInDoubt(window.Direction) ? ImuInput.WindowS : 0;
            }
        }

        return inDoubtS;
    }

    private GravityWindow? GravityAt(long tick) => imu is { FollowsTheSleeper: true } ? imu.Window(tick) : null;

    private PostureWindow Classify(GravityWindow gravity) =>
        new(
            gravity.Direction,
            options.Forest is { } forest ? forest.Classify(gravity.Features) : tilt.PoseOf(gravity.Direction, options.PostureG)
        );
}
