namespace SleepBench.Recordings.Formats;

/// <summary>Kaggle's table of onsets and wakeups.</summary>
internal sealed class KaggleEventsContent(FileProbe probe) : FileContent(probe)
{
    public static FileFormat Format { get; } =
        new(probe => EventTable.Recognises(probe.Path, probe.Options) ? new KaggleEventsContent(probe) : null) { IsTable = true };

    public override IEnumerable<ISignalSource> Signals() =>
        throw NoSignals(Probe.Path, "onset and wakeup events but no signal (use it as a reference)");

    public override FindingsParts Findings() => new(EventsFile: Probe.Path);

    public override FileSummary Summarise()
    {
        var events = EventTable.Read(Probe.Path, Probe.Options, withScores: true);
        var counts = events.Rows.CountBy(row => row.Series).ToDictionary();
        return FileSummary.Total(
            "kaggle-events",
            [],
            [.. events.Series.Select(name => new RecordingSummary(name, null, null, counts.GetValueOrDefault(name)))]
        );
    }
}

/// <summary>A table of stages, which may have vitals beside them.</summary>
internal sealed class StagesContent(FileProbe probe) : FileContent(probe)
{
    public static FileFormat Format { get; } =
        new(probe => StageTable.Recognises(probe.Path, probe.Options) ? new StagesContent(probe) : null) { IsTable = true };

    public override FindingsParts Findings() =>
        new(StagesFile: Probe.Path, Body: BodyFiles.BesideStages(Probe.Path, Probe.Options, Probe.IsReference));

    public override FileSummary Summarise() =>
        FileSummary.Total("stages", [], [.. StageTable.Read(Probe.Path, Probe.Options).Select(Summarise)]);

    private static RecordingSummary Summarise(StagedRecording staged) =>
        new(
            staged.Name,
            staged.Clock?.Format(0),
            staged.Hypnogram.Extent.DurationS,
            (long)Math.Round(staged.Hypnogram.Spans.Sum(span => span.Interval.DurationS) / staged.Hypnogram.EpochS)
        );
}

/// <summary>One table of vitals, beats, postures, events, apnea minutes or indices.</summary>
internal sealed class BodyContent(FileProbe probe, BodyFiles files) : FileContent(probe)
{
    public static FileFormat Format { get; } =
        new(probe => BodyFiles.TryOpen(probe.Path, probe.Options, probe.IsReference) is { } files ? new BodyContent(probe, files) : null)
        {
            IsTable = true,
        };

    public override FindingsParts Findings() => new(Body: files);

    public override FileSummary Summarise() =>
        FileSummary.Total(files.Kind, [], [.. files.Names.Select(Summarise)]) with
        {
            IgnoredLabels = files.Ignored,
        };

    private RecordingSummary Summarise(string name)
    {
        var clock = files.ClockOf(name, Probe.Path, _ => { });
        var body = files.For(name, isOnlyRecording: false, clock, Probe.Path, new ReadOptions());
        List<double> endsS =
        [
            .. body.Vitals?.Select(row => row.Time.EndS) ?? [],
            .. body.Postures?.Select(span => span.Time.EndS) ?? [],
            .. body.Events?.Select(one => one.Time.EndS) ?? [],
            .. body.ApneaMinutes?.Select((_, minute) => body.MinutesFromS + (60 * (minute + 1))) ?? [],
        ];
        return new RecordingSummary(name, clock?.Format(0), endsS.DefaultIfEmpty().Max(), endsS.Count);
    }
}
