using System.IO.Enumeration;
using System.Security.Cryptography;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Outside;
using YamlDotNet.RepresentationModel;

namespace SleepBench.Scenarios.Kept;

/// <summary>The files that a scenario's outcomes can be seen to depend on, as full paths.</summary>
/// <param name="Named">Those that it or its detectors name.</param>
/// <param name="Programs">Its commands' programs, as found on the PATH.</param>
/// <param name="Around">Those beside the named ones and in its commands' working folders, which may be loaded without being named.</param>
internal sealed record InputFiles(IReadOnlyList<string> Named, IReadOnlyList<string> Programs, IReadOnlyList<string> Around)
{
    private const int MostFiles = 50_000;

    // A run's own log would otherwise always make its kept work look stale.
    private static readonly string[] Unread = [".LOG", ".OUT", ".PYC"];

    public bool AreTooMany => Around.Count == MostFiles;

    /// <summary>Leaves out the run's own folder, whose files are no input.</summary>
    public static InputFiles Of(Scenario scenario, string output)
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
            .. trees.Distinct().SelectMany(tree => FilesIn(tree, true, output))
                .Concat(folders.SelectMany(folder => FilesIn(folder, commands.Count > 0, output)))
                .Take(MostFiles),
        ];
        return new InputFiles([.. named.Distinct().Where(File.Exists)], [.. programs], around);
    }

    public static string Stamp(string path)
    {
        var link = new FileInfo(path);
        var file = link.LinkTarget is not null && link.ResolveLinkTarget(returnFinalTarget: true) is FileInfo target ? target : link;
        return Invariant($"{path}/{(file.Exists ? file.Length : -1)}/{file.LastWriteTimeUtc.Ticks}");
    }

    // A device or a pipe has no length, and may have no end.
    public static string ContentOf(string path)
    {
        if (Stamp(path).Split('/')[^2] is "0" or "-1")
        {
            return "";
        }

        using var stream = File.OpenRead(path);
        return Convert.ToHexString(SHA256.HashData(stream));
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
}
