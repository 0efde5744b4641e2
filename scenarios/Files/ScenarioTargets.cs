using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Scenarios.Files;

/// <summary>A scenario's text, the name by which it can be run again, and the folder that its paths start from.</summary>
internal sealed record ScenarioText(string Target, string Folder, Func<string> Read)
{
    public bool IsShipped { get; init; }
}

/// <summary>Expands what a user names: a shipped suite or scenario, a file, or a folder of files.</summary>
internal static class ScenarioTargets
{
    public static bool IsYaml(string path) => Path.GetExtension(path).ToUpperInvariant() is ".YAML" or ".YML";

    public static List<ScenarioText> Expand(string target)
    {
        if (ShippedSuites.Matching(target) is [_, ..] shipped)
        {
            // Running our suite in place of the user's own would be a false pass.
            return Directory.Exists(target) && YamlFilesIn(target).Count > 0
                ? throw new InputException(
                    $"'{target}' is both a shipped suite and a folder here. Write ./{target} for the folder, "
                        + "or run the suite from elsewhere"
                )
                : shipped.ConvertAll(name => new ScenarioText(name, "", () => ShippedSuites.Text(name)) { IsShipped = true });
        }

        if (!Path.Exists(target))
        {
            throw IsYaml(target) || target.Length == 0
                ? new InputException($"no such file: {Words.Quote(target)}")
                : new InputException(
                    $"{Words.Quote(target)} is no file or folder, and an "
                        + Words.Unknown("suite", target, ShippedSuites.Suites.Concat(ShippedSuites.Scenarios))
                );
        }

        var files = File.Exists(target) ? [target] : YamlFilesIn(target);
        return files.Count == 0
            ? throw new InputException(target, "found no .yaml or .yml file in this folder, and an empty suite cannot pass")
            : files.ConvertAll(file => new ScenarioText(file, Path.GetDirectoryName(file)!, () =>
                InputFile.HeadText(file, YamlFile.MaxChars + 1)
            ));
    }

    private static List<string> YamlFilesIn(string folder) => InputFile.Guard(folder, () => Directory
                .EnumerateFiles(
                    folder,
                    "*",
                    new EnumerationOptions
                    {
                        RecurseSubdirectories = true,
                        MaxRecursionDepth = 16,
                        IgnoreInaccessible = false,
                    }
                )
                .Where(path => IsYaml(path) && !Fragments.IsFragment(path))
                .Order(StringComparer.Ordinal)
                .ToList());
}
