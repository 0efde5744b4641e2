using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using YamlDotNet.RepresentationModel;

namespace SleepBench.Scenarios.Files;

/// <summary>Lays a scenario over the fragments that it includes, and remembers which file each value came from.</summary>
internal sealed class Fragments
{
    public const string Ending = ".fragment";
    private const int MaxFiles = 100;
    private static readonly string[] ListsThatAddUp = ["gates", "faults", "script", "tags"];

    private readonly Dictionary<YamlNode, string> files = new(ReferenceEqualityComparer.Instance);
    private int count;
    private int chars;

    public static bool IsFragment(string path) =>
        Path.GetFileNameWithoutExtension(path).EndsWith(Ending, StringComparison.OrdinalIgnoreCase);

    public string? FileOf(YamlNode node) => files.GetValueOrDefault(node);

    public YamlNode Resolve(ScenarioText source, params string[] includers)
    {
        string written = source.Read();
        chars += written.Length;
        var root =
            includers.Length == 0 || chars <= YamlFile.MaxChars
                ? YamlFile.Parse(written, source.Target)
                : throw new InputException(
                    includers[0],
                    Invariant($"found over {YamlFile.MaxChars:N0} characters with its fragments, expected a scenario of fewer")
                );
        foreach (var node in includers.Length > 0 ? root.AllNodes : [])
        {
            files[node] = source.Target;
        }

        if (root is not YamlMappingNode own || own.Take("include") is not { } included)
        {
            return root;
        }

        var under = new YamlMappingNode();
        foreach (var item in included is YamlSequenceNode list ? list.Children : [included])
        {
            InputException Error(string message) => new(source.Target, item.Start.Line, $"include: {message}");
            string name =
                item is YamlScalarNode { Value: [_, ..] text } && !text.Contains('\0') ? text : throw Error("expected the name of a file");
            string path = Path.Combine(Path.GetDirectoryName(source.Target) ?? "", name);
            string shipped = source.IsShipped ? path.Replace('\\', '/') : name;
            var fragment =
                !source.IsShipped && File.Exists(path)
                    ? new ScenarioText(path, source.Folder, () => InputFile.HeadText(path, YamlFile.MaxChars + 1))
                : ShippedSuites.Fragment(shipped) is { } yaml ? new ScenarioText(shipped, "", () => yaml) { IsShipped = true }
                : throw Error($"no such file: {Words.Printable(path)}");
            if (
                includers.Append(source.Target).Any(outer => Path.GetFullPath(outer) == Path.GetFullPath(fragment.Target))
                || ++count > MaxFiles
            )
            {
                throw Error(Invariant($"{Words.Quote(name)} includes itself, or there are over {MaxFiles} fragments"));
            }

            under = Lay(
                Resolve(fragment, [.. includers, source.Target]) as YamlMappingNode
                    ?? throw Error($"expected keys and values in {Words.Quote(name)}"),
                under
            );
        }

        return Lay(own, under);
    }

    private static YamlMappingNode Lay(YamlMappingNode over, YamlMappingNode under)
    {
        foreach (var (key, value) in under.Children)
        {
            string name = Words.Key(key.ToString());
            switch (over.Find(name), value)
            {
                case (null, _):
                    over.Add(key, value);
                    break;
                case (YamlMappingNode above, YamlMappingNode below):
                    Lay(above, below);
                    break;
                case ({ } above, _) when ListsThatAddUp.Contains(name):
                    over.Put(name, new YamlSequenceNode([.. value.Items(), .. above.Items()]));
                    break;
            }
        }

        return over;
    }
}
