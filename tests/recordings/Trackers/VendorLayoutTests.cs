using SleepBench.Recordings.Settings;

namespace SleepBench.Tests.Recordings.Trackers;

internal sealed class VendorLayoutTests : WithExports
{
    // 1772488800 is 2026-03-02T22:00:00Z.
    private static IEnumerable<TestCaseData> Staged() =>
        new (string Name, string Text, string Night)[]
        {
            (
                "fitbit-short-wakes.json",
                FitbitSleep(
                    "2026-03-02T23:10 deep 600, 2026-03-02T23:00 light 600, 2026-03-02T23:00 light 600",
                    "2026-03-02T23:09 wake 90"
                ),
                "2026-03-02T23:00:00: 0-540 light, 540-630 wake, 630-1200 deep"
            ),
            (
                "fitbit-1.json",
                """
                {"sleep":[{"startTime":"2026-03-02T23:59:00.000","minuteData":[{"dateTime":"00:01:00","value":"3"},
                {"dateTime":"23:59:00","value":"2"},{"dateTime":"00:00:00","value":"1"}]}]}
                """,
                "2026-03-02T23:59:00: 0-60 wake, 60-120 sleep, 120-180 wake"
            ),
            (
                "UserSleepStages_2026-03-01.csv",
                """
                sleep_id,sleep_stage_id,sleep_stage_type,start_utc_offset,sleep_stage_start,end_utc_offset,sleep_stage_end
                7,2,REM,+05:30,2026-03-02 17:40:00+0000,+05:30,2026-03-02 17:45:00+0000
                7,1,AWAKE,+05:30,2026-03-02T17:30:00Z,+05:30,2026-03-02T17:40:00Z
                """,
                "2026-03-02T23:00:00+05:30: 0-600 wake, 600-900 rem"
            ),
            (
                "raw_bed_sleep-state.csv",
                "start;duration;value\n2026-03-02T23:02:00+01:00;[60,120];[2,3]\n2026-03-02T23:00:00+01:00;[60,60];[0,1]\n",
                "2026-03-02T23:00:00+01:00: 0-60 wake, 60-120 light, 120-180 deep, 180-300 rem"
            ),
            (
                "oura-2.json",
                """{"data":[{"bedtime_start":"2026-03-02T23:00:00-08:00","sleep_phase_5_min":"4","sleep_phase_30_sec":"44213"}]}""",
                "2026-03-02T23:00:00-08:00: 0-60 wake, 60-90 light, 90-120 deep, 120-150 rem"
            ),
            (
                "oura-1.json",
                """{"sleep":[{"bedtime_start":"2026-03-02T23:00:00+02:00","hypnogram_5min":"4221"}]}""",
                "2026-03-02T23:00:00+02:00: 0-300 wake, 300-900 light, 900-1200 deep"
            ),
            (
                "sleepmodel.csv",
                "id;bedtime_start;sleep_phase_30_sec;sleep_phase_5_min;type\na;2026-03-02T23:00:00.000+02:00;;43;long_sleep\n"
                    + "b;2026-03-03T23:00:00.000+02:00;;22;deleted\n",
                "2026-03-02T23:00:00+02:00: 0-300 wake, 300-600 rem"
            ),
            (
                "garmin-health.json",
                """
                {"sleeps":[{"startTimeOffsetInSeconds":3600,"validation":"ENHANCED_FINAL","sleepLevelsMap":{
                "deep":[{"startTimeInSeconds":1772488860,"endTimeInSeconds":1772488980}],
                "awake":[{"startTimeInSeconds":1772488800,"endTimeInSeconds":1772488860}]}},
                {"startTimeOffsetInSeconds":3600,"validation":"AUTO_TENTATIVE","sleepLevelsMap":{
                "light":[{"startTimeInSeconds":1772488800,"endTimeInSeconds":1772488980}]}}]}
                """,
                "2026-03-02T23:00:00+01:00: 0-60 wake, 60-180 deep"
            ),
            ("garmin-connect.json", Connect("true"), "2026-03-02T17:00:00-05:00: 0-60 deep, 60-180 rem"),
            ("garmin-without-rem.json", Connect("false"), "2026-03-02T17:00:00-05:00: 0-60 deep, 60-180 wake"),
            (
                "apple-layers.xml",
                AppleExport(
                    AppleRecord("Watch", "22:10", "22:20", "AsleepDeep"),
                    AppleRecord("Watch", "22:00", "22:40", "InBed"),
                    AppleRecord("Phone", "21:00", "23:00", "InBed"),
                    $"<!-- {AppleRecord("Other", "22:00", "22:40", "Awake")} -->",
                    AppleRecord("Watch", "22:05", "22:10", "AsleepCore"),
                    AppleRecord("Watch", "22:20", "22:30", "AsleepREM")
                ),
                "2026-03-02T22:00:00+01:00: 0-300 wake, 300-600 light, 600-1200 deep, 1200-1800 rem, 1800-2400 wake"
            ),
            (
                "apple-only-sleep.xml",
                AppleExport(
                    AppleRecord("Watch", "22:00", "22:10", "Asleep", """<MetadataEntry key="HKTimeZone" value="Europe/Helsinki"/>"""),
                    AppleRecord("Watch", "22:15", "22:20", "AsleepUnspecified")
                ),
                "2026-03-02T23:00:00+02:00: 0-600 sleep, 600-900 wake, 900-1200 sleep"
            ),
        }.Select(one => new TestCaseData(one.Name, one.Text, one.Night).SetArgDisplayNames(one.Name));

