using System.Numerics;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Breathing;

/// <summary>
/// A window of filtered breathing as a turning arrow: its value and its slope, scaled so that a usual breath has length 1.
/// </summary>
internal sealed class BreathWave
{
    // A sigh or a movement sways the heart less than it does the sensor.
    private const float Longest = 1.5f;

    private readonly float[] values;
    private readonly float[] slopes;
    private readonly double fromS;

    /// <param name="wave">In eights.</param>
    /// <param name="fromS">The time of its first sample.</param>
    /// <param name="breathHz">The breathing rate.</param>
    public BreathWave(ReadOnlySpan<float> wave, double fromS, double breathHz)
    {
        (this.fromS, values, slopes) = (fromS, wave.ToArray(), new float[wave.Length]);
        Singles.Scale(values, Singles.UnitScale(values));
        Span<float> padded = stackalloc float[wave.Length + 2];
        values.CopyTo(padded[1..]);
        (padded[0], padded[^1]) = (values[0], values[^1]);
        Span<float> sizes = stackalloc float[wave.Length];
        float perSlope = (float)(1 / (2 * double.SinPi(2 * breathHz / PiezoInput.SlowHz)));
        for (int i = 0; i < wave.Length; i += Singles.Lanes)
        {
            var value = Vector256.Create(values, i);
            var slope = (Singles.Read(padded[(i + 2)..])[0] - Singles.Read(padded[i..])[0]) * perSlope;
            slope.CopyTo(slopes, i);
            Vector256.Sqrt((value * value) + (slope * slope)).CopyTo(sizes[i..]);
        }

        Span<float> middle = stackalloc float[wave.Length / 8];
        for (int i = 0; i < middle.Length; i++)
        {
            middle[i] = sizes[(wave.Length / 4) + (4 * i)];
        }

        var usual = Vector256.Create((float)QuickQuantile.Of(middle, 0.5) + 1e-30f);
        for (int i = 0; i < wave.Length / Singles.Lanes; i++)
        {
            var scale = Vector256<float>.One / Vector256.MaxNative(usual, Singles.Read(sizes)[i] * (1 / Longest));
            Singles.Of(values)[i] *= scale;
            Singles.Of(slopes)[i] *= scale;
        }
    }

    public Vector2 At(double timeS)
    {
        int sample = (int)(((timeS - fromS) * PiezoInput.SlowHz) + 0.5);
        return new Vector2(values[sample], slopes[sample]);
    }
}
