namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>Garmin's sleeps: the summaries of its Health API, the replies of Garmin Connect, and <c>sleepData</c> of an account.</summary>
internal static class Garmin
{
    public const string Format = "garmin";

    private const double EpochS = 60;

    private static readonly Dictionary<string, Stage> Levels = new()
    {
        ["deep"] = Stage.Deep,
        ["light"] = Stage.Light,
        ["rem"] = Stage.Rem,
        ["awake"] = Stage.Wake,
        ["unmeasurable"] = Stage.Unscored,
        ["-1"] = Stage.Unscored,
        ["0"] = Stage.Deep,
        ["1"] = Stage.Light,
        ["2"] = Stage.Rem,
        ["3"] = Stage.Wake,
    };

    // Watches that cannot tell REM count from deep to awake without it.
    private static readonly Dictionary<string, Stage> LevelsWithoutRem = new(Levels) { ["2"] = Stage.Wake };

    public static bool TryRead(JsonRow row, TrackerLog log)
    {
        if (row.Has("sleepLevelsMap", "deepSleepDurationInSeconds") && !row.Has("sleepStartTimestampGMT"))
        {
            ReadHealthApi(row, log);
        }
        else if (row.Has("dailySleepDTO", "sleepLevels", "sleepStartTimestampGMT"))
        {
            ReadConnect(row, row.Child("dailySleepDTO") ?? row, log);
        }
        else
        {
            return false;
        }

        return true;
    }

    private static void ReadHealthApi(JsonRow sleep, TrackerLog log)
    {
        TrackerTime Local(TrackerTime time) => time.WithOffset(sleep.Number("startTimeOffsetInSeconds")).In(log.Options.TimeZone);
        var map = sleep.Child("sleepLevelsMap");
        List<StageSample> samples =
        [
            .. (map?.Keys ?? []).SelectMany(
                level => map!.List(level),
                (level, row) => Sample(row, "startTimeInSeconds", "endTimeInSeconds", Local, log.StageOf(level, Levels))
            ),
        ];
        Add(log, sleep.Text("validation"), samples, () =>
            Totals(sleep, "deepSleepDurationInSeconds", "lightSleepDurationInSeconds", "remSleepInSeconds", "awakeDurationInSeconds")
                is { } totals
                ? new TrackerSession(Local(sleep.UtcTime("startTimeInSeconds")), 60 * (totals.TotalSleepMin + (totals.WasoMin ?? 0)))
                {
                    Totals = totals,
                }
                : null
        );
    }

    private static void ReadConnect(JsonRow reply, JsonRow sleep, TrackerLog log)
    {
        const string Start = "sleepStartTimestampGMT";
        double? offsetS =
            sleep.Has("sleepStartTimestampLocal") && sleep.Has(Start)
                ? sleep.UtcTime("sleepStartTimestampLocal").S - sleep.UtcTime(Start).S
                : null;
        TrackerTime Local(TrackerTime time) => time.WithOffset(offsetS).In(log.Options.TimeZone);
        bool hasRem = sleep.Number("remSleepSeconds") > 0 || (reply.Text("remSleepData") ?? sleep.Text("deviceRemCapable")) != "false";
        var samples = reply
            .List("sleepLevels")
            .ConvertAll(row =>
                Sample(row, "startGMT", "endGMT", Local, log.StageOf(row.Text("activityLevel") ?? "", hasRem ? Levels : LevelsWithoutRem))
            );
        Add(log, sleep.Text("sleepWindowConfirmationType"), samples, () =>
            Totals(sleep, "deepSleepSeconds", "lightSleepSeconds", "remSleepSeconds", "awakeSleepSeconds") is { } totals
            && Sample(sleep, Start, "sleepEndTimestampGMT", Local, Stage.Unscored) is var window
                ? new TrackerSession(window.Start, window.DurationS) { Totals = totals }
                : null
        );
    }

    private static void Add(TrackerLog log, string? validation, List<StageSample> samples, Func<TrackerSession?> summary)
    {
        if ((samples.Count > 0 ? TrackerSession.Of(samples, EpochS) : summary()) is { } session)
        {
            log.Device(Format)
                .Sessions.Add(session with { IsDraft = validation?.EndsWith("tentative", StringComparison.OrdinalIgnoreCase) == true });
        }
        else
        {
            log.Skip("sleeps with neither stages nor totals");
        }
    }

    private static StageSample Sample(JsonRow row, string from, string to, Func<TrackerTime, TrackerTime> local, Stage stage) =>
        row.UtcTime(to).S - row.UtcTime(from).S is >= 0 and <= TrackerRow.LongestS and var durationS
            ? new StageSample(local(row.UtcTime(from)), durationS, stage)
            : throw row.Error([to], "a time within two days after the start");

    // Garmin's window runs from falling asleep to waking, so its time awake is WASO, and it knows no time in bed. A night that the watch
    // did not measure has a window too, with no durations or only zeros.
    private static SleepTotals? Totals(JsonRow sleep, string deep, string light, string rem, string awake)
    {
        var (deepMin, lightMin, remMin) = (sleep.MinutesOfSeconds(deep), sleep.MinutesOfSeconds(light), sleep.MinutesOfSeconds(rem));
        return (sleep.MinutesOfSeconds("sleepTimeSeconds") ?? deepMin + lightMin + (remMin ?? 0)) is not (> 0 and var sleepMin)
            ? null
            : new SleepTotals
            {
                TotalSleepMin = sleepMin,
                WasoMin = sleep.MinutesOfSeconds(awake),
                LightMin = lightMin,
                DeepMin = deepMin,
                RemMin = remMin,
                Awakenings = sleep.Count("awakeCount"),
            };
    }
}
