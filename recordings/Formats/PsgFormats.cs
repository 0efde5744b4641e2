namespace SleepBench.Recordings.Formats;

/// <summary>The formats of polysomnography.</summary>
internal static class PsgFormats
{
    public static IReadOnlyList<FormatReader> All { get; } = [];
}
