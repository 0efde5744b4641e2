using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Simulator.Core;

namespace SleepBench.Simulator.Faults;

/// <summary>Something that happens to the bed itself, and so reaches each of its sensors. Strengths are in the piezo's unit.</summary>
internal abstract record BedFault : Fault
{
    [Setting("The side that it is on. Without it, both.")]
    public Side? Side { get; init; }

    public override string Target => "bed";

    public override string Part => Side is { } side ? Words.Of(side) : "";

    public override bool Reaches(string sensor) =>
        SensorKind.Find(sensor) is { Site: SensorSite.Bed } kind && kind != SensorKind.Temperature;

    /// <summary>How much of a unit of shaking each channel gets: less across the bed, and in each sensor's own unit.</summary>
    protected double[] Gains(Occurrence occurrence) =>
        [
            .. occurrence.Channels.Select(channel =>
                (Side is { } side && channel.Name.StartsWith(Words.Of(side.Other()), StringComparison.Ordinal) ? 0.25 : 1)
                * (
                    channel.Unit switch
                    {
                        "g" => 0.002,
                        "deg/s" => 0.1,
                        "counts" => 4,
                        _ => 1,
                    }
                )
            ),
        ];

    protected FrameEffect Shake(Occurrence occurrence, Func<double, double> vibration)
    {
        double[] gains = Gains(occurrence);
        return (frame, timeS) =>
        {
            double value = vibration(timeS);
            for (int i = 0; i < frame.Length; i++)
            {
                frame[i] += (float)(gains[i] * value);
            }
        };
    }
}

/// <summary>A water pump: its tone, and a slow throb in the tubes at a rate that could pass for a pulse.</summary>
internal sealed record PumpFault : BedFault
{
    [Setting("The height of the vibration.", 0, 1e9)]
    public double Amplitude { get; init; } = 1;

    [Setting("The pump's speed.", 300, 6000)]
    public double Rpm { get; init; } = 2000;

    public override string Type => "pump";

    public override FrameEffect Begin(Occurrence occurrence)
    {
        var throb = new WanderingTone(occurrence.Shared, occurrence.Shared.Uniform(0.8, 1.6), 0.01, occurrence.RateHz);
        var tone = new WanderingTone(occurrence.Random, Rpm / 60, Rpm / 60 * 0.004, occurrence.RateHz);
        return Shake(occurrence, _ =>
        {
            double slow = throb.Next();
            return Amplitude * ((tone.Next() * (1 + (0.3 * slow))) + (0.15 * slow));
        });
    }
}

/// <summary>A washing machine, traffic or footsteps, coming through the floor as narrow-band rumble.</summary>
internal sealed record HouseholdVibrationFault : BedFault
{
    [Setting("The RMS of the vibration.", 0, 1e9)]
    public double Amplitude { get; init; } = 0.5;

    [Setting("Its frequency. Without it, each occurrence draws one from 2 to 20 Hz.", 0.2, 200)]
    public double? FrequencyHz { get; init; }

    public override string Type => "household-vibration";

    public override FrameEffect Begin(Occurrence occurrence)
    {
        var floor = new Resonator(FrequencyHz ?? (2 * Math.Pow(10, occurrence.Shared.Uniform())), 8, occurrence.RateHz);
        return Shake(occurrence, _ => Amplitude * floor.Next(occurrence.Random.Gaussian()));
    }
}

/// <summary>A cat or small dog, with a quick heart, quick breath and its own stirring. It weighs on the capacitance too.</summary>
internal sealed record PetFault : BedFault
{
    [Setting("The height of its heartbeat.", 0, 1e9)]
    public double Amplitude { get; init; } = 0.4;

    public override string Type => "pet";

    public override FrameEffect Begin(Occurrence occurrence)
    {
        var shared = occurrence.Shared;
        double beatHz = shared.Uniform(1.4, 2.6);
        double breathHz = shared.Uniform(0.3, 0.5);
        double stirS = occurrence.Time.StartS;
        double weight = occurrence.Sensor == SensorKind.Capacitance.Name ? 30 : 0;
        var stirring = new Resonator(3, 0.6, occurrence.RateHz);
        return Shake(occurrence, timeS =>
        {
            while (timeS > stirS + 3)
            {
                stirS += 3 + shared.Exponential(400);
            }

            double beats = (timeS * beatHz) + (0.08 * double.SinPi(2 * breathHz * timeS));
            double sinceBeatS = (beats - Math.Floor(beats)) / beatHz;
            double stir = timeS >= stirS ? 15 * stirring.Next(occurrence.Random.Gaussian()) : 0;
            return Amplitude
                * (
                    weight
                    + (1.5 * Math.Exp(-sinceBeatS / 0.09) * double.SinPi(16 * sinceBeatS))
                    + (1.5 * double.SinPi(2 * breathHz * timeS))
                    + stir
                );
        });
    }
}

/// <summary>One piezo leaks into the other, beyond what the mattress already passes. With a side, only that side receives.</summary>
internal sealed record CrossTalkFault : BedFault
{
    [Setting("The share of the other channel that is added.", 0, 2, Required = true)]
    public double Share { get; init; }

    public override string Type => "cross-talk";

    public override bool Reaches(string sensor) => sensor == SensorKind.Piezo.Name;

    public override FrameEffect? Begin(Occurrence occurrence) =>
        occurrence.Channels.Count != 2
            ? null
            : (frame, _) =>
                (frame[0], frame[1]) = (
                    frame[0] + (Side == Recordings.Side.Right ? 0 : (float)Share * frame[1]),
                    frame[1] + (Side == Recordings.Side.Left ? 0 : (float)Share * frame[0])
                );
}

/// <summary>
/// Whoever has that side sleeps elsewhere. It is the one fault that changes the truth, which has no vitals or postures meanwhile.
/// </summary>
internal sealed record EmptyBedFault : BedFault
{
    public override string Type => "empty-bed";

    public override bool Reaches(string sensor) => SensorKind.Find(sensor)?.Site == SensorSite.Bed;
}
