using System.Diagnostics;
using SleepBench.Recordings;
using SleepBench.Scenarios.Mutation;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Cluster;

/// <summary>A batch of jobs as it travels to a worker.</summary>
internal abstract record Plan
{
    /// <summary>Does the job at a place in the batch.</summary>
    public delegate object? Opened(int index, Action<CommandLog> log, CancellationToken cancellation);

    /// <param name="job">Any of the batch.</param>
    /// <param name="output">The run's folder, whose files are no input.</param>
    public static Plan Of(IJob job, string output) =>
        job switch
        {
            Job trial => ScenarioPlan.Of(trial.Run, trial.Work, output),
            Planting planting => new PlantingPlan(planting.Sittings),
            _ => throw new UnreachableException(),
        };

    /// <exception cref="InputException">This worker may not run it, or would not give the caller's result.</exception>
    public abstract Opened Open(bool allowsCommands, CancellationToken closing);

    /// <summary>A detector's findings, to plant each bug in.</summary>
    private sealed record PlantingPlan(IReadOnlyList<Sitting> Sittings) : Plan
    {
        public override Opened Open(bool allowsCommands, CancellationToken closing) =>
            (index, _, cancellation) => new Planting(Sittings, Operator.All[index]).Do(cancellation);
    }
}
