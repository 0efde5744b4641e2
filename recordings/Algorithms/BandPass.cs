namespace SleepBench.Recordings.Algorithms;

/// <summary>Second-order Butterworth high- and low-passes, run forward and back, for looking at whole reference recordings.</summary>
internal static class BandPass
{
    private const double HighestShareOfRate = 0.45;

    /// <summary>Missing samples take the value before them.</summary>
    public static double[] Apply(IReadOnlyList<float> samples, double rateHz, double lowHz, double highHz)
    {
        double first = samples.FirstOrDefault(float.IsFinite);
        double held = 0;
        double[] values = [.. samples.Select(sample => held = float.IsFinite(sample) ? sample - first : held)];
        for (int pass = 0; pass < 2; pass++)
        {
            var highPass = Butterworth.SecondOrderHighPass(lowHz, rateHz);
            var lowPass = Butterworth.SecondOrderLowPass(Math.Min(HighestShareOfRate * rateHz, highHz), rateHz);
            foreach (ref double value in values.AsSpan())
            {
                value = lowPass.Next(highPass.Next(value));
            }

            Array.Reverse(values);
        }

        return values;
    }
}
