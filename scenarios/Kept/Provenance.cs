using System.IO.Enumeration;
using System.Security.Cryptography;
using System.Text;
using SleepBench.Recordings.Output;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Outside;
using YamlDotNet.RepresentationModel;

namespace SleepBench.Scenarios.Kept;

/// <summary>Digests of everything that a scenario's outcomes can be seen to depend on.</summary>
/// <param name="Recipe">This build, the scenario, its detectors and the seed.</param>
/// <param name="Inputs">The content of every file that those name; the same on any machine.</param>
/// <param name="Surroundings">The sizes and times of the files around those, which a program may load without naming them.</param>
internal sealed record Provenance(string Recipe, string Inputs, string Surroundings)
{
    private const int MostFiles = 50_000;

    // A run's own log would otherwise always make its kept work look stale.
    private static readonly string[] Unread = [".LOG", ".OUT", ".PYC"];

    public static string Build { get; } =
        Digest(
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

    public static string Digest(params IEnumerable<string> parts) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', parts))))[..32];

    public static string RecipeOf(Scenario scenario, long seed) =>
        Digest(
            Build,
            scenario.Yaml.Canonical(),
            Json.Text(scenario.Settings.Detectors.Select(entry => entry.Identity)),
            Invariant($"{seed}")
        );

    /// <param name="scenario">What is run.</param>
    /// <param name="seed">Its seed.</param>
    /// <param name="output">The run's own folder, whose files are no input.</param>
    public static Provenance Of(Scenario scenario, long seed, string output)
    {
        var detectors = scenario.Settings.Detectors;
        var commands = detectors.Select(entry => entry.Detector).OfType<CommandDetector>().ToList();
        IEnumerable<string> Existing(string folder, IEnumerable<string> words) =>
            words
                .Where(word => word.Length > 0 && !word.Contains('\0'))
                .Select(word => Path.Combine(folder, word))
                .Where(Path.Exists)
                .Select(Path.GetFullPath);
        List<string> named =
        [
            .. Existing(scenario.Folder, scenario.Settings.Recordings.SelectMany(recording => recording.Paths)),
            .. Existing(
                scenario.Folder,
                ((string[])["recordings", "replay", "detectors"])
                    .SelectMany(key => scenario.Yaml.Find(key)?.AllNodes ?? [])
                    .OfType<YamlScalarNode>()
                    .Select(word => word.Value ?? "")
            ),
            .. detectors
                .Where(entry => entry.File is not null)
                .SelectMany(entry =>
                    Existing(
                        Path.GetDirectoryName(entry.File)!,
                        YamlFile
                            .Parse(Recordings.Tables.InputFile.HeadText(entry.File!, YamlFile.MostChars), entry.File!)
                            .AllNodes.OfType<YamlScalarNode>()
                            .Select(word => word.Value ?? "")
                    )
                ),
            .. commands.SelectMany(command => Existing(command.Folder, command.Command.SelectMany(word => word.Split('=').Prepend(word)))),
        ];
        var programs = commands.SelectMany(command =>
            (Environment.GetEnvironmentVariable("PATH") ?? "")
                .Split(Path.PathSeparator)
                .SelectMany(folder => Existing(folder, [command.Command[0]]))
                .Take(1)
        );
        var trees = named.Where(Directory.Exists).Concat(commands.Select(command => Path.GetFullPath(Path.Combine(command.Folder, "."))));
        var folders = named.Where(File.Exists).Select(file => Path.GetDirectoryName(file)!).Distinct();
        List<string> around =
        [
            .. programs
                .Concat(trees.Distinct().SelectMany(tree => FilesIn(tree, true, output)))
                .Concat(folders.SelectMany(folder => FilesIn(folder, commands.Count > 0, output)))
                .Take(MostFiles),
        ];
        return new Provenance(
            RecipeOf(scenario, seed),
            Digest(named.Distinct().Where(File.Exists).Select(ContentOf)),
            around.Count == MostFiles ? Guid.NewGuid().ToString() : Digest(around.Order(StringComparer.Ordinal).Select(Stamp))
        );
    }

    private static FileSystemEnumerable<string> FilesIn(string folder, bool deep, string output)
    {
        string own = Path.GetFullPath(output);
        return new FileSystemEnumerable<string>(
            folder,
            (ref entry) => entry.ToFullPath(),
            new EnumerationOptions { RecurseSubdirectories = deep, MaxRecursionDepth = 16 }
        )
        {
            ShouldIncludePredicate = (ref entry) =>
                !entry.IsDirectory && !Unread.Contains(Path.GetExtension(entry.FileName).ToString().ToUpperInvariant()),
            ShouldRecursePredicate = (ref entry) => entry.ToFullPath() != Path.TrimEndingDirectorySeparator(own),
        };
    }

    private static string Stamp(string path)
    {
        var link = new FileInfo(path);
        var file = link.LinkTarget is not null && link.ResolveLinkTarget(returnFinalTarget: true) is FileInfo target ? target : link;
        return Invariant($"{path}/{(file.Exists ? file.Length : -1)}/{file.LastWriteTimeUtc.Ticks}");
    }

    // A device or a pipe has no length, and may have no end.
    private static string ContentOf(string path)
    {
        if (Stamp(path).Split('/')[^2] is "0" or "-1")
        {
            return "";
        }

        using var stream = File.OpenRead(path);
        return Convert.ToHexString(SHA256.HashData(stream));
    }
}
