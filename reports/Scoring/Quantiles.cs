using MathNet.Numerics.Statistics;

namespace SleepBench.Reports.Scoring;

/// <summary>
/// MathNet's quantile, for figures that are stored and compared. The engine has its own, which allocates nothing and rounds differently.
/// </summary>
internal static class Quantiles
{
    /// <summary>The quantile of the values that are numbers; NaN if there are none.</summary>
    public static double Of(IEnumerable<double> values, double share) =>
        ArrayStatistics.QuantileCustomInplace([.. values.Where(double.IsFinite)], share, QuantileDefinition.R7);
}
