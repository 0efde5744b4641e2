using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings.Trackers;

internal sealed class TotalsTableTests : WithExports
{
    private const string TwoPeople = "subject,date,tst_min\nann,2026-03-02,400\nann,2026-03-03,410\nbob,2026-03-02,420\n";

    [TestCase("recording,tst_min,sleep_efficiency,sleep_latency_min,waso_min\na,450,90,15,30")]
    [TestCase("Totals\n\nRecording;Total sleep time (h);SE (%);SOL (s);WASO [min]\na;7,5;90;900;30")]
    [TestCase("recording,total_sleep_time,sleep_efficiency,latency,WASO (h:mm)\na,7:30,0.9,0:15:00,0:30")]
    [TestCase("recording,TotalSleepTime,efficiency,latency,waso\na,450,90%,15,30")]
    [TestCase("recording,TSTmin,se,sol_sec,waso_in_minutes,ahi\na,450,90,900,30,12")]
    public void Units_ComeFromTheHeaderOrTheCell(string text) =>
        Assert.That(
            Own(Write("totals.csv", text + "\n")).Totals,
            Is.EqualTo(
                new SleepTotals
                {
                    TotalSleepMin = 450,
                    EfficiencyPercent = 90,
                    LatencyMin = 15,
                    WasoMin = 30,
                }
            )
        );

    [TestCase("recording,tst\na,7.5", "'tst', whose unit is not clear")]
    [TestCase("recording,tst\na,27000", "'tst', whose unit is not clear")]
    [TestCase("recording,tst_h,waso\na,7.5,30", "'waso', whose unit is not clear")]
    [TestCase("recording,tst_min,light,deep,rem\na,450,55,20,25", "'light', whose unit is not clear")]
    [TestCase("recording,tst_min\na,7:30", "(h:mm)")]
    [TestCase("recording,tst_min\na,27000", "at most 24 hours")]
    [TestCase("recording,tst_min,tib_min\na,450,8", "at most the time in bed")]
    [TestCase("recording,tst_min,waso_min\na,450,-1", "from 0")]
    [TestCase("recording,tst_min\na,450\na,451", "second row for 'a'")]
    [TestCase("recording,tst_min,tst_h\na,450,7.5", "for one measure")]
    [TestCase("date,tst_min\n02/03/2026,450", "--date-order")]
    public void WhatIsUnclear_IsRefused(string text, string saying) =>
        Assert.That(Refusal(Write("totals.csv", text + "\n")), Does.Contain(saying));

    [Test]
    public void AsAReference_ItGivesSubjectsAndClocks()
    {
        string path = Write("totals.csv", "subject,night,start,tst_min,mood\nann,1,2026-03-02 23:00,400,x\nann,2,2026-03-04 00:30,410,y\n");
        var files = new FindingsFiles(path, Options, isReference: true);
        var anchor = files.AnchorOf("ann/2");
        Assert.That(files.Names, Is.EqualTo(["ann/1", "ann/2"]));
        Assert.That((anchor.Subject, anchor.Clock!.Format(0)), Is.EqualTo(("ann", "2026-03-04T00:30:00")));
        Assert.That(files.For("ann/2", anchor, StepNumbers.FromZero).Totals!.TotalSleepMin, Is.EqualTo(410));
        Assert.That(Warnings, Has.One.Contains("ignored the columns 'mood'"));
    }

    [TestCase("ann", "2026-03-04T00:30:00", 410)]
    [TestCase("bob", "2026-03-02T23:00:00", 420)]
    [TestCase("bob", "2026-03-03T23:00:00", null)]
    [TestCase("cy", "2026-03-03T23:00:00", null)]
    public void ANight_IsPairedByItsPersonAndDate(string subject, string start, int? sleepMin) =>
        Assert.That(
            For(Write("totals.csv", TwoPeople), Reference(start, 420), subject: subject)?.Totals!.TotalSleepMin,
            Is.EqualTo(sleepMin)
        );

    [Test]
    public void OnePersonSpelledTwoWays_GetsAWarning()
    {
        Own(Write("totals.csv", "subject,night,tst_min\nann,1,400\nAnn.,2,410\n"));
        Assert.That(Warnings, Has.One.Contains("'ann', 'Ann.' are spelled almost alike"));
    }

    [Test]
    public void ADate_NeverChoosesBetweenPeople()
    {
        string path = Write("totals.csv", TwoPeople);
        Assert.That(
            () => For(path, Reference("2026-03-02T23:00:00", 420)),
            Throws.TypeOf<InputException>().With.Message.Contains("'subject'")
        );
        Assert.That(For(path, Reference("2026-03-03T23:00:00", 420, "cy")), Is.Null);
    }

    [Test]
    public void AName_WinsOverADate_WithAWarning()
    {
        string path = Write("totals.csv", "recording,wake_date,tst_min\na,2026-03-03,400\nb,2026-03-04,410\n");
        Assert.That(For(path, Reference("2026-03-02T23:00:00", 420))!.Totals!.TotalSleepMin, Is.EqualTo(400));
        Assert.That(For(path, Reference("2026-03-02T23:00:00", 420, "b"))!.Totals!.TotalSleepMin, Is.EqualTo(410));
        Assert.That(Warnings, Has.One.Contains("its date is not the reference's"));
    }

    [Test]
    public void AReferenceWithOnlyADate_TakesTheNightAndNotTheNap()
    {
        var reference = new FindingsFiles(Write("totals.csv", "date,tst_min\n2026-03-02,400\n"), Options, isReference: true);
        string export = Write("sleep.json", $"[{FitbitSleep("2026-03-02T14:00 rem 600")},{FitbitSleep("2026-03-03T00:00 light 3600")}]");
        Assert.That(Spell(For(export, reference.AnchorOf(reference.Names[0]))!.Hypnogram), Is.EqualTo("43200-46800 light"));
    }

    [TestCase("timestamp,stage\n2026-03-02T23:00:00,wake\n2026-03-02T23:00:30,rem\n")]
    [TestCase("wake\nrem\n")]
    public void AReferenceWithNoClock_TakesEpochsAsTheyAre(string epochs)
    {
        var anchor = new FindingsFiles(Write("totals.csv", "recording,tst_min\na,400\n"), Options, isReference: true).AnchorOf("a");
        var device = new FindingsFiles(Write("device.csv", epochs), Options, isReference: false);
        Assert.That(Spell(device.For("", anchor, StepNumbers.FromZero).Hypnogram), Is.EqualTo("0-30 wake, 30-60 rem"));
    }
}
