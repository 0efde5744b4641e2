using System.Collections.Concurrent;
using System.IO.Compression;
using System.Text.Json;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios.Checkpoints;

namespace SleepBench.Scenarios.Running;

/// <summary>Where a run gets outcomes that it need not work out.</summary>
internal interface ICheckpoints
{
    TrialOutcome? Find(ScenarioRun run, int index, Trial trial);

    void Keep(ScenarioRun run, int index, TrialOutcome outcome);

    /// <summary>An outcome that was found or kept, read again.</summary>
    TrialOutcome Reload(ScenarioRun run, int index);
}
