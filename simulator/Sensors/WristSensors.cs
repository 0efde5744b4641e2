using SleepBench.Recordings;

namespace SleepBench.Simulator.Sensors;

/// <summary>
/// ENMO and anglez every 5 s. At rest ENMO is the calibration error, which is often clipped to exactly 0, as in real recordings.
/// </summary>
[Simulates("wrist")]
internal sealed class WristSensor(Scene scene) : SensorModel
{
    private const double NoiseFloorG = 0.001;
    private const double AngleNoiseDeg = 0.025;
    private readonly WristMotion motion = new(scene.Sleeper);
    private readonly RandomStream random = scene.Sleeper.World.Stream("wrist");

    /// <summary>Within the physical range and at the four decimals of Kaggle's data.</summary>
    public static float AsStored(string channel, double value) =>
        (float)Math.Round(channel == WristChannels.Anglez ? Math.Clamp(value, -90, 90) : Math.Max(0, value), 4);

    public override void Render(long firstSample, int count, float[][] output, int at)
    {
        var epoch = motion.Next(firstSample * BlockS);
        output[0][at] = AsStored(WristChannels.Anglez, random.Gaussian(epoch.AngleDeg, AngleNoiseDeg));

        // Samples are clipped before they are averaged, so a moving wrist never reads zero whatever the error.
        output[1][at] = AsStored(WristChannels.Enmo, epoch.MotionG + Math.Max(0, random.Gaussian(epoch.ErrorG, NoiseFloorG)));
    }
}

/// <summary>
/// Activity counts every 5 s. Like a band-passed count they ignore calibration error and slight motion; their scale is no vendor's.
/// </summary>
[Simulates("counts")]
internal sealed class CountSensor(Scene scene) : SensorModel
{
    private const double CountsPerG = 2500;
    private const double DeadBandG = 0.006;
    private readonly WristMotion motion = new(scene.Sleeper);
    private readonly RandomStream random = scene.Sleeper.World.Stream("counts");

    public override void Render(long firstSample, int count, float[][] output, int at) =>
        output[0][at] = (float)
            Math.Round(random.LogNormal(CountsPerG, 0.4) * Math.Max(0, motion.Next(firstSample * BlockS).MotionG - DeadBandG));
}

/// <summary>Three-axis acceleration at 30 Hz, whose ENMO and anglez come out close to the wrist sensor's.</summary>
[Simulates("wrist-raw")]
internal sealed class RawWristSensor(Scene scene) : SensorModel
{
    private const double NoiseG = 0.003;
    private const double SettleS = 0.3;
    private readonly WristMotion motion = new(scene.Sleeper);
    private readonly RandomStream random = scene.Sleeper.World.Stream("wrist-raw");
    private double angleRad = double.NaN;
    private double rollRad;
    private double phaseRad;

    public override void Render(long firstSample, int count, float[][] output, int at)
    {
        var epoch = motion.Next(firstSample / RateHz);
        double targetRad = double.DegreesToRadians(epoch.AngleDeg);
        double shakeHz = random.Uniform(1, 3);
        angleRad = double.IsNaN(angleRad) ? targetRad : angleRad;
        for (int i = at; i < at + count; i++)
        {
            angleRad += (targetRad - angleRad) / (SettleS * RateHz);
            rollRad += Math.Min(0.05, epoch.MotionG) * random.Gaussian();
            phaseRad += 2 * Math.PI * shakeHz / RateHz;

            // The positive half of a sine averages 1/π of its height.
            double magnitudeG = 1 + epoch.ErrorG + (Math.PI * epoch.MotionG * Math.Sin(phaseRad));
            output[0][i] = (float)random.Gaussian(magnitudeG * Math.Cos(angleRad) * Math.Cos(rollRad), NoiseG);
            output[1][i] = (float)random.Gaussian(magnitudeG * Math.Cos(angleRad) * Math.Sin(rollRad), NoiseG);
            output[2][i] = (float)random.Gaussian(magnitudeG * Math.Sin(angleRad), NoiseG);
        }
    }
}
