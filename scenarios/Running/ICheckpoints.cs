namespace SleepBench.Scenarios.Running;

/// <summary>Where a run gets outcomes that it need not work out.</summary>
internal interface ICheckpoints
{
    TrialOutcome? Find(ScenarioRun run, int index, Trial trial);

    void Keep(ScenarioRun run, int index, TrialOutcome outcome);

    /// <summary>An outcome that was found or kept, read again.</summary>
    TrialOutcome Reload(ScenarioRun run, int index);
}
