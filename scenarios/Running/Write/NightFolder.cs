using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Formats.Pod;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Scenarios.Running;

/// <summary>A folder of one recording's signals with its truth inside, as <c>simulate</c> and <c>clip</c> write it.</summary>
/// <param name="Output">Stages its files.</param>
/// <param name="Path">The folder.</param>
/// <param name="Evidence">What figures on it will rest on.</param>
/// <param name="Scenario">The name of the one that it comes from.</param>
/// <param name="Seed">That scenario's.</param>
internal sealed record NightFolder(StagedOutput Output, string Path, Evidence Evidence, string Scenario, long Seed)
{
    public const string Truth = "truth";

    /// <summary>Whose night it is, if it is one of a series in the same bed.</summary>
    public string? Subject { get; init; }

    private object Source =>
        Subject is null
            ? new
            {
                Scenario,
                Seed,
                Product.Version,
            }
            : new
            {
                Scenario,
                Seed,
                Product.Version,
                Subject,
            };

    /// <summary>What a format loses of a recording, as a warning; nothing if it holds it all.</summary>
    public static IEnumerable<string> Losses(RecordingInfo recording, SignalFormat format) =>
        format == SignalFormat.Raw && PodRawWriter.LeftOut(recording) is [_, ..] sensors
            ? [$".RAW files cannot hold {Words.Some(sensors)}, which went unwritten"]
            : [];

    /// <param name="recording">With no channels, it writes no signals.</param>
    /// <param name="format">Of the signals.</param>
    /// <param name="play">Plays them into a sink.</param>
    /// <param name="side">Of the bed.</param>
    /// <param name="more">Writes other files beside them.</param>
    public void WriteSignals(
        RecordingInfo recording,
        SignalFormat format,
        Action<ISignalSink> play,
        Side? side,
        Action<FolderWriter>? more = null
    )
    {
        var folder = new FolderWriter(Output, Path, Evidence);
        if (recording.Channels.Count > 0)
        {
            using var files = SignalWriter.Create(folder, recording, format);
            play(files);
            files.Finish();
        }

        more?.Invoke(folder);
        folder.Describe(recording, []);
        folder.Finish(Source, side);
    }

    /// <param name="inner">The folder's path within this one.</param>
    /// <param name="side">Of the bed.</param>
    /// <param name="write">Writes its tables.</param>
    public void WriteFindings(string inner, Side? side, Action<FindingsWriter, FolderWriter> write)
    {
        var folder = new FolderWriter(Output, System.IO.Path.Combine(Path, inner), Evidence);
        using (var tables = new FindingsWriter(folder))
        {
            write(tables, folder);
        }

        folder.Finish(Source, side);
    }
}
