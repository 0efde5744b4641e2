using SleepBench.Hil.Host;
using SleepBench.Hil.Protocol;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Formats.Journal;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Hil;

/// <summary>What an earlier run left in a folder, whether it ended or was killed.</summary>
/// <param name="Folder">Where.</param>
/// <param name="Link">Its account of the link.</param>
/// <param name="Journal">Null if it ended.</param>
internal sealed record StoredCapture(string Folder, LinkFile Link, SignalJournal? Journal)
{
    public (WallClock Clock, Side? Side) Identity => Journal is null ? StatedFor(Folder) : (Journal.Info.Clock, Journal.Info.Side);

    public static bool IsIn(string folder) => SignalJournal.In(folder) is not null || File.Exists(Path.Combine(folder, LinkFile.FileName));

    public static StoredCapture? Read(string folder, ReadOptions options)
    {
        if (SignalJournal.In(folder) is { } journalPath)
        {
            var journal = new SignalJournal(journalPath, options);
            return new StoredCapture(folder, LinkFile.Of(journal, journalPath), journal);
        }

        string path = Path.Combine(folder, LinkFile.FileName);
        if (!File.Exists(path))
        {
            return null;
        }

        var link = LinkFile.Read(path);
        if (link.Format is null)
        {
            link.Format = File.Exists(Path.Combine(folder, "piezo.csv")) ? SignalFormat.Csv : SignalFormat.Parquet;
            link.Runs.Add(new WireRun(0, 0));
        }

        return new StoredCapture(folder, link, null);
    }

    /// <summary>What a <c>recording.json</c> says of a file or folder.</summary>
    public static (WallClock Clock, Side? Side) StatedFor(string path)
    {
        var (_, clock, side) = FolderManifest.Identify(path, null);
        return (clock, side);
    }

    /// <summary>Its signals in the order of a board's channels, at their exact rates.</summary>
    public ISignalSource Signals(ReadOptions options)
    {
        if (Journal is not null)
        {
            return Journal;
        }

        var tables = SignalFiles.Read(Folder, options, SensorUse.Any).First();
        var map = new ChannelMap(tables.Info.Channels);
        if (map.Piezo.Min() < 0 || Math.Abs(tables.Info.Channels[map.Piezo[0]].RateHz - Link.PiezoRateHz) > 1)
        {
            throw new InputException(
                Folder,
                Invariant($"found no piezo at {Link.PiezoRateHz} Hz, which {LinkFile.FileName} leads one to expect")
            );
        }

        var channels = ChannelMap.OfBoard(
            Link.PiezoRateHz,
            map.Motion.ToDictionary(part => part.Opcode, part => (int)tables.Info.Channels[part.Axes[0]].RateHz)
        );
        return new AsSent(tables, new RecordingInfo(BoardCapture.RecordingName, Identity.Clock, channels) { Side = Identity.Side });
    }

    /// <summary>One recording has one rate, gain and side.</summary>
    public void CheckSettings(HostOptions host, Side? side)
    {
        (string Flag, string Was, string Now)[] settings =
        [
            ("--rate", Invariant($"{Link.PiezoRateHz}"), Invariant($"{host.PiezoRateHz}")),
            ("--gain", Invariant($"{Link.Gain}"), Invariant($"{host.Gain}")),
            ("--side", Words.OrNull(Identity.Side) ?? "none", Words.OrNull(side ?? Identity.Side) ?? "none"),
        ];
        if (Array.FindAll(settings, one => one.Was != one.Now) is [var (flag, was, now), ..])
        {
            throw new InputException(Folder, $"found {flag} {now}, expected {was} as the capture was begun with");
        }
    }

    private sealed class AsSent(ISignalSource tables, RecordingInfo info) : ISignalSource
    {
        public RecordingInfo Info => info;

        public void Play(ISignalSink sink, CancellationToken cancellation)
        {
            int[] places =
            [
                .. tables.Info.Channels.Select(one =>
                    info.Channels.ToList().FindIndex(own => (own.Sensor, own.Name) == (one.Sensor, one.Name))
                ),
            ];
            tables.Play(
                new Relay(chunk =>
                {
                    if (places[chunk.ChannelIndex] >= 0)
                    {
                        sink.Write(new SignalChunk(places[chunk.ChannelIndex], chunk.FirstSample, chunk.Samples));
                    }
                }),
                cancellation
            );
        }
    }
}
