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
        string path = ScenarioTargets.IsYaml(nameOrPath) ? nameOrPath : nameOrPath + ".yaml";
        string name = Path.GetFileNameWithoutExtension(path);
        if (name.Trim().Length == 0)
        {
            throw new InputException("a scenario needs a name, as in 'sleepbench new noisy-bedroom'");
        }

        bool plain =
            name.All(character => char.IsLetterOrDigit(character) || character is '-' or '_') && char.IsLetter(name[0]) && name != "null";
        string text = ShippedSuites
            .Resource("template.yaml")
            .Replace("my-scenario", plain ? name : JsonSerializer.Serialize(name, Json.Options), StringComparison.Ordinal);
        using var output = new StagedOutput();
        output.Create(path, _ => false).Write(Encoding.UTF8.GetBytes(text));
        output
            .Create(Path.Combine(Path.GetDirectoryName(path)!, ScenarioSchema.FileName), schema =>
                InputFile.HeadText(schema, 200).Contains(ScenarioSchema.Title, StringComparison.Ordinal)
            )
            .Write(Encoding.UTF8.GetBytes(ScenarioSchema.Text()));
        output.Commit();
        return path;
    }
}
