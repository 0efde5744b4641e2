using SleepBench.Recordings;

namespace SleepBench.Reports.Comparing;

/// <summary>An earlier run that a new one must be the same as, or better than.</summary>
internal sealed record Baseline(StoredRun Run, CompareOptions Options)
{
    /// <summary>Reads it, and refuses at once if the candidate's suite lacks one of its scenarios.</summary>
    /// <param name="path">A run's folder, or its results.</param>
    /// <param name="options">Its <see cref="CompareOptions.MayLack"/> are all of the suite's scenarios, before any filter.</param>
    public static Baseline Read(string path, CompareOptions options)
    {
        var run = StoredRun.Read(path);
        Comparability.RequireScenarios(run.Scenarios.Select(scenario => scenario.Name), options.MayLack);
        return new Baseline(run, options);
    }

    /// <summary>The comparison, or why there can be none.</summary>
    public (Comparison? Comparison, string? Refusal) Compare(RunResult candidate)
    {
        try
        {
            var stored = StoredRun.Parse(StoredRun.TextOf(candidate), "this run") with { Budgets = Budgets.Of(candidate.Scenarios) };
            return (Comparison.Of(Run, stored, Options), null);
        }
        catch (InputException refusal)
        {
            return (null, refusal.Message);
        }
    }
}
