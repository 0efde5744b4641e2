using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Simulator.Core;

namespace SleepBench.Simulator.Faults;

/// <summary>
/// A fault of one sensor's electronics. Its strength is in the sensor's unit; on angles and gyroscopes, 1 g counts as a radian.
/// </summary>
internal abstract record SignalFault : Fault
{
    [Setting("The sensor that it hits.")]
    public SensorKind Sensor { get; init; } = SensorKind.Wrist;

    [Setting("Only this channel of the sensor, such as left. Without it, all.")]
    public string? Channel { get; init; }

    public override string Target => Sensor.Name;

    public override string Part => Channel ?? "";

    public override bool Reaches(string sensor) => sensor == Target;

    public sealed override FrameEffect Begin(Occurrence occurrence)
    {
        var effects = occurrence
            .Channels.Select(channel =>
                (Channel ?? channel.Name) == channel.Name
                    ? Begin(occurrence, channel, channel.Unit is "deg" or "deg/s" ? double.RadiansToDegrees(1) : 1)
                    : null
            )
            .ToArray();
        return (frame, timeS) =>
        {
            for (int i = 0; i < frame.Length; i++)
            {
                frame[i] = (float)(effects[i]?.Invoke(frame[i], timeS) ?? frame[i]);
            }
        };
    }

    /// <summary>
    /// The effect on one channel, from a sample and its time. <paramref name="scale"/> converts a strength to the channel's unit.
    /// </summary>
    protected abstract Func<double, double, double> Begin(Occurrence occurrence, Channel channel, double scale);
}

internal sealed record NoiseFault : SignalFault
{
    [Setting("The SD of white noise on each sample.", 0, 1e9, Required = true)]
    public double Sd { get; init; }

    [Setting("The SD on anglez. Without it, the tilt that sd amounts to: 0.57 degrees for 0.01 g.", 0, 90)]
    public double? AngleSdDeg { get; init; }

    public override string Type => "noise";

    protected override Func<double, double, double> Begin(Occurrence occurrence, Channel channel, double scale)
    {
        double sd = channel.Unit == "deg" && AngleSdDeg is { } degrees ? degrees : Sd * scale;
        return (value, _) => occurrence.Random.Gaussian(value, sd);
    }
}

/// <summary>Equal power in each of six bands two octaves apart, which is close to 1/f over four decades below the sample rate.</summary>
internal sealed record PinkNoiseFault : SignalFault
{
    [Setting("The SD of the noise.", 0, 1e9, Required = true)]
    public double Sd { get; init; }

    public override string Type => "pink-noise";

    protected override Func<double, double, double> Begin(Occurrence occurrence, Channel channel, double scale)
    {
        double[] kept = [.. Enumerable.Range(0, 6).Select(band => Math.Exp(-2 / Math.Pow(4, band)))];
        double[] fresh = Array.ConvertAll(kept, share => Math.Sqrt(1 - (share * share)));
        double[] bands = Array.ConvertAll(kept, _ => occurrence.Random.Gaussian());
        return (value, _) =>
        {
            for (int band = 0; band < bands.Length; band++)
            {
                bands[band] = (kept[band] * bands[band]) + (fresh[band] * occurrence.Random.Gaussian());
                value += Sd * scale * bands[band] / Math.Sqrt(bands.Length);
            }

            return value;
        };
    }
}

internal sealed record OffsetFault : SignalFault
{
    [Setting("Added to each sample; on the wrist, to ENMO.", -1e9, 1e9, Required = true)]
    public double Value { get; init; }

    [Setting("Added to anglez.", -90, 90)]
    public double AngleDeg { get; init; }

    public override string Type => "offset";

    protected override Func<double, double, double> Begin(Occurrence occurrence, Channel channel, double scale) =>
        (value, _) => value + (channel.Unit == "deg" ? AngleDeg : Value * scale);
}

internal sealed record GainDriftFault : SignalFault
{
    [Setting("The change of gain in each hour, compounded: -0.1 loses a tenth.", -0.99, 10, Required = true)]
    public double PerHour { get; init; }

    public override string Type => "gain-drift";

    public override int Order => 2;

    // A gain common to all axes does not change an angle.
    protected override Func<double, double, double> Begin(Occurrence occurrence, Channel channel, double scale) =>
        (value, timeS) =>
            channel.Unit == "deg" ? value : value * Math.Min(1e6, Math.Pow(1 + PerHour, (timeS - occurrence.Time.StartS) / 3600));
}

