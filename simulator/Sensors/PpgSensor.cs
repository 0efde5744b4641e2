using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Models;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Sensors;

/// <summary>
/// A photoplethysmogram, in usual pulses, rising with the blood. Each beat arrives late, as a forward wave, its reflection and a slow
/// run-off. Breathing moves the baseline, the height and the delay, and each arousal narrows the vessels. The numbers are our own choices.
/// </summary>
[Simulates("ppg")]
internal sealed class PpgSensor : SensorModel
{
    private const double PulseS = 1.6;
    private const double ShapeRateHz = 500;
    private const double ConstrictionRiseS = 3,
        ConstrictionFallS = 12;

    // The height of a movement's artefact for each g at the wrist, in pulses at the finger.
    private const double PulsesPerG = 25;

    private readonly Feed<Heartbeat> beats;
    private readonly Feed<Breath> breaths;
    private readonly Feed<Movement> movements;
    private readonly Feed<Rousing> rousings = new(default);
    private readonly RandomStream random;
    private readonly Wander tone;
    private readonly Wander baseline;
    private readonly List<(double StartS, double Height)> pulses = [];
    private readonly double[] shape;
    private readonly double delayS;
    private readonly double breathShare;
    private readonly double noiseSd;
    private readonly double motionGain;
    private Resonator shaking;
    private double constriction;
    private double aim;
    private double chest;

    public PpgSensor(Scene scene)
    {
        var (sleeper, world) = (scene.Sleeper, scene.Sleeper.World);
        (beats, breaths, movements) = (sleeper.WatchBeats(earlyS: 0), sleeper.WatchBreaths(), sleeper.WatchMovements());
        sleeper.Arousals!.Roused += rousing => rousings.Add(rousing.Time.StartS, rousing);
        random = world.Stream("ppg");
        (tone, baseline, shaking) = (new(random, 200), new(random, 30), new(1.5, 0.7, RateHz));
        bool isWrist = scene.Wearable.Site == PulseSite.Wrist;
        delayS = (isWrist ? 0.19 : 0.22) + (0.02 * world.Trait("pulse-delay"));
        breathShare = 0.12 * Math.Exp(0.4 * world.Trait("pulse-breath"));
        noiseSd = (isWrist ? 0.04 : 0.012) * Math.Exp(0.5 * world.Trait("pulse-perfusion"));
        motionGain = PulsesPerG * (isWrist ? 3 : 1);
        double reflection = (isWrist ? 0.2 : 0.3) * Math.Exp(0.3 * world.Trait("pulse-reflection"));
        double reflectedS = 0.38 + (0.025 * world.Trait("artery-stiffness"));
        shape = [.. Enumerable.Range(0, (int)(PulseS * ShapeRateHz) + 2).Select(i => Pulse(i / ShapeRateHz, reflection, reflectedS))];
    }

    public override void Render(long firstSample, int count, float[][] output, int at)
    {
        double stepS = 1 / RateHz;
        for (int i = 0; i < count; i++)
        {
            double timeS = (firstSample + i) * stepS;
            aim = rousings.TryNext(timeS) ? random.Uniform(0.35, 0.6) * (rousings.Current.IsCortical ? 1.25 : 1) : aim;
            bool isRoused = timeS < rousings.Current.Time.EndS;
            constriction += stepS * (isRoused ? (aim - constriction) / ConstrictionRiseS : -constriction / ConstrictionFallS);
            chest += stepS * (Math.Min(2, breaths.At(timeS).Volume(timeS)) - chest) / 0.5;
            while (beats.TryNext(timeS))
            {
                Eject(beats.Current);
            }

            var movement = movements.At(timeS);
            double motion = movement.Envelope(timeS) is var envelope and > 0
                ? motionGain * movement.WristG * envelope * shaking.Next(random.Gaussian())
                : 0;
            double level = (0.15 * baseline.Advance(stepS)) - (2 * breathShare * chest) - (0.5 * constriction);
            output[0][at + i] = (float)random.Gaussian(Blood(timeS) + level + motion, noiseSd);
        }
    }

    private static double Pulse(double sinceS, double reflection, double reflectedS)
    {
        static double Bell(double x) => Math.Exp(-x * x / 2);
        double runOff = 0.45 * Math.Exp(-sinceS / 0.45) * (1 - Bell(sinceS / 0.09)) * (1 - (sinceS / PulseS));
        return (0.75 * Bell((sinceS - 0.15) / 0.052)) + (reflection * Bell((sinceS - reflectedS) / 0.085)) + runOff;
    }

    // A ventricle that has had little time to fill ejects little.
    private void Eject(Heartbeat beat)
    {
        double filling = Math.Clamp(Math.Sqrt(beat.IntervalS), 0.5, 1.15) * (beat.IsPremature ? 0.45 : 1);
        double height = filling * (1 - constriction) * (1 - (breathShare * chest)) * Math.Exp(0.25 * tone.Advance(beat.IntervalS));
        pulses.RemoveAll(pulse => beat.TimeS > pulse.StartS + PulseS);
        pulses.Add((beat.TimeS + random.Gaussian(delayS + (0.008 * chest) - (0.025 * constriction), 0.002), height));
    }

    private double Blood(double timeS)
    {
        double sum = 0;
        foreach (var (startS, height) in pulses)
        {
            if ((timeS - startS) * ShapeRateHz is var place and >= 0 and < PulseS * ShapeRateHz)
            {
                sum += height * Linear.Between(shape[(int)place], shape[(int)place + 1], place - (int)place);
            }
        }

        return sum;
    }
}
