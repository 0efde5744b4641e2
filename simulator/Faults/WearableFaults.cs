using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Simulator.Core;

namespace SleepBench.Simulator.Faults;

/// <summary>Something that happens to an optical probe, and so to its pulse and its saturation alike.</summary>
internal abstract record ProbeFault : Fault
{
    // A pulse's height is about this many mean deviations from its level. Both are followed over this time.
    private const double HeightPerDeviation = 3.5;
    private const double LevelLagS = 3;

    /// <summary>From a sample's swing about its level, the pulse's height and the time, to the new swing.</summary>
    protected delegate double PulseEffect(double swing, double height, double timeS);

    public override string Target => "ppg or spo2";

    public override int Order => 0;

    public override bool Reaches(string sensor) => sensor == SensorKind.Ppg.Name || sensor == SensorKind.Spo2.Name;

    public sealed override FrameEffect Begin(Occurrence occurrence) =>
        occurrence.Sensor == SensorKind.Ppg.Name ? InAnyUnit(OnPulse(occurrence), occurrence.RateHz) : InPercent(OnSaturation(occurrence));

    protected abstract PulseEffect OnPulse(Occurrence occurrence);

    /// <summary>From a reading in percent and its time, to the new reading.</summary>
    protected abstract Func<double, double, double> OnSaturation(Occurrence occurrence);

    // A real PPG has its own unit and offset, so both are measured as it comes.
    private static FrameEffect InAnyUnit(PulseEffect effect, double rateHz)
    {
        var (count, level, deviation) = (0L, 0.0, 0.0);
        return (frame, timeS) =>
        {
            if (float.IsFinite(frame[0]))
            {
                double share = Math.Max(1.0 / ++count, 1 / (LevelLagS * rateHz));
                level += share * (frame[0] - level);
                deviation += share * (Math.Abs(frame[0] - level) - deviation);
                frame[0] = (float)(level + effect(frame[0] - level, HeightPerDeviation * deviation, timeS));
            }
        };
    }

    // A real oximeter may give fractions, and codes for no reading. A reading in whole points stays so.
    private static FrameEffect InPercent(Func<double, double, double> effect) =>
        (frame, timeS) =>
        {
            double unit = frame[0] <= 1 ? 0.01 : 1;
            if (Math.Round(frame[0] / unit, 2) is var percent and > 0 and <= 100)
            {
                frame[0] = (float)(unit * Math.Round(Math.Min(100, effect(percent, timeS)), double.IsInteger(percent) ? 0 : 2));
            }
        };
}

/// <summary>The probe slides off the finger. The reading plunges for some seconds and is then lost, and the pulse is only noise.</summary>
internal sealed record ProbeOffFault : ProbeFault
{
    private const double SlidingS = 6;

    public override string Type => "probe-off";

    protected override PulseEffect OnPulse(Occurrence occurrence) => (_, height, _) => 0.03 * height * occurrence.Random.Gaussian();

    protected override Func<double, double, double> OnSaturation(Occurrence occurrence)
    {
        double pointsPerS = occurrence.Random.Uniform(1, 4);
        return (percent, timeS) =>
            timeS - occurrence.Time.StartS is var sinceS and < SlidingS ? percent - (pointsPerS * sinceS) : double.NaN;
    }
}

/// <summary>A cold finger: the pulse shrinks toward the noise, and the saturation wanders and is lost in spells.</summary>
internal sealed record PoorPerfusionFault : ProbeFault
{
    [Setting("The share of the pulse that is left.", 0.01, 1)]
    public double Share { get; init; } = 0.15;

    public override string Type => "poor-perfusion";

    protected override PulseEffect OnPulse(Occurrence occurrence) =>
        (swing, height, _) => (Share * swing) + (0.015 * (1 - Share) * height * occurrence.Random.Gaussian());

    protected override Func<double, double, double> OnSaturation(Occurrence occurrence)
    {
        var (error, strength) = (new Wander(occurrence.Random, 12), new Wander(occurrence.Random, 60));
        return (percent, _) =>
            Share * Math.Exp(0.5 * strength.Advance(1 / occurrence.RateHz)) < 0.06
                ? double.NaN
                : percent + (Math.Min(3, 0.1 * ((1 / Share) - 1)) * error.Advance(1 / occurrence.RateHz));
    }
}

