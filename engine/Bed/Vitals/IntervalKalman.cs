using SleepBench.Engine.Bed.Heartbeats;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Vitals;

/// <summary>
/// A Kalman filter on the beat interval, which wanders at random, with measurement noise R = α / (SQI + ε). The
/// Rauch-Tung-Striebel pass back over the result takes out the filter's lag.
/// </summary>
internal static class IntervalKalman
{
    /// <summary>The variance, in s², that the true interval gains each second.</summary>
    public const double Wander = 0.0006;

    public static double[] Smooth(ReadOnlySpan<BeatInterval> measured, Func<BeatInterval, double> sqi, double alpha, double epsilon)
    {
        var means = new double[measured.Length];
        var variances = new double[measured.Length];
        for (int i = 0; i < means.Length; i++)
        {
            double noise = alpha / (sqi(measured[i]) + epsilon);
            double gain = i > 0 && Predicted(variances, measured, i) is var predicted ? predicted / (predicted + noise) : 1;
            means[i] = Linear.Between(i == 0 ? 0 : means[i - 1], measured[i].LengthS, gain);
            variances[i] = gain * noise;
        }

        for (int i = means.Length - 2; i >= 0; i--)
        {
            means[i] = Linear.Between(means[i], means[i + 1], variances[i] / Predicted(variances, measured, i + 1));
        }

        return means;
    }

    private static double Predicted(double[] variances, ReadOnlySpan<BeatInterval> measured, int index) =>
        variances[index - 1] + (Wander * Math.Abs(measured[index].TimeS - measured[index - 1].TimeS));
}
