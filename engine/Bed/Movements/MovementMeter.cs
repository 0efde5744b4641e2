using System.Numerics;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Movements;

/// <summary>Whether an epoch held a long movement, and whether one came in the last two minutes.</summary>
internal readonly record struct MotionState(bool Shifted, bool Restless);

/// <summary>Measures movement against its threshold, and the levels that show presence, an epoch at a time.</summary>
internal sealed class MovementMeter(BedDetector options, BedSensors sensors)
{
    public const double MarginS = 15;
    private const int TicksPerSecond = (int)(1 / Observations.TickS);
    private const int EpochTicks = Observations.EpochTicks;
    private const int MarginTicks = (int)(MarginS / Observations.TickS);
    private const int WindowTicks = EpochTicks + (2 * MarginTicks);
    private const int TickSamples = (int)(CardiacFilter.RateHz * Observations.TickS);

    // Long enough to hold a beat of the slowest heart.
    private const int BlockTicks = 10;

    // The filters ring for this long after a gap.
    private const int SettlingTicks = 8;
    private const double TurningDegS = 8;
    private const double RestlessForS = 120;

    // The other sleeper's movements arrive here too, but are at least this much larger over there.
    private const double CrossTalkRatio = 1.25;

    // A pump can shake the bed beyond the fixed threshold for hours, so the threshold stays this far over the quieter blocks.
    private const double OverBackgroundRatio = 1.8;
    private const double BackgroundQuantile = 0.3;

    private readonly double[] samples = new double[WindowTicks * TickSamples];
    private readonly double[] own = new double[WindowTicks];
    private readonly double[] other = new double[WindowTicks];
    private readonly double[] known = new double[WindowTicks];
    private readonly double[] shaking = new double[WindowTicks];
    private double restlessUntilS = RestlessForS;

    /// <summary>Adds the epoch's movement, levels and capacitance to the observations.</summary>
    public MotionState Measure(double startS, Observations observed)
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
            double byImu = shaking[tick] / imuThreshold;
            double movement =
                !double.IsNaN(byImu)
                    ? double.MaxNumber(byImu, (sensors.Imu!.Rotation(firstTick + tick - MarginTicks) - bias).Length() / TurningDegS)
                : other[tick] > CrossTalkRatio * own[tick] ? 0
                : own[tick] / piezoThreshold;
            observed.Movement.Add((float)movement);
            movingTicks += movement > 1 ? 1 : 0;
        }

        for (int second = 0; second < EpochAnalysis.EpochS; second++)
        {
            observed.Level.Add(RmsOfSecond(own, second));
            observed.OtherLevel.Add(RmsOfSecond(other, second));
            observed.Capacitance.Add(sensors.Pads.Count == 0 ? float.NaN : Capacitance((long)startS + second));
        }

        bool shifted = movingTicks * Observations.TickS > options.LongestMovement.TotalSeconds;
        restlessUntilS = shifted ? startS + RestlessForS : restlessUntilS;
        return new MotionState(shifted, startS < restlessUntilS);
    }

    private static float RmsOfSecond(double[] levels, int second) =>
        (float)Math.Sqrt(Vectors.Energy(levels.AsSpan(MarginTicks + (TicksPerSecond * second), TicksPerSecond)) / TicksPerSecond);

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

    private float Capacitance(long second) => (float)sensors.Pads.Sum(pad => pad.Mean(second)[0]);

    private void Levels(PiezoInput? input, double startS, double[] levels)
    {
        double fromS = startS - MarginS;
        var cardiac = input is null ? [] : input.Cardiac.Read((long)(fromS * CardiacFilter.RateHz), samples);
        input?.Gaps.Mark(fromS, TicksPerSecond, known);
        for (int tick = 0, settled = 0; tick < levels.Length; tick++)
        {
            settled = input is null || known[tick] == 0 ? tick + SettlingTicks + 1 : settled;
            levels[tick] =
                tick < settled ? double.NaN : Math.Sqrt(Vectors.Energy(cardiac.Slice(tick * TickSamples, TickSamples)) / TickSamples);
        }
    }

    /// <summary>Fills <see cref="shaking"/>, or gives NaN where the piezo is the better judge of movement.</summary>
    private double ImuThreshold(long firstTick)
    {
        Array.Fill(shaking, double.NaN);
        bool hasPiezo = !double.IsNaN(own[MarginTicks + (EpochTicks / 2)]);
        if (sensors.Imu is not { } imu || (hasPiezo && (!imu.FollowsTheSleeper || imu.IsStuck(firstTick, EpochTicks))))
        {
            return double.NaN;
        }

        for (int tick = (int)Math.Max(0, MarginTicks - firstTick); tick < shaking.Length; tick++)
        {
            shaking[tick] = imu.MovementG(firstTick + tick - MarginTicks);
        }

        return double.MaxNumber(options.MovementG, OverBackgroundRatio * BlockPeaks(shaking).Quantile(BackgroundQuantile));
    }

    private Vector3 GyroscopeBias(long firstTick)
    {
        Vector3[] rates = sensors.Imu is { } imu
            ? [.. Enumerable.Range(0, EpochTicks / TicksPerSecond).Select(second => imu.Rotation(firstTick + (TicksPerSecond * second)))]
            : [];
        float Median(int axis) => (float)rates.Select(rate => (double)rate[axis]).Median();
        return new Vector3(Median(0), Median(1), Median(2));
    }
}
