namespace SleepBench.Recordings.Formats.Psg;

/// <summary>One part of a multi-segment record. It has no files if it is a gap, or cannot be read.</summary>
internal sealed record WfdbSegment(long Frames, List<WfdbSignalFile> Files, bool IsWhole)
{
    /// <summary>What makes a signal the same one in another segment. Its gain and format may change.</summary>
    public List<(string Label, string Unit, int SamplesPerFrame, int Repeat)> Signals { get; } = Identify(Files);

    private static List<(string, string, int, int)> Identify(List<WfdbSignalFile> files)
    {
        Dictionary<string, int> seen = [];
        return
        [
            .. files
                .SelectMany(file => file.Signals)
                .Select(signal =>
                    (signal.Label, signal.Unit, signal.SamplesPerFrame, seen[signal.Label] = seen.GetValueOrDefault(signal.Label) + 1)
                ),
        ];
    }
}

/// <summary>
/// Streams a multi-segment WFDB record, of fixed or variable layout, as one recording. Signals are matched by their labels, and one that a
/// segment lacks is missing there.
/// </summary>
internal sealed class WfdbSegments : ISignalSource
{
    // A long gap is filled in steps, so that channels keep taking turns.
    private const int GapStepFrames = ChannelFeed.ChunkSamples;

    private readonly List<(long Frames, int[] Channels, WfdbSamples? Samples)> parts;
    private readonly int[] samplesPerFrame;

    public WfdbSegments(List<WfdbSegment> segments, RecordingInfo info, Action<string> warn)
    {
        var signals = SignalsOf(segments);
        Info = info;
        samplesPerFrame = [.. signals.Select(signal => signal.SamplesPerFrame)];
        parts = segments.ConvertAll(segment =>
        {
            int[] channels = [.. segment.Signals.Select(signal => signals.IndexOf(signal))];
            var own = new RecordingInfo(info.Name, info.Clock, [.. channels.Select(channel => info.Channels[channel])]);
            return (
                segment.Frames,
                channels,
                channels.Length == 0 ? null : new WfdbSamples(segment.Files, segment.Frames, segment.IsWhole, own, warn)
            );
        });
    }

    public RecordingInfo Info { get; }

    /// <summary>In the order in which they first appear.</summary>
    public static List<(string Label, string Unit, int SamplesPerFrame, int Repeat)> SignalsOf(List<WfdbSegment> segments) =>
        [.. segments.SelectMany(segment => segment.Signals).Distinct()];

    public void Play(ISignalSink sink, CancellationToken cancellation)
    {
        ChannelFeed[] feeds = [.. samplesPerFrame.Select((_, channel) => new ChannelFeed(sink, channel, long.MaxValue))];
        long first = 0;
        foreach (var (frames, channels, samples) in parts)
        {
            int[] absent = [.. Enumerable.Range(0, feeds.Length).Except(channels)];
            void FillTo(long frame) => Array.ForEach(absent, channel => feeds[channel].FillTo((first + frame) * samplesPerFrame[channel]));
            samples?.Play(new Joiner(feeds, channels, count => FillTo(count / samplesPerFrame[channels[0]])), cancellation);
            for (long frame = samples is null ? 0 : frames; frame < frames; frame += GapStepFrames)
            {
                cancellation.ThrowIfCancellationRequested();
                FillTo(frame);
            }

            FillTo(frames);
            first += frames;
        }
    }

    private sealed class Joiner(ChannelFeed[] feeds, int[] channels, Action<long> reached) : ISignalSink
    {
        public void Write(SignalChunk chunk)
        {
            feeds[channels[chunk.ChannelIndex]].Write(chunk.Samples);
            if (chunk.ChannelIndex == 0)
            {
                reached(chunk.FirstSample + chunk.Samples.Length);
            }
        }
    }
}
