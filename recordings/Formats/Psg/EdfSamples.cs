using System.Buffers.Binary;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>Streams the physical values of an EDF or BDF file, a record at a time. Gaps are missing samples.</summary>
internal sealed class EdfSamples(
    string path,
    EdfHeader header,
    IReadOnlyList<EdfSignal> signals,
    IReadOnlyList<EdfRun> runs,
    RecordingInfo info
) : ISignalSource
{
    // A long gap is filled in steps, so that channels keep taking turns.
    private const double GapStepS = 60;

    public RecordingInfo Info { get; } = info;

    public void Play(ISignalSink sink, CancellationToken cancellation)
    {
        using var reader = new ByteReader(path, cancellation);
        reader.Skip(EdfHeader.BlockBytes * (header.Signals.Count + 1));
        ChannelFeed[] feeds = [.. signals.Select((signal, index) => new ChannelFeed(sink, index, TrueLength(signal)))];
        var record = new byte[header.RecordBytes];
        var samples = new float[ChannelFeed.ChunkSamples];
        long nextRecord = 0;
        double reachedS = 0;
        foreach (var run in runs)
        {
            while (reachedS < run.StartS)
            {
                cancellation.ThrowIfCancellationRequested();
                reachedS = Math.Min(run.StartS, reachedS + GapStepS);
                for (int i = 0; i < feeds.Length; i++)
                {
                    feeds[i].FillTo((long)Math.Round(reachedS * Info.Channels[i].RateHz));
                }
            }

            reader.Skip((run.FirstRecord - nextRecord) * header.RecordBytes);
            for (long left = run.Records; left > 0; left--)
            {
                if (reader.Read(record) < record.Length && !reader.IsDamaged)
                {
                    throw new InputException(path, "found fewer records than when it was opened, expected it to stay the same");
                }

                for (int i = 0; i < feeds.Length; i++)
                {
                    Deliver(record, signals[i], reader.IsDamaged, samples, feeds[i]);
                }
            }

            (nextRecord, reachedS) = (run.FirstRecord + run.Records, run.StartS + (run.Records * header.RecordS));
        }
    }

    // A stated length that ends before the last record belongs to a file that another tool has since joined to more.
    private long TrueLength(EdfSignal signal) =>
        runs is [var run] && signal.Note is { } note && note.Samples >= (run.Records - 1) * signal.SamplesPerRecord
            ? note.Samples
            : long.MaxValue;

    private void Deliver(ReadOnlySpan<byte> record, EdfSignal signal, bool isLost, float[] samples, ChannelFeed feed)
    {
        int width = header.BytesPerSample;
        int missing = signal.Note is null || width == 3 ? int.MinValue : EdfSignalNote.Missing;
        var (gain, offset) = (isLost ? double.NaN : signal.Gain, signal.Offset);
        for (int first = 0; first < signal.SamplesPerRecord; first += samples.Length)
        {
            int count = Math.Min(samples.Length, signal.SamplesPerRecord - first);
            var bytes = record.Slice(signal.FirstByte + (first * width), count * width);
            for (int i = 0; i < count; i++)
            {
                int digital =
                    width == 2
                        ? BinaryPrimitives.ReadInt16LittleEndian(bytes[(2 * i)..])
                        : bytes[3 * i] | (bytes[(3 * i) + 1] << 8) | ((sbyte)bytes[(3 * i) + 2] << 16);

                // Rounding leaves a trace where the two terms cancel, and a count or an ENMO of zero must be zero.
                double value = (gain * digital) + offset;
                samples[i] =
                    digital == missing ? float.NaN
                    : Math.Abs(value) < 1e-6 * Math.Abs(gain) ? 0
                    : (float)value;
            }

            feed.Write(samples.AsSpan(0, count));
        }
    }
}
