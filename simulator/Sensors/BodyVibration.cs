using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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

    // A chest that leans on the pillows presses less on the sensor.
    private const double ProppedGain = 0.7;
    private const double ContactSd = 0.2;

    private readonly RandomStream random;
    private readonly Feed<Movement> movements;
    private readonly Feed<Breath> breaths;
    private readonly Feed<bool> presence;
    private readonly Feed<double> beats = new(double.NegativeInfinity);
    private readonly Func<Pose, Lying> feel;

    // Each pose has streams of its own, so it can be drawn when the sleeper first takes it.
    private readonly Dictionary<Pose, Lying> poses = [];
    private readonly Wander noiseSwell;
    private readonly float[] pending = new float[BlockSamples + (int)(BeatShape.LengthS * RateHz) + 1];
    private readonly double[] white = new double[2 * BlockSamples];
    private readonly double sign;
    private ((Pose, Lie)? Of, Lying Felt) lain;
    private Resonator ringing;
    private Resonator shaking = new(2.5, 0.5, RateHz);
    private double rumble;
    private double slowRumble;
    private double chest;
    private double chestMean;
    private double noiseLevel;

    public BodyVibration(Sleeper sleeper, BedSettings bed, BedBuild build)
    {
        var world = sleeper.World;
        random = world.Stream("piezo/body");
        movements = sleeper.WatchMovements();
        breaths = sleeper.WatchBreaths();
        presence = sleeper.WatchPresence();
        sleeper.Heart!.Beat += timeS => beats.Add(timeS, timeS);
        noiseSwell = new Wander(random, 90);
        ringing = new Resonator(build.MattressHz, 1.5, RateHz);
        sign = bed.Polarity == Polarity.Inverted || (bed.Polarity == Polarity.Random && world.Trait("polarity") > 0) ? -1 : 1;
        double quality = bed.Quality ?? Math.Clamp(0.5 + (0.16 * world.Trait("piezo-quality")) + build.Quality, 0, 1);
        double breathGain = 3.5 * build.BreathGain * Math.Exp(0.5 * world.Trait("piezo-breath"));
        double correlation = Linear.Between(WorstCorrelation, BestCorrelation, quality);
        double noiseRms = BeatShape.Rms * Math.Sqrt(Math.Max(0, (1 / (correlation * correlation)) - 1.015));
        feel = pose =>
        {
            var felt = Placement.Tonight(world, bed, build, pose);
            return new Lying(felt.Shape, felt.Gain, breathGain * felt.BreathGain, noiseRms * felt.Gain * felt.Noise);
        };
    }

    /// <summary>As of the end of the last block.</summary>
    public bool IsAcross => movements.Current.Lie.IsAcross;

    /// <summary>Fills one block.</summary>
    public void Render(double startS, Span<float> output)
    {
        double swell = Math.Exp(0.2 * noiseSwell.Advance(SensorModel.BlockS));
        for (int i = 0, count; i < BlockSamples; i += count)
        {
            double timeS = startS + (i / RateHz);
            if (movements.At(timeS) is { Pose: var pose, Lie: var lie } && (pose, lie) != lain.Of)
            {
                lain = ((pose, lie), Feel(pose, lie));
            }

            var lying = lain.Felt;
            double filled = Math.Min(breaths.At(timeS).Volume(timeS), 1.5);
            double onBed = presence.At(timeS) ? 1 : 0;
            while (beats.TryNext(timeS))
            {
                double height = onBed * lying.Gain * random.LogNormal(0.85 + (0.3 * filled), 0.1);
                double reshaping = (0.25 * (filled - 0.4)) + (0.06 * random.Gaussian());
                lying.Shape.AddTo(pending.AsSpan(i), timeS - beats.Current, height, height * reshaping);
            }

            // A movement goes a sample at a time, since its force keeps changing.
            ref readonly var movement = ref movements.Current;
            bool isMoving = timeS < movement.Time.EndS;
            count = beats.SamplesUntilNext(timeS, RateHz, isMoving ? 1 : BlockSamples - i);
            count = breaths.SamplesUntilNext(timeS, RateHz, count);
            count = movements.SamplesUntilNext(timeS, RateHz, count);
            count = presence.SamplesUntilNext(timeS, RateHz, count);
            RenderBetweenEvents(timeS, onBed * lying.BreathGain, onBed * lying.NoiseRms * swell, pending.AsSpan(i), output.Slice(i, count));

            // Getting out of bed shakes it although the sleeper already counts as gone.
            bool isFelt = onBed > 0 || (movement.Kind == MovementKind.Transfer && Math.Abs(chestMean) > 0.01);
            if (isMoving && isFelt && movement.BedForce * movement.Envelope(timeS) is var force and > 0)
            {
                output[i] += (float)(sign * force * shaking.Next(random.Gaussian()));
            }
        }

        Array.Copy(pending, BlockSamples, pending, 0, pending.Length - BlockSamples);
        Array.Clear(pending, pending.Length - BlockSamples, BlockSamples);
    }

    private Lying Feel(Pose pose, Lie lie)
    {
        var usual = poses.TryGetValue(pose, out var known) ? known : poses[pose] = feel(pose);
        return usual with
        {
            Gain = usual.Gain * (lie.IsPropped ? ProppedGain : 1),
            BreathGain = usual.BreathGain * Math.Exp(ContactSd * lie.Contact),
        };
    }

    private void RenderBetweenEvents(double startS, double breathGain, double noiseRms, ReadOnlySpan<float> beating, Span<float> output)
    {
        output.Clear();
        breaths.Current.AddVolumes(output, startS, RateHz, 0.07 * breathGain);
        var draws = white.AsSpan(0, 2 * output.Length);
        random.FillGaussian(draws);
        Mix(MemoryMarshal.Cast<double, (double, double)>(draws), noiseRms, beating, output);
    }

    // Working on copies, in a method that calls no other, keeps the states in registers.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Mix(ReadOnlySpan<(double Rumble, double Ring)> draws, double noiseRms, ReadOnlySpan<float> beating, Span<float> output)
    {
        draws = draws[..output.Length];
        beating = beating[..output.Length];
        var spring = ringing;
        var (fill, meanFill, level, fast, slow, polarity) = (chest, chestMean, noiseLevel, rumble, slowRumble, sign);
        for (int i = 0; i < output.Length; i++)
        {
            // A piezo passes no steady force, and the lag hides the step where a pause cuts a breath short.
            fill = (0.93 * fill) + output[i];
            meanFill = (0.998 * meanFill) + (0.002 * fill);
            level = (0.98 * level) + (0.02 * noiseRms);
            fast = (0.94 * fast) + (0.06 * draws[i].Rumble);
            slow = (0.988 * slow) + (0.012 * fast);
            double noise = level * ((7 * (fast - slow)) + (0.6 * spring.Next(draws[i].Ring)));
            output[i] = (float)(polarity * (beating[i] + fill - meanFill + noise));
        }

        (ringing, chest, chestMean, noiseLevel, rumble, slowRumble) = (spring, fill, meanFill, level, fast, slow);
    }

    private readonly record struct Lying(BeatShape Shape, double Gain, double BreathGain, double NoiseRms);
}
