using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Bed.Staging;

/// <summary>
/// Decides the stages of a run of epochs: rules first, then a model's scores for the other epochs, then the smoother. Training keeps one
/// for every night, so it holds on to no features.
/// </summary>
internal sealed class StageCaller
{
    /// <summary>The network's weight beside the trees'.</summary>
    public const float NetworkShare = 0.75f;

    private readonly double ruleVeto;
    private readonly Smoother smoother;
    private readonly int medianEpochs;
    private readonly (Stage Stage, double Confidence)?[] clear;

    /// <param name="options">The rules' limits.</param>
    /// <param name="epochs">How many there are.</param>
    /// <param name="at">An unscaled feature of an epoch.</param>
    /// <param name="isPresent">Whether the sleeper is there in an epoch.</param>
    public StageCaller(BedDetector options, int epochs, Func<string, int, double> at, Func<int, bool> isPresent)
    {
        (ruleVeto, smoother, medianEpochs) = (options.RuleVeto, options.Smoother, options.MedianEpochs);

        // Nobody sleeps in an empty bed, whatever the smoother expects.
        Rules =
        [
            .. StageRules
                .Apply(options, epochs, at)
                .Select(
                    (rule, epoch) =>
                        rule is { } fired && fired.Confidence > options.DecidingConfidence
                            ? new EpochCall(fired.Stage, at("exit", epoch) > 0 ? 1 : fired.Confidence, StageMethod.Rule)
                            : (EpochCall?)null
                ),
        ];

        // Without movement or a heart rate to go by, "sleep" would be a guess.
        bool HasSignal(int epoch) =>
            isPresent(epoch)
            && !(
                double.IsNaN(at("moving_s", epoch))
                && double.IsNaN(at("heart_rate_bpm", epoch))
                && double.IsNaN(at("breathing_rate_bpm", epoch))
            );
        Judged = [.. Rules.Select((rule, epoch) => rule?.Stage == Stage.Wake || HasSignal(epoch))];

        // Only a marginal rule can be vetoed: a shift, or a calm that would not pass at half the limits.
        var strict = options with
        {
            DeepHeartRateSdBpm = options.DeepHeartRateSdBpm / 2,
            DeepBreathingCv = options.DeepBreathingCv / 2,
            WakeHeartRateBpm = double.PositiveInfinity,
        };
        clear = StageRules.Apply(strict, epochs, at);
    }

    /// <summary>For each epoch, the call of a rule that is sure enough to decide.</summary>
    public EpochCall?[] Rules { get; }

    /// <summary>Whether each epoch gets a stage.</summary>
    public bool[] Judged { get; }

    /// <param name="scores">The model's probabilities.</param>
    /// <param name="hmmWeight">The share of them that comes from a model with no sense of sequence.</param>
    public EpochCall[] Calls(Scores scores, double hmmWeight)
    {
        EpochCall? Ruled(int epoch) =>
            Rules[epoch] is { } rule && (clear[epoch]?.Stage == rule.Stage || scores.Of(Words.Of(rule.Stage))![epoch] >= ruleVeto)
                ? rule
                : null;
        var decoder = new StageDecoder(smoother, medianEpochs) { HmmWeight = hmmWeight };
        return decoder.Calls(scores, epoch => Judged[epoch], Ruled);
    }
}
