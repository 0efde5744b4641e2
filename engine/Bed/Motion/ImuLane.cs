using System.Numerics;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Motion;

/// <summary>Gravity over one posture window, as a share of its size.</summary>
/// <param name="Direction">Its mean.</param>
/// <param name="Features">The mean, variance and median of each axis, then pitch, roll and yaw.</param>
internal sealed record GravityWindow(Vector3 Direction, double[] Features);

/// <summary>The pillow's accelerometer, or failing that the touch control's, split into gravity and movement; and the gyroscope.</summary>
internal sealed class ImuLane
{
    public const double WindowS = 5;
    public const int WindowTicks = (int)(WindowS / Observations.TickS);
    public const int FeatureCount = 12;
    private const double GravityHz = 0.5;
    private const double LowestHz = 4;
    private const double StableSd = 0.03;

    private readonly TickReducer[] axes;
    private readonly TickReducer[] gyroscope;

    private ImuLane(TickReducer[] axes, TickReducer[] gyroscope, bool followsTheSleeper)
    {
        this.axes = axes;
        this.gyroscope = gyroscope;
        FollowsTheSleeper = followsTheSleeper;
    }

    /// <summary>The touch control is fixed to the frame: it shakes, but does not turn.</summary>
    public bool FollowsTheSleeper { get; }

    public static ImuLane? Of(List<Channel> channels, Action<Channel, ChannelWriter> connect)
    {
        TickReducer[] Connect(string part)
        {
            Channel[] three =
            [
                .. "xyz"
                    .Select(axis => channels.Find(channel => channel.Name == $"{part}_{axis}" && channel.RateHz >= LowestHz))
                    .OfType<Channel>(),
            ];
            return three.Length < 3 ? [] : Array.ConvertAll(three, channel =>
                {
                    var reducer = new TickReducer(channel.RateHz, Observations.TickS, GravityHz);
                    connect(channel, reducer.Write);
                    return reducer;
                });
        }

        return Connect("pillow") is [_, ..] pillow ? new ImuLane(pillow, Connect("gyro"), true)
            : Connect("touch") is [_, ..] touch ? new ImuLane(touch, [], false)
            : null;
    }

    /// <summary>The RMS of the high-passed acceleration in g; NaN if an axis is missing or the sensor shows no gravity.</summary>
    public double MovementG(long tick) =>
        Gravity(tick).Length() is var size and > 0.3f
            ? Math.Sqrt(axes[0].Power(tick) + axes[1].Power(tick) + axes[2].Power(tick)) / (size > 4 ? 9.81 : 1)
            : double.NaN;

    /// <summary>Whether the sensor reads exactly the same throughout some ticks, which a living one never does.</summary>
    public bool IsStuck(long tick, int ticks) => Enumerable.Range(1, ticks - 1).All(later => Gravity(tick + later) == Gravity(tick));

    /// <summary>The rate of turn in degrees a second, bias included; NaN without a gyroscope.</summary>
    public Vector3 Rotation(long tick) => gyroscope.Length == 0 ? new Vector3(float.NaN) : Of(gyroscope, tick);

    /// <summary>The window that starts at a tick; null unless it is mostly there and stable.</summary>
    public GravityWindow? Window(long tick)
    {
        Vector3[] units =
        [
            .. Enumerable
                .Range(0, WindowTicks)
                .Select(later => Gravity(tick + later))
                .Where(one => one.Length() > 0.3f)
                .Select(Vector3.Normalize),
        ];
        double[][] values = [.. Enumerable.Range(0, 3).Select(axis => Array.ConvertAll(units, unit => (double)unit[axis]))];
        double[] means = Array.ConvertAll(values, axis => axis.Mean());
        double[] variances = Array.ConvertAll(values, axis => Math.Pow(axis.Sd(), 2));
        if (units.Length < WindowTicks / 2 || variances.Sum() > StableSd * StableSd)
        {
            return null;
        }

        // Gravity gives no heading, so the third angle is that of its shadow on the sensor's own plane.
        double[] angles =
        [
            Math.Atan2(means[1], double.Hypot(means[0], means[2])),
            Math.Atan2(means[0], -means[2]),
            Math.Atan2(means[1], means[0]),
        ];
        return new GravityWindow(
            Vector3.Normalize(new Vector3((float)means[0], (float)means[1], (float)means[2])),
            [.. means, .. variances, .. values.Select(axis => Statistic.QuantileInPlace(axis, 0.5)), .. angles]
        );
    }

    public void Release(long beforeTick)
    {
        foreach (var reducer in axes.Concat(gyroscope))
        {
            reducer.Release(beforeTick);
        }
    }

    private static Vector3 Of(TickReducer[] three, long tick) =>
        new((float)three[0].Mean(tick), (float)three[1].Mean(tick), (float)three[2].Mean(tick));

    private Vector3 Gravity(long tick) => Of(axes, tick);
}
