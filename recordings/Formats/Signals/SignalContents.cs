using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>A table of wrist epochs.</summary>
internal sealed class WristContent(FileProbe probe, WristReader reader) : FileContent(probe)
{
    public static FileFormat Format { get; } =
        new(probe => WristReader.TryOpen(probe.Path, probe.Options) is { } reader ? new WristContent(probe, reader) : null)
        {
            IsTable = true,
            MayHoldFindings = false,
        };

    public override string SignalFormat => reader.Format;

    public override IEnumerable<ISignalSource> Signals() => reader.Read();

    public override FileSummary Summarise() => FileSummary.OfSignals(SignalFormat, Signals(), Probe.Options.Cancellation);

    public override void Dispose()
    {
        reader.Dispose();
        base.Dispose();
    }
}

/// <summary>A table of one evenly sampled sensor.</summary>
internal sealed class SampledContent(FileProbe probe, SampledTable table) : FileContent(probe)
{
    public static FileFormat Format { get; } =
        new(probe =>
            SampledTable.TryOpen(probe.Path, probe.Options, probe.FolderName) is { } table ? new SampledContent(probe, table) : null
        )
        {
            IsTable = true,
            MayHoldFindings = false,
        };

    public override string SignalFormat => table.Info.Channels[0].Sensor;

    public override IEnumerable<ISignalSource> Signals() => [table];

    public override FileSummary Summarise() => FileSummary.OfSignals(SignalFormat, Signals(), Probe.Options.Cancellation);
}

/// <summary>A table of beats, of their intervals, or of the pulse. As findings, these are among the body's tables.</summary>
internal sealed class BeatsContent(FileProbe probe, BeatTable beats) : FileContent(probe)
{
    public static FileFormat Format { get; } =
        new(probe => BeatTable.TryRead(probe.Path, probe.Options) is { } beats ? new BeatsContent(probe, beats) : null)
        {
            IsTable = true,
            MayHoldFindings = false,
        };

    public override IEnumerable<ISignalSource> Signals()
    {
        if (beats.Source == BeatSource.Pulse)
        {
            throw NoSignals(Probe.Path, "a heart rate but no single beats (use it as a reference)");
        }

        var (name, clock, _) = FolderManifest.Identify(Probe.Path, null);
        return [BeatChannel.Source(name, clock, beats.TimesS)];
    }

    public override FileSummary Summarise() =>
        FileSummary.Total(
            Words.Of(beats.Source),
            [],
            [new RecordingSummary(FileNames.Stem(Probe.Path), null, beats.TimesS[^1], beats.TimesS.Count)]
        );
}
