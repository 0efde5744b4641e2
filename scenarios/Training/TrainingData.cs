using SleepBench.Engine;
using SleepBench.Engine.Bed;
using SleepBench.Engine.Learning;
using SleepBench.Engine.Training;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Training;

/// <summary>
/// The nights of some scenarios, simulated, replayed or recorded, as examples. The scenarios' detectors and gates play no part.
/// </summary>
internal sealed record TrainingData(IReadOnlyList<Scenario> Scenarios, FeatureSet Features, Action<string> Warn)
{
    public int Jobs { get; init; } = 1;

    /// <summary>Use only one of several disjoint subsets of the people.</summary>
    public (int People, int Number, long Seed)? Subset { get; init; }

    public Action<RunProgress>? Progress { get; init; }

    public static SensorUse UseOf(FeatureSet features) => OnnxDetector.For(features).Use;

    // No model runs on the way, so that one model's training people cannot leak into another.
    public static Extraction Extract(
        ISignalSource source,
        FeatureSet features,
        Action<double> length,
        CancellationToken cancellation,
        params ISignalSink[] onlookers
    )
    {
        var detector =
            features == FeatureSet.Bed ? new BedDetector { HeartEvidence = false } : (ILearnedDetector)OnnxDetector.For(features);
        var extractor = detector.StartExtraction(source.Info, features);
        var overview = new Reports.SignalOverview(source.Info);
        source.Play(new Tee([extractor, overview, .. onlookers]), cancellation);
        length(overview.DurationS);
        return extractor.Extract();
    }

    /// <summary>A played trial's reference, on the signal's own clock.</summary>
    public static Findings ReferenceOf(Trial trial, double durationS) =>
        trial.Truth(durationS).Reference.Shift(-trial.ShiftS - (trial.Source!.Info.Clock.Start - trial.Info.Clock.Start).TotalSeconds);

    public List<(Scenario Scenario, Example Example)> Read(CancellationToken cancellation) =>
        Read((trial, source) => ExampleOf(trial, source, cancellation), cancellation);

    /// <summary>What <paramref name="make"/> makes of each night, in the scenarios' order whatever the number of jobs.</summary>
    public List<(Scenario Scenario, T Value)> Read<T>(Func<Trial, ISignalSource, T> make, CancellationToken cancellation)
    {
        ScenarioRunner.CheckSuite(Scenarios);
        IEnumerable<(ScenarioRun Run, Trial Trial)> Trials(List<ScenarioRun> runs) =>
            runs.SelectMany(run => run.Trials(cancellation, UseOf(Features)).Select(trial => (run, trial)));
        List<ScenarioRun> Runs() => [.. Scenarios.Select(scenario => new ScenarioRun(scenario, scenario.Settings.Seed))];
        var chosen = Subset is var (size, number, seed)
            ? Splits.Subset(Trials(Runs()).Select(one => one.Trial.Person), size, number, seed)
            : null;
        int? total =
            chosen is null && Scenarios.All(scenario => scenario.KnownCount is not null)
                ? Scenarios.Sum(scenario => scenario.KnownCount)
                : null;
        SortedDictionary<int, (Scenario, T)> examples = [];
        var runs = Runs();
        Workers.ForEach(
            Trials(runs).Where(one => chosen?.Contains(one.Trial.Person) != false).Index(),
            Jobs,
            work =>
            {
                var (run, trial) = work.Item;
                var source =
                    trial.Source
                    ?? throw new InputException(
                        run.Scenario.Target,
                        $"found no signals for {Words.Quote(trial.Info.Name)}, which features are made of"
                    );
                var example = make(trial, source);
                lock (examples)
                {
                    examples.Add(work.Index, (run.Scenario, example));
                    Progress?.Invoke(new RunProgress(run.Scenario.Name, trial.Info.Name, examples.Count, total));
                }
            },
            cancellation
        );
        foreach (var run in runs)
        {
            run.ReaderWarnings.ToList().ForEach(Warn);
            foreach (var night in run.Unreadable)
            {
                string problem = $"the night {night.Night} could not be read: {night.Reason}";
                Warn(run.Scenario.Settings.AllowUnreadable ? problem : throw new InputException(run.Scenario.Target, problem));
            }
        }

        return [.. examples.Values];
    }

    private Example ExampleOf(Trial trial, ISignalSource source, CancellationToken cancellation)
    {
        double durationS = 0;
        var extraction = Extract(source, Features, lengthS => durationS = lengthS, cancellation);
        var reference = ReferenceOf(trial, durationS);

        // Beats and vitals would only fill the memory.
        var minutes = reference.Body is { ApneaMinutes: not null } body
            ? new BodyFindings(null, null, null, null, body.ApneaMinutes) { MinutesFromS = body.MinutesFromS }
            : null;
        return new Example(trial.Person, source.Info, trial.Evidence, extraction, reference with { Body = minutes });
    }
}
