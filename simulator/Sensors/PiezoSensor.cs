using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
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
    private const int History = 4;
    private const int Lanes = 8;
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

    // Whole vectors are read, so there is room past the last sample.
    private readonly float[][] slow =
    [
        .. Enumerable.Range(0, 2).Select(_ => new float[History + BodyVibration.BlockSamples + (2 * Lanes)]),
    ];
    private readonly float[] vibration = new float[BodyVibration.BlockSamples];
    private (float Left, float Right) floor;
    private double blockStartS;

    public PiezoSensor(Scene scene)
        : base(scene.Settings.PiezoRateHz)
    {
        var (world, bed) = (scene.Sleeper.World, scene.Settings);
        build = BedBuild.Of(world, bed);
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
        AddResampled(((firstSample / RateHz) - blockStartS) * BodyVibration.RateHz, left, right);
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
            TensorPrimitives.MultiplyAdd(vibration, (float)(gain * share[0]), left, left);
            TensorPrimitives.MultiplyAdd(vibration, (float)(gain * share[1]), right, right);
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

    // Catmull-Rom interpolation. It needs two later samples, so the signal runs 30 ms late, which is part of the lag behind the R wave.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddResampled(double firstPosition, Span<float> left, Span<float> right)
    {
        var (slowLeft, slowRight) = (slow[0], slow[1]);
        double step = BodyVibration.RateHz / RateHz;
        var offsets = Vector256<float>.Indices * (float)step;

        // A vector of results can draw on only one vector of the source, so a slower channel goes a sample at a time.
        int together = step <= 0.99 ? Lanes : 1;
        for (int i = 0; i < left.Length;)
        {
            double position = firstPosition + (i * step);
            int first = double.ConvertToIntegerNative<int>(position);
            var positions = Vector256.Create((float)(position - first)) + offsets;
            var pieces = Vector256.ConvertToInt32Native(positions);
            var t = positions - Vector256.ConvertToSingle(pieces);
            var onLeft = Interpolated(in slowLeft.AsSpan(first, Lanes + 3)[0], pieces, t);
            var onRight = Interpolated(in slowRight.AsSpan(first, Lanes + 3)[0], pieces, t);
            if (together == Lanes && i + Lanes <= left.Length)
            {
                (Vector256.LoadUnsafe(ref left[i]) + onLeft).StoreUnsafe(ref left[i]);
                (Vector256.LoadUnsafe(ref right[i]) + onRight).StoreUnsafe(ref right[i]);
                i += Lanes;
            }
            else
            {
                left[i] += onLeft.ToScalar();
                right[i++] += onRight.ToScalar();
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Interpolated(ref readonly float near, Vector256<int> pieces, Vector256<float> t)
    {
        var a = Vector256.ShuffleNative(Vector256.LoadUnsafe(in near), pieces);
        var b = Vector256.ShuffleNative(Vector256.LoadUnsafe(in near, 1), pieces);
        var c = Vector256.ShuffleNative(Vector256.LoadUnsafe(in near, 2), pieces);
        var d = Vector256.ShuffleNative(Vector256.LoadUnsafe(in near, 3), pieces);
        var twist = (3 * (b - c)) + d - a;
        var bend = a - b + (c - b) - twist;
        return b + (0.5f * t * (c - a + (t * (bend + (t * twist)))));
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
