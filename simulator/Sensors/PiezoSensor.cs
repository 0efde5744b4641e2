using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Recordings;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Models;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Simulator.Sensors;

/// <summary>The left and right piezo. Each feels its own sleeper, part of the other side's, and its own noise; 1 is a typical heartbeat.</summary>
internal sealed class PiezoSensor : SensorModel
{
    private const int History = 4;
    private const double WhiteNoiseSd = 0.04;
    private const double FloorSd = 0.03;

    private readonly List<(BodyVibration Body, Feed<Snore> Snores, double[] Share)> sleepers = [];
    private readonly RandomStream[] noise;
    private readonly double[][] slow = [new double[History + BodyVibration.BlockSamples], new double[History + BodyVibration.BlockSamples]];
    private readonly double[] vibration = new double[BodyVibration.BlockSamples];
    private readonly double[] floor = new double[2];
    private readonly double[] draws;
    private readonly Cubic[] cubics = new Cubic[BodyVibration.BlockSamples + 2];
    private double blockStartS;

    public PiezoSensor(World world, BedSettings bed, IEnumerable<(Sleeper Sleeper, Side Side)> occupants)
        : base(Sensor.Piezo, bed.PiezoRateHz, [("left", "beats"), ("right", "beats")])
    {
        var mattress = world.Stream("mattress");
        double mattressHz = mattress.Uniform(3.5, 7);
        double coupling = bed.Coupling ?? mattress.Uniform(0.2, 0.35);
        draws = new double[(int)(RateHz * BlockS) + 2];
        noise = [world.Stream("piezo/left"), world.Stream("piezo/right")];
        foreach (var (sleeper, side) in occupants)
        {
            var snores = new Feed<Snore>(default);
            sleeper.Snoring!.Snored += snore =>
            {
                if (sleeper.Routine.IsOnTheBed)
                {
                    snores.Add(snore.Time.StartS, snore);
                }
            };
            sleepers.Add((new BodyVibration(sleeper, bed, mattressHz), snores, side == Side.Left ? [1, coupling] : [coupling, 1]));
        }
    }

    public override void Render(long firstSample, int count, float[][] output, int at)
    {
        RenderSlowPart();
        for (int side = 0; side < 2; side++)
        {
            Upsample(
                slow[side],
                ((firstSample / RateHz) - blockStartS) * BodyVibration.RateHz,
                output[side].AsSpan(at, count),
                noise[side]
            );
        }

        foreach (var (_, snores, share) in sleepers)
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
            var fresh = slow[side].AsSpan(History);
            noise[side].FillGaussian(fresh);
            double level = floor[side];
            foreach (ref double value in fresh)
            {
                value = level = (0.98 * level) + (0.2 * FloorSd * value);
            }

            floor[side] = level;
        }

        foreach (var (body, _, share) in sleepers)
        {
            body.Render(blockStartS, vibration);
            for (int i = 0; i < vibration.Length; i++)
            {
                slow[0][History + i] += share[0] * vibration[i];
                slow[1][History + i] += share[1] * vibration[i];
            }
        }
    }

    // Catmull-Rom interpolation. It needs two later samples, so the signal runs 30 ms late, which is part of the lag behind the R wave.
    private void Upsample(double[] source, double firstPosition, Span<float> output, RandomStream random)
    {
        for (int k = 0; k <= BodyVibration.BlockSamples; k++)
        {
            var (a, b, c, d) = (source[k], source[k + 1], source[k + 2], source[k + 3]);
            cubics[k] = new Cubic(b, c - a, (2 * a) - (5 * b) + (4 * c) - d, (3 * (b - c)) + d - a);
        }

        var white = draws.AsSpan(0, output.Length);
        random.FillGaussian(white);
        var (pieces, step) = (cubics, BodyVibration.RateHz / RateHz);
        for (int i = 3 * step < 1 ? UpsampleInFours(firstPosition, step, white, output) : 0; i < output.Length; i++)
        {
            double position = firstPosition + (i * step);
            int k = double.ConvertToIntegerNative<int>(position);
            double t = position - k;
            ref var cubic = ref pieces[k];
            output[i] = (float)(
                cubic.Level + (0.5 * t * (cubic.Slope + (t * (cubic.Bend + (t * cubic.Twist))))) + (WhiteNoiseSd * white[i])
            );
        }
    }

    // The same sums, where four samples span at most two pieces. It gives how many it did.
    private int UpsampleInFours(double firstPosition, double step, ReadOnlySpan<double> white, Span<float> output)
    {
        var noises = MemoryMarshal.Cast<double, Vector256<double>>(white);
        var results = MemoryMarshal.Cast<float, Vector128<float>>(output);
        var (pieces, places) = (cubics, Vector256.Create(0.0, 1, 2, 3));
        for (int i = 0; i < results.Length; i++, places += Vector256.Create(4.0))
        {
            var positions = Vector256.Create(firstPosition) + (places * step);
            int k = double.ConvertToIntegerNative<int>(positions.ToScalar());
            var wholes = Vector256.Truncate(positions);
            var t = positions - wholes;
            var isFirst = Vector256.Equals(wholes, Vector256.Create(wholes.ToScalar()));
            ref var first = ref pieces[k];
            ref var next = ref pieces[k + 1];
            var twist = Either(isFirst, first.Twist, next.Twist);
            var bend = Either(isFirst, first.Bend, next.Bend) + (t * twist);
            var slope = Either(isFirst, first.Slope, next.Slope) + (t * bend);
            var values = Either(isFirst, first.Level, next.Level) + (0.5 * t * slope) + (WhiteNoiseSd * noises[i]);
            results[i] = Vector128.Narrow(values.GetLower(), values.GetUpper());
        }

        return results.Length * Vector128<float>.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Either(Vector256<double> isFirst, double first, double next) =>
        Vector256.ConditionalSelect(isFirst, Vector256.Create(first), Vector256.Create(next));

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
            output[0][at + sample - firstSample] += (float)(share[0] * value);
            output[1][at + sample - firstSample] += (float)(share[1] * value);
        }
    }

    private readonly record struct Cubic(double Level, double Slope, double Bend, double Twist);
}