    private static IEnumerable<TestCaseData> Summarised() =>
        new (string Name, string Text, double?[] Minutes)[]
        {
            (
                "sleep.csv",
                "de,à,léger (s),profond (s),paradoxal (s),éveillé (s),réveils,Duration to sleep (s),Duration to wake up (s)\n"
                    + "2026-03-02T23:00:00+01:00,2026-03-03T07:00:00+01:00,14400,6000,4800,3600,2,1200,600\n",
                [420, 480, 20, 30, 100]
            ),
            (
                "withings-summary.json",
                """
                {"status":0,"body":{"series":[{"timezone":"Europe/Paris","startdate":1772488800,"enddate":1772517600,"data":{
                "lightsleepduration":14400,"deepsleepduration":6000,"remsleepduration":4800,"sleep_latency":1200,"waso":1800}}]}}
                """,
                [420, 480, 20, 30, 100]
            ),
            (
                "oura_trends.csv",
                "date,Total Sleep Score,Total Sleep Duration,Total Bedtime ,Deep Sleep Duration,Sleep Latency,Bedtime Start,Bedtime End\n"
                    + "2026-03-02,,,,,,,\n2026-03-03,80,25200,28800,6000,1200,2026-03-02T23:00:00+01:00,2026-03-03T07:00:00+01:00\n",
                [420, 480, 20, null, 100]
            ),
            (
                "1_sleepData.json",
                """
                [{"sleepStartTimestampGMT":"2026-03-01T22:00:00.0","sleepWindowConfirmationType":"OFF_WRIST"},
                {"sleepStartTimestampGMT":"2026-03-02T22:00:00.0","sleepEndTimestampGMT":"2026-03-03T05:30:00.0",
                "deepSleepSeconds":6000,"lightSleepSeconds":14400,"remSleepSeconds":4800,"awakeSleepSeconds":1800}]
                """,
                [420, null, null, 30, 100]
            ),
            (
                "fitbit-site.csv",
                "Sleep\nStart Time,End Time,Minutes Asleep,Minutes Awake,Number of Awakenings,Time in Bed,Minutes Deep Sleep\n"
                    + "2026-03-02 11:00PM,2026-03-03 7:00AM,420,60,3,480,100\n",
                [420, 480, null, null, 100]
            ),
        }.Select(one => new TestCaseData(one.Name, one.Text, one.Minutes).SetArgDisplayNames(one.Name));

    private static string Connect(string hasRem) =>
        $$"""
            {"dailySleepDTO":{"sleepStartTimestampGMT":1772488800000,"sleepStartTimestampLocal":1772470800000},"remSleepData":{{hasRem}},
            "sleepLevels":[{"startGMT":"2026-03-02T22:00:00.0","endGMT":"2026-03-02T22:01:00.0","activityLevel":0.0},
            {"startGMT":"2026-03-02T22:01:00.0","endGMT":"2026-03-02T22:03:00.0","activityLevel":2.0}]}
            """;

