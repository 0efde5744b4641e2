using System.Runtime.InteropServices;

namespace SleepBench.Recordings.Storage;

/// <summary>
/// A recording's samples in a temporary file, from which any range can be read, by any thread, once they have all been written.
/// </summary>
internal sealed class SignalSpool : ISignalSink, IDisposable
{
    private const int BlockSamples = 1 << 14;

    private readonly FileStream file;
    private readonly Blocks[] channels;
    private long bytes;

    public SignalSpool(RecordingInfo recording)
    {
        Info = recording;
        channels = [.. recording.Channels.Select(_ => new Blocks())];
        file = Leftovers.NewFile(bufferBytes: 0);
    }

    public RecordingInfo Info { get; }

    public double DurationS => Info.Channels.Select((channel, index) => channel.SecondsOf(Count(index))).DefaultIfEmpty().Max();

    public long Count(int channel) => ((long)channels[channel].Offsets.Count * BlockSamples) + channels[channel].Tail.Count;

    /// <summary>The samples of a channel that start within a time.</summary>
    public (long First, long Count) Samples(int channel, Interval time)
    {
        long At(double timeS) => (long)Math.Clamp(Math.Ceiling(Math.Round(timeS * Info.Channels[channel].RateHz, 6)), 0, Count(channel));
        return (At(time.StartS), Math.Max(0, At(time.EndS) - At(time.StartS)));
    }

    public void Write(SignalChunk chunk)
    {
        var (offsets, tail) = (channels[chunk.ChannelIndex].Offsets, channels[chunk.ChannelIndex].Tail);
        for (var left = chunk.Samples; !left.IsEmpty;)
        {
            int taken = Math.Min(left.Length, BlockSamples - tail.Count);
            tail.AddRange(left[..taken]);
            left = left[taken..];
            if (tail.Count == BlockSamples)
            {
                RandomAccess.Write(file.SafeFileHandle, MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(tail)), bytes);
                offsets.Add(bytes);
                bytes += BlockSamples * sizeof(float);
                tail.Clear();
            }
        }
    }

    /// <summary>Fills a buffer with samples that the channel has.</summary>
    public void Read(int channel, long first, Span<float> into)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(first + into.Length, Count(channel));
        var (offsets, tail) = (channels[channel].Offsets, channels[channel].Tail);
        while (!into.IsEmpty)
        {
            var (block, within) = Math.DivRem(first, BlockSamples);
            var part = into[..(int)Math.Min(into.Length, BlockSamples - within)];
            if (block == offsets.Count)
            {
                CollectionsMarshal.AsSpan(tail).Slice((int)within, part.Length).CopyTo(part);
            }
            else if (
                MemoryMarshal.AsBytes(part) is var raw
                && RandomAccess.Read(file.SafeFileHandle, raw, offsets[(int)block] + (within * sizeof(float))) < raw.Length
            )
            {
                throw new IOException("the temporary file of signals was cut short");
            }

            first += part.Length;
            into = into[part.Length..];
        }
    }

    /// <summary>A time of some channels, as a recording of its own.</summary>
    public ISignalSource Cut(Interval time, Func<Channel, bool> isWanted) =>
        new Range(this, time, [.. Enumerable.Range(0, channels.Length).Where(index => isWanted(Info.Channels[index]))]);

    public void Dispose() => file.Dispose();

    /// <summary>Where a channel's full blocks lie in the file, and the samples after them.</summary>
    private sealed class Blocks
    {
        public List<long> Offsets { get; } = [];

        public List<float> Tail { get; } = [];
    }

    private sealed class Range(SignalSpool spool, Interval time, int[] places) : ISignalSource
    {
        private const double TurnS = 30;

        public RecordingInfo Info { get; } =
            new(spool.Info.Name, spool.Info.Clock.From(time.StartS), [.. places.Select(place => spool.Info.Channels[place])])
            {
                Side = spool.Info.Side,
            };

        public void Play(ISignalSink sink, CancellationToken cancellation)
        {
            var buffer = new float[BlockSamples];
            for (double fromS = time.StartS; fromS < time.EndS; fromS += TurnS)
            {
                cancellation.ThrowIfCancellationRequested();
                foreach (var (index, place) in places.Index())
                {
                    long origin = spool.Samples(place, time).First;
                    var (first, count) = spool.Samples(place, new Interval(fromS, Math.Min(fromS + TurnS, time.EndS)));
                    for (long done = 0; done < count; done += buffer.Length)
                    {
                        var part = buffer.AsSpan(0, (int)Math.Min(buffer.Length, count - done));
                        spool.Read(place, first + done, part);
                        sink.Write(new SignalChunk(index, first + done - origin, part));
                    }
                }
            }
        }
    }
}
