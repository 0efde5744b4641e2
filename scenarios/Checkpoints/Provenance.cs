using System.Collections;
using System.Text.Json;
using System.Text.RegularExpressions;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Checkpoints;

/// <summary>Digests of everything that a scenario's outcomes can be seen to depend on.</summary>
/// <param name="Recipe">This build, the scenario, its detectors and the seed.</param>
/// <param name="Inputs">The content of every file that those name; the same on any machine.</param>
/// <param name="Surroundings">
/// The sizes and times of the files around those, which a program may load without naming them, and its environment.
/// </param>
internal sealed partial record Provenance(string Recipe, string Inputs, string Surroundings)
{
    public static string Build { get; } =
        Digest.Of(
            new[]
            {
                typeof(Scenario),
                typeof(Json),
                typeof(Engine.DetectorCatalog),
                typeof(Simulator.SimulationPlan),
                typeof(Reports.RunResult),
                typeof(SleepBench.Hil.SerialLoop),
            }.Select(type => type.Module.ModuleVersionId.ToString())
        );

    public static string RecipeOf(Scenario scenario, long seed) =>
        Digest.Of(
            Build,
            scenario.Unplaced.Canonical(),
            Json.Text(scenario.Settings.Detectors.Select(entry => entry.Identity)),
            Invariant($"{seed}")
        );

    /// <summary>Of the files that this build writes for some samples.</summary>
    public static string OfSignalFiles(RecordingInfo recording, SignalFormat format, string checksum) =>
        Digest.Of(Build, format.ToString(), JsonSerializer.Serialize(recording, OutcomeJson.Options), checksum);

    /// <param name="scenario">What is run.</param>
    /// <param name="seed">Its seed.</param>
    /// <param name="output">The run's own folder, whose files are no input.</param>
    public static Provenance Of(Scenario scenario, long seed, string output)
    {
        var files = InputFiles.Of(scenario, output);
        return new Provenance(
            RecipeOf(scenario, seed),
            Digest.Of(files.Named.Select(InputFiles.ContentOf)),
            files.AreTooMany
                ? Guid.NewGuid().ToString()
                : Digest.Of(
                    files.Programs.Concat(files.Around).Order(StringComparer.Ordinal).Select(InputFiles.Stamp).Concat(Variables(scenario))
                )
        );
    }

    private static IEnumerable<string> Variables(Scenario scenario) =>
        scenario.Settings.Detectors.Any(entry => entry.Detector is CommandDetector)
            ? Environment
                .GetEnvironmentVariables()
                .Cast<DictionaryEntry>()
                .Select(variable => $"{variable.Key}={variable.Value}")
                .Where(variable => !OfTheTerminal().IsMatch(variable))
                .Order(StringComparer.Ordinal)
            : [];

    // These change from one login to the next, and say nothing of a detector.
    [GeneratedRegex("^(_|OLDPWD|SHLVL|COLUMNS|LINES|DISPLAY|WINDOWID|STY|(SSH_|TERM|TMUX|XDG_SESSION|DBUS_|WT_|VSCODE_|SLEEPBENCH_)\\w*)=")]
    private static partial Regex OfTheTerminal();
}
