using SleepBench.Engine.Training;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Realism;

namespace SleepBench.Scenarios.Realism;

/// <summary>Labelled real nights, and what to learn from them.</summary>
/// <param name="Scenario">It lists them.</param>
/// <param name="What">The task.</param>
/// <param name="SmoothingS">The SD of the Gaussian by which their activity was smoothed, so that simulated activity is too.</param>
internal sealed record CohortRequest(Scenario Scenario, Predicted What, double SmoothingS);

/// <summary>All of <c>realism</c>: fit the scenario if asked, compare its layers, and measure how well it predicts.</summary>
internal sealed record RealismRun(Scenario Scenario, RunOptions Options, Action<string> Warn, CancellationToken Cancellation)
{
    /// <summary>Layers that the user named files for. They take the place of the cohort's.</summary>
    public IReadOnlyList<(Layer Layer, List<Sample> Real)> Layers { get; init; } = [];

    public CohortRequest? Cohort { get; init; }

    /// <summary>The keys to fit: null for none, and empty for those that the layers can tell.</summary>
    public IReadOnlyList<string>? FitKeys { get; init; }

    public Action<string> ReportFit { get; init; } = _ => { };

    public RealismResult Write(string folder)
    {
        // The outputs are claimed first, so that a file in the way is found before minutes of work.
        using var output = new StagedOutput();
        var files = new RealismFiles(output, folder);
        var profile = FitKeys is null ? null : PopulationProfile.Create(output, folder);
        var reader = Cohort is null ? null : new Cohort(PredictionTask.Of(Cohort.What), Options.Jobs, Warn, Cancellation);
        var split = reader is null ? null : Split(reader, Cohort!.Scenario);
        var values = Fit(LayersOf(split?.Open));
        var fitted = PopulationProfile.With(Scenario, values);
        var study = Study(fitted, LayersOf(split?.Tested));
        var result = new RealismResult(Scenario.Name, study.Seed, values, study.Compare(new Dictionary<string, double>()))
        {
            Edition = Scenario.Settings.Edition,
            IsFittedToTheTested = values.Count > 0 && (Layers.Count > 0 || split!.IsInFolds),
            Prediction = split is null
                ? null
                : new PredictionStudy(reader! with { SmoothingS = Cohort!.SmoothingS }, split, Options.Progress).Measure(
                    fitted,
                    study.Seed,
                    Cohort.Scenario.Name
                ),
        };
        files.Write(result);
        if (profile is not null)
        {
            PopulationProfile.Write(profile, fitted);
        }

        Cancellation.ThrowIfCancellationRequested();
        output.Commit();
        return result;
    }

    private CohortSplit Split(Cohort reader, Scenario cohort)
    {
        Booster.RequireLibrary();
        var nights = reader.Read(cohort);
        if (nights.Exists(night => night.Evidence != Evidence.Recorded))
        {
            Warn($"{cohort.Name} was made by the simulator, so this compares the simulator with itself");
        }

        return new CohortSplit(nights, cohort.Target);
    }

    private RealismStudy Study(Scenario scenario, IReadOnlyList<(Layer, List<Sample>)> layers) =>
        new(scenario, layers, Options, Warn, Cancellation);

    private List<(Layer Layer, List<Sample> Real)> LayersOf(List<CohortNight>? nights) =>
        [
            .. Layers,
            .. new[] { HypnogramFeatures.Layer, VitalFeatures.Heart }
                .Except(Layers.Select(named => named.Layer))
                .Select(layer => (Layer: layer, Real: (nights ?? []).SelectMany(night => night.Samples[layer]).ToList()))
                .Where(layer => layer.Real.Count > 0),
        ];

    // Without named keys, each layer in turn moves its own, since the heart runs on the stages that were just fitted.
    private OrderedDictionary<string, double> Fit(List<(Layer Layer, List<Sample> Real)> layers)
    {
        if (FitKeys is not [])
        {
            return FitKeys is null ? [] : Study(Scenario, layers).Fit(FitKeys, ReportFit);
        }

        OrderedDictionary<string, double> values = [];
        foreach (var layer in layers.OrderBy(layer => layer.Layer != HypnogramFeatures.Layer))
        {
            var study = Study(PopulationProfile.With(Scenario, values), [layer]);
            study.Fit(PopulationProfile.KeysOf(layer.Layer), ReportFit).ToList().ForEach(one => values.Add(one.Key, one.Value));
        }

        return values.Count > 0
            ? values
            : throw new InputException("--fit: found no hypnograms, beats or belts, whose keys it knows; name the keys to fit");
    }
}
