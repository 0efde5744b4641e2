using System.Numerics;
using SleepBench.Engine.Dsp;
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

    private readonly TickWindow window = new(Singles.Padded(WindowTicks));

    private ImuInput(ThreeAxes accelerometer, ThreeAxes? gyroscope, ThreeAxes? frame, bool followsTheSleeper) =>
        (Accelerometer, Gyroscope, Frame, FollowsTheSleeper) = (accelerometer, gyroscope, frame, followsTheSleeper);

    /// <summary>Its slow part is gravity, in the sensor's unit.</summary>
    public ThreeAxes Accelerometer { get; }

    /// <summary>The rate of turn in degrees a second, bias included.</summary>
    public ThreeAxes? Gyroscope { get; }

    /// <summary>The touch control's accelerometer, beside a pillow's.</summary>
    public ThreeAxes? Frame { get; }

    /// <summary>The touch control is fixed to the frame: it shakes, but does not turn.</summary>
    public bool FollowsTheSleeper { get; }

    public static ImuInput? Of(List<Channel> channels, Action<Channel, ChannelWriter> connect)
    {
        ThreeAxes? Connect(string part) => ThreeAxes.Of(part, channels, connect);
        return Connect("pillow") is { } pillow ? new ImuInput(pillow, Connect("gyro"), Connect("touch"), true)
            : Connect("touch") is { } touch ? new ImuInput(touch, null, null, false)
            : null;
    }

    /// <summary>The direction of gravity on the frame, if it is known.</summary>
    public Vector3? FrameDirection(long tick)
    {
        var one = Tick.Missing;
        Frame?.CopyTo(tick, new Span<Tick>(ref one));
        return one.Mean.Length() > MinGravityG ? Vector3.Normalize(one.Mean) : null;
    }

    /// <summary>Whether the accelerometer reads exactly the same throughout the window that starts at a tick.</summary>
    public bool IsStuck(long tick) => window.Load(Accelerometer, tick).IsStuck(0, WindowTicks);

    /// <summary>The window that starts at a tick; null unless it is mostly there and stable.</summary>
    public GravityWindow? Window(long tick)
    {
        window.Load(Accelerometer, tick);
        var units = new Vector3[WindowTicks];
        var (count, sum, squares) = (0, Vector3.Zero, Vector3.Zero);
        for (int later = 0; later < WindowTicks; later++)
        {
            if (window.Size[later] > MinGravityG)
            {
                sum += units[count++] = window[later] / window.Size[later];
            }
        }

        var mean = sum / count;
        foreach (var unit in units.AsSpan(0, count))
        {
            squares += (unit - mean) * (unit - mean);
        }

        var variance = squares / (count - 1);
        return count < WindowTicks / 2 || variance.X + variance.Y + variance.Z > StableSd * StableSd
            ? null
            : new GravityWindow(count == WindowTicks ? units : units[..count], mean, variance);
    }

    public void Release(long beforeTick)
    {
        Accelerometer.Release(beforeTick);
        Gyroscope?.Release(beforeTick);
        Frame?.Release(beforeTick);
    }
}
