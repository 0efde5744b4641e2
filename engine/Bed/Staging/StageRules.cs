using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Staging;

/// <summary>The three stage rules, on unscaled features. A rule that needs an unknown value does not fire.</summary>
internal static class StageRules
{
    private const double WakeConfidence = 0.95;
    private const double DeepConfidence = 0.95;
    private const double RemConfidence = 0.85;

    public static (Stage Stage, double Confidence)?[] Apply(BedDetector options, int epochs, Func<string, int, double> at)
    {
        var calls = new (Stage, double)?[epochs];
        bool IsCalm(int epoch) =>
            at("heart_rate_mean_bpm", epoch) < options.DeepHeartRateBpm
            && at("heart_rate_sd_bpm", epoch) < options.DeepHeartRateSdBpm
            && at("movements_per_min", epoch) < options.DeepMovementsPerMinute
            && at("breathing_cv", epoch) < options.DeepBreathingCv;
        foreach (var run in Runs.Where(epochs, IsCalm).Where(run => run.Length * EpochAnalysis.EpochS > options.DeepFor.TotalSeconds))
        {
            calls.Fill(run, (Stage.Deep, DeepConfidence));
        }

        for (int epoch = 0; epoch < epochs; epoch++)
        {
            if (
                2 * at("movement_count", epoch) > options.WakeMovementsPerMinute
                || at("exit", epoch) > 0
                || (
                    at("shift", epoch) > 0
                    && double.MaxNumber(at("heart_rate_bpm", epoch), at("heart_rate_mean_bpm", epoch)) > options.WakeHeartRateBpm
                )
            )
            {
                calls[epoch] = (Stage.Wake, WakeConfidence);
            }
            else if (
                at("heart_rate_sd_bpm", epoch) > options.RemHeartRateSdBpm
                && at("breathing_rate_sd_bpm", epoch) > options.RemBreathingSdBpm
                && at("movements_per_min", epoch) < options.RemMovementsPerMinute
                && at("shift", epoch) == 0
            )
            {
                calls[epoch] ??= (Stage.Rem, RemConfidence);
            }
        }

        return calls;
    }
}
