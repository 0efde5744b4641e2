using MathNet.Numerics.Statistics;

namespace SleepBench.Reports.Scoring;

internal static class Quantiles
{
    /// <summary>The quantile of the values that are numbers; NaN if there are none.</summary>
    public static double Of(IEnumerable<double> values, double share) =>
        ArrayStatistics.QuantileCustomInplace([.. values.Where(double.IsFinite)], share, QuantileDefinition.R7);
}
