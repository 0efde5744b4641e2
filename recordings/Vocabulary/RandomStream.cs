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
    private static readonly double[] Heights = Array.ConvertAll(Edges, Density);

    private State state;

    public RandomStream(long seed, string name) => state = new State(SHA256.HashData(Encoding.UTF8.GetBytes(Invariant($"{seed}/{name}"))));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong NextBits() => state.Next();

    /// <summary>Uniform on [0, 1).</summary>
    public double Uniform() => (NextBits() >> 11) * (1.0 / (1UL << 53));

    public double Uniform(double from, double to) => from + ((to - from) * Uniform());

    /// <summary>A whole number from 0 to <paramref name="count"/> − 1.</summary>
    public int Index(int count) => (int)Math.BigMul(NextBits(), (ulong)count, out _);

    /// <summary>The same draws as <see cref="Index"/> would make one by one, and quicker.</summary>
    public void FillIndices(Span<int> indices, int count)
    {
        var copy = state;
        foreach (ref int index in indices)
        {
            index = (int)Math.BigMul(copy.Next(), (ulong)count, out _);
        }

        state = copy;
    }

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

    /// <summary>The very numbers that as many calls of <see cref="Gaussian()"/> would give, but quicker.</summary>
    public void FillGaussian(Span<double> values)
    {
        for (int done = FillInside(values, out int layer); done < values.Length; done += FillInside(values[done..], out layer))
        {
            values[done] = GaussianAtEdge(layer, values[done]);
            done++;
        }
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

    // Stops at a draw that falls on the edge of its layer. A loop without a call keeps the state in registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int FillInside(Span<double> values, out int lastLayer)
    {
        var copy = state;
        var edges = Edges.AsSpan(0, Layers + 1);
        int i = 0,
            layer = 0;
        for (; i < values.Length; i++)
        {
            ulong bits = copy.Next();
            layer = (int)(bits & (Layers - 1));
            double x = values[i] = ((long)bits >> 11) * (1.0 / (1L << 52)) * edges[layer];
            if (!(Math.Abs(x) < edges[layer + 1]))
            {
                break;
            }
        }

        (state, lastLayer) = (copy, layer);
        return i;
    }

    private double GaussianAtEdge(int layer, double x)
    {
        if (layer > 0)
        {
            return Uniform(Heights[layer], Heights[layer + 1]) < Density(x) ? x : Gaussian();
        }

        double beyond;
        do
        {
            beyond = Exponential(1 / TailStart);
        } while (2 * Exponential(1) < beyond * beyond);

        return Math.CopySign(TailStart + beyond, x);
    }

    private struct State(ReadOnlySpan<byte> hash)
    {
        private ulong s0 = BinaryPrimitives.ReadUInt64LittleEndian(hash);
        private ulong s1 = BinaryPrimitives.ReadUInt64LittleEndian(hash[8..]);
        private ulong s2 = BinaryPrimitives.ReadUInt64LittleEndian(hash[16..]);
        private ulong s3 = BinaryPrimitives.ReadUInt64LittleEndian(hash[24..]);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ulong Next()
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
    }
}
