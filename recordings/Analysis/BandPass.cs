namespace SleepBench.Recordings.Analysis;

/// <summary>Second-order Butterworth high- and low-passes, run forward and back, for looking at whole reference recordings.</summary>
internal static class BandPass
{
    /// <summary>Missing samples take the value before them.</summary>
    public static double[] Apply(IReadOnlyList<float> samples, double rateHz, double lowHz, double highHz)
    {
        double first = samples.FirstOrDefault(float.IsFinite);
        double held = 0;
        double[] values = [.. samples.Select(sample => held = float.IsFinite(sample) ? sample - first : held)];
        for (int pass = 0; pass < 2; pass++)
        {
            Section(values, lowHz / rateHz, highPass: true);
            Section(values, Math.Min(0.45, highHz / rateHz), highPass: false);
            Array.Reverse(values);
        }

        return values;
    }

    private static void Section(double[] values, double cutoff, bool highPass)
    {
        double k = Math.Tan(Math.PI * cutoff);
        double norm = 1 / (1 + (Math.Sqrt(2) * k) + (k * k));
        double b0 = highPass ? norm : k * k * norm;
        double b1 = highPass ? -2 * b0 : 2 * b0;
        double a1 = 2 * ((k * k) - 1) * norm;
        double a2 = (1 - (Math.Sqrt(2) * k) + (k * k)) * norm;
        double state1 = 0;
        double state2 = 0;
        foreach (ref double value in values.AsSpan())
        {
            double input = value;
            value = (b0 * input) + state1;
            state1 = (b1 * input) - (a1 * value) + state2;
            state2 = (b0 * input) - (a2 * value);
        }
    }
}
