using System.Collections.Concurrent;
using System.IO.Enumeration;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using SleepBench.Reports.Comparing;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Outside;
using YamlDotNet.RepresentationModel;

namespace SleepBench.Scenarios.Checkpoints;

/// <summary>The files that a scenario's outcomes can be seen to depend on, as full paths.</summary>
/// <param name="Named">Those that it or its detectors name.</param>
/// <param name="Programs">Its commands' programs, as found on the PATH.</param>
/// <param name="Around">Those beside the named ones and in its commands' working folders, which may be loaded without being named.</param>
internal sealed record InputFiles(IReadOnlyList<string> Named, IReadOnlyList<string> Programs, IReadOnlyList<string> Around)
{
    private const int MaxFiles = 50_000;

    private const long LargeBytes = 1 << 20;

    // A run's own log would otherwise always make its kept work look stale.
    private static readonly string[] LogEndings = [".LOG", ".OUT", ".PYC"];
    private static readonly string[] ToolFolders =
    [
        ".git",
        ".hg",
        ".svn",
        ".cache",
        ".idea",
        ".vs",
        ".vscode",
        ".mypy_cache",
        ".pytest_cache",
        Journal.FolderName,
    ];
    private static readonly ConcurrentDictionary<string, string> LargeContentsByStamp = [];

    public bool AreTooMany => Around.Count == MaxFiles;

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
        IEnumerable<string> WordsOf(params string[] keys) =>
            keys.SelectMany(key => scenario.Yaml.Find(key)?.AllNodes ?? []).OfType<YamlScalarNode>().Select(word => word.Value ?? "");
        List<string> named =
        [
            .. Existing(scenario.Folder, scenario.Settings.Recordings.SelectMany(recording => recording.Paths)),
            .. Existing(scenario.Folder, WordsOf("recordings", "replay", "participants")),
            .. Existing(scenario.DetectorFolder, WordsOf("detectors")),
            .. detectors
                .Where(entry => entry.File is not null)
                .SelectMany(entry =>
                    Existing(
                        Path.GetDirectoryName(entry.File)!,
                        YamlFile
                            .Parse(InputFile.HeadText(entry.File!, YamlFile.MaxChars), entry.File!)
                            .AllNodes.OfType<YamlScalarNode>()
                            .Select(word => word.Value ?? "")
                    )
                ),
            .. commands.SelectMany(command => Existing(command.Folder, command.Command.SelectMany(word => word.Split('=').Prepend(word)))),
        ];
        var programs = commands.Select(command => ProgramFile.Find(command.Command[0])).OfType<string>();
        var trees = named.Where(Directory.Exists).Concat(commands.Select(command => Path.GetFullPath(Path.Combine(command.Folder, "."))));
        var folders = named
            .Where(file => File.Exists(file) && !ProgramFile.IsOfTheSystem(file))
            .Select(file => Path.GetDirectoryName(file)!)
            .Distinct();
        List<string> around =
        [
            .. trees
                .Distinct()
                .Where(Directory.Exists)
                .SelectMany(tree => FilesIn(tree, true, output))
                .Concat(folders.SelectMany(folder => FilesIn(folder, commands.Count > 0, output)))
                .Take(MaxFiles),
        ];
        return new InputFiles([.. named.Distinct().Where(File.Exists)], [.. programs], around);
    }

    /// <summary>The content of every input and of the files around them, by full path, to hold against another machine's.</summary>
    public static Dictionary<string, string> Checksums(IEnumerable<Scenario> scenarios, string output) =>
        scenarios.SelectMany(scenario => Of(scenario, output).Portable(scenario)).Distinct().ToDictionary(file => file, ContentOf);

    /// <summary>The content of each program that a command names without a folder, by that name. Machines may keep it anywhere.</summary>
    public static Dictionary<string, string> ProgramChecksums(Scenario scenario) =>
        (
            from command in scenario.Settings.Detectors.Select(entry => entry.Detector).OfType<CommandDetector>()
            let file = ProgramFile.Find(command.Command[0])
            where file is not null
            select (command.Command[0], ContentOf(file))
        )
            .Distinct()
            .ToDictionary();

    public static string Stamp(string path)
    {
        var file = FileChecksum.TargetOf(path);
        return Invariant($"{path}/{(file.Exists ? file.Length : -1)}/{file.LastWriteTimeUtc.Ticks}");
    }

    // A device or a pipe has no length, and may have no end.
    public static string ContentOf(string path)
    {
        string Read(string _) => FileChecksum.Of(path).Sha256;
        return FileChecksum.TargetOf(path) switch
        {
            { Exists: false } or { Length: 0 } => "",
            { Length: < LargeBytes } => Read(path),
            _ => LargeContentsByStamp.GetOrAdd(Stamp(path), Read),
        };
    }

    // The compiler's a.out is no log.
    private static bool IsLog(string path) =>
        LogEndings.Contains(Path.GetExtension(path).ToUpperInvariant())
        && (OperatingSystem.IsWindows() || !File.Exists(path) || !File.GetUnixFileMode(path).HasFlag(UnixFileMode.UserExecute));

    // What this very command prints to is no input either.
    private static IEnumerable<string?> StandardStreams() =>
        OperatingSystem.IsLinux() ? ((string[])["1", "2"]).Select(stream => new FileInfo("/proc/self/fd/" + stream).LinkTarget) : [];

    private static FileSystemEnumerable<string> FilesIn(string folder, bool deep, string output)
    {
        string own = Path.GetFullPath(output);
        var printedTo = StandardStreams().ToList();
        return new FileSystemEnumerable<string>(
            folder,
            (ref entry) => entry.ToFullPath(),
            new EnumerationOptions
            {
                RecurseSubdirectories = deep,
                MaxRecursionDepth = 16,
                AttributesToSkip = 0,
            }
        )
        {
            ShouldIncludePredicate = (ref entry) =>
                !entry.IsDirectory && !IsLog(entry.ToFullPath()) && !printedTo.Contains(entry.ToFullPath()),
            ShouldRecursePredicate = (ref entry) =>
                entry.ToFullPath() != Path.TrimEndingDirectorySeparator(own)
                && !ToolFolders.Contains(entry.FileName.ToString())
                && !SignalCache.IsEntry(entry.ToFullPath()),
        };
    }

    // The folders of other runs and shards differ between machines, and are left out unless an input lies in them.
    private IEnumerable<string> Portable(Scenario scenario)
    {
        if (AreTooMany)
        {
            throw new InputException(
                scenario.Target,
                Invariant($"there are over {MaxFiles} files around its inputs, too many to check on another machine; ")
                    + "describe its command in a YAML file in a folder of its own"
            );
        }

        List<string> used =
        [
            .. Named,
            .. scenario
                .Settings.Detectors.Select(entry => entry.Detector)
                .OfType<CommandDetector>()
                .Select(command => Path.GetFullPath(Path.Combine(command.Folder, ".")) + Path.DirectorySeparatorChar),
        ];
        var outputs = Around
            .Where(file => Path.GetFileName(file) is RunFiles.Results or SweepFiles.PageName or ComparisonFiles.Markdown)
            .Select(file => Path.GetDirectoryName(file) + Path.DirectorySeparatorChar)
            .Where(folder => !used.Exists(own => own.StartsWith(folder, StringComparison.Ordinal)))
            .ToList();
        return Named.Concat(
            Around.Where(file =>
                Path.GetFileName(file) != ShardManifest.FileName
                && !outputs.Exists(folder => file.StartsWith(folder, StringComparison.Ordinal))
                && !file.EndsWith(Journal.Ending, StringComparison.Ordinal)
            )
        );
    }
}
