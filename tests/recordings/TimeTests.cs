using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Metrics;

namespace SleepBench.Tests.Recordings;

internal sealed class TimeTests : WithScratch
{
    private static WallClock Amsterdam(string start) => WallClock.InZone(Make.Time(start), TimeZones.Named("Europe/Amsterdam"), 3 * 86_400);

    [Test]
    public void SleepEndingInTheRepeatedAutumnHour_Lasts270Minutes()
    {
        var day = new WristDay(Amsterdam("2024-10-26T12:00+02:00")).Awake(11 * 60).Asleep(270).Awake(9 * 60);
        var source = Make.ReadOne(Write("autumn.csv", day.Csv()));
        var events = source.Detect("hdcza").SleepEvents!;
        Assert.That((events[1].TimeS - events[0].TimeS) / 60, Is.EqualTo(270).Within(0.5));
        Assert.That(source.Info.Clock.Format(Math.Round(events[1].TimeS / 60) * 60), Is.EqualTo("2024-10-27T02:30:00+01:00"));
    }

    [Test]
    public void TheSpringDay_Has2760Epochs()
    {
        string scenario = Write("spring.yaml", "name: spring\nstart: 2025-03-29T12:00\ntime_zone: Europe/Amsterdam\nduration: 23h");
        Tool.Run("simulate", scenario, "--format", "csv", "--out", At("out")).Succeeded();
        Assert.That(File.ReadLines(At("out/s001/truth/epochs.csv")).Count() - 1, Is.EqualTo(2760));
        Assert.That(File.ReadLines(At("out/s001/wrist.csv")).Last(), Does.Contain("2025-03-30T11:59:55+0200"));
        var source = Make.ReadOne(At("out/s001"));
        Assert.That(source.Info.Clock.NoonToNoon(new DateOnly(2025, 3, 29)), Is.EqualTo(new Interval(0, 2760 * 30)));
        Assert.That(source.Detect("oakley", "epoch=30s", "cleaning=off").Letters(), Has.Length.EqualTo(2760).And.Not.Contain("?"));
    }

    [Test]
    public void AJulyRecordingEndingAt1130_StillWakesAtSeven()
    {
        var day = new WristDay(Amsterdam("2025-07-10T12:00+02:00")).Awake(11 * 60).Asleep(8 * 60).Awake(270);
        var source = Make.ReadOne(Write("july.csv", day.Csv()));
        double wakeupS = source.Detect("hdcza").SleepEvents!.Single(edge => edge.Type == SleepEventType.Wakeup).TimeS;
        Assert.That(source.Info.Clock.At(wakeupS), Is.EqualTo(Make.Time("2025-07-11T07:00+02:00")).Within(TimeSpan.FromSeconds(30)));
    }

    [Test]
    [Category("Slow")]
    public void SleepAtUtcPlus8_GivesIdenticalReportsUnderAnyHostZone()
    {
        Write("wrist.csv", new WristDay("2025-05-05T12:00+08:00").Awake(600).Asleep(480).Awake(360).Csv());
        Write("events.csv", "event,step\nonset,7200\nwakeup,12960\n");
        string scenario = Write(
            "child.yaml",
            "name: child\nrecordings: [{ signals: wrist.csv, reference: events.csv }]\ndetectors: [hdcza]\ngates: [{ metric: events.ap, "
                + "min: 1 }]"
        );
        string[] reports =
        [
            .. new[] { "UTC", "America/New_York" }.Select(zone =>
            {
                var start = Tool.Process("run", scenario, "--out", At(zone));
                start.Environment["TZ"] = zone;
                Tool.Wait(start).Succeeded();
                return string.Concat(
                    new[] { "report.html", "results.json", "junit.xml" }.Select(file => File.ReadAllText(At($"{zone}/{file}")))
                );
            }),
        ];
        Assert.That(reports[1], Is.EqualTo(reports[0]).And.Contain("2025-05-05 12:00:00&#x2B;08:00"));
    }

    [Test]
    public void LocalTimesAcrossTheAutumnChange_NeedAZoneOrSteps()
    {
        const string Rows = "2024-10-27 02:59:50,1,0,7\n2024-10-27 02:59:55,1,0,8\n2024-10-27 02:00:00,1,0,9\n";
        string bare = Write("bare.csv", "time,anglez,enmo,other\n" + Rows);
        Tool.Run("inspect", bare).IsRefused("bare.csv:4:", "--time-zone");
        Assert.That(
            Make.ReadOne(bare, new ReadOptions { TimeZone = TimeZones.Named("europe/amsterdam") }).Info.Clock.Format(10),
            Is.EqualTo("2024-10-27T02:00:00+01:00")
        );
        var stepped = Make.ReadOne(Write("stepped.csv", "time,anglez,enmo,step\n" + Rows));
        Assert.That((stepped.Info.Clock.Format(10), stepped.Samples()[0].Count), Is.EqualTo(("2024-10-27T02:00:00", 3)));
    }

    [TestCase("2024-03-13T21:05:09+0100", "2024-03-13T21:05:09", 60)]
    [TestCase("2024-03-13 21:05:09.000000000Z", "2024-03-13T21:05:09", 0)]
    [TestCase("2024/3/13 21:05 UTC", "2024-03-13T21:05:00", 0)]
    [TestCase("20240313T210509-03:30", "2024-03-13T21:05:09", -210)]
    [TestCase("13.03.2024 21:05:09,5", "2024-03-13T21:05:09.5", null)]
    [TestCase("13-Mar-24 12:05 am", "2024-03-13T00:05:00", null)]
    [TestCase("Wed, March 13, 2024 12:05:09 PM", "2024-03-13T12:05:09", null)]
    [TestCase("2024-03-13 24:00:00", "2024-03-14T00:00:00", null)]
    public void Timestamp_ReadsTheUsualSpellings(string text, string local, int? offsetMin) =>
        Assert.That(
            Timestamp.Parse(text, null),
            Is.EqualTo(new Timestamp(Make.Time(local + "Z").DateTime, offsetMin * TimeSpan.FromMinutes(1), true))
        );

    [TestCase("2023-02-29T00:00:00")]
    [TestCase("2024-03-13T25:00:00")]
    [TestCase("2024-03-13T10:00:00+15:00")]
    [TestCase("2024-03-13 13:00 PM")]
    [TestCase("13-Foo-2024")]
    [TestCase("")]
    public void Timestamp_RefusesWhatIsNoTime(string text) => Assert.That(Timestamp.Parse(text, null), Is.Null);
}
