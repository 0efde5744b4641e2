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

    /// <summary>It simulates the nights. Recordings are read here, since finding their nights is much of the work.</summary>
    public ICluster? Cluster { get; init; }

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

    public List<(Scenario Scenario, Example Example)> Read(CancellationToken cancellation) => Read(new Examples(Features), cancellation);

    /// <summary>What <paramref name="make"/> makes of each night, in the scenarios' order whatever the number of jobs.</summary>
    public List<(Scenario Scenario, T Value)> Read<T>(Func<Trial, ISignalSource, T> make, CancellationToken cancellation) =>
        Read(make, null, cancellation);

    /// <summary>The same for work that the cluster can do.</summary>
    public List<(Scenario Scenario, T Value)> Read<T>(NightWork<T> work, CancellationToken cancellation)
        where T : class
    {
        T Make(Trial trial, ISignalSource source) => work.Make(trial, source, cancellation);
        void Send(IEnumerable<Job> jobs, Action<Job, T> keep) =>
            Cluster.Work<Job, T>(
                jobs.Select(job => job with { Work = work }),
                (job, made) => keep(job, made ?? Make(job.Trial, job.Trial.Source!)),
                cancellation
            );
        return Read<T>(Make, Cluster is null ? null : Send, cancellation);
    }

    private List<(Scenario Scenario, T Value)> Read<T>(
        Func<Trial, ISignalSource, T> make,
        Action<IEnumerable<Job>, Action<Job, T>>? simulateElsewhere,
        CancellationToken cancellation
    )
    {
        ScenarioRunner.CheckSuite(Scenarios);
        IEnumerable<Job> JobsOf(IEnumerable<ScenarioRun> runs) =>
            runs.SelectMany(run => run.Trials(cancellation, UseOf(Features)).Select((trial, index) => new Job(run, index, trial)));
        List<ScenarioRun> Runs() => [.. Scenarios.Select(scenario => new ScenarioRun(scenario, scenario.Settings.Seed))];
        var chosen = Subset is var (size, number, seed)
            ? Splits.Subset(JobsOf(Runs()).Select(job => job.Trial.Person), size, number, seed)
            : null;
        int? total =
            chosen is null && Scenarios.All(scenario => scenario.KnownCount is not null)
                ? Scenarios.Sum(scenario => scenario.KnownCount)
                : null;
        SortedDictionary<(int Run, int Night), (Scenario, T)> examples = [];
        var runs = Runs();
        void Keep(Job job, T example)
        {
            lock (examples)
            {
                examples.Add((runs.IndexOf(job.Run), job.Index), (job.Run.Scenario, example));
                Progress?.Invoke(new RunProgress(job.Run.Scenario.Name, job.Trial.Info.Name, examples.Count, total));
            }
        }

        IEnumerable<Job> Chosen(IEnumerable<ScenarioRun> some) => JobsOf(some).Where(job => chosen?.Contains(job.Trial.Person) != false);
        var sent = runs.FindAll(run => simulateElsewhere is not null && run.Scenario.Settings.Recordings.Count == 0);
        simulateElsewhere?.Invoke(Chosen(sent), Keep);
        Workers.ForEach(
            Chosen(runs.Except(sent)),
            Jobs,
            job =>
            {
                var source =
                    job.Trial.Source
                    ?? throw new InputException(
                        job.Run.Scenario.Target,
                        $"found no signals for {Words.Quote(job.Trial.Info.Name)}, which features are made of"
                    );
                Keep(job, make(job.Trial, source));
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

    internal sealed record Examples(FeatureSet Features) : NightWork<Example>
    {
        public override Example Make(Trial trial, ISignalSource source, CancellationToken cancellation)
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
}
