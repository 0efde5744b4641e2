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

    /// <summary>A gate failed, but a waiver excuses every one that did. Only a run that is given waivers has this.</summary>
    Waived,
}

internal static class Verdicts
{
    // The members' numbers are released, so their order is not that of severity.
    private static readonly Verdict[] FromBestToWorst = [Verdict.NotJudged, Verdict.Passed, Verdict.Waived, Verdict.Failed, Verdict.Error];

    public static Verdict Worst(this IEnumerable<Verdict> verdicts) =>
        verdicts.DefaultIfEmpty(Verdict.NotJudged).MaxBy(verdict => Array.IndexOf(FromBestToWorst, verdict));
}
