namespace SleepBench.Recordings;

/// <summary>What an outside program, with all its children, used on one recording. It differs from run to run.</summary>
/// <param name="RecordingS">The length of the signals.</param>
/// <param name="WallS">How long the run waited for it.</param>
/// <param name="CpuS">User and system time.</param>
/// <param name="PeakMb">Resident memory, in millions of bytes; null if it ended before that could be read.</param>
internal sealed record Usage(double RecordingS, double WallS, double CpuS, double? PeakMb)
{
    /// <summary>How its memory rose after the first quarter of the recording. Only a live program has one.</summary>
    public double? GrowthMbPerHour { get; init; }
}
