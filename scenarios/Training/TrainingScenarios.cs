using System.Text.Json;
using SleepBench.Engine.Training;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Scenarios.Training;

/// <summary>What <c>train</c> learns from: scenarios, a pair of files, both, or failing those the shipped simulations.</summary>
internal static class TrainingScenarios
{
    public static string DefaultFor(Goal goal) =>
        "training/"
        + goal switch
        {
            Goal.Apnea => "heart",
            Goal.OximetryBeats => "oximetry",
            _ => Words.Of(goal),
        };

    public static List<Scenario> Load(Goal goal, IReadOnlyList<string> targets, string? signals, string? reference)
    {
        if (signals is null != reference is null)
        {
            throw new InputException("--signals and --reference go together");
        }

        if (signals is null)
        {
            return targets.Count > 0 ? [.. targets.SelectMany(target => Scenario.Load(target))]
                : goal == Goal.Table
                    ? throw new InputException("there is no simulated table. Name a scenario, or give --signals and --reference")
                : [.. Scenario.Load(DefaultFor(goal))];
        }

        foreach (string path in new[] { signals, reference! }.Where(path => !Path.Exists(path)))
        {
            throw new InputException(path, "no such file or folder");
        }

        // JSON is YAML, and keeps the paths as text.
        var files = new
        {
            Name = Recordings.Formats.FileNames.Record(signals) is [_, ..] name ? name : "signals",
            Recordings = new[]
            {
                new
                {
                    Signals = signals,
                    Reference = reference,
                    AllowMissing = true,
                },
            },
        };
        return [.. targets.SelectMany(target => Scenario.Load(target)), Scenario.Parse(JsonSerializer.Serialize(files, Json.Options))];
    }
}
