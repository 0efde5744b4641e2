using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Simulator.Sensors;

namespace SleepBench.Simulator.Faults;

/// <summary>Something that happens to the watch, and so to its epochs, its raw axes and its counts alike.</summary>
internal abstract record WristFault : Fault
{
    [Setting("Always the wrist.")]
    public WatchSensor Sensor { get; init; }

    public override string Target => SensorKind.Wrist.Name;

    public override int Order => 0;

    public override bool Reaches(string sensor) => SensorKind.Find(sensor)?.Site == SensorSite.Wrist;

    /// <summary>An effect that gives each channel, by name, a new value from its old one.</summary>
    protected static FrameEffect ByChannel(Occurrence occurrence, Func<string, double, double> change) =>
        (frame, _) =>
        {
            for (int i = 0; i < frame.Length; i++)
            {
                frame[i] = (float)change(occurrence.Channels[i].Name, frame[i]);
            }
        };
}

internal enum WatchSensor
{
    Wrist,
}

/// <summary>The device lies on a table while the subject lives on.</summary>
internal sealed record OffWristFault : WristFault
{
    // A 5 s epoch averages about this many independent samples of the vibration.
    private const double SamplesPerEpoch = 100;

    [Setting("The SD of the table's vibration and the sensor's noise, in g on each axis.", 0, 0.5)]
    public double Sd { get; init; } = 0.003;

    public override string Type => "off-wrist";

    public override FrameEffect Begin(Occurrence occurrence)
    {
        double angleDeg = WristMotion.TableAngle(occurrence.Shared);
        double errorG = Math.Max(0, occurrence.Shared.Gaussian(0.004, 0.008));
        double epochSd = Sd / Math.Sqrt(SamplesPerEpoch);
        var (sine, cosine) = Math.SinCos(double.DegreesToRadians(angleDeg));
        return ByChannel(occurrence, (channel, _) => channel switch
            {
                WristChannels.Anglez => occurrence.Random.Gaussian(angleDeg, double.RadiansToDegrees(epochSd)),

                // Clipping zero-mean noise at zero leaves a mean of SD / √(2π).
                WristChannels.Enmo => occurrence.Random.Gaussian(errorG + (Sd / Math.Sqrt(2 * Math.PI)), epochSd),
                "x" or "y" or "z" => occurrence.Random.Gaussian(
                    (1 + errorG)
                        * (
                            channel == "x" ? cosine
                            : channel == "z" ? sine
                            : 0
                        ),
                    Sd
                ),
                _ => 0,
            });
    }
}

/// <summary>The device saves power and fills the time with zeros, which is not stillness: gravity is gone too.</summary>
internal sealed record IdleZerosFault : WristFault
{
    public override string Type => "idle-zeros";

    public override int Order => 4;

    public override FrameEffect Begin(Occurrence occurrence) => (frame, _) => frame.Clear();
}

/// <summary>The z axis has an offset, and all axes a wrong gain. In ENMO that is a floor which changes with the arm's angle.</summary>
internal sealed record CalibrationFault : WristFault
{
    [Setting("The error of gain on every axis: 0.02 reads 2% high.", -0.5, 0.5)]
    public double Gain { get; init; } = 0.02;

    [Setting("The offset of the z axis, in g.", -0.5, 0.5)]
    public double OffsetG { get; init; } = 0.02;

    public override string Type => "calibration";

    public override int Order => 2;

    public override FrameEffect Begin(Occurrence occurrence)
    {
        // Anglez comes before ENMO in a frame.
        double angleRad = 0;
        return ByChannel(occurrence, (channel, value) => channel switch
            {
                WristChannels.Anglez => value + double.RadiansToDegrees(OffsetG * Math.Cos(angleRad = double.DegreesToRadians(value))),
                WristChannels.Enmo => (value * (1 + Gain)) + Gain + (OffsetG * Math.Sin(angleRad)),
                _ => (value * (1 + Gain)) + (channel == "z" ? OffsetG : 0),
            });
    }
}
