using System.Buffers.Binary;
using System.Numerics;
using System.Security.Cryptography;
using System.Text;

namespace SleepBench.Recordings;

/// <summary>
/// A named stream of random numbers: xoshiro256** (Blackman and Vigna), whose state is the SHA-256 of the seed and the name.
/// Streams are independent, so a new component never changes the draws of another.
/// </summary>
internal sealed class RandomStream
{
    private ulong s0, s1, s2, s3;
    private double? spareGaussian;

    public RandomStream(long seed, string name)
    {
        ReadOnlySpan<byte> hash = SHA256.HashData(Encoding.UTF8.GetBytes(Invariant($"{seed}/{name}")));
        s0 = BinaryPrimitives.ReadUInt64LittleEndian(hash);
        s1 = BinaryPrimitives.ReadUInt64LittleEndian(hash[8..]);
        s2 = BinaryPrimitives.ReadUInt64LittleEndian(hash[16..]);
        s3 = BinaryPrimitives.ReadUInt64LittleEndian(hash[24..]);
    }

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

    /// <summary>Standard normal, by Marsaglia's polar method.</summary>
    public double Gaussian()
    {
        if (spareGaussian is { } spare)
        {
            spareGaussian = null;
            return spare;
        }

        double x, y, radiusSquared;
        do
        {
            x = Uniform(-1, 1);
            y = Uniform(-1, 1);
            radiusSquared = (x * x) + (y * y);
        }
        while (radiusSquared is >= 1 or 0);

        double scale = Math.Sqrt(-2 * Math.Log(radiusSquared) / radiusSquared);
        spareGaussian = y * scale;
        return x * scale;
    }
}
