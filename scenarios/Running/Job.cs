using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Running;

/// <summary>A piece of work that another process can do, once it has been sent the batch.</summary>
internal interface IJob
{
    /// <summary>What it shares with other jobs. Batches are told apart by reference.</summary>
    object Batch { get; }

    string BatchName { get; }

    /// <summary>Its place in the batch.</summary>
    int Index { get; }

    string Name { get; }
}

/// <summary>A trial, and its place in its scenario.</summary>
internal sealed record Job(ScenarioRun Run, int Index, Trial Trial) : IJob
{
    /// <summary>The same for all the jobs of a run.</summary>
    public TrialWork Work { get; init; } = new TrialWork.Scoring(Run.KeepsFindings);

    object IJob.Batch => Run;

    string IJob.BatchName => Run.Scenario.Name;

    string IJob.Name => $"{Words.Quote(Trial.Info.Name)} of {Run.Scenario.Name}";
}

/// <summary>Other processes that work out jobs.</summary>
internal interface ICluster
{
    /// <param name="jobs">Taken one at a time, as workers come free.</param>
    /// <param name="finish">Called once for each, from any thread. Without a result, a worker found bad input: try it here.</param>
    /// <param name="cancellation">Stops the workers too.</param>
    void Work<TJob, TResult>(IEnumerable<TJob> jobs, Action<TJob, TResult?> finish, CancellationToken cancellation)
        where TJob : IJob
        where TResult : class;
}
