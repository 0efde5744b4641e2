namespace SleepBench.Recordings.Formats;

/// <summary>The formats of wrist devices.</summary>
internal static class WristFormats
{
    public static IReadOnlyList<FormatReader> All { get; } = [];
}
