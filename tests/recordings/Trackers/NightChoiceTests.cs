using SleepBench.Recordings.Settings;

namespace SleepBench.Tests.Recordings.Trackers;

internal sealed class NightChoiceTests : WithExports
{
    // A nap that starts nearer to 22:00 than the night does, a night in two parts, and the next night.
    private string Export() =>
        Write(
            "sleep-2026-03-01.json",
            $"[{FitbitSleep("2026-03-03T23:00 rem 3600")},{FitbitSleep("2026-03-03T02:00 deep 3600")},"
                + $"{FitbitSleep("2026-03-02T21:20 rem 1200")},{FitbitSleep("2026-03-03T00:30 light 3600")}]"
        );

    private string Psg(string day = "03") =>
        Write(
            "psg.csv",
            $"timestamp,duration_s,stage\n2026-03-{day}T00:30:00,3600,light\n"
                + $"2026-03-{day}T01:30:00,1800,light\n2026-03-{day}T02:00:00,3600,deep\n"
        );

    [Test]
    public void ASplitNight_IsJoined_AndTheNapLeftOut()
    {
        var found = For(Export(), Reference("2026-03-02T22:00:00", 480))!;
        Assert.That(Spell(found.Hypnogram), Is.EqualTo("9000-12600 light, 14400-18000 deep"));
        Assert.That(found.Notes, Has.One.Contains("joined 2 sessions").And.One.Contains("30 min"));
    }

    [Test]
    public void ANightThatTheExportLacks_IsAbsent()
    {
        var found = For(Export(), Reference("2026-03-04T22:00:00", 480))!;
        Assert.That((found.IsAbsent, found.Hypnogram), Is.EqualTo((true, (Hypnogram?)null)));
        Assert.That(found.Notes.Single(), Does.Contain("nearest starts at 2026-03-03T23:00"));
    }

    [Test]
    public void AZone_PutsLocalTimesOnAReferenceInUtc()
    {
        var found = For(Export(), Reference("2026-03-04T04:00:00Z", 60), Options with { TimeZone = TimeZones.Named("America/New_York") })!;
        Assert.That(Spell(found.Hypnogram), Is.EqualTo("0-3600 rem"));
    }

    [Test]
    public void OffsetsThatChangeInTheNight_KeepRealTime()
    {
        string path = Write(
            "raw_bed_sleep-state.csv",
            "start,duration,value\n2026-10-25T02:00:00+01:00,[60],[2]\n2026-10-25T02:59:00+02:00,[60],[1]\n"
        );
        Assert.That(Nights(path).Single(), Is.EqualTo("2026-10-25T02:59:00+02:00: 0-60 light, 60-120 deep"));
    }

    [Test]
    public void TheTotalsOfASplitNight_AreAdded_Once()
    {
        static string Log(string start, int asleep, int inBed) =>
            Invariant($$"""{"startTime":"2026-03-{{start}}:00","minutesAsleep":{{asleep}},"timeInBed":{{inBed}}}""");
        string path = Write(
            "sleep.json",
            $"[{Log("02T23:00", 100, 120)},{Log("03T02:00", 200, 220)},{Log("03T02:00", 200, 220)},{Log("03T15:00", 30, 30)}]"
        );
        var totals = For(path, Reference("2026-03-02T22:00:00", 480))!.Totals!;
        Assert.That((totals.TotalSleepMin, totals.TimeInBedMin, totals.EfficiencyPercent), Is.EqualTo((300.0, 400.0, 75.0)));
    }

    [Test]
    public void SeveralSources_AreListed_AndChosenByAPartOfTheirName()
    {
        string path = Write(
            "export.xml",
            AppleExport(
                AppleRecord("Ann’s Apple\u00A0Watch", "22:00", "22:10", "AsleepCore"),
                AppleRecord("Ring &amp; Co", "22:00", "22:10", "AsleepDeep")
            )
        );
        Assert.That(Refusal(path), Does.Contain("Watch', 'Ring & Co'").And.Contain("--source"));
        Assert.That(Refusal(path, Options with { Source = "Fitbit" }), Does.Contain("no sleep from the source 'Fitbit'"));
        Assert.That(Spell(Own(path, 0, Options with { Source = "apple watch" }).Hypnogram), Is.EqualTo("0-600 light"));
        Assert.That(Tool.Run("inspect", path, "--json").Json["recordings"]!.AsArray(), Has.Count.EqualTo(2));
    }

    [Test]
    public void ScoreStages_TakesTheReferencesNight_AndNoOther()
    {
        var score = Tool.Run("score", "stages", "--reference", Psg(), "--predicted", Export(), "--json").Json;
        Assert.That(
            (score["epochs"].Number(), score["excluded_epochs"].Number(), score["accuracy"].Number()),
            Is.EqualTo((240.0, 60.0, 1.0))
        );
        Assert.That(
            Tool.Run("score", "stages", "--reference", Export(), "--predicted", Psg(), "--json").Json["epochs"].Number(),
            Is.EqualTo(240)
        );
        Tool.Run("score", "stages", "--reference", Psg("09"), "--predicted", Export()).IsRefused("no sleep during the recording");
    }

    [Test]
    [Category("Slow")]
    public void AScenario_PassesOnTheRightNight_AndNeverOnAMissingOne()
    {
        string zip = Zip(("Takeout/Fitbit/Global Export Data/sleep-2026-03-01.json", File.ReadAllText(Export())));
        int Run(string day)
        {
            string study = Write(
                "study.yaml",
                $"name: study\nrecordings:\n  - {{ reference: {Path.GetFileName(Psg(day))}, findings: {Path.GetFileName(zip)} }}\n"
                    + "gates:\n  - { metric: sleep_wake.accuracy, min: 0.9 }\n"
            );
            return Tool.Run("run", study, "--out", At($"out{day}")).Exit;
        }

        Assert.That((Run("03"), Run("09")), Is.EqualTo((0, 1)));
    }

    [Test]
    [Category("Slow")]
    public void NightAndShow_DrawOneNightOfAFolder()
    {
        Zip(("Takeout/sleep-2026-03-01.json", File.ReadAllText(Export())));
        Tool.Run("night", At("unpacked"), "--out", At("night.html")).IsRefused("2026-03-02T21:20", "--recording");
        Tool.Run("night", At("unpacked"), "--recording", "2026-03-02", "--out", At("night.html")).Succeeded();
        Tool.Run("show", At("unpacked"), "--reference", Psg(), "--out", At("show.html")).Succeeded();
        Assert.That(File.ReadAllText(At("night.html")), Does.Contain("2026-03-02T21:20"));
        Assert.That(File.ReadAllText(At("show.html")), Does.Contain("2026-03-03T00:30"));
    }
}
