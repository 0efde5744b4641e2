using SleepBench.Recordings.Formats.Pod;
using SleepBench.Recordings.Formats.Psg;

namespace SleepBench.Recordings.Formats;

internal enum SignalFormat
{
    Parquet,
    Csv,
    Edf,
    Raw,
}

/// <summary>Writes a recording's signals as they arrive.</summary>
internal interface ISignalWriter : ISignalSink, IDisposable
{
    /// <summary>Writes what is left after the last chunk.</summary>
    void Finish();
}

internal static class SignalWriter
{
    public static ISignalWriter Create(FolderWriter folder, RecordingInfo recording, SignalFormat format) =>
        format switch
        {
            SignalFormat.Edf => new EdfWriter(folder.Create(EdfWriter.FileName), recording),
            SignalFormat.Raw => new PodFolderWriter(folder, recording),
            SignalFormat.Parquet or SignalFormat.Csv => new SensorTableWriter(folder, recording, format),
            _ => throw new ArgumentOutOfRangeException(nameof(format), format, "Expected a format of signals."),
        };
}
