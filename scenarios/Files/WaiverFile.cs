using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using YamlDotNet.RepresentationModel;

namespace SleepBench.Scenarios.Files;

/// <summary>The keys of a file of waivers.</summary>
internal sealed record WaiverFile
{
    [Setting("Of this file's format.", 1, 1)]
    public int FormatVersion { get; init; } = 1;

    [Setting("The gates that are excused.")]
    public IReadOnlyList<Waiver> Waivers { get; init; } = [];

    /// <summary>Takes a bare list too.</summary>
    public static IReadOnlyList<Waiver> Read(string path)
    {
        var root = YamlFile.Parse(InputFile.HeadText(path, YamlFile.MaxChars + 1), path);
        var binder = new SettingsBinder(path, "", new Dictionary<string, IDetector>());
        return binder
            .Bind(new WaiverFile(), root is YamlSequenceNode ? new YamlMappingNode("waivers", root) : root, "a file of waivers")
            .Waivers;
    }
}
