using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text.Json;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Journal;

/// <summary>
/// Appends signals to a file that can be read however its writer ends. It is written under a hidden name until it is published, so
/// it can take the place of another journal in one step.
/// </summary>
internal sealed class JournalWriter : ISignalSink, IDisposable
{
    private const int MaxWaitingBytes = 1 << 22;

    private readonly string path;
    private readonly FileStream file;
    private readonly ArrayBufferWriter<byte> waiting = new();
    private string? hidden;

    public JournalWriter(string folder, RecordingInfo recording)
    {
        path = Path.Combine(folder, JournalRecords.FileName);
        hidden = Storage.Leftovers.NewName(folder);

        // With no buffer of our own, a killed process takes nothing with it.
        file = new FileStream(hidden, FileMode.CreateNew, FileAccess.Write, FileShare.Read | FileShare.Delete, bufferSize: 0);
        Span<byte> version = stackalloc byte[sizeof(int)];
        BinaryPrimitives.WriteInt32LittleEndian(version, JournalRecords.Version);
        file.Write([.. JournalRecords.Signature, .. version]);
        var header = new JournalHeader(
            recording.Name,
            recording.Clock.Start,
            recording.Side,
            [.. recording.Channels.Select(one => new JournalChannel(one.Sensor, one.Name, one.RateHz, one.Unit))]
        );
        Append(JsonSerializer.SerializeToUtf8Bytes(header, Json.Options));
    }

    public bool HasWaitingSamples => waiting.WrittenCount > 0;

    public void Write(SignalChunk chunk)
    {
        for (int done = 0; done < chunk.Samples.Length; done += JournalRecords.MaxChunkSamples)
        {
            var samples = chunk.Samples.Slice(done, Math.Min(JournalRecords.MaxChunkSamples, chunk.Samples.Length - done));
            bool hasValues = HasValues(samples);
            var head = waiting.GetSpan(JournalRecords.ChunkHeadBytes);
            BinaryPrimitives.WriteUInt16LittleEndian(head, (ushort)chunk.ChannelIndex);
            BinaryPrimitives.WriteInt64LittleEndian(head[2..], chunk.FirstSample + done);
            BinaryPrimitives.WriteInt32LittleEndian(head[10..], samples.Length);
            head[14] = hasValues ? (byte)1 : (byte)0;
            waiting.Advance(JournalRecords.ChunkHeadBytes);
            waiting.Write(hasValues ? MemoryMarshal.AsBytes(samples) : []);
            if (waiting.WrittenCount > MaxWaitingBytes)
            {
                Append([]);
            }
        }
    }

    /// <summary>Writes the waiting samples and a note as one record.</summary>
    public void Append(ReadOnlySpan<byte> note)
    {
        file.Write(JournalRecords.Frame(note, waiting.WrittenSpan));
        waiting.ResetWrittenCount();
    }

    /// <summary>May be called from another thread, while records are appended.</summary>
    public Action Syncer()
    {
        var handle = file.SafeFileHandle;
        return () => RandomAccess.FlushToDisk(handle);
    }

    public void Publish()
    {
        file.Flush(flushToDisk: true);
        File.Move(hidden!, path, overwrite: true);
        hidden = null;
        Disk.SyncFolder(Path.GetDirectoryName(Path.GetFullPath(path))!);
    }

    public void Dispose()
    {
        file.Dispose();
        if (hidden is not null)
        {
            File.Delete(hidden);
        }
    }

    private static bool HasValues(ReadOnlySpan<float> samples)
    {
        foreach (float sample in samples)
        {
            if (!float.IsNaN(sample))
            {
                return true;
            }
        }

        return false;
    }
}
