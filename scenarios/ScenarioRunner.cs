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
        CheckSuite(scenarios);
        var runs = scenarios.Select(scenario => new ScenarioRun(scenario, options.Seed ?? scenario.Settings.Seed, options.Rig)).ToList();
        int? total = scenarios.Any(scenario => scenario.KnownCount is null) ? null : scenarios.Sum(scenario => scenario.KnownCount);
        var gate = new Lock();
        int done = 0;
        Workers.ForEach(
            runs.SelectMany(run => run.Trials(cancellation).Select((trial, index) => (run, trial, index))),
            options.Rig is null ? options.Jobs : 1,
            work =>
            {
                var outcome = work.run.Run(work.trial, cancellation);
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
        return new RunResult(runs.ConvertAll(run => run.Judge(cancellation)));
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
