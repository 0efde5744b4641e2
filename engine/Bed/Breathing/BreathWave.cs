using System.Numerics;
using SleepBench.Engine.Dsp;

namespace SleepBench.Engine.Bed.Breathing;

/// <summary>A window of filtered breathing as a turning arrow: its value and its slope, scaled so that a usual breath has length 1.</summary>
internal sealed class BreathWave
{
    // A sigh or a movement sways the heart less than it does the sensor.
    private const float Longest = 1.5f;

    private readonly Vector2[] arrows;
    private readonly double fromS;

    public BreathWave(double[] wave, double fromS, double breathHz)
    {
        this.fromS = fromS;
        double perSample = 2 * double.SinPi(2 * breathHz / PiezoLane.SlowHz);
        double Slope(int i) => (wave[Math.Min(wave.Length - 1, i + 1)] - wave[Math.Max(0, i - 1)]) / perSample;
        double Size(int i) => Math.Sqrt((wave[i] * wave[i]) + (Slope(i) * Slope(i)));
        double usual = Enumerable.Range(0, wave.Length / 8).Select(i => Size((wave.Length / 4) + (4 * i))).Median() + double.Epsilon;
        arrows = new Vector2[wave.Length];
        for (int i = 0; i < wave.Length; i++)
        {
            double scale = Math.Max(usual, Size(i) / Longest);
            arrows[i] = new Vector2((float)(wave[i] / scale), (float)(Slope(i) / scale));
        }
    }

    public Vector2 At(double timeS) => arrows[(int)(((timeS - fromS) * PiezoLane.SlowHz) + 0.5)];
}
