using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>
/// Fitbit's sleep logs, as versions 1 and 1.2 of its Web API and Google Takeout give them. Their times are local. "Restless" is wake,
/// as in Fitbit's own minutes awake.
/// </summary>
internal static class Fitbit
{
    public const string Format = "fitbit";
    public const string TableFormat = "fitbit-csv";

    private const double ClassicEpochS = 60;
    private const double DayS = 86_400;

    private static readonly Dictionary<string, Stage> Levels = new()
    {
        ["wake"] = Stage.Wake,
        ["awake"] = Stage.Wake,
        ["restless"] = Stage.Wake,
        ["asleep"] = Stage.Sleep,
        ["light"] = Stage.Light,
        ["deep"] = Stage.Deep,
        ["rem"] = Stage.Rem,
        ["unknown"] = Stage.Unscored,
    };

    private static readonly Dictionary<string, Stage> MinuteCodes = new()
    {
        ["1"] = Stage.Sleep,
        ["2"] = Stage.Wake,
        ["3"] = Stage.Wake,
    };

    public static bool TryRead(JsonRow sleep, TrackerLog log)
    {
        if (!sleep.Has("levels", "minuteData") && !(sleep.Has("startTime") && sleep.Has("minutesAsleep")))
        {
            return false;
        }

        List<StageSample> Bouts(string name, int layer) =>
            sleep
                .Child("levels")
                ?.List(name)
                .ConvertAll(row => new StageSample(
                    row.Time("dateTime"),
                    row.Seconds("seconds") ?? throw row.Error(["seconds"], "a duration"),
                    log.StageOf(row.Text("level") ?? "", Levels),
                    layer
                ))
            ?? [];
        var stages = Bouts("data", 0) is [_, ..] bouts ? bouts : Minutes(sleep, log);
        if (stages.Count > 0)
        {
            // Wakes of up to three minutes are listed apart, and lie over the stages.
            var (samples, hasJumped) = FitbitClock.Place(stages, Bouts("shortData", 1), log.Options.TimeZone);
            bool isClassic = sleep.Has("minuteData") || sleep.Text("type") == "classic";
            var session = TrackerSession.Of(samples, isClassic ? ClassicEpochS : StageTable.DefaultEpochS);
            log.Device(Format)
                .Sessions.Add(hasJumped ? session.Noting("jumps by an hour, which was taken for a change of the clock") : session);
        }
        else if (sleep.Has("minutesAsleep"))
        {
            log.Device(Format).Sessions.Add(Summary(sleep, log));
        }
        else
        {
            log.Skip("sleeps with neither stages nor totals");
        }

        return true;
    }

    /// <summary>Takeout's <c>UserSleepStages</c>, whose times are in UTC with the local offset beside them.</summary>
    public static bool IsTable(Header header) => header.Has("sleep_stage_type") && header.Has("sleep_stage_start");

    public static void ReadTable(ExportFile file, TrackerLog log)
    {
        List<(string Sleep, StageSample Sample)> rows = [];
        file.ReadRows(log.Options, IsTable, row =>
        {
            var (start, end) = (row.UtcTime("sleep_stage_start"), row.UtcTime("sleep_stage_end"));
            var offset = row.Text("start_utc_offset") is { } text ? Timestamp.Parse($"00:00{text}", null)?.Offset : null;
            var sample = new StageSample(
                start.WithOffset(offset?.TotalSeconds).In(log.Options.TimeZone),
                end.S - start.S is >= 0 and <= TrackerRow.LongestS
                    ? end.S - start.S
                    : throw row.Error(["sleep_stage_end"], "a time within two days after the start"),
                log.StageOf(row.Text("sleep_stage_type") ?? "", Levels)
            );
            rows.Add((row.Text("sleep_id") ?? "", sample));
        });

        // A spreadsheet rounds the long numbers of sleeps until they are equal, so gaps part them as well.
        log.Device(TableFormat)
            .Sessions.AddRange(
                rows.OrderBy(row => row.Sample.Start.S)
                    .GroupBy(row => row.Sleep, row => row.Sample)
                    .SelectMany(sleep => TrackerSession.Runs(sleep, one => new(one.Start.S, one.EndS), TrackerSources.SessionGapS))
                    .Select(samples => TrackerSession.Of(samples, StageTable.DefaultEpochS))
            );
    }

    // Version 1 gives each minute a time of day, and the log a date.
    private static List<StageSample> Minutes(JsonRow sleep, TrackerLog log)
    {
        if (sleep.List("minuteData") is not [_, ..] rows)
        {
            return [];
        }

        var start = sleep.Time("startTime");
        double earliestS = start.Time.TimeOfDay.TotalSeconds - 3600;
        return rows.ConvertAll(row =>
        {
            var stamp = Timestamp.Parse(row.Text("dateTime") ?? "", null) ?? throw row.Error(["dateTime"], "a time such as 23:41:00");
            double afterS = (((stamp.Local.TimeOfDay.TotalSeconds - earliestS) % DayS) + DayS) % DayS;
            return new StageSample(start.Plus(afterS - 3600), ClassicEpochS, log.StageOf(row.Text("value") ?? "", MinuteCodes));
        });
    }

    // Fitbit's own "efficiency" is not sleep over time in bed, so it is worked out.
    private static TrackerSession Summary(JsonRow sleep, TrackerLog log)
    {
        double? StageMin(string stage) => sleep.Child("levels")?.Child("summary")?.Child(stage)?.Count("minutes");
        double sleepMin = sleep.Count("minutesAsleep") ?? throw sleep.Error(["minutesAsleep"], "minutes");
        double? inBedMin = sleep.Count("timeInBed");
        return new TrackerSession(sleep.Time("startTime").In(log.Options.TimeZone), 60 * (inBedMin ?? sleepMin))
        {
            Totals = new SleepTotals
            {
                TotalSleepMin = sleepMin,
                TimeInBedMin = inBedMin,
                EfficiencyPercent = inBedMin > 0 ? 100 * sleepMin / inBedMin : null,
                LatencyMin = sleep.Count("minutesToFallAsleep"),
                LightMin = StageMin(Words.Of(Stage.Light)),
                DeepMin = StageMin(Words.Of(Stage.Deep)),
                RemMin = StageMin(Words.Of(Stage.Rem)),
                Awakenings = sleep.Count("awakeningsCount"),
            },
        };
    }
}
