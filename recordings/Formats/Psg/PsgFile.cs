using NodaTime;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>What EDF files and WFDB records share: their name, clock and channels, and their use by detectors and as a reference.</summary>
internal static class PsgFile
{
    /// <summary>The sensor of a channel whose file does not say.</summary>
    public const string Sensor = "psg";

    /// <summary>In lower case, without its dot or <c>.gz</c>.</summary>
    public static string Extension(string path) =>
        Path.GetExtension(path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^3] : path).TrimStart('.').ToLowerInvariant();

    public static Action<string> Warner(string path, ReadOptions options) =>
        message => options.Warn($"{Path.GetFileName(path)}: {message}");

    /// <summary>Labels are made printable, and numbered where they are empty or repeat.</summary>
    public static RecordingInfo Describe(
        string path,
        Timestamp? start,
        double durationS,
        IEnumerable<(string? Sensor, string Label, double RateHz, string Unit)> signals,
        ReadOptions options
    )
    {
        HashSet<string> taken = [];
        List<Channel> channels = [];
        foreach (var (sensor, label, rateHz, unit) in signals)
        {
            string name = label.Length > 0 ? Words.Printable(label) : Invariant($"signal {channels.Count + 1}");
            while (!taken.Add(name))
            {
                name += Invariant($" ({channels.Count + 1})");
            }

            channels.Add(new Channel(sensor ?? Sensor, name, rateHz, Words.Printable(unit)));
        }

        var (recording, beside, side) = FolderManifest.Identify(path, null);
        var clock = Reconcile(start?.ToClock(), beside, Warner(path, options));
        return new RecordingInfo(recording, InZone(clock, durationS, options), channels) { Side = side };
    }

    /// <summary>The clock in the user's time zone, if there is one and the clock has a date.</summary>
    public static WallClock InZone(WallClock clock, double durationS, ReadOptions options)
    {
        if (options.TimeZone is not { } zone || clock.Kind is not (ClockKind.Local or ClockKind.WithOffset))
        {
            return clock;
        }

        var first =
            clock.Kind == ClockKind.Local
                ? zone.AtLeniently(LocalDateTime.FromDateTime(clock.Start.DateTime)).ToDateTimeOffset()
                : clock.Start;
        return WallClock.InZone(first, zone, durationS);
    }

    public static OpenedFile WithUses(OpenedFile file, string path, ReadOptions options)
    {
        var uses = new PsgUses(file, path, options);
        return file with { ForDetectors = file.Signals is null ? null : uses.ForDetectors, ReferenceVitals = uses.ReferenceVitals };
    }

    // Neither format has a UTC offset. A manifest may add one, or a date, but never moves a time that the file states.
    private static WallClock Reconcile(WallClock? own, WallClock beside, Action<string> warn)
    {
        if (own is null || beside.Kind == ClockKind.Elapsed)
        {
            return own ?? beside;
        }

        bool bothDated = own.Kind != ClockKind.TimeOfDay && beside.Kind != ClockKind.TimeOfDay;
        var apart = bothDated ? own.Start.DateTime - beside.Start.DateTime : own.Start.TimeOfDay - beside.Start.TimeOfDay;
        if (Math.Abs(apart.TotalSeconds) < 1)
        {
            return beside.Kind > own.Kind ? beside.SetAhead(apart) : own;
        }

        warn($"it starts at {own.Format(0)}, so the start {beside.Format(0)} in the {FolderManifest.FileName} beside it was not used");
        return own;
    }
}
