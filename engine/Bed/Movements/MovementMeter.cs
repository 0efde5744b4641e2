using System.Runtime.Intrinsics;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Dsp;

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
    private const float TurningDegS = 8;
    private const double RestlessForS = 120;

    // The other sleeper's movements arrive here too, but are at least this much larger over there.
    private const double CrossTalkRatio = 1.25;

    // A pump can shake the bed beyond the fixed threshold for hours, so the threshold stays this far over the quieter blocks.
    private const double OverBackgroundRatio = 1.8;
    private const double BackgroundQuantile = 0.3;

    // Gravity larger than this is in m/s², and not in g.
    private const float MaxGravityG = 4;
    private const float GravityMS2 = 9.81f;

    private readonly float[] samples = new float[WindowTicks * TickSamples];
    private readonly double[] own = new double[WindowTicks];
    private readonly double[] other = new double[WindowTicks];
    private readonly double[] known = new double[WindowTicks];
    private readonly TickWindow gravity = new(WindowTicks);
    private readonly TickWindow rotation = new(EpochTicks);
    private readonly float[] shaking = new float[WindowTicks];
    private readonly float[] turning = new float[EpochTicks];
    private double restlessUntilS = RestlessForS;

    /// <summary>Adds the epoch's movement, levels and capacitance to the observations.</summary>
    public MotionState Measure(double startS, Observations observed)
    {
        long firstTick = (long)(startS / Observations.TickS);
        Levels(sensors.Piezo, startS, own);
        Levels(sensors.Other, startS, other);
        double piezoThreshold = options.MovementRatio * UsualPeak(own);
        double imuThreshold = ImuThreshold(firstTick);
        MeasureTurning(firstTick);
        int movingTicks = 0;
        for (int tick = MarginTicks; tick < MarginTicks + EpochTicks; tick++)
        {
            double byImu = shaking[tick] / imuThreshold;
            double movement =
                !double.IsNaN(byImu) ? double.MaxNumber(byImu, turning[tick - MarginTicks])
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
    private static double UsualPeak(double[] levels)
    {
        Span<float> narrow = stackalloc float[levels.Length];
        Singles.Narrow(levels, narrow);
        return QuantileOfPeaks(narrow, 0.5);
    }

    // Of the blocks that miss no tick.
    private static double QuantileOfPeaks(ReadOnlySpan<float> levels, double share)
    {
        Span<float> peaks = stackalloc float[levels.Length / BlockTicks];
        for (int block = 0; block < peaks.Length; block++)
        {
            var (peak, sum) = (0f, 0f);
            foreach (float level in levels.Slice(block * BlockTicks, BlockTicks))
            {
                (peak, sum) = (float.MaxNative(peak, level), sum + level);
            }

            peaks[block] = float.IsNaN(sum) ? sum : peak;
        }

        return QuickQuantile.Of(peaks, share);
    }

    private float Capacitance(long second) => (float)sensors.Pads.Sum(pad => (double)pad[second].Mean.X);

    private void Levels(PiezoInput? input, double startS, double[] levels)
    {
        double fromS = startS - MarginS;
        if (input is null)
        {
            Array.Fill(levels, double.NaN);
            return;
        }

        // Windows overlap, and the levels that they share are kept.
        int shared = startS > 0 ? WindowTicks - EpochTicks : 0;
        levels.AsSpan(WindowTicks - shared).CopyTo(levels);
        var cardiac = input.Cardiac.Read((long)(fromS * CardiacFilter.RateHz), samples);
        for (int tick = shared; tick < levels.Length; tick++)
        {
            levels[tick] = Singles.Rms(cardiac.Slice(tick * TickSamples, TickSamples));
        }

        input.Gaps.Mark<double>(fromS, TicksPerSecond, known);
        for (int tick = 0, settled = 0; tick < levels.Length; tick++)
        {
            settled = known[tick] == 0 ? tick + SettlingTicks + 1 : settled;
            levels[tick] = tick < settled ? double.NaN : levels[tick];
        }
    }

    /// <summary>Fills <see cref="shaking"/>, or gives NaN where the piezo is the better judge of movement.</summary>
    private double ImuThreshold(long firstTick)
    {
        Array.Fill(shaking, float.NaN);
        bool hasPiezo = !double.IsNaN(own[MarginTicks + (EpochTicks / 2)]);
        if (sensors.Imu is not { } imu || (hasPiezo && !imu.FollowsTheSleeper))
        {
            return double.NaN;
        }

        gravity.Load(imu.Accelerometer, firstTick - MarginTicks);
        if (hasPiezo && gravity.IsStuck(MarginTicks, EpochTicks))
        {
            return double.NaN;
        }

        // The RMS of the high-passed acceleration in g; NaN if an axis is missing or the sensor shows no gravity.
        for (int tick = 0; tick < WindowTicks; tick += Singles.Lanes)
        {
            var size = Vector256.Create(gravity.Size, tick);
            var isInMS2 = Vector256.GreaterThan(size, Vector256.Create(MaxGravityG));
            var perG = Vector256.ConditionalSelect(isInMS2, Vector256.Create(GravityMS2), Vector256<float>.One);
            var showsGravity = Vector256.GreaterThan(size, Vector256.Create(ImuInput.MinGravityG));
            ((Vector256.Sqrt(Vector256.Create(gravity.Power, tick)) / perG) | ~showsGravity).CopyTo(shaking, tick);
        }

        return double.MaxNumber(options.MovementG, OverBackgroundRatio * QuantileOfPeaks(shaking, BackgroundQuantile));
    }

    // The rate of turn over its threshold, once the bias is taken off; NaN without a gyroscope.
    private void MeasureTurning(long firstTick)
    {
        static Vector256<float> Bias(float[] rates)
        {
            Span<float> eachSecond = stackalloc float[EpochTicks / TicksPerSecond];
            for (int second = 0; second < eachSecond.Length; second++)
            {
                eachSecond[second] = rates[second * TicksPerSecond];
            }

            return Vector256.Create((float)QuickQuantile.Of(eachSecond, 0.5));
        }

        rotation.Load(sensors.Imu?.Gyroscope, firstTick);
        var (biasX, biasY, biasZ) = (Bias(rotation.X), Bias(rotation.Y), Bias(rotation.Z));
        for (int tick = 0; tick < EpochTicks; tick += Singles.Lanes)
        {
            var (x, y, z) = (Vector256.Create(rotation.X, tick), Vector256.Create(rotation.Y, tick), Vector256.Create(rotation.Z, tick));
            (TickWindow.SizeOf(x - biasX, y - biasY, z - biasZ) / TurningDegS).CopyTo(turning, tick);
        }
    }
}
