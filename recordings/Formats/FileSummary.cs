namespace SleepBench.Recordings.Formats;

/// <summary>One channel of a file. The mean is over the samples that are present.</summary>
internal sealed record ChannelSummary(string Name, string Unit, double RateHz, long Samples, long MissingSamples, double? Mean);

internal sealed record RecordingSummary(string Name, string? Start, double? DurationS, long Annotations);

/// <summary>What a file holds. With several recordings, the start is the first one's and the other figures are totals.</summary>
internal sealed record FileSummary(
    string Format,
    string? Start,
    double? DurationS,
    IReadOnlyList<ChannelSummary> Channels,
    long Annotations,
    IReadOnlyList<RecordingSummary> Recordings
)
{
    public IReadOnlyList<IgnoredLabel> IgnoredLabels { get; init; } = [];

    public static FileSummary Of(string path, ReadOptions options)
    {
        if (Directory.Exists(path) && !FileFormats.IsOneRecording(path))
        {
            using var export = Trackers.TrackerFormats.TryOpen(new FileProbe(path, options));
            return export?.Summarise() ?? OfFolder(path, options) with { IgnoredLabels = IgnoredIn(path, options) };
        }

        using var content = Identify(path, options);
        return content.Summarise();
    }

    public static FileSummary Total(string format, IReadOnlyList<ChannelSummary> channels, List<RecordingSummary> recordings) =>
        new(
            format,
            recordings.FirstOrDefault()?.Start,
            recordings.Exists(recording => recording.DurationS is not null) ? recordings.Sum(recording => recording.DurationS) : null,
            channels,
            recordings.Sum(recording => recording.Annotations),
            recordings
        );

    public static FileSummary OfSignals(string format, IEnumerable<ISignalSource> sources, CancellationToken cancellation)
    {
        OrderedDictionary<Channel, Tally> tallies = [];
        List<RecordingSummary> recordings = [];
        foreach (var source in sources)
        {
            var counter = new Counter(source.Info, tallies);
            source.Play(counter, cancellation);
            recordings.Add(new RecordingSummary(source.Info.Name, source.Info.Clock.Format(0), counter.DurationS, 0));
        }

        return Total(format, [.. tallies.Select(pair => pair.Value.Summarise(pair.Key))], recordings);
    }

    // The rest of a folder can be described whatever is wrong with its events.
    private static IReadOnlyList<IgnoredLabel> IgnoredIn(string folder, ReadOptions options)
    {
        try
        {
            return FileNames.Find(folder, BodyFiles.Events) is { } file && !EventTable.Recognises(file, options)
                ? BodyTables.Events(file, options, isReference: true).Ignored
                : [];
        }
        catch (InputException error)
        {
            options.Warn(error.Message);
            return [];
        }
    }

    private static FileContent Identify(string path, ReadOptions options) =>
        FileFormats.Identify(new FileProbe(path, options))
        ?? throw new InputException(
            path,
            $"found {Table.Describe(path)}; expected {WristReader.Expected}; time_s and a bed signal; {BeatTable.Expected}; "
                + "a table of events (step, event); or one of stages (start_s, stage)"
        );

    // A folder of findings is described by its epochs, and one of signals by all its sensors, under the name of the first one's format.
    private static FileSummary OfFolder(string folder, ReadOptions options)
    {
        using var first = Identify(FileNames.Find(folder, FindingsWriter.EpochsFile) ?? SignalFiles.Find(folder)[0][0], options);
        var recordings =
            first is OpenedContent
                ? SignalFiles.Find(folder).Select(files => FileFormats.TryOpen(files[0], options)?.Signals).OfType<ISignalSource>()
                : SignalFiles.Read(folder, options, SensorUse.Any);
        return first.SignalFormat is { } format ? OfSignals(format, recordings, options.Cancellation) : first.Summarise();
    }

    private readonly record struct Tally(long Present, long Missing, double Sum)
    {
        public ChannelSummary Summarise(Channel channel) =>
            new(channel.Name, channel.Unit, channel.RateHz, Present, Missing, Present > 0 ? Sum / Present : null);
    }

    private sealed class Counter(RecordingInfo recording, OrderedDictionary<Channel, Tally> tallies) : ISignalSink
    {
        public double DurationS { get; private set; }

        public void Write(SignalChunk chunk)
        {
            var channel = recording.Channels[chunk.ChannelIndex];
            var (present, missing, sum) = tallies.GetValueOrDefault(channel);
            foreach (float sample in chunk.Samples)
            {
                (present, missing, sum) = float.IsNaN(sample) ? (present, missing + 1, sum) : (present + 1, missing, sum + sample);
            }

            tallies[channel] = new Tally(present, missing, sum);
            DurationS = Math.Max(DurationS, channel.SecondsOf(chunk.FirstSample + chunk.Samples.Length));
        }
    }
}
