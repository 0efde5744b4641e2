using System.Numerics;
using SleepBench.Engine.Bed.Inputs;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Breathing;

/// <summary>
/// A window of filtered breathing as a turning arrow: its value and its slope, scaled so that a usual breath has length 1.
/// </summary>
internal sealed class BreathWave
{
    // A sigh or a movement sways the heart less than it does the sensor.
    private const float Longest = 1.5f;

    private readonly Vector2[] arrows;
    private readonly double fromS;

    public BreathWave(double[] wave, double fromS, double breathHz)
    {
        this.fromS = fromS;
        double perSlope = 1 / (2 * double.SinPi(2 * breathHz / PiezoInput.SlowHz));
        Span<double> slopes = stackalloc double[wave.Length];
        Span<double> sizes = stackalloc double[wave.Length];
        for (int i = 0; i < wave.Length; i++)
        {
            slopes[i] = (wave[Math.Min(wave.Length - 1, i + 1)] - wave[Math.Max(0, i - 1)]) * perSlope;
            sizes[i] = Math.Sqrt((wave[i] * wave[i]) + (slopes[i] * slopes[i]));
        }

        Span<double> middle = stackalloc double[wave.Length / 8];
        for (int i = 0; i < middle.Length; i++)
        {
            middle[i] = sizes[(wave.Length / 4) + (4 * i)];
        }

        double usual = Statistic.QuantileInPlace(middle, 0.5) + 1e-300;
        arrows = new Vector2[wave.Length];
        for (int i = 0; i < wave.Length; i++)
        {
            double scale = 1 / double.MaxNative(usual, sizes[i] * (1 / Longest));
            arrows[i] = new Vector2((float)(wave[i] * scale), (float)(slopes[i] * scale));
        }
    }

    public Vector2 At(double timeS) => arrows[(int)(((timeS - fromS) * PiezoInput.SlowHz) + 0.5)];
}
