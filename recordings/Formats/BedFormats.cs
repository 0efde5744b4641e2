using SleepBench.Recordings.Tables;

namespace SleepBench.Recordings.Formats;

/// <summary>The formats of smart beds.</summary>
internal static class BedFormats
{
    public static IReadOnlyList<FormatReader> All { get; } = [];

    /// <summary>Whether a folder holds one recording in several files.</summary>
    public static bool IsOneRecording(string folder) => folder.Length == 0;

    public static OpenedFile? TryOpenFolder(string folder, ReadOptions options) => IsOneRecording(folder) && options.Side is null ? null : null;
}
