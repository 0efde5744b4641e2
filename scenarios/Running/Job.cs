namespace SleepBench.Scenarios.Running;

/// <summary>A trial, and its place in its scenario.</summary>
internal sealed record Job(ScenarioRun Run, int Index, Trial Trial);

/// <summary>Other processes that work out trials.</summary>
internal interface ICluster
{
    /// <param name="jobs">Taken one at a time, as workers come free.</param>
    /// <param name="finish">Called once for each, from any thread. Without an outcome, a worker could not read the trial's files.</param>
    /// <param name="cancellation">Stops the workers too.</param>
    void Work(IEnumerable<Job> jobs, Action<Job, TrialOutcome?> finish, CancellationToken cancellation);
}
