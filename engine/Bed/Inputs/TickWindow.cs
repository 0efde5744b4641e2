using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Inputs;

/// <summary>A run of one sensor's ticks, axis by axis, so that eight can be worked on at once. NaN is missing.</summary>
/// <param name="ticks">A multiple of eight.</param>
internal sealed class TickWindow(int ticks)
{
    private readonly Tick[] read = new Tick[ticks];

    public float[] X { get; } = new float[ticks];

    public float[] Y { get; } = new float[ticks];

    public float[] Z { get; } = new float[ticks];

    /// <summary>The length of the vector of those three.</summary>
    public float[] Size { get; } = new float[ticks];

    /// <inheritdoc cref="Tick.Power"/>
    public float[] Power { get; } = new float[ticks];

    public Vector3 this[int tick] => new(X[tick], Y[tick], Z[tick]);

    public static Vector256<float> SizeOf(Vector256<float> x, Vector256<float> y, Vector256<float> z) =>
        Vector256.Sqrt((x * x) + (y * y) + (z * z));

    /// <summary>Whether some ticks read exactly the same throughout, which a living sensor's never do.</summary>
    public bool IsStuck(int first, int count)
    {
        int same = 1;
        while (same < count && this[first + same] == this[first])
        {
            same++;
        }

        return same == count;
    }

    /// <summary>Without a sensor, every tick is missing.</summary>
    public TickWindow Load(ThreeAxes? sensor, long firstTick)
    {
        Array.Fill(read, Tick.Missing);
        sensor?.CopyTo(firstTick, read);
        var fours = MemoryMarshal.Cast<Tick, Vector128<float>>(read.AsSpan());
        for (int i = 0; i < fours.Length; i += Singles.Lanes)
        {
            var near = fours.Slice(i, Singles.Lanes);
            var (x, y) = (Vector256.Create(near[0], near[4]), Vector256.Create(near[1], near[5]));
            var (z, power) = (Vector256.Create(near[2], near[6]), Vector256.Create(near[3], near[7]));
            Shuffles.TransposeHalves(ref x, ref y, ref z, ref power);
            x.CopyTo(X, i);
            y.CopyTo(Y, i);
            z.CopyTo(Z, i);
            power.CopyTo(Power, i);
            SizeOf(x, y, z).CopyTo(Size, i);
        }

        return this;
    }
}
