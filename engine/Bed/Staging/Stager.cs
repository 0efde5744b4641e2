using SleepBench.Engine.Hrv;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Staging;

/// <summary>Stages a whole night: it makes the features, runs the models, and has a <see cref="StageCaller"/> decide.</summary>
internal sealed class Stager
{
    private readonly NightAnalysis night;
    private readonly EpochFeatures features;
    private readonly StageCaller caller;

    public Stager(NightAnalysis night)
    {
        this.night = night;
        features = new EpochFeatures(night);
        Scaled = features.Scaled(night.Options.Person);
        caller = new StageCaller(night.Options, night.Observed.Epochs, features.At, epoch =>
            night.Presence.IsPresent(night.Observed.EpochTime(epoch))
        );
    }

    public List<Feature> Scaled { get; }

    public Findings Findings(WallClock clock)
    {
        // The model needs a piezo.
        if (night.Observed.Sensors.Piezo is null || night.Options.StageModel is not { } model)
        {
            var calls = ByActivity().Calls(caller.Rules, caller.Judged);
            return StageDecoder.Findings(calls, EpochAnalysis.EpochS, night.Observed.DurationS, clock);
        }

        var network = night.Options.CycleModel;
        var extraction = Extract(clock, hmmWeight: network is null ? 1 : 1 - StageCaller.NetworkShare);
        night.ReleaseSeries();
        var table = extraction.Features();
        var scores = model.Run(table);
        return extraction.Decide(network is null ? scores : scores.Toward(network.Run(table), StageCaller.NetworkShare));
    }

    public Extraction Extract(WallClock clock, double hmmWeight = 1)
    {
        var beats = night.BeatFeatures ?? HeartFeatures.Of(night.Tachogram, withCycles: false).Only(StageModelInputs.FromTheBeats);
        return new Extracted(Scaled, SingleEpochFeatures.Of(night), beats, caller, hmmWeight, night.Observed.DurationS, clock);
    }

    /// <summary>The epochs that are left to the <see cref="ActivityStager"/> when there is no model, with what it weighs.</summary>
    public IEnumerable<(int Epoch, double[] Terms)> ActivityTerms()
    {
        var stager = ByActivity();
        return Enumerable
            .Range(0, night.Observed.Epochs)
            .Where(epoch => caller.Judged[epoch] && caller.Rules[epoch] is null)
            .Select(epoch => (epoch, stager.Terms(epoch)));
    }

    private ActivityStager ByActivity() => new(night.Options, night.Observed.Epochs, features.At);

    // Training keeps this for every night, so it must not hold on to the night itself.
    private sealed class Extracted(
        List<Feature> scaled,
        List<(string Name, float[] Values)> fine,
        FeatureTable beats,
        StageCaller caller,
        double hmmWeight,
        double durationS,
        WallClock clock
    ) : Extraction
    {
        public override FeatureTable Features() => StageModelInputs.Of(scaled, fine, beats);

        public override Findings Decide(Scores scores) =>
            StageDecoder.Findings(caller.Calls(scores, hmmWeight), EpochAnalysis.EpochS, durationS, clock);
    }
}
