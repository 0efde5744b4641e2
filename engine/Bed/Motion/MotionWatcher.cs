using System.Numerics;
using SleepBench.Engine.Bed.Breathing;
using SleepBench.Engine.Bed.Cardiac;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Motion;

/// <summary>A stable posture window: where gravity points, and the pose that this means, if any.</summary>
internal readonly record struct Lie(Vector3 Direction, Pose? Pose);

/// <summary>What the beat follower needs to know of the body.</summary>
internal readonly record struct MotionState(Posture? Posture, bool Shifted, bool Restless);

/// <summary>Measures movement, posture and the levels that show presence, an epoch at a time.</summary>
internal sealed class MotionWatcher(BedDetector options, BedSensors sensors, Observations seen)
{
    private const int EpochTicks = (int)(BedDetection.EpochS / Observations.TickS);
    private const int MarginTicks = 60;
    private const int BlockTicks = 10;
    private const int TickSamples = (int)(CardiacFilter.RateHz * Observations.TickS);

    // The filters ring for this long after a gap.
    private const int SettlingTicks = 8;
    private const double TurningDegS = 8;

    private readonly double[] samples = new double[(EpochTicks + (2 * MarginTicks)) * TickSamples];
    private readonly double[] own = new double[EpochTicks + (2 * MarginTicks)];
    private readonly double[] other = new double[EpochTicks + (2 * MarginTicks)];
    private readonly double[] known = new double[EpochTicks + (2 * MarginTicks)];
    private readonly double[] shaking = new double[EpochTicks + (2 * MarginTicks)];
    private readonly Mounting mounting = new();
    private readonly PillowWatcher pillow = new();
    private readonly PillowBreathing pillowBreathing = new(options);
    private Posture? posture;
    private double restlessUntilS = 120;

    /// <summary>The threshold tier: the axis that carries most of gravity, if it carries enough.</summary>
    public static Pose? ByThreshold(Vector3 gravity, double thresholdG) =>
        Math.Max(Math.Abs(gravity.X), Math.Abs(gravity.Z)) <= thresholdG ? null
        : Math.Abs(gravity.Z) >= Math.Abs(gravity.X) ? new Pose(gravity.Z < 0 ? Posture.Supine : Posture.Prone, false)
        : new Pose(gravity.X > 0 ? Posture.Right : Posture.Left, false);

    public MotionState Watch(double startS)
    {
        long firstTick = (long)(startS / Observations.TickS);
        Levels(sensors.Piezo, startS, own);
        Levels(sensors.Other, startS, other);
        double piezoThreshold = options.MovementRatio * UsualPeak(own);
        double imuThreshold = ImuThreshold(firstTick);
        var bias = GyroscopeBias(firstTick);
        int movingTicks = 0;
        for (int tick = MarginTicks; tick < MarginTicks + EpochTicks; tick++)
        {
            // The other sleeper's movements arrive here too, but weaker than over there.
            double movement =
                shaking[tick] / imuThreshold is var byImu && !double.IsNaN(byImu)
                    ? double.MaxNumber(byImu, (sensors.Imu!.Rotation(firstTick + tick - MarginTicks) - bias).Length() / TurningDegS)
                : other[tick] > 1.5 * own[tick] ? 0
                : own[tick] / piezoThreshold;
            seen.Movement.Add((float)movement);
            movingTicks += movement > 1 ? 1 : 0;
        }

        for (int second = 0; second < BedDetection.EpochS; second++)
        {
            seen.Level.Add((float)Math.Sqrt(Vectors.Energy(own.AsSpan(MarginTicks + (4 * second), 4)) / 4));
            seen.OtherLevel.Add((float)Math.Sqrt(Vectors.Energy(other.AsSpan(MarginTicks + (4 * second), 4)) / 4));
            seen.Capacitance.Add(sensors.Pads.Count == 0 ? float.NaN : (float)sensors.Pads.Sum(pad => pad.Mean((long)startS + second)));
        }

        WatchPosture(firstTick);
        seen.Pillows.Add(sensors.Imu is { } imu ? pillow.Watch(imu, firstTick) : null);
        if (sensors is { Imu.FollowsTheSleeper: true, Piezo: not null, Belt: null })
        {
            seen.PillowNoise.Add(pillowBreathing.Watch(sensors.Imu, firstTick, seen.PillowEnvelope));
        }

        sensors.Imu?.Release(firstTick + EpochTicks - MarginTicks);
        sensors.Pads.ForEach(pad => pad.Release((long)startS));
        bool shifted = movingTicks * Observations.TickS > options.LongestMovement.TotalSeconds;
        restlessUntilS = shifted ? startS + 120 : restlessUntilS;
        return new MotionState(posture, shifted, startS < restlessUntilS);
    }

