using System.Numerics;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Inputs;

/// <summary>Gravity over one posture window, as a share of its size.</summary>
/// <param name="Units">Its direction at each tick.</param>
/// <param name="Mean">Of those.</param>
/// <param name="Variance">Of each axis.</param>
internal sealed record GravityWindow(Vector3[] Units, Vector3 Mean, Vector3 Variance)
{
    public Vector3 Direction => Vector3.Normalize(Mean);

    /// <summary>
    /// The mean, variance and median of each axis, then pitch, roll and yaw. Gravity gives no heading, so the last is the angle of its
    /// shadow on the sensor's own plane.
    /// </summary>
    public double[] Features =>
        [
            Mean.X,
            Mean.Y,
            Mean.Z,
            Variance.X,
            Variance.Y,
            Variance.Z,
            .. Enumerable.Range(0, 3).Select(axis => Units.Select(unit => (double)unit[axis]).Median()),
            Math.Atan2(Mean.Y, double.Hypot(Mean.X, Mean.Z)),
            Math.Atan2(Mean.X, -Mean.Z),
            Math.Atan2(Mean.Y, Mean.X),
        ];
}

/// <summary>The pillow's accelerometer, or failing that the touch control's, split into gravity and movement; and the gyroscope.</summary>
internal sealed class ImuInput
{
    public const double WindowS = 5;
    public const int WindowTicks = (int)(WindowS / Observations.TickS);
    public const int FeatureCount = 12;
    public const float MinGravityG = 0.3f;
    private const double StableSd = 0.03;

    // Gravity larger than this is in m/s², and not in g.
    private const double MaxGravityG = 4;
    private const double GravityMS2 = 9.81;

    private readonly ThreeAxes axes;
    private readonly ThreeAxes? gyroscope;
    private readonly ThreeAxes? frame;

    private ImuInput(ThreeAxes axes, ThreeAxes? gyroscope, ThreeAxes? frame, bool followsTheSleeper)
    {
        this.frame = frame;
        this.axes = axes;
        this.gyroscope = gyroscope;
        FollowsTheSleeper = followsTheSleeper;
    }

    /// <summary>The touch control is fixed to the frame: it shakes, but does not turn.</summary>
    public bool FollowsTheSleeper { get; }

    public static ImuInput? Of(List<Channel> channels, Action<Channel, ChannelWriter> connect)
    {
        ThreeAxes? Connect(string part) => ThreeAxes.Of(part, channels, connect);
        return Connect("pillow") is { } pillow ? new ImuInput(pillow, Connect("gyro"), Connect("touch"), true)
            : Connect("touch") is { } touch ? new ImuInput(touch, null, null, false)
            : null;
    }

    /// <summary>The RMS of the high-passed acceleration in g; NaN if an axis is missing or the sensor shows no gravity.</summary>
    public double MovementG(long tick) =>
        Gravity(tick).Length() is var size and > MinGravityG
            ? Math.Sqrt(axes.FastPower(tick)) / (size > MaxGravityG ? GravityMS2 : 1)
            : double.NaN;

    /// <summary>Whether the sensor reads exactly the same throughout some ticks, which a living one never does.</summary>
    public bool IsStuck(long tick, int ticks) => Enumerable.Range(1, ticks - 1).All(later => Gravity(tick + later) == Gravity(tick));

    /// <summary>The rate of turn in degrees a second, bias included; NaN without a gyroscope.</summary>
    public Vector3 Rotation(long tick) => gyroscope?.Slow(tick) ?? Vector3.NaN;

    /// <summary>The slow part of the acceleration, in the sensor's unit.</summary>
    public Vector3 Gravity(long tick) => axes.Slow(tick);

    /// <summary>The same on the frame, beside a pillow's; NaN without a touch control.</summary>
    public Vector3 FrameGravity(long tick) => frame?.Slow(tick) ?? Vector3.NaN;

    /// <summary>The window that starts at a tick; null unless it is mostly there and stable.</summary>
    public GravityWindow? Window(long tick)
    {
        Span<Vector3> units = stackalloc Vector3[WindowTicks];
        int count = 0;
        for (int later = 0; later < WindowTicks; later++)
        {
            if (Gravity(tick + later) is var gravity && gravity.Length() > MinGravityG)
            {
                units[count++] = Vector3.Normalize(gravity);
            }
        }

        var (mean, variance) = (Vector3.Zero, Vector3.Zero);
        foreach (var unit in units[..count])
        {
            mean += unit / count;
        }

        foreach (var unit in units[..count])
        {
            variance += (unit - mean) * (unit - mean) / (count - 1);
        }

        return count < WindowTicks / 2 || variance.X + variance.Y + variance.Z > StableSd * StableSd
            ? null
            : new GravityWindow([.. units[..count]], mean, variance);
    }

    public void Release(long beforeTick)
    {
        axes.Release(beforeTick);
        gyroscope?.Release(beforeTick);
        frame?.Release(beforeTick);
    }
}
