using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Models;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Sensors;

/// <summary>
/// What one sleeper does to the mattress below 20 Hz, in units of a typical heartbeat: beats, breaths, movements, and a noise that
/// shares the beats' band and ringing, so that no filter can simply remove it.
/// </summary>
internal sealed class BodyVibration
{
    public const double RateHz = 100;
    public const int BlockSamples = (int)(RateHz * SensorModel.BlockS);

    // The correlations with their own template that real beats span. The noise is scaled to give them.
    private const double WorstCorrelation = 0.4;
    private const double BestCorrelation = 0.99;

    private readonly RandomStream random;
    private readonly Feed<Movement> movements;
    private readonly Feed<Breath> breaths;
    private readonly Feed<bool> presence;
    private readonly Feed<double> beats = new(double.NegativeInfinity);
    private readonly Dictionary<Pose, (BeatShape Shape, double Gain, double BreathGain, double NoiseRms)> poses = [];
    private readonly Wander noiseSwell;
    private readonly double[] pending = new double[BlockSamples + (int)(BeatShape.LengthS * RateHz) + 1];
    private readonly double sign;
    private Resonator ringing;
    private Resonator shaking = new(2.5, 0.5, RateHz);
    private double rumble;
    private double slowRumble;
    private double chest;
    private double chestMean;
    private double noiseLevel;

    public BodyVibration(Sleeper sleeper, BedSettings bed, double mattressHz)
    {
        var world = sleeper.World;
        random = world.Stream("piezo/body");
        movements = sleeper.WatchMovements();
        breaths = sleeper.WatchBreaths();
        presence = sleeper.WatchPresence();
        sleeper.Heart!.Beat += timeS => beats.Add(timeS, timeS);
        noiseSwell = new Wander(random, 90);
        ringing = new Resonator(mattressHz, 1.5, RateHz);
        sign = bed.Polarity == Polarity.Inverted || (bed.Polarity == Polarity.Random && world.Trait("polarity") > 0) ? -1 : 1;
        double quality = bed.Quality ?? (0.5 + (0.16 * world.Trait("piezo-quality")));
        double breathGain = 3.5 * Math.Exp(0.5 * world.Trait("piezo-breath"));
        double correlation = Linear.Between(WorstCorrelation, BestCorrelation, quality);
        double noiseRms = BeatShape.Rms * Math.Sqrt(Math.Max(0, (1 / (correlation * correlation)) - 1.015));
        foreach (var pose in Enum.GetValues<Posture>().SelectMany(posture => new Pose[] { new(posture, false), new(posture, true) }))
        {
            var own = world.Stream($"piezo/shape/{pose.Posture}/{pose.IsFetal}");
            double gain = own.LogNormal(1, 0.25);
            poses[pose] = (
                new BeatShape(world.Stream("piezo/shape"), own, mattressHz),
                gain,
                breathGain * own.LogNormal(1, 0.3),
                noiseRms * gain * own.LogNormal(1, 0.2)
            );
        }
    }

    /// <summary>Fills one block.</summary>
    public void Render(double startS, Span<double> output)
    {
        double swell = Math.Exp(0.2 * noiseSwell.Advance(SensorModel.BlockS));
        var lying = poses[movements.Current.Pose];
        for (int i = 0; i < BlockSamples; i++)
        {
            double timeS = startS + (i / RateHz);
            while (movements.TryNext(timeS))
            {
                lying = poses[movements.Current.Pose];
            }

            ref readonly var movement = ref movements.Current;
            double filled = breaths.At(timeS).Volume(timeS);
            double onBed = presence.At(timeS) ? 1 : 0;
            while (beats.TryNext(timeS))
            {
                double height = onBed * lying.Gain * random.LogNormal(0.85 + (0.3 * Math.Min(filled, 1.5)), 0.1);
                lying.Shape.AddTo(
                    pending.AsSpan(i),
                    RateHz,
                    timeS - beats.Current,
                    height,
                    height * ((0.25 * (Math.Min(filled, 1.5) - 0.4)) + (0.06 * random.Gaussian()))
                );
            }

            // A piezo passes no steady force, and the lag hides the step where a pause cuts a breath short.
            chest += ((onBed * lying.BreathGain * filled) - chest) * 0.07;
            chestMean += (chest - chestMean) * 0.002;
            noiseLevel += ((onBed * lying.NoiseRms * swell) - noiseLevel) * 0.02;
            rumble += (random.Gaussian() - rumble) * 0.06;
            slowRumble += (rumble - slowRumble) * 0.012;
            double noise = noiseLevel * ((7 * (rumble - slowRumble)) + (0.6 * ringing.Next(random.Gaussian())));

            // Getting out of bed shakes it although the sleeper already counts as gone.
            double force =
                timeS < movement.Time.EndS && (onBed > 0 || (movement.Kind == MovementKind.Transfer && Math.Abs(chestMean) > 0.01))
                    ? movement.BedForce * movement.Envelope(timeS)
                    : 0;
            output[i] = sign * (pending[i] + chest - chestMean + noise + (force > 0 ? force * shaking.Next(random.Gaussian()) : 0));
        }

        Array.Copy(pending, BlockSamples, pending, 0, pending.Length - BlockSamples);
        Array.Clear(pending, pending.Length - BlockSamples, BlockSamples);
    }
}
