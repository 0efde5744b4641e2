using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Kept;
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
        var files = InputFiles.Of(scenario, output);
        if (files.AreTooMany)
        {
            throw new InputException(
                scenario.Target,
                "there are too many files around its inputs to check that the workers have the same; give its command a folder of its own"
            );
        }

        // Earlier runs' folders, and files that this very command is printing to, are no input.
        string[] reports =
        [
            .. files
                .Around.Where(file => Path.GetFileName(file) is RunFiles.Results or SweepFiles.PageName)
                .Select(file => Path.GetDirectoryName(file) + Path.DirectorySeparatorChar)
                .Where(folder => !files.Named.Concat(WorkingFolders(scenario)).Any(own => own.StartsWith(folder, StringComparison.Ordinal))),
        ];
        var around = files.Around.Where(file =>
            !reports.Any(folder => file.StartsWith(folder, StringComparison.Ordinal))
            && !StandardStreams.Contains(file)
        );
        return new Plan(
            scenario.Unplaced.Text(),
            scenario.Target,
            Path.GetFullPath(Path.Combine(scenario.Folder, ".")),
            scenario.ChosenDetector,
            Environment.CurrentDirectory,
            run.Seed,
            Provenance.RecipeOf(scenario, run.Seed),
            files.Named.Concat(around).Distinct().ToDictionary(file => file, InputFiles.ContentOf)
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

    private static IEnumerable<string> StandardStreams =>
        OperatingSystem.IsLinux() ? ((string[])["1", "2"]).Select(stream => new FileInfo("/proc/self/fd/" + stream).LinkTarget ?? "") : [];

    private static IEnumerable<string> WorkingFolders(Scenario scenario) =>
        scenario
            .Settings.Detectors.Select(entry => entry.Detector)
            .OfType<CommandDetector>()
            .Select(command => Path.GetFullPath(Path.Combine(command.Folder, ".")) + Path.DirectorySeparatorChar);
}
