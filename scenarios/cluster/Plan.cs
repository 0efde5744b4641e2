using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Checkpoints;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Cluster;

/// <summary>A scenario as it travels to a worker. Files do not travel: the worker must have the same content at the same paths.</summary>
[GenerateSerializer]
internal sealed record Plan(
    string Yaml,
    string Target,
    string Folder,
    string? Detector,
    string DetectorFolder,
    long Seed,
    string Recipe,
    Dictionary<string, string> Checksums
)
{
    public static Plan Of(ScenarioRun run, string output)
    {
        var scenario = run.Scenario;
        return new Plan(
            scenario.Unplaced.Text(),
            scenario.Target,
            Path.GetFullPath(Path.Combine(scenario.Folder, ".")),
            scenario.ChosenDetector,
            Environment.CurrentDirectory,
            run.Seed,
            Provenance.RecipeOf(scenario, run.Seed),
            InputFiles.Checksums([scenario], output)
        );
    }

    /// <exception cref="InputException">This worker may not run it, or would not give the caller's result.</exception>
    public ScenarioRun Open(bool allowsCommands)
    {
        var scenario = new Scenario(new ScenarioText(Target, Folder, () => Yaml));
        scenario = Detector is null ? scenario : scenario.Judging([Selection.ParseDetector(Detector, DetectorFolder)], Detector);
        if (!allowsCommands && scenario.Settings.Detectors.Any(entry => entry.Detector is CommandDetector))
        {
            throw new InputException("it runs no outside command unless it is started with --allow-commands");
        }

        if (Checksums.FirstOrDefault(file => !File.Exists(file.Key) || InputFiles.ContentOf(file.Key) != file.Value).Key is { } differing)
        {
            throw new InputException($"its {Words.Printable(differing)} is missing or differs from the caller's");
        }

        return Provenance.RecipeOf(scenario, Seed) == Recipe
            ? new ScenarioRun(scenario, Seed)
            : throw new InputException("its models or detector files differ from the caller's");
    }
}
