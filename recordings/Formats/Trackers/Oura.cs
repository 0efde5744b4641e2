namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>
/// Oura's sleep periods, from versions 1 and 2 of its API and from its tables. Stages are a string with a digit for each epoch from the
/// start of bedtime, and durations are in seconds.
/// </summary>
internal static class Oura
{
    public const string Format = "oura";

    private const double ShortEpochS = 30;
    private const double LongEpochS = 300;

    private static readonly string[] ShortPhases = ["sleep_phase_30_sec"];
    private static readonly string[] LongPhases = ["sleep_phase_5_min", "hypnogram_5min", "app_sleep_phase_5_min"];

    private static readonly Dictionary<string, Stage> Phases = new()
    {
        ["1"] = Stage.Deep,
        ["2"] = Stage.Light,
        ["3"] = Stage.Rem,
        ["4"] = Stage.Wake,
    };

    public static bool TryRead(JsonRow row, TrackerLog log)
    {
        if (row.Has("bedtime_start"))
        {
            Read(row, log);
        }

        return row.Has("bedtime_start");
    }

    /// <summary>A table that names its subjects has been put together by hand, and must state its units.</summary>
    public static bool IsTable(Header header) =>
        header.Has("bedtime_start")
        && header.Has([.. ShortPhases, .. LongPhases, "total_sleep_duration", "Total Bedtime", "onset_latency"])
        && !header.Has(Table.RecordingColumns);

    public static void ReadTable(ExportFile file, TrackerLog log) => file.ReadRows(log.Options, IsTable, row =>
        {
            // The table of trends has a row for every day, slept or not.
            if (row.Text(["bedtime_start", "total_sleep_duration", .. ShortPhases, .. LongPhases]) is not null)
            {
                Read(row, log);
            }
        });

    private static void Read(TrackerRow row, TrackerLog log)
    {
        if (row.Text("type") == "deleted")
        {
            log.Skip("sleeps that the wearer deleted");
            return;
        }

        var start = row.Time("bedtime_start").In(log.Options.TimeZone);
        double? statedS = row.Text("bedtime_end") is null ? null : row.Time("bedtime_end").In(log.Options.TimeZone).S - start.S;
        if (statedS is < 0 or > TrackerRow.LongestS)
        {
            throw row.Error(["bedtime_end"], "a time within two days after the start");
        }

        var (names, epochS) = row.Text(ShortPhases) is not null
            ? (ShortPhases, ShortEpochS)
            : ([LongPhases.FirstOrDefault(name => row.Text(name) is not null, LongPhases[0])], LongEpochS);
        if (row.Text(names)?.TrimStart('\'') is [_, ..] digits)
        {
            if (digits.AsSpan().ContainsAny('.', ',', '+') || digits.Length * epochS > TrackerRow.LongestS)
            {
                throw row.Error(names, "a digit for each epoch. A spreadsheet rounds them as a number, so use the file as downloaded");
            }

            var session = TrackerSession.Of(
                digits.Select((digit, epoch) => new StageSample(start.Plus(epoch * epochS), epochS, log.StageOf($"{digit}", Phases))),
                epochS
            );
            bool isOff = Math.Abs(statedS - session.DurationS ?? 0) > 2 * LongEpochS;
            string remark = Invariant($"has stages for {session.DurationS / 60:0.#} of its {statedS / 60:0.#} minutes");
            log.Device(Format).Sessions.Add(isOff ? session.Noting(remark) : session);
        }
        else if (Totals(row) is { } totals)
        {
            double durationS = statedS > 0 ? statedS.Value : 60 * (totals.TimeInBedMin ?? totals.TotalSleepMin);
            log.Device(Format).Sessions.Add(new TrackerSession(start, durationS) { Totals = totals });
        }
        else
        {
            log.Skip("sleeps with neither stages nor totals");
        }
    }

    // Oura's time awake runs until the wearer gets up, so it does not give WASO.
    private static SleepTotals? Totals(TrackerRow row) =>
        row.MinutesOfSeconds("total_sleep_duration", "Total Sleep Time", "total") is not { } sleepMin
            ? null
            : new SleepTotals
            {
                TotalSleepMin = sleepMin,
                TimeInBedMin = row.MinutesOfSeconds("time_in_bed", "Total Bedtime", "duration"),
                EfficiencyPercent = row.Number("efficiency", "Sleep Efficiency"),
                LatencyMin = row.MinutesOfSeconds("latency", "onset_latency", "Sleep Latency"),
                LightMin = row.MinutesOfSeconds("light_sleep_duration", "Light Sleep Time", "light"),
                DeepMin = row.MinutesOfSeconds("deep_sleep_duration", "Deep Sleep Time", "deep"),
                RemMin = row.MinutesOfSeconds("rem_sleep_duration", "REM Sleep Time", "rem"),
            };
}
