using System.Text;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Realism;
using SleepBench.Scenarios.Files;
using YamlDotNet.RepresentationModel;

namespace SleepBench.Scenarios.Realism;

/// <summary>A fitted scenario's sleeper, bed and room, as a fragment that other scenarios can include.</summary>
internal static class PopulationProfile
{
    public const string FileName = "profile" + Fragments.Ending + ".yaml";
    private const string Mark = "# A population that sleepbench realism fitted.";

    private static readonly string[] Sections = ["edition", "sleeper", "bed", "environment"];

    /// <summary>The keys that each layer can tell, which are fitted if the user names none.</summary>
    public static string[] KeysOf(Layer layer) =>
        layer == HypnogramFeatures.Layer
            ? [
                .. Under("sleep_model", "wake_margin awakenings_per_hour returns_per_hour return_decay instability"),
                .. Under("stage_model", "nrem_min descent_min deep_min deep_decline rem_min rem_growth deep_flicker rem_breaks_per_hour"),
            ]
        : layer == VitalFeatures.Heart ? Under("heart_model", "respiratory baroreflex slow jitter unsteadiness")
        : layer == VitalFeatures.Breathing ? Under("breathing_model", "irregularity")
        : [];

    public static Scenario With(Scenario scenario, IReadOnlyDictionary<string, double> values) =>
        values.Count == 0
            ? scenario
            : scenario.Edited(yaml => values.ToList().ForEach(one => yaml.Set(one.Key, Invariant($"{one.Value}"))));

    public static Stream Create(StagedOutput output, string folder) =>
        output.Create(Path.Combine(folder, FileName), path => InputFile.HeadText(path, 100).StartsWith(Mark, StringComparison.Ordinal));

    public static void Write(Stream stream, Scenario scenario)
    {
        // The values hold only for the edition that they were fitted in.
        var all = scenario.WithEdition(scenario.Settings.Edition).Yaml;
        var yaml = new YamlMappingNode(
            Sections.Where(key => all.Find(key) is not null).Select(key => KeyValuePair.Create((YamlNode)key, all.Find(key)!))
        );
        stream.Write(Encoding.UTF8.GetBytes($"{Mark} To use it, add to a scenario: include: {FileName}\n{yaml.Text()}"));
    }

    private static string[] Under(string model, string keys) => Array.ConvertAll(keys.Split(' '), key => $"sleeper.{model}.{key}");
}
