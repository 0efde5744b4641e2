namespace SleepBench.Engine.Bed.Breathing;

/// <summary>The amplitude of the sine that has a wave's value and slope, which follows a change within half a breath.</summary>
internal static class BreathEnvelope
{
    /// <summary>Adds a value for each second of the epoch that starts at <paramref name="first"/>.</summary>
    /// <param name="wave">The band-passed breathing.</param>
    /// <param name="first">The epoch's first sample.</param>
    /// <param name="rateHz">Of the samples.</param>
    /// <param name="breathHz">The breathing rate.</param>
    /// <param name="known">0 for each missing sample, which makes its second NaN; empty if none is missing.</param>
    /// <param name="envelope">What is added to.</param>
    public static void Add(ReadOnlySpan<double> wave, int first, double rateHz, double breathHz, double[] known, List<float> envelope)
    {
        double perStep = 1 / (2 * Math.Sin(2 * Math.PI * breathHz / rateHz));
        for (int second = 0; second < EpochAnalysis.EpochS; second++, first += (int)rateHz)
        {
            double sum = 0;
            for (int i = first; i < first + (int)rateHz; i++)
            {
                double slope = (wave[i + 1] - wave[i - 1]) * perStep;
                sum += known.Length == 0 || known[i] > 0 ? (wave[i] * wave[i]) + (slope * slope) : double.NaN;
            }

            envelope.Add((float)Math.Sqrt(sum / rateHz));
        }
    }
}
