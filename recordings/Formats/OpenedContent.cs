namespace SleepBench.Recordings.Formats;

/// <summary>
/// Opens a file if it is in one format, judging by its first bytes after decompression and by its name; otherwise gives null.
/// </summary>
internal delegate OpenedFile? FormatReader(string path, ReadOnlySpan<byte> head, ReadOptions options);

/// <summary>The content of any file in a format of its own, as opposed to a table.</summary>
internal sealed class OpenedContent(FileProbe probe, OpenedFile file) : FileContent(probe)
{
    public OpenedFile File => file;

    public override string SignalFormat => file.Format;

    public static FileFormat Format(FormatReader read) =>
        new(probe => read(probe.Path, probe.Head, probe.Options) is { } opened ? new OpenedContent(probe, opened) : null);

    public override IEnumerable<ISignalSource> Signals() =>
        [
            file.ForDetectors?.Invoke()
                ?? file.Signals
                ?? (
                    file.BeatsS is [_, _, ..] beatsS
                        ? BeatChannel.Source(file.Name, file.Clock, beatsS)
                        : throw new InputException(
                            Probe.Path,
                            $"found {file.Format} with no signal (use it as a reference, or as findings)"
                        )
                ),
        ];

    public override FindingsParts Findings() => new(Opened: file);

    public override FileSummary Summarise() =>
        (
            file is { Signals: null, Nights.Count: > 0 }
                ? FileSummary.Total(file.Format, [], [.. file.Nights.Select(Summarise)])
                : OfWhole()
        ) with
        {
            IgnoredLabels = AnnotatedNight.Ignored(file, Probe.Options),
        };

    private static RecordingSummary Summarise(DeviceNight night) =>
        new(
            night.Recording.Name,
            night.Recording.Clock.Format(0),
            night.Findings.Body?.Vitals is [.., var last] ? last.Time.EndS : null,
            (night.Findings.Body?.Vitals?.Count ?? 0) + (night.Findings.Body?.Events?.Count ?? 0)
        );

    private FileSummary OfWhole()
    {
        var signals = file.Signals is null ? null : FileSummary.OfSignals(file.Format, [file.Signals], Probe.Options.Cancellation);
        var whole = new RecordingSummary(file.Name, file.Clock.Format(0), file.DurationS ?? signals?.DurationS, file.Annotations.Count);
        return FileSummary.Total(file.Format, signals?.Channels ?? [], [whole]);
    }
}
