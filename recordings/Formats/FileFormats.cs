using SleepBench.Recordings.Tables;

namespace SleepBench.Recordings.Formats;

/// <summary>Opens a file if it is in one format, judging by its first bytes after decompression and by its name; otherwise gives null.</summary>
internal delegate OpenedFile? FormatReader(string path, ReadOnlySpan<byte> head, ReadOptions options);

/// <summary>Every format that is not a plain table.</summary>
internal static class FileFormats
{
    private const int HeadBytes = 4096;

    /// <summary>Null for a table, and for a folder that is not one recording in pieces.</summary>
    public static OpenedFile? TryOpen(string path, ReadOptions options)
    {
        if (Directory.Exists(path))
        {
            return BedFormats.TryOpenFolder(path, options);
        }

        byte[] head = InputFile.Head(path, HeadBytes);
        return PsgFormats
            .All.Concat(BedFormats.All)
            .Concat(WristFormats.All)
            .Concat([ScoringXml.TryOpen, AnnotationTable.TryOpen])
            .Select(read => read(path, head, options))
            .FirstOrDefault(file => file is not null);
    }
}
