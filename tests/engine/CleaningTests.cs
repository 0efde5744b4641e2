namespace SleepBench.Tests.Engine;

internal sealed class CleaningTests
{
    private const string Noon = "2025-01-06T12:00+01:00";

    private static double FlaggedMinutes(Findings findings, SignalFlag flag) =>
        findings.Flags.Where(span => span.Flag == flag).Sum(span => span.Interval.DurationS) / 60;

    private static WristDay FilledTwice(int daysApart)
    {
        var day = new WristDay(Noon);
        for (int i = 0; i <= daysApart; i++)
        {
            day.Awake(600).Asleep(480).Awake(360);
        }

        for (int step = 7000; step < 13_000; step++)
        {
            (day.Anglez[step + (daysApart * 17_280)], day.Enmo[step + (daysApart * 17_280)]) = (day.Anglez[step], day.Enmo[step]);
        }

        return day;
    }

    [Test]
    public void EightHoursOnATable_AreNotSleep([Values("van-hees", "hdcza", "sadeh")] string detector, [Values(0, 0.015)] double noiseG)
    {
        var findings = new WristDay(Noon).Awake(600).Unmoved(480, noiseG).Awake(360).Series().Detect(detector);
        Assert.That(findings.Minutes(Stage.Unscored), Is.EqualTo(480).Within(2));
        Assert.That(findings.Minutes(Stage.Sleep), Is.LessThan(2));
        Assert.That(findings.SleepEvents, Is.Empty);
        Assert.That(findings.Notes, Has.Some.Contains("off the wrist: left unscored"));
    }

    [Test]
    public void SeventyFiveMotionlessMinutesOfAWornNight_AreScoredAndFlagged()
    {
        var night = new WristDay(Noon).Awake(660).Asleep(200).Unmoved(75, 0.004).Asleep(200).Awake(305).Series();
        var findings = night.Detect("van-hees");
        Assert.That(findings.Minutes(Stage.Sleep), Is.EqualTo(475).Within(1));
        Assert.That(FlaggedMinutes(findings, SignalFlag.Still), Is.EqualTo(75).Within(1));
        Assert.That(night.Detect("van-hees", "cleaning=strict").Notes, Has.Some.Match(@"^7\d min .* left unscored"));
    }

    [Test]
    public void ALongerSpellOnATable_DoesNotTakeTheNightFromHdcza() =>
        Assert.That(
            new WristDay(Noon)
                .Awake(10)
                .Unmoved(500, 0.001)
                .Awake(150)
                .Asleep(400)
                .Awake(380)
                .Series()
                .Detect("hdcza")
                .SleepEvents!.Select(edge => edge.TimeS / 60),
            Is.EqualTo(new[] { 660, 1060 }).Within(0.5)
        );

    [Test]
    public void KnocksOnTheTable_DoNotSplitTheNonWear()
    {
        var day = new WristDay(Noon).Awake(60).Unmoved(400, 0.001).Awake(60);
        Array.ForEach([1400, 2200, 3000, 3800, 4600], step => day.Enmo[step] = 0.5f);
        Assert.That(day.Series().Detect("van-hees").Minutes(Stage.Unscored), Is.EqualTo(400).Within(2));
    }

    [Test]
    public void AGap_IsUnscoredAndNeverSleep([Values("van-hees", "hdcza", "cole-kripke")] string detector)
    {
        var findings = new WristDay(Noon).Awake(600).Missing(300).Awake(540).Series().Detect(detector);
        Assert.That((findings.Minutes(Stage.Unscored), findings.Minutes(Stage.Sleep)), Is.EqualTo((300, 0)));
    }

    [Test]
    public void LostSamples_DoNotBreakSleep()
    {
        var day = new WristDay(Noon).Awake(60).Asleep(120).Awake(60);
        for (int step = 750; step < 2100; step += 50)
        {
            day.Anglez[step] = float.NaN;
        }

        Assert.That(day.Series().Detect("van-hees").Minutes(Stage.Sleep), Is.EqualTo(120 - (27 / 12.0)).Within(0.2));
    }

    [Test]
    public void ValuesRepeated24HoursApart_AreUnscoredOnBothDays()
    {
        var findings = FilledTwice(1).Series().Detect("hdcza");
        Assert.That((findings.Minutes(Stage.Unscored), findings.SleepEvents!.Count), Is.EqualTo((1000, 0)));
        Assert.That(FilledTwice(1).Series().Detect("hdcza", "cleaning=off").SleepEvents, Has.Count.EqualTo(4));
    }

    [Test]
    public void ValuesRepeatedDaysApart_AreFlaggedAndGiveNoEvents()
    {
        var findings = FilledTwice(2).Series().Detect("van-hees");
        Assert.That(FlaggedMinutes(findings, SignalFlag.DistantRepeat), Is.EqualTo(1000));
        Assert.That(findings.SleepEvents!.Select(edge => edge.TimeS / 60), Is.EqualTo(new[] { 2040, 2520 }).Within(0.5));
    }

    [Test]
    [Category("Slow")]
    public void TheRealChild_HasRepeatsOnlyOutsideLabelledSleep()
    {
        var findings = Make.ReadOne(Need.Data("kaggle/series.csv.gz")).Detect("van-hees");
        var labelled = File.ReadLines(Need.Data("kaggle/series.events.csv"))
            .Skip(1)
            .Select(line => 5 * int.Parse(line.Split(',')[3], System.Globalization.CultureInfo.InvariantCulture))
            .Chunk(2);
        var certain = findings.Flags.Where(span => span.Flag > SignalFlag.Still).ToList();
        Assert.That(certain.Sum(span => span.Interval.DurationS) / 60, Is.EqualTo(1500));
        Assert.That(labelled.Sum(night => certain.Sum(span => span.Interval.OverlapS(new Interval(night[0], night[1])))), Is.Zero);
    }
}
