using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Bed.Staging;

/// <summary>Rules first, then the model for the other epochs, then the smoother. The model needs a piezo.</summary>
internal sealed class Stager
{
    // The network's weight beside the trees'.
    private const float NetworkShare = 0.75f;

    private readonly NightAnalysis night;
    private readonly EpochFeatures features;
    private readonly EpochCall?[] rules;
    private readonly bool[] judged;

    public Stager(NightAnalysis night)
    {
        this.night = night;
        features = new EpochFeatures(night);
        Scaled = features.Scaled(night.Options.Person);

        // Nobody sleeps in an empty bed, whatever the smoother expects.
        rules =
        [
            .. StageRules
                .Apply(night.Options, night.Observed.Epochs, features.At)
                .Select(
                    (rule, epoch) =>
                        rule is { } fired && fired.Confidence > night.Options.DecidingConfidence
                            ? new EpochCall(fired.Stage, features.At("exit", epoch) > 0 ? 1 : fired.Confidence, StageMethod.Rule)
                            : (EpochCall?)null
                ),
        ];
        judged = [.. rules.Select((rule, epoch) => rule?.Stage == Stage.Wake || HasSignal(epoch))];
    }

    public List<Feature> Scaled { get; }

    public Findings Findings(WallClock clock)
    {
        if (night.Observed.Sensors.Piezo is null || night.Options.StageModel is not { } model)
        {
            return StageDecoder.Findings(
                new ActivityStager(night, features).Calls(rules, judged),
                EpochAnalysis.EpochS,
                night.Observed.DurationS,
                clock
            );
        }

        var network = night.Options.CycleModel;
        var extraction = Extract(clock, hmmWeight: network is null ? 1 : 1 - NetworkShare);
        var table = extraction.Features();
        var scores = model.Run(table);
        return extraction.Decide(network is null ? scores : scores.Toward(network.Run(table), NetworkShare));
    }

    public Extraction Extract(WallClock clock, double hmmWeight = 1)
    {
        // Training keeps this for every night, so it must not hold on to the night itself.
        var (scaled, fine, heart, ruled, isJudged, durationS) = (
            Scaled,
            SingleEpochFeatures.Of(night),
            night.Tachogram,
            rules,
            judged,
            night.Observed.DurationS
        );
        var decoder = new StageDecoder(night.Options.Smoother, night.Options.MedianEpochs) { HmmWeight = hmmWeight };

        // Only a marginal rule can be vetoed: a shift, or a calm that would not pass at half the limits.
        var options = night.Options;
        var strict = options with
        {
            DeepHeartRateSdBpm = options.DeepHeartRateSdBpm / 2,
            DeepBreathingCv = options.DeepBreathingCv / 2,
            WakeHeartRateBpm = double.PositiveInfinity,
        };
        var clear = StageRules.Apply(strict, rules.Length, features.At);
        EpochCall? Ruled(Scores scores, int epoch) =>
            ruled[epoch] is { } rule && (clear[epoch]?.Stage == rule.Stage || scores.Of(Words.Of(rule.Stage))![epoch] >= options.RuleVeto)
                ? rule
                : null;
        return new Extraction(
            () => StageModelInputs.Of(scaled, fine, heart),
            scores =>
                StageDecoder.Findings(
                    decoder.Calls(scores, epoch => isJudged[epoch], epoch => Ruled(scores, epoch)),
                    EpochAnalysis.EpochS,
                    durationS,
                    clock
                )
        );
    }

    /// <summary>The epochs that are left to the <see cref="ActivityStager"/> when there is no model, with what it weighs.</summary>
    public IEnumerable<(int Epoch, double[] Terms)> ActivityTerms()
    {
        var stager = new ActivityStager(night, features);
        return Enumerable
            .Range(0, rules.Length)
            .Where(epoch => judged[epoch] && rules[epoch] is null)
            .Select(epoch => (epoch, stager.Terms(epoch)));
    }

    // Without movement or a heart rate to go by, "sleep" would be a guess.
    private bool HasSignal(int epoch) =>
        night.Presence.IsPresent(night.Observed.EpochTime(epoch))
        && !(
            double.IsNaN(features.At("moving_s", epoch))
            && double.IsNaN(features.At("heart_rate_bpm", epoch))
            && double.IsNaN(features.At("breathing_rate_bpm", epoch))
        );
}
