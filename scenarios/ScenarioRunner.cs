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
    public static RunResult Run(IReadOnlyList<Scenario> scenarios, RunOptions? options = null, CancellationToken cancellation = default) =>
        new(Work(scenarios, options ?? new RunOptions(), cancellation).ConvertAll(run => run.Judge(cancellation)));

    /// <summary>Gets each recording's outcome, or those of one shard, and judges nothing.</summary>
    internal static List<ScenarioRun> Work(IReadOnlyList<Scenario> scenarios, RunOptions options, CancellationToken cancellation)
    {
        CheckSuite(scenarios);
        var runs = scenarios
            .Select(scenario => new ScenarioRun(scenario, options.Seed ?? scenario.Settings.Seed, options.Rig)
            {
                Output = options.Output,
                Kept = options.Outcomes,
            })
            .ToList();
        int? total = scenarios.Any(scenario => scenario.KnownCount is null)
            ? null
            : Enumerable.Range(0, scenarios.Sum(scenario => scenario.KnownCount!.Value)).Count(place => options.Shard?.Has(place) != false);
        var gate = new Lock();
        int done = 0;
        Workers.ForEach(
            runs.SelectMany(run => run.Trials(cancellation).Select((trial, index) => (run, trial, index)))
                .Where((_, place) => options.Shard?.Has(place) != false),
            options.Rig is null ? options.Jobs : 1,
            work =>
            {
                var outcome = options.Outcomes?.Find(work.run, work.index, work.trial);
                if (outcome is null && (outcome = work.run.Run(work.trial, cancellation)) is not null)
                {
                    // A detector that was stopped looks broken, and must not be kept as such.
                    cancellation.ThrowIfCancellationRequested();
                    options.Outcomes?.Keep(work.run, work.index, outcome);
                }

                lock (gate)
                {
                    if (outcome is not null)
                    {
                        work.run.Add(work.index, outcome);
                    }

                    options.Progress?.Invoke(new RunProgress(work.run.Scenario.Name, work.trial.Info.Name, ++done, total));
                }
            },
            cancellation
        );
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
