using SleepBench.Recordings.Formats.Pod;
using SleepBench.Recordings.Tables;

namespace SleepBench.Recordings.Formats;

/// <summary>The formats of smart beds.</summary>
internal static class BedFormats
{
    public static IReadOnlyList<FormatReader> All { get; } = [FreeSleepDatabase.TryOpen, PodFiles.TryOpen];

    /// <summary>Whether a folder holds one recording in several files.</summary>
    public static bool IsOneRecording(string folder) => PodFiles.In(folder).Any();

    public static OpenedFile? TryOpenFolder(string folder, ReadOptions options) => PodFiles.TryOpenFolder(folder, options);
}
