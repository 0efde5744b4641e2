using SleepBench.Recordings.Formats.Wrist;

namespace SleepBench.Recordings.Formats;

/// <summary>The formats of wrist devices.</summary>
internal static class WristFormats
{
    public static IReadOnlyList<FormatReader> All { get; } =
    [AgdFile.TryOpen, Gt3xFile.TryOpen, CwaFile.TryOpen, GeneActivFile.TryOpen, ActiwareFile.TryOpen, AwdFile.TryOpen, RawTable.TryOpen];
}
