using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Simulator.Sensors;

namespace SleepBench.Simulator.Faults;

internal enum Sensor
{
    Wrist,
}

/// <summary>A fault with a strength, and a time window or a Poisson rate. Subclasses add the strength and the effect.</summary>
internal abstract record Fault
{
    private const double YearS = 366 * 86_400;

    public static IReadOnlyDictionary<string, Fault> Types { get; } =
        new Fault[] { new NoiseFault(), new OffsetFault(), new OffWristFault() }.ToDictionary(fault => fault.Type);

    [Setting("The sensor that it hits.")]
    public Sensor Sensor { get; init; } = Sensor.Wrist;

    [Setting("How long after the start of the run it begins, or may first occur.", 0, YearS)]
    public TimeSpan Start { get; init; }

    [Setting("How long it, or each occurrence, lasts. Without it, to the end of the run.", 0.001, YearS)]
    public TimeSpan? Duration { get; init; }

    [Setting("Makes it recur at random at this mean rate; needs a duration.", 0, 3600)]
    public double? EventsPerHour { get; init; }

    public abstract string Type { get; }

    /// <summary>When it is active. Occurrences that overlap are joined.</summary>
    public List<Interval> Windows(RandomStream random, double endS)
    {
        List<Interval> windows = [];
        double Wait() => EventsPerHour is { } rate ? (rate > 0 ? random.Exponential(3600 / rate) : endS) : windows.Count * endS;
        for (double startS = Start.TotalSeconds + Wait(); startS < endS; startS += Wait())
        {
            double roundedS = Math.Round(startS, 3);
            windows.Add(new Interval(roundedS, Math.Min(endS, Math.Round(roundedS + (Duration?.TotalSeconds ?? endS), 3))));
        }

        return SleepPeriods.Join(windows, 0);
    }

    /// <summary>The effect of one occurrence on each sample.</summary>
    public abstract Func<WristSample, WristSample> Begin(RandomStream random);
}

internal sealed record NoiseFault : Fault
{
    [Setting("The SD of white noise on each ENMO value, in g.", 0, 2, Required = true)]
    public double Sd { get; init; }

    [Setting("The SD on each anglez value. Without it, the tilt that sd amounts to: 0.57 degrees for 0.01 g.", 0, 90)]
    public double? AngleSdDeg { get; init; }

    public override string Type => "noise";

    public override Func<WristSample, WristSample> Begin(RandomStream random) =>
        sample => new(random.Gaussian(sample.AnglezDeg, AngleSdDeg ?? double.RadiansToDegrees(Sd)), random.Gaussian(sample.EnmoG, Sd));
}

internal sealed record OffsetFault : Fault
{
    [Setting("Added to each ENMO value, in g.", -2, 2, Required = true)]
    public double Value { get; init; }

    [Setting("Added to each anglez value.", -90, 90)]
    public double AngleDeg { get; init; }

    public override string Type => "offset";

    public override Func<WristSample, WristSample> Begin(RandomStream random) => sample => new(sample.AnglezDeg + AngleDeg, sample.EnmoG + Value);
}

/// <summary>The device lies on a table while the subject lives on.</summary>
internal sealed record OffWristFault : Fault
{
    // A 5 s epoch averages about this many independent samples of the vibration.
    private const double SamplesPerEpoch = 100;

    [Setting("The SD of the table's vibration and the sensor's noise, in g on each axis.", 0, 0.5)]
    public double Sd { get; init; } = 0.003;

    public override string Type => "off-wrist";

    public override Func<WristSample, WristSample> Begin(RandomStream random)
    {
        double angleDeg = random.Chance(0.5) ? random.Gaussian(0, 12) : random.Uniform(80, 88) * (random.Chance(0.5) ? 1 : -1);
        double errorG = Math.Max(0, random.Gaussian(0.004, 0.008)), epochSd = Sd / Math.Sqrt(SamplesPerEpoch);

        // Clipping zero-mean noise at zero leaves a mean of SD / √(2π).
        return _ => new(random.Gaussian(angleDeg, double.RadiansToDegrees(epochSd)), random.Gaussian(errorG + (Sd / Math.Sqrt(2 * Math.PI)), epochSd));
    }
}
