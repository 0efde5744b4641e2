using System.Text;
using System.Text.Json;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Scenarios.Files;

/// <summary>Starts a user's scenario file, with the schema beside it so that editors complete its keys.</summary>
internal static class ScenarioTemplate
{
    /// <returns>The path of the new file.</returns>
    public static string Create(string nameOrPath)
    {
        var (path, name) = Named(nameOrPath);
        using var output = new StagedOutput();
        Stage(output, path, ShippedSuites.Resource("template.yaml").Replace("my-scenario", name, StringComparison.Ordinal));
        output.Commit();
        return path;
    }

    /// <summary>A new scenario's path, and its name as YAML spells it.</summary>
    public static (string Path, string Name) Named(string nameOrPath)
    {
        string path = ScenarioTargets.IsYaml(nameOrPath) ? nameOrPath : nameOrPath + ".yaml";
        string name = Path.GetFileNameWithoutExtension(path);
        if (name.Trim().Length == 0)
        {
            throw new InputException("a scenario needs a name, as in 'sleepbench new noisy-bedroom'");
        }

        bool plain =
            name.All(character => char.IsLetterOrDigit(character) || character is '-' or '_') && char.IsLetter(name[0]) && name != "null";
        return (path, plain ? name : JsonSerializer.Serialize(name, Json.Options));
    }

    /// <summary>Adds a scenario that replaces no file, and its schema.</summary>
    public static void Stage(StagedOutput output, string path, string text)
    {
        output.Create(path, _ => false).Write(Encoding.UTF8.GetBytes(text));
        output
            .Create(Path.Combine(Path.GetDirectoryName(path)!, ScenarioSchema.FileName), schema =>
                InputFile.HeadText(schema, 200).Contains(ScenarioSchema.Title, StringComparison.Ordinal)
            )
            .Write(Encoding.UTF8.GetBytes(ScenarioSchema.Text()));
    }
}
