using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text;

namespace SleepBench.Recordings;

/// <summary>
/// A named stream of random numbers: xoshiro256** (Blackman and Vigna), whose state is the SHA-256 of the seed and the name.
/// Streams are independent, so a new component never changes the draws of another.
/// </summary>
internal sealed class RandomStream
{
    private const int Layers = 256;
    private const double TailStart = 3.6541528853610088;
    private const double LayerArea = 0.00492867323399;

    // The right edge of each layer of the ziggurat, from the base up.
    private static readonly double[] Edges = BuildEdges();

    private ulong s0;
    private ulong s1;
    private ulong s2;
    private ulong s3;

    public RandomStream(long seed, string name)
    {
        ReadOnlySpan<byte> hash = SHA256.HashData(Encoding.UTF8.GetBytes(Invariant($"{seed}/{name}")));
        s0 = BinaryPrimitives.ReadUInt64LittleEndian(hash);
        s1 = BinaryPrimitives.ReadUInt64LittleEndian(hash[8..]);
        s2 = BinaryPrimitives.ReadUInt64LittleEndian(hash[16..]);
        s3 = BinaryPrimitives.ReadUInt64LittleEndian(hash[24..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong NextBits()
    {
        ulong result = BitOperations.RotateLeft(s1 * 5, 7) * 9;
        ulong shifted = s1 << 17;
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= shifted;
        s3 = BitOperations.RotateLeft(s3, 45);
        return result;
    }

    /// <summary>Uniform on [0, 1).</summary>
    public double Uniform() => (NextBits() >> 11) * (1.0 / (1UL << 53));

    public double Uniform(double from, double to) => from + ((to - from) * Uniform());

    /// <summary>A whole number from 0 to <paramref name="count"/> − 1.</summary>
    public int Index(int count) => (int)Math.BigMul(NextBits(), (ulong)count, out _);

    public bool Chance(double probability) => Uniform() < probability;

    public double Exponential(double mean) => -mean * Math.Log(1 - Uniform());

    public double LogNormal(double median, double logSd) => median * Math.Exp(logSd * Gaussian());

    public double Gaussian(double mean, double sd) => mean + (sd * Gaussian());

    /// <summary>Standard normal, by Marsaglia and Tsang's ziggurat.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Gaussian()
    {
        ulong bits = NextBits();
        int layer = (int)(bits & (Layers - 1));
        double x = ((long)bits >> 11) * (1.0 / (1L << 52)) * Edges[layer];
        return Math.Abs(x) < Edges[layer + 1] ? x : GaussianAtEdge(layer, x);
    }

    private static double Density(double x) => Math.Exp(-x * x / 2);

    private static double[] BuildEdges()
    {
        var edges = new double[Layers + 1];
        (edges[0], edges[1]) = (LayerArea / Density(TailStart), TailStart);
        for (int layer = 2; layer < Layers; layer++)
        {
            edges[layer] = Math.Sqrt(-2 * Math.Log((LayerArea / edges[layer - 1]) + Density(edges[layer - 1])));
        }

        return edges;
    }

    private double GaussianAtEdge(int layer, double x)
    {
        if (layer > 0)
        {
            return Uniform(Density(Edges[layer]), Density(Edges[layer + 1])) < Density(x) ? x : Gaussian();
        }

        double beyond;
        do
        {
            beyond = Exponential(1 / TailStart);
        } while (2 * Exponential(1) < beyond * beyond);

        return Math.CopySign(TailStart + beyond, x);
    }
}
