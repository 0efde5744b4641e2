using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios;

/// <summary>Runs scenarios: signals to detectors, findings to scores, scores to gates.</summary>
public static class ScenarioRunner
{
    /// <summary>Runs every recording of every scenario. The result does not depend on the order in which they finish.</summary>
    /// <exception cref="InputException">There are no scenarios, two share a name, or a recording cannot be read.</exception>
    /// <exception cref="OperationCanceledException">The run was cancelled.</exception>
    public static RunResult Run(IReadOnlyList<Scenario> scenarios, RunOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new RunOptions();
        return Judge(Work(scenarios, options, cancellation), options, cancellation);
    }

    /// <summary>A run for each seed. Their recordings form one queue, which keeps more workers busy than one run's can.</summary>
    internal static List<RunResult> RunEach(
        IReadOnlyList<Scenario> scenarios,
        long[] seeds,
        RunOptions options,
        CancellationToken cancellation
    )
    {
        // Each seed's logs would replace those of the one before.
        var runs = Array.ConvertAll(seeds, seed =>
            Runs(scenarios, options with { Seed = seed, Output = seed == seeds[^1] ? options.Output : null })
        );
        Work(runs.SelectMany(own => own).ToList(), options, cancellation);
        return [.. runs.Select(own => Judge(own, options, cancellation))];
    }

    /// <summary>Gets each recording's outcome, or those of one shard, and judges nothing.</summary>
    internal static List<ScenarioRun> Work(IReadOnlyList<Scenario> scenarios, RunOptions options, CancellationToken cancellation) =>
        Work(Runs(scenarios, options), options, cancellation);

    // A result reads its baseline only when a cause is asked for, so it needs a token that outlasts the workers' own.
    private static RunResult Judge(List<ScenarioRun> runs, RunOptions options, CancellationToken cancellation) =>
        new([.. Workers.InOrder(runs, options.Jobs, (run, _) => run.Judge(cancellation), cancellation)]);

    private static List<ScenarioRun> Runs(IReadOnlyList<Scenario> scenarios, RunOptions options)
    {
        CheckSuite(scenarios);
        return scenarios
            .Select(scenario => new ScenarioRun(scenario, options.Seed ?? scenario.Settings.Seed, options.Rig, options.Jobs)
            {
                Log = options.Output is { } output ? log => log.Keep(output, scenario.Name) : null,
                Checkpoints = options.Checkpoints,
                KeepsFindings = options.KeepsFindings,
                Keep = options.Keep,
                Cache = options.Cache,
                BaselinePath = options.BaselinePath,
            })
            .ToList();
    }

    private static List<ScenarioRun> Work(List<ScenarioRun> runs, RunOptions options, CancellationToken cancellation)
    {
        var scenarios = runs.ConvertAll(run => run.Scenario);
        int? total = scenarios.Any(scenario => scenario.KnownCount is null)
            ? null
            : Enumerable.Range(0, scenarios.Sum(scenario => scenario.KnownCount!.Value)).Count(place => options.Shard?.Has(place) != false);
        var gate = new Lock();
        var (done, reused) = (0, 0);
        void Count(Job job, TrialOutcome? outcome, bool isReused = false)
        {
            lock (gate)
            {
                reused += isReused ? 1 : 0;
                if (outcome is not null)
                {
                    job.Run.Add(job.Index, outcome);
                }

                options.Progress?.Invoke(new RunProgress(job.Run.Scenario.Name, job.Trial.Info.Name, ++done, total, reused));
            }
        }

        bool Reuse(Job job)
        {
            var kept = options.Checkpoints?.Find(job.Run, job.Index, job.Trial);
            if (kept is not null)
            {
                Count(job, kept, isReused: true);
            }

            return kept is not null;
        }

        void Finish(Job job, TrialOutcome? fromElsewhere)
        {
            var outcome = fromElsewhere ?? job.Run.Run(job.Trial, cancellation);

            // A detector that was stopped looks broken, and must not be kept as such.
            cancellation.ThrowIfCancellationRequested();
            if (outcome is not null)
            {
                options.Checkpoints?.Keep(job.Run, job.Index, outcome);
            }

            Count(job, outcome);
        }

        var jobs = runs.SelectMany(run => run.Trials(cancellation).Select((trial, index) => new Job(run, index, trial)))
            .Where((_, place) => options.Shard?.Has(place) != false);
        if (options.Cluster is { } cluster)
        {
            cluster.Work<Job, TrialOutcome>(jobs.Where(job => !Reuse(job)), Finish, cancellation);
        }
        else
        {
            Workers.ForEach(
                jobs,
                options.Rig is null ? options.Jobs : 1,
                job =>
                {
                    if (!Reuse(job))
                    {
                        Finish(job, null);
                    }
                },
                cancellation
            );
        }

        return runs;
    }

    internal static void CheckSuite(IReadOnlyList<Scenario> scenarios)
    {
        if (scenarios.Count == 0)
        {
            throw new InputException("there are no scenarios, and an empty suite cannot pass");
        }

        if (scenarios.GroupBy(scenario => scenario.Name).FirstOrDefault(same => same.Count() > 1)?.ToList() is [var first, var second, ..])
        {
            throw new InputException(
                second.Target,
                $"the name {Words.Quote(second.Name)} is already used by {first.Target}; expected each scenario once"
            );
        }
    }
}
