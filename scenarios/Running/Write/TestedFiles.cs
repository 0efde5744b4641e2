using SleepBench.Recordings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using SleepBench.Scenarios.Hil;
using SleepBench.Scenarios.Outside;

namespace SleepBench.Scenarios.Running;

/// <summary>Takes the checksums of the programs under test before a run, and looks again after it.</summary>
internal sealed class TestedFiles
{
    private readonly List<(string Path, TestedFile File)> files;

    /// <param name="scenarios">Each command's program counts, and each of its words that is a file. So do a model's files.</param>
    /// <param name="named">What the user says is under test, such as a hub's image.</param>
    public TestedFiles(IEnumerable<Scenario> scenarios, IEnumerable<string> named)
    {
        IEnumerable<Mention> Of(Scenario scenario) =>
            scenario.Settings.Detectors.SelectMany(entry =>
                entry.Detector is CommandDetector program
                    ? OfCommand(entry.Identity.Name, program.Command, program.Folder)
                    : entry
                        .Identity.Options.Values.OfType<string>()
                        .Select(word => new Mention(entry.Identity.Name, word, Path.Combine(scenario.DetectorFolder, word)))
            );
        var given = named.Select(path =>
            File.Exists(path)
                ? new Mention(null, path, path)
                : throw new InputException(path, "found no such file, expected the program under test")
        );
        files = Checksums(given.Concat(scenarios.SelectMany(Of)));
    }

    /// <summary>The files that a rig's command names, as they are now. Its reset may have just built one.</summary>
    public static IEnumerable<TestedFile> Of(RigSettings rig, IReadOnlyList<string> command, string output) =>
        Checksums(
                OfCommand(rig.Detector, command, rig.Folder)
                    .Select(one =>
                        one.Word.StartsWith("{output}", StringComparison.Ordinal)
                            ? one with
                            {
                                Path = one.Word.Replace("{output}", output, StringComparison.Ordinal),
                            }
                            : one
                    )
            )
            .Select(one => one.File);

    /// <summary>Those of several nights or shards. One that was not always the same is there once for each form.</summary>
    public static List<TestedFile> Together(IEnumerable<TestedFile> all) =>
        [
            .. from file in all.Distinct()
            group file by (file.Detector, file.File) into forms
            from form in forms.DistinctBy(one => one.Sha256)
            select form with
            {
                ChangedDuringRun = forms.Count() > 1 || form.ChangedDuringRun,
            },
        ];

    /// <summary>With those of the scenarios' rig.</summary>
    public List<TestedFile> After(IEnumerable<ScenarioResult> scenarios) =>
        [
            .. files.Select(one => one.File with { ChangedDuringRun = Checksum(one.Path)?.Sha256 != one.File.Sha256 }),
            .. Together(scenarios.SelectMany(scenario => scenario.RigFiles)),
        ];

    private static IEnumerable<Mention> OfCommand(string detector, IReadOnlyList<string> words, string folder)
    {
        var onThePath =
            from program in words.Take(1)
            let file = ProgramFile.Find(program)
            where file is not null
            select new Mention(detector, program, file);
        return onThePath.Concat(
            words.Select(word => word.Split('=')[^1]).Select(word => new Mention(detector, word, Path.Combine(folder, word)))
        );
    }

    private static List<(string Path, TestedFile File)> Checksums(IEnumerable<Mention> mentions) =>
        [
            .. from one in mentions.Where(one => File.Exists(one.Path)).DistinctBy(one => (one.Detector, Path.GetFullPath(one.Path)))
            let sum = Checksum(one.Path)
            where sum is not null
            select (one.Path, new TestedFile(one.Detector, one.Word, sum.Bytes, sum.Sha256)),
        ];

    private static FileChecksum? Checksum(string path) => FileChecksum.TryOf(path) is { Bytes: > 0 } sum ? sum : null;

    private sealed record Mention(string? Detector, string Word, string Path);
}
