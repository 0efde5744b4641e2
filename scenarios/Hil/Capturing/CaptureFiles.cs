using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Formats.Journal;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Scenarios.Hil;

/// <summary>
/// The folder of a running capture. Bytes and samples go straight to their files, and on to the disk each second. The journal becomes
/// tables at the end, and is removed only once they are safe. So at every instant the folder holds a whole recording.
/// </summary>
internal sealed class CaptureFiles : ISignalSink, IDisposable
{
    public const string WireFile = "wire.bin";
    private const double SyncEveryS = 1;

    private readonly string folder;
    private readonly FileStream wire;
    private readonly StagedOutput held;
    private JournalWriter? journal;
    private Task syncing = Task.CompletedTask;
    private double syncedS = double.NegativeInfinity;
    private long syncedBytes;

    /// <summary>Takes the folder, until it is disposed of or the process ends.</summary>
    public CaptureFiles(string folder)
    {
        this.folder = folder;
        held = StagedOutput.Reserving(folder);
        try
        {
            wire = OpenWire(folder);
        }
        catch
        {
            held.Dispose();
            throw;
        }

        wire.Seek(0, SeekOrigin.End);
        held.SyncNewFolders();
    }

    public Stream Wire => wire;

    public bool HasWaitingSamples => journal!.HasWaitingSamples;

    /// <summary>Refuses now what could not be written in the morning.</summary>
    public void CheckRoom(RecordingInfo recording, SignalFormat format)
    {
        using var trial = new StagedOutput();
        var writer = new FolderWriter(trial, folder, Evidence.Recorded);
        foreach (string sensor in recording.Channels.Select(channel => channel.Sensor).Distinct())
        {
            writer.Create($"{sensor}.{Words.Of(format)}");
        }
    }

    /// <summary>Starts a journal, which takes the place of any other once it holds what <paramref name="fill"/> writes to this.</summary>
    public void Begin(RecordingInfo recording, LinkFile link, Action? fill = null)
    {
        CloseJournal();
        journal = new JournalWriter(folder, recording);
        fill?.Invoke();
        journal.Append(link.NextNote(isFirst: true));
        journal.Publish();
    }

    public void Write(SignalChunk chunk) => journal!.Write(chunk);

    public void Append(LinkFile link)
    {
        journal!.Append(link.NextNote(isFirst: false));
        syncedBytes = -1;
    }

    /// <summary>A disk may take seconds, and the port must still be read, so another thread waits for it.</summary>
    public void SyncIfDue(double nowS)
    {
        if (syncing.IsCompleted && nowS >= syncedS + SyncEveryS && wire.Position != syncedBytes)
        {
            syncing.GetAwaiter().GetResult();
            var (syncJournal, bytes) = (journal!.Syncer(), wire.SafeFileHandle);
            (syncedS, syncedBytes) = (nowS, wire.Position);
            syncing = Task.Run(() =>
            {
                syncJournal();
                RandomAccess.FlushToDisk(bytes);
            });
        }
    }

    /// <summary>Turns the journal into tables.</summary>
    public void Finish(LinkFile link, ReadOptions options)
    {
        Append(link);
        journal!.Syncer()();
        CloseJournal();
        wire.Flush(flushToDisk: true);
        string path = SignalJournal.In(folder)!;
        var signals = new SignalJournal(path, options);
        using var output = new StagedOutput();
        var writer = new FolderWriter(output, folder, Evidence.Recorded);
        writer.Keep(WireFile);
        using (var tables = SignalWriter.Create(writer, signals.Info, link.Format ?? default))
        {
            signals.Play(tables, CancellationToken.None);
            tables.Finish();
        }

        link.Write(writer.Create(LinkFile.FileName));
        writer.Describe(signals.Info, link.Error is null ? [] : [link.Error]);
        writer.Finish(new { Capture = "serial", Product.Version }, signals.Info.Side);
        output.Commit(beforeRenaming: Disk.SyncFile);
        Disk.SyncFolder(folder);
        File.Delete(path);
    }

    /// <summary>Removes every trace of a capture that got no sample.</summary>
    public void Discard()
    {
        CloseJournal();
        wire.SetLength(0);
        File.Delete(Path.Combine(folder, JournalRecords.FileName));
    }

    public void Dispose()
    {
        // A failure of the disk has been thrown already, or another one is on its way.
        Task.WaitAny(syncing);
        journal?.Dispose();
        bool isUnused = wire.Length == 0 && SignalJournal.In(folder) is null;
        wire.Dispose();
        if (isUnused)
        {
            File.Delete(wire.Name);
        }

        held.Dispose();
    }

    // Nobody may read the bytes either while they grow.
    private static FileStream OpenWire(string folder)
    {
        string path = Path.Combine(folder, WireFile);
        if (File.Exists(path) && new FileInfo(path).Length > 0 && !StoredCapture.IsIn(folder))
        {
            throw new InputException(path, "already exists and is not SleepBench's to replace. Move it, or write somewhere else");
        }

        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, bufferSize: 0);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(path, $"cannot be written: {error.Message}");
        }
    }

    private void CloseJournal()
    {
        syncing.GetAwaiter().GetResult();
        journal?.Dispose();
        journal = null;
    }
}
