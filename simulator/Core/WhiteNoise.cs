using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Recordings;

namespace SleepBench.Simulator.Core;

/// <summary>
/// Gaussian noise for fast channels, by Box and Muller's transform of four xoshiro256++ generators side by side. Its logarithm, sine
/// and cosine are series in single precision, so that every processor gives the same bits. The tails end at 6.5 SD.
/// </summary>
internal sealed class WhiteNoise(RandomStream seeds)
{
    private const int Lanes = 8;
    private const int RootHalfBits = 0x3F3504F3;

    private readonly float[] last = new float[2 * Lanes];
    private State state = new(seeds);

    /// <summary>Draws come in sixteens, and those left over are dropped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(Span<float> values, float sd)
    {
        var copy = state;
        var vectors = MemoryMarshal.Cast<float, Vector256<float>>(values);
        for (int i = 0; i + 1 < vectors.Length; i += 2)
        {
            var radius = sd * Vector256.Sqrt(-2 * LogOfUniform(copy.Next()));
            var bits = copy.Next();

            // The angle covers the right half of the circle, and its spare lowest bit picks the half.
            var angle = Vector256.ConvertToSingle(bits >> 1) * (MathF.PI / (1L << 31));
            vectors[i] = radius * Sine(angle);
            vectors[i + 1] = (radius * Cosine(angle)) ^ (bits << 31).AsSingle();
        }

        state = copy;
        if (values.Length % (2 * Lanes) is var left and > 0)
        {
            Fill(last, sd);
            last.AsSpan(0, left).CopyTo(values[^left..]);
        }
    }

    // A float's exponent gives the whole powers of two, and the series of artanh gives the rest, from √½ to √2.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> LogOfUniform(Vector256<int> bits)
    {
        var whole = Vector256.ConvertToSingle((bits >>> 1) | Vector256<int>.One).AsInt32();
        var exponent = (whole - Vector256.Create(RootHalfBits)) >> 23;
        var rest = (whole - (exponent << 23)).AsSingle();
        var ratio = (rest - Vector256<float>.One) / (rest + Vector256<float>.One);
        var square = ratio * ratio;
        var series = Step(2, square, Step(2f / 3, square, Step(2f / 5, square, Vector256.Create(2f / 7))));
        return (ratio * series) + (Vector256.ConvertToSingle(exponent - Vector256.Create(31)) * 0.69314718f);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Sine(Vector256<float> angle)
    {
        var square = angle * angle;
        var higher = Step(1f / 120, square, Step(-1f / 5040, square, Vector256.Create(1f / 362880)));
        return angle * Step(1, square, Step(-1f / 6, square, higher));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Cosine(Vector256<float> angle)
    {
        var square = angle * angle;
        var higher = Step(-1f / 720, square, Step(1f / 40320, square, Vector256.Create(-1f / 3628800)));
        return Step(1, square, Step(-1f / 2, square, Step(1f / 24, square, higher)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Step(float term, Vector256<float> square, Vector256<float> higher) =>
        Vector256.Create(term) + (square * higher);

    private struct State(RandomStream seeds)
    {
        private Vector256<ulong> s0 = Seed(seeds);
        private Vector256<ulong> s1 = Seed(seeds);
        private Vector256<ulong> s2 = Seed(seeds);
        private Vector256<ulong> s3 = Seed(seeds);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<int> Next()
        {
            var sum = s0 + s3;
            var result = ((sum << 23) | (sum >>> 41)) + s0;
            var shifted = s1 << 17;
            s2 ^= s0;
            s3 ^= s1;
            s1 ^= s2;
            s0 ^= s3;
            s2 ^= shifted;
            s3 = (s3 << 45) | (s3 >>> 19);
            return result.AsInt32();
        }

        private static Vector256<ulong> Seed(RandomStream seeds) =>
            Vector256.Create(seeds.NextBits(), seeds.NextBits(), seeds.NextBits(), seeds.NextBits());
    }
}
