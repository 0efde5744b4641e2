using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text.Json;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Journal;

/// <summary>
/// Reads the journal of a capture that was killed or is still running, as far as it reached when it was opened. A torn last record is
/// left out, and a damaged one further in is a gap.
/// </summary>
internal sealed class SignalJournal : ISignalSource
{
    private const string Format = "capture-journal";
    private const int MaxChannels = 255;
    private const double HighestRateHz = 4000;

    private static readonly float[] Missing = [.. Enumerable.Repeat(float.NaN, JournalRecords.MaxChunkSamples)];

    private readonly string path;
    private readonly long length;

    public SignalJournal(string path, ReadOptions options)
    {
        this.path = path;
        using var file = InputFile.OpenSeekable(path);
        length = file.Length;
        var header = HeaderOf(file);
        Info = new RecordingInfo(
            header.Name,
            new WallClock(header.Start),
            [.. header.Channels.Select(one => new Channel(one.Sensor, one.Name, one.RateHz, one.Unit))]
        )
        {
            Side = header.Side,
        };
        long[] counts = new long[Info.Channels.Count];
        long damagedBytes = 0;
        double writtenSamples = 0;
        foreach (var (_, chunks, skippedBytes) in JournalRecords.Read(path, file, length))
        {
            options.Cancellation.ThrowIfCancellationRequested();
            damagedBytes += skippedBytes;
            writtenSamples += Unpack(chunks.Span, counts, null);
        }

        DurationS = counts[0] / Info.Channels[0].RateHz;
        List<double> ratesHz = [.. Info.Channels.Select(channel => channel.RateHz)];
        double writtenS = writtenSamples / ratesHz.Sum();
        new GapLimit(path).Add(writtenS, counts.Zip(ratesHz, (count, rateHz) => count / rateHz).Max() - writtenS, ratesHz);
        Info = options.TimeZone is { } zone ? Info with { Clock = WallClock.InZone(header.Start, zone, DurationS) } : Info;
        if (damagedBytes > 0)
        {
            options.Warn(Invariant($"{Path.GetFileName(path)}: {damagedBytes} bytes are damaged, and the samples in them are a gap"));
        }
    }

    public RecordingInfo Info { get; }

    /// <summary>That of its first channel, which keeps the time.</summary>
    public double DurationS { get; }

    /// <summary>A folder's journal, if it has one. It is newer than any tables beside it.</summary>
    public static string? In(string folder) => Path.Combine(folder, JournalRecords.FileName) is var path && File.Exists(path) ? path : null;

    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options) =>
        head.StartsWith(JournalRecords.Signature) ? Open(path, options) : null;

    public static OpenedFile Open(string path, ReadOptions options)
    {
        var journal = new SignalJournal(path, options);
        options.Warn(
            Invariant($"{Path.GetFileName(path)}: this capture was killed or is still running, and holds {journal.DurationS:0.#} s")
        );
        return new OpenedFile(Format, journal.Info.Name, journal.Info.Clock) { DurationS = journal.DurationS, Signals = journal };
    }

    /// <summary>What its writer noted beside the samples, in order.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> Notes()
    {
        using var file = InputFile.OpenSeekable(path);
        foreach (var (note, _, _) in JournalRecords.Read(path, file, length).Skip(1).Where(record => !record.Note.IsEmpty))
        {
            yield return note;
        }
    }

    public void Play(ISignalSink sink, CancellationToken cancellation)
    {
        using var file = InputFile.OpenSeekable(path);
        long[] counts = new long[Info.Channels.Count];
        foreach (var (_, chunks, _) in JournalRecords.Read(path, file, length))
        {
            cancellation.ThrowIfCancellationRequested();
            Unpack(chunks.Span, counts, sink);
        }

        // The slower sensors' last packets may not have come.
        for (int channel = 0; channel < counts.Length; channel++)
        {
            Pad(channel, counts[channel], (long)((DurationS * Info.Channels[channel].RateHz) + 1e-6), sink);
        }
    }

    private static void Pad(int channel, long from, long to, ISignalSink? sink)
    {
        for (; sink is not null && from < to; from += Missing.Length)
        {
            sink.Write(new SignalChunk(channel, from, Missing.AsSpan(0, (int)Math.Min(Missing.Length, to - from))));
        }
    }

    private JournalHeader HeaderOf(Stream file)
    {
        var start = new byte[JournalRecords.FirstRecordAt];
        if (file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false) < start.Length || !start.StartsWith(JournalRecords.Signature))
        {
            throw Damaged("no signature");
        }

        if (
            BinaryPrimitives.ReadUInt32LittleEndian(start.AsSpan(JournalRecords.Signature.Length))
            is var version
                and > JournalRecords.Version
        )
        {
            throw new InputException(
                path,
                Invariant($"found format version {version}, expected {JournalRecords.Version} or lower; a newer SleepBench wrote it")
            );
        }

        try
        {
            var (note, _, skippedBytes) = JournalRecords.Read(path, file, length).FirstOrDefault();
            return
                skippedBytes == 0
                && JsonSerializer.Deserialize<JournalHeader>(note.Span, Json.Strict) is { Channels.Count: > 0 and <= MaxChannels } header
                && header.Channels.All(channel => channel is { RateHz: >= Psg.PsgLimits.LowestRateHz and <= HighestRateHz })
                ? header
                : throw Damaged("a damaged header");
        }
        catch (JsonException)
        {
            throw Damaged("a damaged header");
        }
    }

    /// <returns>How many samples they hold, missing ones included.</returns>
    private long Unpack(ReadOnlySpan<byte> chunks, long[] counts, ISignalSink? sink)
    {
        long samples = 0;
        while (!chunks.IsEmpty)
        {
            var head = chunks.Length >= JournalRecords.ChunkHeadBytes ? chunks : throw Damaged("a record that is cut short inside");
            int channel = BinaryPrimitives.ReadUInt16LittleEndian(head);
            long first = BinaryPrimitives.ReadInt64LittleEndian(head[2..]);
            int count = BinaryPrimitives.ReadInt32LittleEndian(head[10..]);
            int bytes = head[14] == 0 ? 0 : sizeof(float) * count;
            chunks = chunks[JournalRecords.ChunkHeadBytes..];
            if (
                channel >= counts.Length
                || count is < 0 or > JournalRecords.MaxChunkSamples
                || bytes > chunks.Length
                || first < counts[channel]
                || first > RecordingInfo.MaxDurationS * Info.Channels[channel].RateHz
            )
            {
                throw Damaged("samples that are out of order or fit no channel");
            }

            Pad(channel, counts[channel], bytes == 0 ? first + count : first, sink);
            if (bytes > 0)
            {
                sink?.Write(new SignalChunk(channel, first, MemoryMarshal.Cast<byte, float>(chunks[..bytes])));
            }

            counts[channel] = first + count;
            chunks = chunks[bytes..];
            samples += count;
        }

        return samples;
    }

    private InputException Damaged(string found) =>
        new(path, $"found {found}, expected a capture's journal. 'sleepbench hil reprocess' can rebuild the signals from wire.bin");
}
