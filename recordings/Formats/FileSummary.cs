using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Tables;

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

    public static FileSummary Of(string path, ReadOptions options) =>
        FileFormats.TryOpen(path, options) is { } opened
            ? Of(opened, options.Cancellation) with
            {
                IgnoredLabels = AnnotatedNight.Ignored(opened, options),
            }
        : Directory.Exists(path) ? OfTables(path, options) with { IgnoredLabels = IgnoredIn(path, options) }
        : OfTables(path, options);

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

    private static FileSummary OfTables(string path, ReadOptions options)
    {
        string file =
            Directory.Exists(path) && FileNames.Find(path, FindingsWriter.EpochsFile) is { } epochs ? epochs : SignalFiles.Find(path)[0][0];
        if (file != path && FileFormats.TryOpen(file, options) is { } first)
        {
            return OfSignals(
                first.Format,
                SignalFiles.Find(path).Select(files => FileFormats.TryOpen(files[0], options)?.Signals).OfType<ISignalSource>(),
                options.Cancellation
            );
        }

        var everySensor = SignalFiles.Read(path, options, SensorUse.Wrist | SensorUse.Bed);
        using (var reader = WristReader.TryOpen(file, options))
        {
            if (reader is not null)
            {
                return OfSignals(reader.Format, everySensor, options.Cancellation);
            }
        }

        if (SampledTable.TryOpen(file, options) is { } sampled)
        {
            return OfSignals(sampled.Info.Channels[0].Sensor, file == path ? [sampled] : everySensor, options.Cancellation);
        }

        if (BeatTable.TryRead(file, options) is { } beats)
        {
            return Total(
                Words.Of(beats.Source),
                [],
                [new RecordingSummary(FileNames.Stem(file), null, beats.TimesS[^1], beats.TimesS.Count)]
            );
        }

        if (EventTable.Recognises(file, options))
        {
            var events = EventTable.Read(file, options, withScores: true);
            var counts = events.Rows.CountBy(row => row.Series).ToDictionary();
            return Total(
                "kaggle-events",
                [],
                [.. events.Series.Select(name => new RecordingSummary(name, null, null, counts.GetValueOrDefault(name)))]
            );
        }

        if (!StageTable.Recognises(file, options) && BodyFiles.TryOpen(file, options, isReference: true) is { } body)
        {
            return Total(body.Kind, [], [.. body.Names.Select(name => Summarise(body, name, file))]) with { IgnoredLabels = body.Ignored };
        }

        return StageTable.Recognises(file, options)
            ? Total("stages", [], [.. StageTable.Read(file, options).Select(Summarise)])
            : throw new InputException(
                file,
                $"found {Table.Describe(file)}; expected {WristReader.Expected}; time_s and a bed signal; {BeatTable.Expected}; a table of events (step, event); or one of stages (start_s, stage)"
            );
    }

    private static FileSummary Of(OpenedFile file, CancellationToken cancellation)
    {
        if (file is { Signals: null, Nights.Count: > 0 })
        {
            return Total(
                file.Format,
                [],
                [
                    .. file.Nights.Select(night => new RecordingSummary(
                        night.Recording.Name,
                        night.Recording.Clock.Format(0),
                        night.Findings.Body?.Vitals is [.., var last] ? last.Time.EndS : null,
                        (night.Findings.Body?.Vitals?.Count ?? 0) + (night.Findings.Body?.Events?.Count ?? 0)
                    )),
                ]
            );
        }

        var signals = file.Signals is null ? null : OfSignals(file.Format, [file.Signals], cancellation);
        var whole = new RecordingSummary(file.Name, file.Clock.Format(0), file.DurationS ?? signals?.DurationS, file.Annotations.Count);
        return Total(file.Format, signals?.Channels ?? [], [whole]);
    }

    private static RecordingSummary Summarise(BodyFiles files, string name, string path)
    {
        var clock = files.ClockOf(name, path, _ => { });
        var body = files.For(name, isOnlyRecording: false, clock, path, new ReadOptions());
        List<double> endsS =
        [
            .. body.Vitals?.Select(row => row.Time.EndS) ?? [],
            .. body.Postures?.Select(span => span.Time.EndS) ?? [],
            .. body.Events?.Select(one => one.Time.EndS) ?? [],
            .. body.ApneaMinutes?.Select((_, minute) => body.MinutesFromS + (60 * (minute + 1))) ?? [],
        ];
        return new RecordingSummary(name, clock?.Format(0), endsS.DefaultIfEmpty().Max(), endsS.Count);
    }

    private static RecordingSummary Summarise(StagedRecording staged) =>
        new(
            staged.Name,
            staged.Clock?.Format(0),
            staged.Hypnogram.Extent.DurationS,
            (long)Math.Round(staged.Hypnogram.Spans.Sum(span => span.Interval.DurationS) / staged.Hypnogram.EpochS)
        );

    private static FileSummary Total(string format, IReadOnlyList<ChannelSummary> channels, List<RecordingSummary> recordings) =>
        new(
            format,
            recordings.FirstOrDefault()?.Start,
            recordings.Exists(recording => recording.DurationS is not null) ? recordings.Sum(recording => recording.DurationS) : null,
            channels,
            recordings.Sum(recording => recording.Annotations),
            recordings
        );

    private static FileSummary OfSignals(string format, IEnumerable<ISignalSource> sources, CancellationToken cancellation)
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
