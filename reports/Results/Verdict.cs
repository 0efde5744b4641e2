namespace SleepBench.Reports;

/// <summary>The outcome of a scenario or a run. The default value is not a pass.</summary>
public enum Verdict
{
    /// <summary>There were no gates: it was only measured.</summary>
    NotJudged,

    /// <summary>Every gate passed.</summary>
    Passed,

    /// <summary>A gate failed.</summary>
    Failed,

    /// <summary>A detector broke, so there is no result to judge.</summary>
    Error,
}
