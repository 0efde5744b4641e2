using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using SleepBench.Recordings;

namespace SleepBench.Simulator.Core;

/// <summary>
/// Gaussian noise for fast channels, by Box and Muller's transform of four xoshiro256++ generators side by side. Its logarithm, sine
/// and cosine are series in single precision, so that every processor gives the same bits. The tails end at 6.5 SD.
/// </summary>
internal sealed class WhiteNoise(RandomStream seeds)
{
    private const int Draws = 16;
    private const int RootHalfBits = 0x3F3504F3;

    private State state = new(seeds);

    /// <summary>Draws come in sixteens, and those left over are dropped.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(Span<float> values, float sd)
    {
        // Each round makes two sixteens side by side. The last may need only one.
        Span<float> last = stackalloc float[2 * Draws];
        var copy = state;
        for (int done = 0; done < values.Length; done += 2 * Draws)
        {
            var (sizeBits, angleBits) = (copy.Next().ToVector512(), copy.Next().ToVector512());
            if (values.Length - done > Draws)
            {
                (sizeBits, angleBits) = (sizeBits.WithUpper(copy.Next()), angleBits.WithUpper(copy.Next()));
            }

            // The angle covers the right half of the circle, and its spare lowest bit picks the half.
            var radius = sd * Vector512.Sqrt(-2 * LogOfUniform(sizeBits));
            var angle = Vector512.ConvertToSingle(angleBits >> 1) * (MathF.PI / (1L << 31));
            var (sines, cosines) = (radius * Sine(angle), (radius * Cosine(angle)) ^ (angleBits << 31).AsSingle());
            var room = values.Length - done < 2 * Draws ? last : values.Slice(done, 2 * Draws);
            var target = MemoryMarshal.Cast<float, Vector256<float>>(room);
            (target[3], target[2], target[1], target[0]) = (cosines.GetUpper(), sines.GetUpper(), cosines.GetLower(), sines.GetLower());
        }

        state = copy;
        last[..(values.Length % (2 * Draws))].CopyTo(values[(values.Length & -(2 * Draws))..]);
    }

    // A float's exponent gives the whole powers of two, and the series of artanh gives the rest, from √½ to √2.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> LogOfUniform(Vector512<int> bits)
    {
        var whole = Vector512.ConvertToSingle((bits >>> 1) | Vector512<int>.One).AsInt32();
        var exponent = (whole - Vector512.Create(RootHalfBits)) >> 23;
        var rest = (whole - (exponent << 23)).AsSingle();
        var ratio = (rest - Vector512<float>.One) / (rest + Vector512<float>.One);
        var square = ratio * ratio;
        var series = Step(2, square, Step(2f / 3, square, Step(2f / 5, square, Vector512.Create(2f / 7))));
        return (ratio * series) + (Vector512.ConvertToSingle(exponent - Vector512.Create(31)) * 0.69314718f);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> Sine(Vector512<float> angle)
    {
        var square = angle * angle;
        var higher = Step(1f / 120, square, Step(-1f / 5040, square, Vector512.Create(1f / 362880)));
        return angle * Step(1, square, Step(-1f / 6, square, higher));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> Cosine(Vector512<float> angle)
    {
        var square = angle * angle;
        var higher = Step(-1f / 720, square, Step(1f / 40320, square, Vector512.Create(-1f / 3628800)));
        return Step(1, square, Step(-1f / 2, square, Step(1f / 24, square, higher)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<float> Step(float term, Vector512<float> square, Vector512<float> higher) =>
        Vector512.Create(term) + (square * higher);

    private struct State(RandomStream seeds)
    {
        private Vector256<ulong> s0 = Seed(seeds);
        private Vector256<ulong> s1 = Seed(seeds);
        private Vector256<ulong> s2 = Seed(seeds);
        private Vector256<ulong> s3 = Seed(seeds);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<int> Next()
        {
            var result = Rotated(s0 + s3, 23) + s0;
            var shifted = s1 << 17;
            s2 ^= s0;
            s3 ^= s1;
            s1 ^= s2;
            s0 ^= s3;
            s2 ^= shifted;
            s3 = Rotated(s3, 45);
            return result.AsInt32();
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector256<ulong> Rotated(Vector256<ulong> bits, [ConstantExpected] byte by) =>
            Avx512F.VL.IsSupported ? Avx512F.VL.RotateLeft(bits, by) : (bits << by) | (bits >>> (64 - by));

        private static Vector256<ulong> Seed(RandomStream seeds) =>
            Vector256.Create(seeds.NextBits(), seeds.NextBits(), seeds.NextBits(), seeds.NextBits());
    }
}
