using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>
/// A window's power over about a second and a half. It changes slowly, so it is kept only where each eight samples begin.
/// </summary>
internal sealed class LocalPower
{
    private const int Steps = CardiacWindow.Length / Singles.Lanes;

    // Two moving means smooth it. The second leaves out its last sum, and so is centred where a step begins.
    private const int FirstRadiusSteps = 7;
    private const int SecondRadiusSteps = 5;
    private const int QuantileSteps = 4;

    private readonly float[] sums = new float[Steps];
    private readonly double[] scratch = new double[Steps];
    private readonly double[] smooth = new double[Steps];
    private readonly float[] powers = new float[Steps + Singles.Lanes];

    /// <summary>Measures a signal, and gives a quantile of its power where the gain is above 0.</summary>
    public double Measure(float[] signal, float[] gain, double quantile)
    {
        var eights = Singles.Read(signal);
        var fours = MemoryMarshal.Cast<float, Vector128<float>>(sums.AsSpan());
        for (int i = 0; i < fours.Length; i++)
        {
            var near = eights.Slice(4 * i, 4);
            fours[i] = Singles.Sums(near[0] * near[0], near[1] * near[1], near[2] * near[2], near[3] * near[3]);
        }

        Singles.Widen(sums, smooth);
        Vectors.MovingMean(smooth, FirstRadiusSteps, scratch);
        Vectors.MovingMean(scratch, SecondRadiusSteps, smooth);
        Vectors.AddScaled(smooth.AsSpan(..^SecondRadiusSteps), scratch.AsSpan(SecondRadiusSteps), -1.0 / ((2 * SecondRadiusSteps) + 1));
        Singles.Narrow(smooth, powers);
        Singles.Scale(powers, ((2f * SecondRadiusSteps) + 1) / (2 * SecondRadiusSteps * Singles.Lanes));
        Span<float> known = stackalloc float[Steps / QuantileSteps];
        for (int i = 0, step = 0; i < known.Length; i++, step += QuantileSteps)
        {
            known[i] = gain[step * Singles.Lanes] > 0 ? powers[step] : float.NaN;
        }

        return QuickQuantile.Of(known, quantile);
    }

    /// <summary>For each sample, the gain that brings the power to a target, where the power counts as no less than a floor.</summary>
    public void Gains(double target, double floor, Span<float> gains)
    {
        Span<float> atSteps = stackalloc float[powers.Length];
        var roots = Singles.Of(atSteps);
        var known = Singles.Read(powers);
        for (int i = 0; i < roots.Length; i++)
        {
            roots[i] = Vector256.Sqrt(Vector256.Create((float)target) / Vector256.MaxNative(Vector256.Create((float)floor), known[i]));
        }

        var eights = Singles.Of(gains)[..Steps];
        var shares = Vector256<float>.Indices * (1f / Singles.Lanes);
        for (int step = 0; step < eights.Length; step++)
        {
            var (from, to) = (Vector256.Create(atSteps[step]), Vector256.Create(atSteps[step + 1]));
            eights[step] = from + ((to - from) * shares);
        }
    }
}
