using SleepBench.Recordings;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Training;

/// <summary>What training makes of a night's signals. It runs none of the scenario's detectors.</summary>
internal abstract record NightWork<T> : TrialWork
{
    public abstract T Make(Trial trial, ISignalSource source, CancellationToken cancellation);

    public sealed override object? Do(ScenarioRun run, Trial trial, Action<CommandLog> log, CancellationToken cancellation) =>
        Make(trial, trial.Source!, cancellation);
}