    /// <summary>The posture window that starts at this time.</summary>
    public Lie? LieAt(double startS) => WindowAt((long)(startS / Observations.TickS)) is { } window ? LieOf(window) : null;

    /// <summary>Names every posture again, by what the whole recording showed of the sensor's tilt.</summary>
    public void Settle()
    {
        for (int window = 0; window < seen.Lies.Count && options.Forest is null; window++)
        {
            if (seen.Lies[window] is { } lie)
            {
                seen.Lies[window] = lie with { Pose = mounting.PoseOf(lie.Direction, options.PostureG) };
                seen.PostureInDoubtS += mounting.IsInDoubt(lie.Direction) ? ImuLane.WindowS : 0;
            }
        }
    }

    // The median of the peaks of blocks that each hold a beat, so that a clean, spiky pulse is not taken for twitching.
    private static double UsualPeak(double[] levels) => BlockPeaks(levels).Median();

    private static double[] BlockPeaks(double[] levels)
    {
        var peaks = new double[levels.Length / BlockTicks];
        for (int tick = 0; tick < levels.Length; tick++)
        {
            peaks[tick / BlockTicks] = Math.Max(peaks[tick / BlockTicks], levels[tick]);
        }

        return peaks;
    }

    private void Levels(PiezoLane? lane, double startS, double[] levels)
    {
        double fromS = startS - (MarginTicks * Observations.TickS);
        lane?.Cardiac.CopyTo((long)(fromS * CardiacFilter.RateHz), samples);
        lane?.Gaps.Mark(fromS, 1 / Observations.TickS, known);
        for (int tick = 0, settled = 0; tick < levels.Length; tick++)
        {
            settled = lane is null || known[tick] == 0 ? tick + SettlingTicks + 1 : settled;
            levels[tick] =
                tick < settled ? double.NaN : Math.Sqrt(Vectors.Energy(samples.AsSpan(tick * TickSamples, TickSamples)) / TickSamples);
        }
    }

    // A pump can shake the bed beyond the fixed threshold for hours, so the threshold stays clear of the background.
    private double ImuThreshold(long firstTick)
    {
        Array.Fill(shaking, double.NaN);
        if (
            sensors.Imu is not { } imu
            || (!(imu.FollowsTheSleeper && !imu.IsStuck(firstTick, EpochTicks)) && !double.IsNaN(own[MarginTicks + (EpochTicks / 2)]))
        )
        {
            return double.NaN;
        }

        for (int tick = (int)Math.Max(0, MarginTicks - firstTick); tick < shaking.Length; tick++)
        {
            shaking[tick] = imu.MovementG(firstTick + tick - MarginTicks);
        }

        return double.MaxNumber(options.MovementG, 1.8 * BlockPeaks(shaking).Quantile(0.3));
    }

    private Vector3 GyroscopeBias(long firstTick)
    {
        Vector3[] rates = sensors.Imu is { } imu
            ? [.. Enumerable.Range(0, EpochTicks / 4).Select(second => imu.Rotation(firstTick + (4 * second)))]
            : [];
        float Median(int axis) => (float)rates.Select(rate => (double)rate[axis]).Median();
        return new Vector3(Median(0), Median(1), Median(2));
    }

    private GravityWindow? WindowAt(long tick) => sensors.Imu is { FollowsTheSleeper: true } imu ? imu.Window(tick) : null;

    private Lie LieOf(GravityWindow window) =>
        new(
            window.Direction,
            options.Forest is { } forest ? forest.Classify(window.Features) : mounting.PoseOf(window.Direction, options.PostureG)
        );

    private void WatchPosture(long firstTick)
    {
        for (int tick = 0; tick < EpochTicks; tick += ImuLane.WindowTicks)
        {
            Lie? lie = null;
            if (WindowAt(firstTick + tick) is { } window)
            {
                var frame = sensors.Imu!.FrameGravity(firstTick + tick + (ImuLane.WindowTicks / 2));
                mounting.Add(window.Direction, frame.Length() > ImuLane.LeastGravityG ? Vector3.Normalize(frame) : null);
                lie = LieOf(window);
            }

            seen.Lies.Add(lie);
            posture = tick <= EpochTicks / 2 ? lie?.Pose?.Posture ?? posture : posture;
        }
    }
}