/// <summary>A ring that turns on the finger. At each slip the pulse is swamped, and the saturation dips as if in an apnea.</summary>
internal sealed record LooseRingFault : ProbeFault
{
    private const double SlipS = 8;

    [Setting("How often it slips.", 0.1, 300)]
    public double SlipsPerHour { get; init; } = 10;

    [Setting("The usual false fall of the saturation at a slip, in points.", 0, 30)]
    public double Points { get; init; } = 5;

    public override string Type => "loose-ring";

    protected override PulseEffect OnPulse(Occurrence occurrence)
    {
        var (slipping, rubbing) = (Slips(occurrence), new Resonator(1.2, 0.7, occurrence.RateHz));
        return (swing, height, timeS) => swing + (3 * height * slipping(timeS) * rubbing.Next(occurrence.Random.Gaussian()));
    }

    protected override Func<double, double, double> OnSaturation(Occurrence occurrence)
    {
        var slipping = Slips(occurrence);
        return (percent, timeS) => percent - (Points * slipping(timeS));
    }

    // How strongly it slips at a time, which is the same for both sensors.
    private Func<double, double> Slips(Occurrence occurrence)
    {
        var (endS, strength) = (occurrence.Time.StartS, 0.0);
        return timeS =>
        {
            while (timeS >= endS)
            {
                (endS, strength) = (endS + SlipS + occurrence.Shared.Exponential(3600 / SlipsPerHour), occurrence.Shared.LogNormal(1, 0.3));
            }

            return endS - timeS < SlipS ? strength * double.SinPi((endS - timeS) / SlipS) : 0;
        };
    }
}

/// <summary>Light that has not passed through the finger. It flickers on the pulse, and draws the saturation toward 85%.</summary>
internal sealed record AmbientLightFault : ProbeFault
{
    // What an oximeter reads when its red and infrared signals are equal.
    private const double EqualLightPercent = 85;

    [Setting("The stray light's share of the signal.", 0, 1)]
    public double Share { get; init; } = 0.3;

    public override string Type => "ambient-light";

    // A lamp's flicker is far over the sample rate, and folds down to some slow beat.
    protected override PulseEffect OnPulse(Occurrence occurrence)
    {
        double flickerHz = occurrence.Random.Uniform(5, 12);
        return (swing, height, timeS) => ((1 - Share) * swing) + (Share * height * (2 + (0.5 * double.SinPi(2 * flickerHz * timeS))));
    }

    protected override Func<double, double, double> OnSaturation(Occurrence occurrence) =>
        (percent, _) => Linear.Between(percent, EqualLightPercent, Share);
}

/// <summary>An oximeter that reads high, the more so the lower the saturation, as many do on dark skin (Bickler et al. 2005).</summary>
internal sealed record ReadsHighFault : ProbeFault
{
    [Setting("The error at a true 90%, in points. It falls in proportion, to none at 100%.", 0, 9)]
    public double Points { get; init; } = 3;

    public override string Type => "reads-high";

    public override string Target => SensorKind.Spo2.Name;

    public override int Order => 2;

    public override bool Reaches(string sensor) => sensor == Target;

    protected override PulseEffect OnPulse(Occurrence occurrence) => (swing, _, _) => swing;

    protected override Func<double, double, double> OnSaturation(Occurrence occurrence) =>
        (percent, _) => percent + (Points * (100 - percent) / 10);
}

/// <summary>An electrode comes off. The amplifier swings to its limit, settles, and then picks up only the mains.</summary>
internal sealed record LeadOffFault : Fault
{
    private const double SwingMv = 5;

    [Setting("The height of the hum at 50 Hz, in mV.", 0, 100)]
    public double HumMv { get; init; } = 0.3;

    public override string Type => "lead-off";

    public override string Target => SensorKind.Ecg.Name;

    public override int Order => 0;

    public override bool Reaches(string sensor) => sensor == Target;

    public override FrameEffect Begin(Occurrence occurrence) =>
        (frame, timeS) =>
        {
            double hum = HumMv * double.SinPi((2 * 49.97 * timeS) + 0.25);
            frame[0] = (float)occurrence.Random.Gaussian((SwingMv * Math.Exp(occurrence.Time.StartS - timeS)) + hum, 0.02);
        };
}