internal sealed record MainsFault : SignalFault
{
    [Setting("The height of the hum. It has a third harmonic, and aliases at low rates as real hum does.", 0, 1e9, Required = true)]
    public double Amplitude { get; init; }

    [Setting("The mains frequency.", 45, 65)]
    public double FrequencyHz { get; init; } = 50;

    [Setting("The SD of its slow wandering.", 0, 2)]
    public double WanderHz { get; init; } = 0.05;

    public override string Type => "mains";

    protected override Func<double, double, double> Begin(Occurrence occurrence, Channel channel, double scale)
    {
        var tone = new WanderingTone(occurrence.Random, FrequencyHz, WanderHz, channel.RateHz);
        return (value, _) =>
        {
            double sine = tone.Next();
            return value + (Amplitude * scale * (sine + (0.15 * sine * (3 - (4 * sine * sine)))));
        };
    }
}

internal sealed record ClippingFault : SignalFault
{
    [Setting("Samples are held within this distance of zero.", 0, 1e9, Required = true)]
    public double Limit { get; init; }

    public override string Type => "clipping";

    public override int Order => 3;

    protected override Func<double, double, double> Begin(Occurrence occurrence, Channel channel, double scale) =>
        (value, _) => channel.Unit == "deg" ? value : Math.Clamp(value, -Limit * scale, Limit * scale);
}

internal sealed record QuantizationFault : SignalFault
{
    [Setting("Samples are rounded to multiples of this.", 1e-9, 1e9, Required = true)]
    public double Step { get; init; }

    public override string Type => "quantization";

    public override int Order => 3;

    protected override Func<double, double, double> Begin(Occurrence occurrence, Channel channel, double scale) =>
        (value, _) => Math.Round(value / (Step * scale)) * Step * scale;
}

internal sealed record SpikesFault : SignalFault
{
    [Setting("The typical height of a spike, up or down.", 0, 1e9, Required = true)]
    public double Amplitude { get; init; }

    [Setting("How many one-sample spikes each channel gets while the fault lasts.", 0.001, 6000)]
    public double PerMinute { get; init; } = 2;

    public override string Type => "spikes";

    protected override Func<double, double, double> Begin(Occurrence occurrence, Channel channel, double scale) =>
        (value, _) =>
            occurrence.Random.Chance(PerMinute / 60 / channel.RateHz)
                ? value + (Amplitude * scale * occurrence.Random.Uniform(0.5, 1.5) * (occurrence.Random.Chance(0.5) ? 1 : -1))
                : value;
}

/// <summary>The first sample of the window is repeated.</summary>
internal sealed record StuckFault : SignalFault
{
    public override string Type => "stuck";

    public override int Order => 4;

    protected override Func<double, double, double> Begin(Occurrence occurrence, Channel channel, double scale)
    {
        double? held = null;
        return (value, _) => held ??= value;
    }
}

internal sealed record LostSamplesFault : SignalFault
{
    [Setting("The share of samples that go missing, each on its own.", 0, 1, Required = true)]
    public double Share { get; init; }

    public override string Type => "lost-samples";

    public override int Order => 5;

    protected override Func<double, double, double> Begin(Occurrence occurrence, Channel channel, double scale) =>
        (value, _) => occurrence.Random.Chance(Share) ? double.NaN : value;
}

internal sealed record DropoutFault : SignalFault
{
    [Setting("What the sensor reads meanwhile. Without it, the samples are missing.", -1e9, 1e9)]
    public double? Value { get; init; }

    public override string Type => "dropout";

    public override int Order => 5;

    protected override Func<double, double, double> Begin(Occurrence occurrence, Channel channel, double scale) =>
        (_, _) => Value ?? double.NaN;
}

/// <summary>The sensor goes on delivering samples, but they hold nothing of the sleeper.</summary>
internal sealed record DeadFault : SignalFault
{
    [Setting("The SD of the noise that is left; 0 is a flat line.", 0, 1e9)]
    public double Sd { get; init; }

    public override string Type => "dead";

    public override int Order => 0;

    protected override Func<double, double, double> Begin(Occurrence occurrence, Channel channel, double scale) =>
        (_, _) => occurrence.Random.Gaussian(0, Sd * scale);
}
