using System.Globalization;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Formats.Pod;
using SleepBench.Recordings.Formats.Trackers;

namespace SleepBench.Scenarios.Proposing;

/// <summary>Says what each file under a folder is. Samples and trackers' exports are not read, only recognised.</summary>
internal sealed class FolderSurvey
{
    private const int MaxFiles = 100_000;
    private const int MaxDepth = 12;
    private const double SameNightH = 12;
    private static readonly string[] PsgFormats = ["edf", "bdf", "wfdb"];

    private readonly CancellationToken cancellation;
    private readonly int maxFiles;
    private readonly Dictionary<string, List<DateTime>> startsByPath = [];

    public FolderSurvey(string folder, CancellationToken cancellation, int maxFiles = MaxFiles)
    {
        (Folder, this.cancellation, this.maxFiles) = (folder, cancellation, maxFiles);
        List<string> paths = [];
        List(Directory.Exists(folder) ? folder : throw new InputException(folder, "found no folder of this name"), 0, paths);
        if (paths.Count > maxFiles)
        {
            throw new InputException(Folder, Invariant($"found over {maxFiles:N0} files, expected one study's exports"));
        }

        paths.ForEach(Look);
        JoinDominoFiles();
    }

    public string Folder { get; }

    public List<Export> Exports { get; } = [];

    public List<Unplaced> Unknown { get; } = [];

    /// <summary>Null unless both are known.</summary>
    public static bool? AreOneNight(DateTime? first, DateTime? second) =>
        (first - second)?.Duration() is { } apart ? apart.TotalHours < SameNightH : null;

    /// <summary>When each night of a tracker's export starts. This reads all of it.</summary>
    public List<DateTime> StartsIn(Export tracker)
    {
        if (startsByPath.TryAdd(tracker.Path, []))
        {
            string path = Path.Combine(Folder, tracker.Path);
            var options = new ReadOptions { Cancellation = cancellation };
            Try(path, () =>
                startsByPath[tracker.Path]
                    .AddRange(FileSummary.Of(path, options).Recordings.Select(one => Local(one.Start)).OfType<DateTime>())
            );
        }

        return startsByPath[tracker.Path];
    }

    private static DateTime? Local(string? time) =>
        time is { Length: >= 19 } && DateTime.TryParse(time[..19], CultureInfo.InvariantCulture, out var start) ? start : null;

    private static List<(string, string)> RowsOf(INightList nights) =>
        [.. nights.Names.Select(name => (name, nights.AnchorOf(name).Subject))];

    // Folders whose files mean something only together.
    private static bool IsOneExport(string folder) =>
        PodFiles.In(folder).Any() || FileNames.Find(folder, FindingsWriter.EpochsFile) is not null;

    // DOMINO writes a night's stages, each kind of event and each curve to a file of its own.
    private void JoinDominoFiles()
    {
        foreach (var files in Exports.Where(one => one.Format == "domino").GroupBy(one => one.Folder).ToList())
        {
            if (
                files.Key.Length > 0
                && files.Count() > 1
                && files.Where(one => one.HasStages).ToList() is [var profile]
                && files.All(one => AreOneNight(one.Start, profile.Start) != false)
            )
            {
                Exports.RemoveAll(files.Contains);
                Exports.Add(profile.At(files.Key));
            }
        }

        Unknown.RemoveAll(one => one.Reason == DominoExport.OnlyCurves);
    }

    private string Relative(string path) => Path.GetRelativePath(Folder, path).Replace('\\', '/');

    private void List(string folder, int depth, List<string> paths)
    {
        foreach (var entry in new DirectoryInfo(folder).EnumerateFileSystemInfos().OrderBy(one => one.Name, StringComparer.Ordinal))
        {
            string path = Path.Combine(folder, entry.Name);
            if (entry.Name is ['.', ..] or ['~', '$', ..] or "__MACOSX" or "Thumbs.db" or "desktop.ini")
            {
                continue;
            }

            Try(path, () =>
            {
                if (entry is FileInfo || IsOneExport(path))
                {
                    paths.Add(path);
                }
                else if (entry.LinkTarget is not null || depth >= MaxDepth)
                {
                    Unknown.Add(new(Relative(path), Invariant($"a link to a folder, or over {MaxDepth} folders deep")));
                }
                else
                {
                    List(path, depth + 1, paths);
                }
            });

            // The folder above would take an error for one more file that cannot be read.
            if (paths.Count > maxFiles)
            {
                return;
            }
        }
    }

    private void Try(string path, Action look)
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            look();
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            Unknown.Add(new(Relative(path), Unplaced.ReasonOf(error, path)));
        }
    }

    private void Look(string path) => Try(path, () => Exports.Add(Describe(path)));

    private Export Describe(string path)
    {
        var (name, options) = (Relative(path), new ReadOptions { Cancellation = cancellation });
        if (name.Contains('|'))
        {
            throw new InputException("a manifest cannot name a path that has '|'");
        }

        if (Directory.Exists(path) && FileNames.Find(path, FindingsWriter.EpochsFile) is { } epochs)
        {
            return Describe(epochs).At(name);
        }

        if (ProposedParticipants.IsNamedSo(path))
        {
            return new Export(name, ExportKind.Participants, "table");
        }

        using var content = FileFormats.Identify(new FileProbe(path, options)) ?? throw new InputException(Unplaced.NoFormat);
        return content is OpenedContent { File: var file } ? OfOpened(name, file, path, options)
            : TrackerFormats.VendorOf(content) is { } vendor ? new Export(name, ExportKind.Tracker, vendor)
            : content is NightsContent totals ? new Export(name, ExportKind.Totals, "totals") { Rows = RowsOf(totals.Nights()) }
            : content.SignalFormat is { } format ? new Export(name, ExportKind.Signals, format)
            : OfTable(name, content, path, options);
    }

    private static Export OfOpened(string name, OpenedFile file, string path, ReadOptions options)
    {
        bool isPsg = file.Signals is null
            ? file.Nights.Count == 0
            : PsgFormats.Any(one => file.Format.StartsWith(one, StringComparison.Ordinal));
        var kind =
            isPsg ? ExportKind.Psg
            : file.Nights.Count > 0 ? ExportKind.Findings
            : ExportKind.Signals;
        return new Export(name, kind, file.Format)
        {
            HasStages =
                kind != ExportKind.Signals && OpenedFindings.Of(file, path, options, withVitals: false).Exists(one => one.HasStages),
            Start = Local(file.Clock.Format(0)),
        };
    }

    private static Export OfTable(string name, FileContent content, string path, ReadOptions options)
    {
        using var table = content is StagesContent ? Table.TryOpen(path, options, BidsStages.HasTimes) : null;
        var export = new Export(name, ExportKind.Findings, content is StagesContent ? "stages" : "findings")
        {
            HasStages = content is StagesContent,
            Columns = table is null ? [] : [.. BidsStages.Columns(path, table.Header).Where(one => table.Header.Has(one)).Distinct()],
        };
        FileSummary summary;
        try
        {
            summary = content.Summarise();
        }
        catch (InputException error)
        {
            return export with { Problem = Unplaced.ReasonOf(error, path) };
        }

        return summary.Recordings.Count > 1
            ? throw new InputException(Unplaced.SeveralRecordings)
            : export with
            {
                Start = Local(summary.Start),
            };
    }
}
