using SleepBench.Recordings;

namespace SleepBench.Reports.Scoring;

/// <summary>
/// Forecasts against what came to pass. The loss is the mean pinball loss of the three percentiles (Koenker and Bassett 1978).
/// </summary>
internal sealed class ForecastScore
{
    private double right;
    private double covered;
    private double loss;
    private double persistenceLoss;

    public long Epochs { get; private set; }

    /// <summary>Of the median, rounded.</summary>
    public double? Accuracy => Mean(right);

    /// <summary>The share of outcomes from the 10th to the 90th percentile.</summary>
    public double? IntervalCoverage => Mean(covered);

    public double? PinballLoss => Mean(loss);

    /// <summary>1 is perfect, 0 is no better than persistence. Undefined if persistence was never wrong.</summary>
    public double? Skill => persistenceLoss > 0 ? Math.Round(1 - (loss / persistenceLoss), 6) : null;

    /// <summary>An outcome of NaN is left out.</summary>
    public void Add(Quantile forecast, float last, float outcome)
    {
        double Pinball(double level, float value) => Math.Max(level * (outcome - value), (level - 1) * (outcome - value));
        double Loss(Quantile one) => (Pinball(0.1, one.Low) + Pinball(0.5, one.Median) + Pinball(0.9, one.High)) / 3;
        if (!float.IsNaN(outcome))
        {
            Epochs++;
            right += forecast.Median > 0.5 == outcome > 0.5 ? 1 : 0;
            covered += forecast.Low <= outcome && outcome <= forecast.High ? 1 : 0;
            loss += Loss(forecast);
            persistenceLoss += Loss(new Quantile(last, last, last));
        }
    }

    private double? Mean(double sum) => Epochs > 0 ? Math.Round(sum / Epochs, 6) : null;
}
