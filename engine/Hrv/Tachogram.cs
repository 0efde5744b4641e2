using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Hrv;

/// <summary>
/// The logarithm of the beat interval at 2 Hz, drawn straight between normal intervals: those of 0.3 to 2.2 s that are within a
/// quarter of the median of the seven around them. The logarithm makes every swing a share of the rate.
/// </summary>
internal sealed class Tachogram
{
    public const double RateHz = 2;
    public const double EpochS = 30;
    public const int EpochSamples = (int)(EpochS * RateHz);
    private const double LongestBridgeS = 5;

    public Tachogram(IReadOnlyList<double> beatsS, int epochs)
    {
        Epochs = epochs;
        float[] lengthsS = Sorted.GapsS(beatsS);
        float[] usualS = RollingMedian.Centred(lengthsS, 3);
        (Known, Irregular, Steps) = (new float[epochs], new float[epochs], new float[epochs]);
        var (beats, pairs) = (new int[epochs], new int[epochs]);
        List<(double TimeS, double Log)> normal = new(lengthsS.Length);
        for (int i = 0; i < lengthsS.Length; i++)
        {
            int epoch = Math.Clamp((int)(beatsS[i + 1] / EpochS), 0, epochs - 1);
            beats[epoch]++;
            if (lengthsS[i] is < 0.3f or > 2.2f || Math.Abs(lengthsS[i] - usualS[i]) > 0.25 * usualS[i])
            {
                Irregular[epoch]++;
                continue;
            }

            double log = Math.Log(lengthsS[i]);
            if (normal.Count > 0 && normal[^1].TimeS == beatsS[i])
            {
                Steps[epoch] += (float)Math.Abs(log - normal[^1].Log);
                pairs[epoch]++;
            }

            normal.Add((beatsS[i + 1], log));
        }

        Values = new double[epochs * EpochSamples];
        for (int i = 0, next = 0; i < Values.Length && normal.Count > 1; i++)
        {
            while (next < normal.Count - 1 && normal[next].TimeS < i / RateHz)
            {
                next++;
            }

            var (before, after) = (normal[Math.Max(0, next - 1)], normal[next]);
            Values[i] = Linear.Between(before.Log, after.Log, Statistic.Ramp(i / RateHz, before.TimeS, after.TimeS + 1e-9));
            Known[i / EpochSamples] +=
                Math.Abs(after.TimeS - (i / RateHz)) + Math.Abs(before.TimeS - (i / RateHz)) <= LongestBridgeS ? 1f / EpochSamples : 0;
        }

        for (int epoch = 0; epoch < epochs; epoch++)
        {
            (Irregular[epoch], Steps[epoch]) = (Irregular[epoch] / beats[epoch], Steps[epoch] / pairs[epoch]);
        }
    }

    public int Epochs { get; }

    public double[] Values { get; }

    /// <summary>The share of each epoch that lies between normal intervals.</summary>
    public float[] Known { get; }

    /// <summary>The share of each epoch's intervals that are not normal.</summary>
    public float[] Irregular { get; }

    /// <summary>The mean size of the step from one normal interval to the next.</summary>
    public float[] Steps { get; }

    public double[] Band(double lowHz, double highHz, double[] signal) => Band(Values, lowHz, highHz, signal);

    /// <summary>Through a second-order Butterworth band-pass, forwards and backwards, into <paramref name="signal"/>.</summary>
    public static double[] Band(double[] values, double lowHz, double highHz, double[] signal)
    {
        values.CopyTo(signal, 0);
        for (int pass = 0; pass < 2 && signal.Length > 0; pass++)
        {
            var sections = Butterworth.BandPass(2, lowHz, highHz, RateHz);
            var (first, second, level) = (sections[0], sections[1], signal[0]);
            for (int i = 0; i < signal.Length; i++)
            {
                signal[i] = second.Next(first.Next(signal[i] - level));
            }

            Array.Reverse(signal);
        }

        return signal;
    }
}
