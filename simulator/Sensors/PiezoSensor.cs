using System.Numerics;
using System.Runtime.InteropServices;
using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Models;

namespace SleepBench.Simulator.Sensors;

/// <summary>
/// The left and right piezo. Each feels its own sleeper, part of the other side's, and its own noise; 1 is a typical heartbeat.
/// </summary>
[Simulates("piezo")]
internal sealed class PiezoSensor : SensorModel
{
    private const int History = CubicResampler.History;
    private const float WhiteNoiseSd = 0.04f;
    private const float FloorSd = 0.03f;
    private const double DriftS = 40;

    // Someone who lies across is this much of the way from their usual coupling to lying on the other sensor.
    private const double AcrossReach = 0.5;

    private readonly BedBuild build;
    private readonly double gain;
    private readonly Wander[] drifts;
    private readonly List<(BodyVibration Body, Feed<Snore> Snores, double[] Share, int OtherSide)> sleepers = [];
    private readonly WhiteNoise[] noise;

    private readonly CubicResampler resampler;
    private readonly float[][] slow = [new float[CubicResampler.SourceSamples], new float[CubicResampler.SourceSamples]];
    private readonly float[] vibration = new float[BodyVibration.BlockSamples];
    private (float Left, float Right) floor;
    private double blockStartS;

    public PiezoSensor(Scene scene)
        : base(scene.Settings.PiezoRateHz)
    {
        var (world, bed) = (scene.Sleeper.World, scene.Settings);
        (build, resampler) = (BedBuild.Of(world, bed), new CubicResampler(BodyVibration.RateHz / RateHz));
        gain = Placement.SensorGain(world, bed);
        drifts = [new(world.Stream("piezo/left/drift"), DriftS), new(world.Stream("piezo/right/drift"), DriftS)];
        noise = [new(world.Stream("piezo/left")), new(world.Stream("piezo/right"))];
        foreach (var (sleeper, side) in scene.Occupants)
        {
            var snores = new Feed<Snore>(default);
            sleeper.Snoring!.Snored += snore =>
            {
                if (sleeper.Routine.IsOnTheBed)
                {
                    snores.Add(snore.Time.StartS, snore);
                }
            };
            sleepers.Add((new BodyVibration(sleeper, bed, build), snores, [1, 1], (int)side.Other()));
        }
    }

    public override void Render(long firstSample, int count, float[][] output, int at)
    {
        RenderSlowPart();
        var left = output[0].AsSpan(at, count);
        var right = output[1].AsSpan(at, count);
        noise[0].Fill(left, WhiteNoiseSd);
        noise[1].Fill(right, WhiteNoiseSd);

        // The 30 ms that this runs late are part of the lag behind the R wave.
        double firstPosition = ((firstSample / RateHz) - blockStartS) * BodyVibration.RateHz;
        resampler.AddTo(left, slow[0], firstPosition);
        resampler.AddTo(right, slow[1], firstPosition);
        foreach (var (_, snores, share, _) in sleepers)
        {
            do
            {
                AddSnore(snores.Current, share, firstSample, count, output, at);
            } while (snores.TryNext(blockStartS + BlockS));
        }

        blockStartS += BlockS;
    }

    private void RenderSlowPart()
    {
        for (int side = 0; side < 2; side++)
        {
            Array.Copy(slow[side], BodyVibration.BlockSamples, slow[side], 0, History);
            noise[side].Fill(slow[side].AsSpan(History, BodyVibration.BlockSamples), 0.2f * FloorSd);
        }

        var left = slow[0].AsSpan(History, BodyVibration.BlockSamples);
        var right = slow[1].AsSpan(History, BodyVibration.BlockSamples);
        var (leftFloor, rightFloor) = floor;
        for (int i = 0; i < left.Length; i++)
        {
            left[i] = leftFloor = (0.98f * leftFloor) + left[i];
            right[i] = rightFloor = (0.98f * rightFloor) + right[i];
        }

        floor = (leftFloor, rightFloor);
        foreach (var (body, _, share, otherSide) in sleepers)
        {
            body.Render(blockStartS, vibration);
            share[otherSide] = body.IsAcross ? Linear.Between(build.Coupling, 1, AcrossReach) : build.Coupling;
            Samples.AddScaled(left, vibration, (float)(gain * share[0]));
            Samples.AddScaled(right, vibration, (float)(gain * share[1]));
        }

        if (build.DriftSd > 0)
        {
            AddFlaws(left, drifts[0]);
            AddFlaws(right, drifts[1]);
        }
    }

    // A block's samples come in fours.
    private void AddFlaws(Span<float> samples, Wander drift)
    {
        float from = (float)(build.DriftSd * drift.Value);
        float step = ((float)(build.DriftSd * drift.Advance(BlockS)) - from) / samples.Length;
        float distortion = (float)build.Distortion;
        var fours = MemoryMarshal.Cast<float, Vector4>(samples);
        var places = new Vector4(0, 1, 2, 3);
        for (int i = 0; i < fours.Length; i++, places += new Vector4(4))
        {
            // A hyperbola bends a beat, and yet leaves a large movement in proportion.
            var bent = Vector4.SquareRoot((fours[i] * fours[i]) + Vector4.One) - Vector4.One;
            fours[i] += new Vector4(from) + (places * step) + (distortion * bent);
        }
    }

    private void AddSnore(Snore snore, double[] share, long firstSample, int count, float[][] output, int at)
    {
        // The sensor's own filter keeps harmonics above half the rate from folding back.
        double Harmonic(int number, double height) => number * snore.PitchHz * 1.06 < RateHz / 2 ? height : 0;
        double first = Harmonic(1, 1);
        double second = Harmonic(2, 0.55);
        double third = Harmonic(3, 0.3);
        for (
            long sample = Math.Max(firstSample, (long)Math.Ceiling(snore.Time.StartS * RateHz));
            sample < firstSample + count && sample < snore.Time.EndS * RateHz;
            sample++
        )
        {
            double sinceS = (sample / RateHz) - snore.Time.StartS;
            double part = sinceS / snore.Time.DurationS;

            // The pitch rises by a tenth through the snore.
            var (sine, cosine) = Math.SinCos(2 * Math.PI * snore.PitchHz * sinceS * (0.95 + (0.05 * part)));
            double value =
                snore.Loudness * 4 * part * (1 - part) * sine * (first + (second * 2 * cosine) + (third * (3 - (4 * sine * sine))));
            output[0][at + sample - firstSample] += (float)(gain * share[0] * value);
            output[1][at + sample - firstSample] += (float)(gain * share[1] * value);
        }
    }
}
