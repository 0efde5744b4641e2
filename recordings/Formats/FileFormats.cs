using SleepBench.Recordings.Formats.Journal;
using SleepBench.Recordings.Formats.Pod;
using SleepBench.Recordings.Formats.Psg;
using SleepBench.Recordings.Formats.Trackers;
using SleepBench.Recordings.Formats.Wrist;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats;

/// <summary>A way in which a file can be laid out.</summary>
/// <param name="TryOpen">Gives the content of a file that is in this format, and null for any other.</param>
internal sealed record FileFormat(Func<FileProbe, FileContent?> TryOpen)
{
    public bool IsTable { get; init; }

    /// <summary>A table of signals may have a column of stages too. Read as findings, it is then the table of stages.</summary>
    public bool MayHoldFindings { get; init; } = true;
}

/// <summary>A file that is to be recognised.</summary>
internal sealed record FileProbe(string Path, ReadOptions Options)
{
    private const int HeadBytes = 4096;

    /// <summary>Its first bytes, after decompression.</summary>
    public byte[] Head => field ??= InputFile.Head(Path, HeadBytes);

    /// <summary>Whether findings in it are a reference, which is held to stricter rules.</summary>
    public bool IsReference { get; init; } = true;

    /// <summary>What to call a recording whose file and manifest do not name it.</summary>
    public string? FolderName { get; init; }
}

/// <summary>The one list of the formats that SleepBench reads. A file is in the first that takes it for its own.</summary>
internal static class FileFormats
{
    public static IReadOnlyList<FileFormat> All { get; } =
    [
        OpenedContent.Format(SignalJournal.TryOpen),
        OpenedContent.Format(EdfFile.TryOpen),
        OpenedContent.Format(WfdbRecord.TryOpen),
        OpenedContent.Format(FreeSleepDatabase.TryOpen),
        OpenedContent.Format(PodFiles.TryOpen),
        OpenedContent.Format(AgdFile.TryOpen),
        TrackerFormats.Format,
        OpenedContent.Format(Gt3xFile.TryOpen),
        OpenedContent.Format(CwaFile.TryOpen),
        OpenedContent.Format(GeneActivFile.TryOpen),
        OpenedContent.Format(ActiwareFile.TryOpen),
        OpenedContent.Format(AwdFile.TryOpen),
        OpenedContent.Format(RawTable.TryOpen),
        .. ScoringFormats.All,
        WristContent.Format,
        SampledContent.Format,
        KaggleEventsContent.Format,
        TotalsNights.Format,
        StagesContent.Format,
        BeatsContent.Format,
        BodyContent.Format,
    ];

    /// <summary>Whether a folder holds one recording in several files.</summary>
    public static bool IsOneRecording(string folder) =>
        SignalJournal.In(folder) is not null || PodFiles.In(folder).Any() || DominoExport.IsAllOf(folder);

    /// <summary>Null for a file in none of the wanted formats, and for a folder that is neither one recording nor an export.</summary>
    public static FileContent? Identify(FileProbe file, Func<FileFormat, bool>? isWanted = null) =>
        !Directory.Exists(file.Path)
            ? All.Where(isWanted ?? (_ => true)).Select(format => format.TryOpen(file)).FirstOrDefault(content => content is not null)
        : SignalJournal.In(file.Path) is { } journal ? new OpenedContent(file, SignalJournal.Open(journal, file.Options))
        : PodFiles.TryOpenFolder(file.Path, file.Options) is { } pieces ? new OpenedContent(file, pieces)
        : DominoExport.TryOpenFolder(file.Path, file.Options) is { } scoring ? new OpenedContent(file, scoring)
        : isWanted?.Invoke(TrackerFormats.Format) ?? true ? TrackerFormats.TryOpen(file)
        : null;

    /// <summary>A file in a format of its own; null for a table.</summary>
    public static OpenedFile? TryOpen(string path, ReadOptions options) =>
        (Identify(new FileProbe(path, options), format => !format.IsTable && format != TrackerFormats.Format) as OpenedContent)?.File;
}
