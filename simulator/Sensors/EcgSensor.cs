using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Models;

namespace SleepBench.Simulator.Sensors;

/// <summary>
/// One lead of an ECG, in mV. Each wave is a bell, as in McSharry et al. 2003, but placed in time from the R wave and not on a cycle.
/// A premature beat is wide, with no P wave and an inverted T. Fibrillation has small quick waves in place of P.
/// </summary>
[Simulates("ecg")]
internal sealed class EcgSensor : SensorModel
{
    private const double NoiseMv = 0.012;
    private const double FibrillationMv = 0.04;
    private const double MuscleMvPerG = 0.8;
    private const double BellReach = 3.5;

    private static readonly Wave Atrial = new(-0.15, 0.02, 0.13);
    private static readonly Wave[] Normal = [new(-0.028, 0.008, -0.1), new(0, 0.01, 1), new(0.028, 0.009, -0.22)];
    private static readonly Wave[] Premature = [new(0, 0.024, 1.25), new(0.07, 0.025, -0.45)];

    private readonly Feed<Heartbeat> beats;
    private readonly Feed<Breath> breaths;
    private readonly Feed<Movement> movements;
    private readonly RandomStream random;
    private readonly List<Wave> waves = [];
    private readonly bool isFibrillating;
    private readonly double heightMv;
    private readonly double tWaveShare;
    private Resonator atria;
    private Resonator cable;
    private double chest;

    public EcgSensor(Scene scene)
    {
        var (sleeper, world) = (scene.Sleeper, scene.Sleeper.World);
        (beats, breaths, movements) = (sleeper.WatchBeats(HeartModel.LeastWarningS), sleeper.WatchBreaths(), sleeper.WatchMovements());
        (random, isFibrillating) = (world.Stream("ecg"), sleeper.Heart!.IsFibrillating);
        (heightMv, tWaveShare) = (1.1 * Math.Exp(0.3 * world.Trait("r-wave")), 0.25 * Math.Exp(0.3 * world.Trait("t-wave")));
        (atria, cable) = (new(6, 4, RateHz), new(0.8, 0.7, RateHz));
    }

    public override void Render(long firstSample, int count, float[][] output, int at)
    {
        for (int i = 0; i < count; i++)
        {
            double timeS = (firstSample + i) / RateHz;
            chest += (breaths.At(timeS).Volume(timeS) - chest) / (0.3 * RateHz);
            while (beats.TryNext(timeS))
            {
                Add(beats.Current, timeS);
            }

            double mv = (0.06 * chest) + (isFibrillating ? FibrillationMv * atria.Next(random.Gaussian()) : 0);
            foreach (var wave in waves)
            {
                double away = (timeS - wave.PeakS) / wave.SdS;
                mv += Math.Abs(away) < BellReach ? wave.Height * Math.Exp(-away * away / 2) : 0;
            }

            var movement = movements.At(timeS);
            double muscleMv = MuscleMvPerG * movement.WristG * movement.Envelope(timeS);
            mv += muscleMv > 0 ? 3 * muscleMv * cable.Next(random.Gaussian()) : 0;
            output[0][at + i] = (float)random.Gaussian(mv, NoiseMv + muscleMv);
        }
    }

    // The T wave comes sooner at a faster rate, by Bazett's square root. The heart turns with the breath, which scales every wave.
    private void Add(Heartbeat beat, double nowS)
    {
        waves.RemoveAll(wave => nowS > wave.PeakS + (BellReach * wave.SdS));
        var repolarisation = new Wave(0.27 * Math.Sqrt(Math.Min(1.5, beat.IntervalS)), 0.045, beat.IsPremature ? -0.4 : tWaveShare);
        Wave[] own =
            beat.IsPremature ? [.. Premature, repolarisation]
            : isFibrillating ? [.. Normal, repolarisation]
            : [Atrial, .. Normal, repolarisation];
        double scaleMv = heightMv * (1 - (0.08 * chest));
        waves.AddRange(own.Select(wave => wave with { PeakS = beat.TimeS + wave.PeakS, Height = scaleMv * wave.Height }));
    }

    private readonly record struct Wave(double PeakS, double SdS, double Height);
}
