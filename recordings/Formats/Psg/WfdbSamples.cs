using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>A file of frames, each with the next samples of every signal in turn.</summary>
internal sealed record WfdbSignalFile(string Path, WfdbPacking Packing, IReadOnlyList<WfdbSignal> Signals, long Frames)
{
    public int FrameSamples { get; } = Signals.Sum(signal => signal.SamplesPerFrame);
}

/// <summary>Streams the physical values of a WFDB record. A file that ends early, or a skewed signal, ends in missing samples.</summary>
internal sealed class WfdbSamples(IReadOnlyList<WfdbSignalFile> files, long frames, bool isWhole, RecordingInfo info, Action<string> warn)
    : ISignalSource
{
    // Any six frames fill whole groups of bytes, in every format.
    private const int AlignedFrames = 6;
    private const int BlockSamples = 1 << 15;

    private bool hasWarned;

    public RecordingInfo Info { get; } = info;

    public void Play(ISignalSink sink, CancellationToken cancellation)
    {
        int blockFrames = AlignedFrames * Math.Max(1, BlockSamples / AlignedFrames / files.Sum(file => file.FrameSamples));
        List<Player> players = [];
        try
        {
            foreach (var file in files)
            {
                players.Add(new Player(file, frames, blockFrames, sink, players.Sum(player => player.Signals), cancellation));
            }

            long lastFrame = files.Max(file => Math.Min(file.Frames, frames + file.Signals.Max(signal => signal.SkewFrames)));
            for (long first = 0; first < Math.Max(frames, lastFrame); first += blockFrames)
            {
                cancellation.ThrowIfCancellationRequested();
                players.ForEach(player => player.PlayBlock(first));
            }

            players.ForEach(player => player.FillTo(frames));
            if (isWhole && !hasWarned && players.SelectMany(player => player.FailedChecksums()).ToList() is [_, ..] failed)
            {
                hasWarned = true;
                warn(
                    $"the samples of {Words.Some(failed.Select(index => Info.Channels[index].Name))} do not match the header's checksum, "
                        + "so some may be wrong"
                );
            }
        }
        finally
        {
            players.ForEach(player => player.Dispose());
        }
    }

    private sealed class Player : IDisposable
    {
        private readonly WfdbSignalFile file;
        private readonly long frames;
        private readonly int firstChannel;
        private readonly ByteReader reader;
        private readonly byte[] bytes;
        private readonly int[] digital;
        private readonly float[] physical;
        private readonly ChannelFeed[] feeds;
        private readonly int[] levels;
        private readonly int[] sums;

        public Player(WfdbSignalFile file, long frames, int blockFrames, ISignalSink sink, int firstChannel, CancellationToken cancellation)
        {
            (this.file, this.frames, this.firstChannel) = (file, frames, firstChannel);
            digital = new int[blockFrames * file.FrameSamples];
            physical = new float[digital.Length];
            bytes = new byte[digital.Length / file.Packing.GroupSamples * file.Packing.GroupBytes];
            feeds = [.. file.Signals.Select((signal, i) => new ChannelFeed(sink, firstChannel + i, frames * signal.SamplesPerFrame))];
            levels = [.. file.Signals.Select(signal => signal.InitialValue)];
            sums = new int[Signals];
            reader = new ByteReader(file.Path, cancellation);
            reader.Skip(file.Signals[0].FirstByte);
        }

        public int Signals => file.Signals.Count;

        public void PlayBlock(long firstFrame)
        {
            int present = (int)(file.Packing.SamplesIn(reader.Read(bytes)) / file.FrameSamples);
            if (present == 0)
            {
                FillTo(firstFrame);
                return;
            }

            file.Packing.Unpack(bytes, digital);
            for (int index = 0, place = 0; index < Signals; place += file.Signals[index++].SamplesPerFrame)
            {
                Deliver(index, place, firstFrame, present);
            }
        }

        public void FillTo(long frame)
        {
            for (int index = 0; index < Signals; index++)
            {
                feeds[index].FillTo(frame * file.Signals[index].SamplesPerFrame);
            }
        }

        public IEnumerable<int> FailedChecksums() =>
            Enumerable
                .Range(0, Signals)
                .Where(index => file.Signals[index].Checksum is not 0 and var stated && stated != (short)sums[index])
                .Select(index => firstChannel + index);

        public void Dispose() => reader.Dispose();

        private void Deliver(int index, int place, long firstFrame, int blockFrames)
        {
            var signal = file.Signals[index];
            var (invalid, isDifferences) = (file.Packing.Invalid, file.Packing.IsDifferences);
            int count = 0;
            for (int frame = 0; frame < blockFrames; frame++)
            {
                foreach (int stored in digital.AsSpan((frame * file.FrameSamples) + place, signal.SamplesPerFrame))
                {
                    int value = isDifferences ? levels[index] += stored : stored;
                    sums[index] += firstFrame + frame < frames ? value : 0;
                    if (firstFrame + frame >= signal.SkewFrames)
                    {
                        physical[count++] = value == invalid ? float.NaN : (float)((value - signal.Baseline) / signal.Gain);
                    }
                }
            }

            feeds[index].Write(physical.AsSpan(0, count));
        }
    }
}
