using SleepBench.Scenarios.Outside;

namespace SleepBench.Scenarios.Running;

/// <summary>What is made of each trial. Both it and what it makes are plain data, so that they can travel to and from a worker.</summary>
internal abstract record TrialWork
{
    /// <summary>Null if the trial's files turn out to be unreadable.</summary>
    public abstract object? Do(ScenarioRun run, Trial trial, Action<CommandLog> log, CancellationToken cancellation);

    /// <summary>Plays it to the scenario's detectors, and gives a <see cref="TrialOutcome"/>.</summary>
    internal sealed record Scoring(bool KeepsFindings) : TrialWork
    {
        public override object? Do(ScenarioRun run, Trial trial, Action<CommandLog> log, CancellationToken cancellation) =>
            run.Run(trial, cancellation, log);
    }
}
