using SleepBench.Recordings.Formats.Psg;

namespace SleepBench.Recordings.Formats;

/// <summary>The formats of polysomnography.</summary>
internal static class PsgFormats
{
    public static IReadOnlyList<FormatReader> All { get; } = [EdfFile.TryOpen, WfdbRecord.TryOpen];
}
