using NodaTime;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>The replies of Withings' API to Sleep Get and Sleep Getsummary. Their times are Unix times.</summary>
internal static class Withings
{
    public const string Format = "withings";

    private const double ReadingS = 60;

    /// <summary>4 is sleep entered by hand, 5 is sleep of no stated stage, and 15 is out of bed.</summary>
    public static IReadOnlyDictionary<string, Stage> States { get; } =
        new Dictionary<string, Stage>
        {
            ["0"] = Stage.Wake,
            ["1"] = Stage.Light,
            ["2"] = Stage.Deep,
            ["3"] = Stage.Rem,
            ["4"] = Stage.Sleep,
            ["5"] = Stage.Sleep,
            ["15"] = Stage.Wake,
        };

    public static bool TryRead(JsonRow row, TrackerLog log)
    {
        if (!row.Has("startdate") || (!row.Has("state") && row.Child("data") is null))
        {
            return false;
        }

        var zone = log.Options.TimeZone ?? DateTimeZoneProviders.Tzdb.GetZoneOrNull(row.Text("timezone") ?? "");
        var start = row.Time("startdate").In(zone);
        double durationS = row.Time("enddate").In(zone).S - start.S;
        if (durationS is < 0 or > TrackerRow.LongestS)
        {
            throw row.Error(["enddate"], "a time within two days after the start");
        }

        var device = log.Device(Format, row.Text("model") ?? "");
        if (row.Text("state") is { } state)
        {
            device.Samples.Add(new StageSample(start, durationS, log.StageOf(state, States)));
            foreach (string kind in (string[])["hr", "rr"])
            {
                foreach (var (unixS, value) in row.Child(kind)?.Pairs() ?? [])
                {
                    var time = TrackerTime.OfUnix(unixS) ?? throw row.Error([kind], "readings by Unix time");
                    AddVital(log, device, time.In(zone), ReadingS, value, isHeart: kind == "hr");
                }
            }
        }
        else if (row.Child("data") is { } data && Totals(data, durationS) is { } totals)
        {
            device.Sessions.Add(new TrackerSession(start, durationS) { Totals = totals });
        }
        else
        {
            log.Skip("sleeps with neither stages nor totals");
        }

        return true;
    }

    /// <summary>A rate of 0 is no reading.</summary>
    public static void AddVital(TrackerLog log, DeviceLog device, TrackerTime start, double durationS, double rateBpm, bool isHeart)
    {
        log.CountSample();
        if (rateBpm > 0)
        {
            device.Vitals.Add(new VitalSample(start, durationS, isHeart ? rateBpm : double.NaN, isHeart ? double.NaN : rateBpm));
        }
    }

    /// <summary>Withings' time awake includes the time before the first sleep and after the last.</summary>
    public static double? WasoMin(double? awakeMin, double? toSleepMin, double? toRiseMin) =>
        awakeMin - toSleepMin - toRiseMin is >= 0 and var wasoMin ? wasoMin : null;

    private static SleepTotals? Totals(JsonRow data, double durationS)
    {
        double? Min(params string[] names) => data.MinutesOfSeconds(names);
        var (lightMin, deepMin, remMin) = (Min("lightsleepduration"), Min("deepsleepduration"), Min("remsleepduration"));
        double inBedMin = Min("total_timeinbed") ?? durationS / 60;
        double? latencyMin = Min("sleep_latency", "durationtosleep");
        return (Min("total_sleep_time", "asleepduration") ?? lightMin + deepMin + (remMin ?? 0)) is not { } sleepMin
            ? null
            : new SleepTotals
            {
                TotalSleepMin = sleepMin,
                TimeInBedMin = inBedMin,
                EfficiencyPercent = inBedMin > 0 ? 100 * sleepMin / inBedMin : null,
                LatencyMin = latencyMin,
                WasoMin = Min("waso") ?? WasoMin(Min("wakeupduration"), latencyMin, Min("wakeup_latency", "durationtowakeup")),
                LightMin = lightMin,
                DeepMin = deepMin,
                RemMin = remMin,
                Awakenings = data.Count("wakeupcount"),
            };
    }
}