    [TestCaseSource(nameof(Staged))]
    public void Stages_AreRead_AloneZippedAndUnpacked(string name, string text, string night)
    {
        string zip = Zip(($"export/data/{name}", text), ("export/steps.json", """[{"dateTime":"03/02/26","value":"0"}]"""));
        Assert.That(
            new[] { At($"unpacked/export/data/{name}"), zip, At("unpacked") }.Select(path => Nights(path).Single()),
            Is.All.EqualTo(night)
        );
    }

    [TestCaseSource(nameof(Summarised))]
    public void Summaries_GiveTotals(string name, string text, double?[] minutes)
    {
        var found = For(Write(name, text), Reference("2026-03-02T23:10:00+01:00", 400))!;
        var totals = found.Totals!;
        Assert.That(
            new[] { totals.TotalSleepMin, totals.TimeInBedMin, totals.LatencyMin, totals.WasoMin, totals.DeepMin },
            Is.EqualTo(minutes)
        );
        Assert.That(found.Hypnogram, Is.Null);
    }

    // Amsterdam's clocks go from 02:00 to 03:00 on 29 March 2026, and from 03:00 to 02:00 on 25 October.
    [TestCase("2026-03-29T01:30 light 3600, 2026-03-29T03:30 deep 600", "2026-03-29T03:10 wake 60", 2400)]
    [TestCase("2026-10-25T02:30 light 3600, 2026-10-25T02:30 deep 600", "2026-10-25T02:40 wake 60", 600)]
    [TestCase("2026-03-29T01:30 light 3600, 2026-03-29T02:30 deep 600", "2026-03-29T02:10 wake 60", 2400)]
    public void FitbitsLocalTimes_FollowAChangeOfTheClock_WithOrWithoutAZone(string bouts, string wakes, int wakeS)
    {
        string path = Write("sleep.json", FitbitSleep(bouts, wakes));
        string expected = Invariant($"0-{wakeS} light, {wakeS}-{wakeS + 60} wake, {wakeS + 60}-3600 light, 3600-4200 deep");
        Assert.That(Spell(Own(path).Hypnogram), Is.EqualTo(expected));
        Assert.That(Spell(Own(path, 0, Options with { TimeZone = TimeZones.Named("Europe/Amsterdam") }).Hypnogram), Is.EqualTo(expected));
    }

    [Test]
    public void AnUnknownStage_IsNamedAndUnscored_UnlessItIsGivenAMeaning()
    {
        string path = Write("sleep.json", FitbitSleep("2026-03-02T23:00 light 60, 2026-03-02T23:01 dozing 60"));
        Assert.That(Spell(Own(path).Hypnogram), Is.EqualTo("0-60 light, 60-120 unscored"));
        Assert.That(Warnings, Has.One.Contains("'dozing' (1)"));
        var told = Options with { Labels = new Dictionary<string, Stage> { ["dozing"] = Stage.Wake } };
        Assert.That(Spell(Own(path, 0, told).Hypnogram), Is.EqualTo("0-60 light, 60-120 wake"));
    }

    [Test]
    public void TheReferencesCodes_DoNotChangeAVendors()
    {
        string path = Write("oura.json", """{"bedtime_start":"2026-03-02T23:00:00Z","sleep_phase_5_min":"1"}""");
        var told = Options with { Labels = new Dictionary<string, Stage> { ["1"] = Stage.N1 } };
        Assert.That(Spell(Own(path, 0, told).Hypnogram), Is.EqualTo("0-300 deep"));
    }

    [Test]
    public void OurasDigits_RoundedByASpreadsheet_AreRefused() =>
        Assert.That(
            Refusal(Write("oura.csv", "bedtime_start,sleep_phase_5_min\n2026-03-02T23:00:00Z,4.42211E+95\n")),
            Does.Contain("oura.csv:2").And.Contain("spreadsheet")
        );
}
