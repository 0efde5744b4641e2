using System.Diagnostics;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;

namespace SleepBench.Scenarios.Outside;

/// <summary>Makes the folder of signals that an outside program gets.</summary>
internal interface IInputFolder : ISignalSink, IDisposable
{
    /// <summary>Once this returns, the folder is whole.</summary>
    void Finish(CancellationToken cancellation);
}

/// <summary>Writes the files as the samples arrive.</summary>
internal sealed class InputFolder : IInputFolder
{
    private readonly StagedOutput staged = new();
    private readonly RecordingInfo recording;
    private readonly SignalFormat format;
    private readonly FolderWriter folder;
    private ISignalWriter? files;

    public InputFolder(string path, RecordingInfo recording, SignalFormat format)
    {
        (this.recording, this.format) = (recording, format);
        folder = new FolderWriter(staged, path, simulatedAs: null);
    }

    private ISignalWriter Files => files ??= SignalWriter.Create(folder, recording, format);

    public void Write(SignalChunk chunk) => Files.Write(chunk);

    public void Finish(CancellationToken cancellation)
    {
        using (var writer = Files)
        {
            writer.Finish();
        }

        folder.Describe(recording, []);
        folder.Finish(new { }, recording.Side);
        staged.Commit();
    }

    public void Dispose() => staged.Dispose();
}

/// <summary>
/// Holds the samples back, and looks for their files in a cache. The key is made of the very samples, not of the scenario that gave them,
/// so nothing that changes a signal can be overlooked.
/// </summary>
internal sealed class CachedInputFolder(string path, RecordingInfo recording, SignalFormat format, SignalCache cache) : IInputFolder
{
    private readonly SignalSpool spool = new(recording);
    private readonly SignalChecksum checksum = new(recording);

    public void Write(SignalChunk chunk)
    {
        checksum.Write(chunk);
        spool.Write(chunk);
    }

    public void Finish(CancellationToken cancellation)
    {
        string key = cache.KeyOf(recording, format, checksum.Text());
        if (!cache.TryFetch(key, path))
        {
            var making = Stopwatch.StartNew();
            using var folder = new InputFolder(path, recording, format);
            spool.Cut(new Interval(0, spool.DurationS + 1), _ => true).Play(folder, cancellation);
            folder.Finish(cancellation);
            cache.Offer(key, path, making.Elapsed);
        }

        spool.Dispose();
    }

    public void Dispose() => spool.Dispose();
}
