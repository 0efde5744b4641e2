using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>The files about sleep in what was downloaded: one file, a zip archive, or that archive unpacked.</summary>
internal sealed class TrackerExport(string path, List<(ExportFile File, ExportLayout Layout)> files, BoundedZip? zip) : IDisposable
{
    private const int MaxDepth = 6;
    private const int MaxFiles = 500_000;

    /// <summary>Among more files than this, only those with a telling name are opened. A Takeout has tens of thousands.</summary>
    private const int MaxOpenedBlindly = 1000;
    private const int HeadChars = 1 << 14;

    // A whole account in one file may come to sleep late.
    private const int LoneJsonHeadChars = 1 << 23;

    private static readonly string[] Extensions = [".json", ".jsonl", ".csv", ".xml"];
    private static readonly string[] TellingWords = ["sleep", "oura", "raw_", ".xml"];

    public string Format => string.Join('+', Wanted.Select(one => one.Layout.Format).Distinct().Order(StringComparer.Ordinal));

    /// <summary>Two folders with one vendor's files are two exports, and perhaps two people.</summary>
    public List<string>? RivalFolders =>
        files
            .GroupBy(one => one.Layout.Format, one => one.File.Folder)
            .Select(folders => folders.Distinct().ToList())
            .FirstOrDefault(folders => folders.Count > 1);

    // Takeout has each night twice, and only the JSON keeps the short wakes.
    private List<(ExportFile File, ExportLayout Layout)> Wanted =>
        files.Exists(one => one.Layout.Format == Fitbit.Format) ? files.FindAll(one => one.Layout.Format != Fitbit.TableFormat) : files;

    /// <summary>Reads only names and the first lines of files. Null if nothing there is a tracker's.</summary>
    public static TrackerExport? Find(string path)
    {
        if (Directory.Exists(path))
        {
            return IsOurs(path) ? null : Of(path, Recognised(FilesUnder(path)), null);
        }

        if (BoundedZip.TryOpen(path) is not { } zip)
        {
            var file = new ExportFile(path);
            bool isJson = file.Head(256).TrimStart() is ['{' or '[', ..];
            return ExportLayout.Of(file, isJson ? LoneJsonHeadChars : HeadChars) is { } layout
                ? Of(path, [(file, layout), .. Recognised([.. WithingsTables.Siblings(path).Select(one => new ExportFile(one))])], null)
                : null;
        }

        TrackerExport? export = null;
        try
        {
            return zip.Entries.Any(entry => entry.FullName.StartsWith("xl/", StringComparison.Ordinal))
                ? InWorkbook(path)
                : export = Of(path, Recognised([.. zip.Entries.Select(entry => ExportFile.In(path, entry))]), zip);
        }
        finally
        {
            if (export is null)
            {
                zip.Dispose();
            }
        }
    }

    public TrackerLog Read(ReadOptions options)
    {
        if (RivalFolders is { } folders)
        {
            throw new InputException(
                path,
                $"found exports in {folders.Count} folders, {Words.Some(folders.Select(one => Path.GetRelativePath(path, one)), 3)}, "
                    + "expected one person's; name one of them"
            );
        }

        var (log, wanted) = (new TrackerLog(path, options), Wanted);
        zip?.RefuseSwelling(wanted.Select(one => one.File.Entry!));
        if (wanted.Count < files.Count)
        {
            log.Warn("read Fitbit's JSON files, which keep the short wakes, and left out its tables of stages");
        }

        foreach (var (file, layout) in wanted)
        {
            layout.Read(file, log);
        }

        return log;
    }

    public void Dispose() => zip?.Dispose();

    private static TrackerExport? Of(string path, List<(ExportFile, ExportLayout)> files, BoundedZip? zip) =>
        files.Count > 0 ? new TrackerExport(path, files, zip) : null;

    private static bool IsTelling(string name) => TellingWords.Any(word => name.Contains(word, StringComparison.OrdinalIgnoreCase));

    private static TrackerExport? InWorkbook(string path)
    {
        var file = new ExportFile(path);
        using var table = IsTelling(file.Name)
            ? Table.TryOpen(path, new ReadOptions(), header => ExportLayout.Of(file.Name, header) is not null)
            : null;
        return table is null ? null : Of(path, [(file, ExportLayout.Of(file.Name, table.Header)!)], null);
    }

    // A folder of findings or signals stays one, whatever else was put in it.
    private static bool IsOurs(string folder)
    {
        HashSet<string> ours =
        [
            .. BodyFiles
                .All.Concat([FindingsWriter.EpochsFile, FindingsWriter.SubmissionFile, Psg.EdfWriter.FileName])
                .Concat(SensorKind.All.Select(sensor => $"{sensor}"))
                .Select(FileNames.Record),
        ];
        return FileFormats.IsOneRecording(folder)
            || Directory.EnumerateFiles(folder).Any(file => ours.Contains(FileNames.Stem(file).ToLowerInvariant()));
    }

    private static List<ExportFile> FilesUnder(string folder)
    {
        var search = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            MaxRecursionDepth = MaxDepth,
            AttributesToSkip = FileAttributes.Hidden,
        };
        List<ExportFile> found = [.. Directory.EnumerateFiles(folder, "*", search).Take(MaxFiles + 1).Select(file => new ExportFile(file))];
        return found.Count <= MaxFiles
            ? found
            : throw new InputException(folder, Invariant($"found over {MaxFiles:N0} files, expected fewer; name the folder that is meant"));
    }

    private static List<(ExportFile, ExportLayout)> Recognised(List<ExportFile> all)
    {
        var likely = all.FindAll(file =>
            !file.Name.StartsWith('.')
            && Extensions.Any(extension => file.Name.EndsWith(extension, StringComparison.OrdinalIgnoreCase))
            && (file.Entry?.Length ?? new FileInfo(file.Path).Length) != 0
        );
        return
        [
            .. likely
                .Where(file => likely.Count <= MaxOpenedBlindly || IsTelling(file.Name))
                .OrderBy(file => file.Path, StringComparer.Ordinal)
                .Select(file => (File: file, Layout: ExportLayout.Of(file, HeadChars)!))
                .Where(one => one.Layout is not null),
        ];
    }
}
