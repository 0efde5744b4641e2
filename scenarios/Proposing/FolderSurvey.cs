using System.Globalization;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Formats.Trackers;

namespace SleepBench.Scenarios.Proposing;

/// <summary>Says what each file under a folder is. Samples and trackers' exports are not read, only recognised.</summary>
internal sealed class FolderSurvey
{
    private const int MaxFiles = 100_000;
    private const int MaxDepth = 12;
    private static readonly string[] PsgFormats = ["edf", "bdf", "wfdb"];

    private readonly CancellationToken cancellation;

    public FolderSurvey(string folder, CancellationToken cancellation)
    {
        (Folder, this.cancellation) = (folder, cancellation);
        List<string> paths = [];
        List(Directory.Exists(folder) ? folder : throw new InputException(folder, "found no folder of this name"), 0, paths);
        paths.ForEach(Look);
    }

    public string Folder { get; }

    public List<Export> Exports { get; } = [];

    public List<Unplaced> Unknown { get; } = [];

    private static DateTime? StartOf(FileSummary summary) =>
        summary is { Recordings.Count: 1, Start.Length: >= 19 }
        && DateTime.TryParse(summary.Start[..19], CultureInfo.InvariantCulture, out var start)
            ? start
            : null;

    // Folders whose files mean something only together.
    private static bool IsOneExport(string folder) =>
        FileFormats.IsOneRecording(folder)
        || FileNames.Find(folder, FindingsWriter.EpochsFile) is not null
        || DominoExport.TryOpenFolder(folder, new ReadOptions()) is not null;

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

            if (paths.Count >= MaxFiles)
            {
                throw new InputException(Folder, Invariant($"found over {MaxFiles:N0} files, expected one study's exports"));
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

        if (Directory.Exists(path) && !FileFormats.IsOneRecording(path))
        {
            return FileNames.Find(path, FindingsWriter.EpochsFile) is { } epochs
                ? Describe(epochs) with
                {
                    Path = name,
                }
                : new Export(name, ExportKind.Psg, "domino") { HasStages = true };
        }

        if (ProposedParticipants.IsNamedSo(path))
        {
            return new Export(name, ExportKind.Participants, "table");
        }

        if (TrackerFormats.Recognises(path) is { } vendor)
        {
            return new Export(name, ExportKind.Tracker, vendor);
        }

        using var content = FileFormats.Identify(new FileProbe(path, options)) ?? throw new InputException("in no format that is read");
        return content is OpenedContent { File: var file } ? OfOpened(name, file, path, options)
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
            Start = StartOf(FileSummary.Total(file.Format, [], [new RecordingSummary(name, file.Clock.Format(0), null, 0)])),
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
        try
        {
            return export with { Start = StartOf(content.Summarise()) };
        }
        catch (InputException error)
        {
            return export with { Problem = Unplaced.ReasonOf(error, path) };
        }
    }
}
