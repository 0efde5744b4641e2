using System.Text.Json.Nodes;
using SleepBench.Recordings.Formats;
using SleepBench.Reports.Scoring;
using SleepBench.Tests.Engine;

namespace SleepBench.Tests.Cli;

internal sealed class BedCommandTests : WithScratch
{
    private string Simulate(string yaml, string folder = "sim", params string[] more)
    {
        Tool.Run(["simulate", Write("a.yaml", "name: a\n" + yaml), "--out", At(folder), .. more]).Succeeded();
        return At(folder);
    }

    private Outcome Detect(string input, params string[] more) =>
        Tool.Run(["detect", input, "--detector", "bed", "--out", At("found"), .. more]);

    private JsonNode Metrics(string yaml)
    {
        Tool.Run("run", Write("run.yaml", "name: a\n" + yaml), "--out", At("out")).Succeeded();
        return JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!["detectors"]![0]!["metrics"]!;
    }

    [Test]
    [Category("Slow")]
    public void AFolderDetectedAndReadBack_ScoresAsTheScenarioDoes()
    {
        const string night =
            "duration: 20m\nsensors: [wrist, piezo, imu, capacitance]\nbed: { side: right, quality: 0.8, piezo_rate_hz: 250 }\nscript: "
            + "[{ at: 5m, event: snore, duration: 1m }]\n";
        Detect(Simulate(night)).Succeeded();
        Assert.That(
            Directory.GetFiles(At("found")).Select(Path.GetFileName),
            Is.EquivalentTo(
                "apnea-minutes.csv beats.csv epochs.csv events.csv features.parquet night.html person.json postures.csv recording.json submission.csv summary.json vitals.csv".Split(
                    ' '
                )
            )
        );
        Assert.That(FolderManifest.Read(At("found"))!.Side, Is.EqualTo(Side.Right));
        var direct = Metrics(night + "detectors: [bed]");
        foreach (
            string route in new[]
            {
                "recordings: [{ findings: found, reference: sim/s001/truth }]",
                "recordings: [{ signals: sim/s001, reference: sim/s001/truth }]\ndetectors: [bed, van-hees]",
            }
        )
        {
            var metrics = Metrics(route);
            foreach (
                string name in new[]
                {
                    "heart_rate.mae",
                    "sdnn.mae",
                    "breathing_rate.mae",
                    "beats.f1",
                    "posture.f1",
                    "snoring.f1",
                    "movement.f1",
                    "apnea.specificity",
                    "sleep_wake.accuracy",
                }
            )
            {
                Assert.That(metrics[name]!["pooled"].Number(), Is.EqualTo(direct[name]!["pooled"].Number()).Within(0.002), name);
            }
        }

        using var features = Table.OpenWithColumns(At("found/features.parquet"), new ReadOptions(), "heart_rate_bpm_z");
        List<double> scores = [];
        while (features.Read())
        {
            scores.Add(features.Number(features.Header.Require("heart_rate_bpm_z")) ?? 0);
        }

        Assert.That((scores.Count, scores.Average(), scores.Sum(z => z * z) / 39), Is.EqualTo((40, 0, 1)).Within(0.1));
    }

    [Test]
    [Category("Slow")]
    public void TheSummary_HasTheWasoOfScoring_AndLeadsWithItsAhi()
    {
        const string exits = "{ at: 6m, event: bed-exit, duration: 3m }, { at: 35m, event: bed-exit, duration: 10m }";
        var outcome = Detect(
                Simulate(
                    "duration: 40m\nsensors: [piezo, imu]\nbed: { quality: 0.8, piezo_rate_hz: 50 }\nsleeper: { ahi: 45 }\n"
                        + "script: [{ at: 0s, event: stage, stage: n2, duration: 6m }, { at: 10m, event: stage, stage: n2, duration: "
                        + $"25m }}, {exits}]"
                )
            )
            .Succeeded();
        var measures = JsonNode.Parse(File.ReadAllText(At("found/summary.json")))!["nights"]!.AsArray().Single()!["measures"]!;
        var epochs = StageTable.Read(At("found/epochs.csv"), new ReadOptions()).Single().Hypnogram;
        Assert.That(measures["waso_min"].Number(), Is.EqualTo(SleepSummary.Of(epochs.Spans, 4).WasoMin).And.GreaterThan(7));
        double ahi = measures["ahi_all_events"].Number();
        Assert.That(outcome.Out, Does.Contain(Invariant($"{ahi:0.0} ({measures["ahi_severity"]})")));
        Assert.That(File.ReadAllText(At("found/night.html")), Does.Match(Invariant($@">AHI<[^0-9]*{ahi:0.#}<")));
    }

    [Test]
    [Category("Slow")]
    public void ACsvWithAGap_GivesRowsFromTheFirstSample()
    {
        var rows = new SyntheticBed { RateHz = 100, DurationS = 150 }
            .Samples()
            .Select((sample, i) => Invariant($"{1000 + (i / 100.0):F2},{sample}\n"))
            .Where((_, i) => i / 3000 != 2);
        Detect(Write("bed.csv", "time_s,piezo\n" + string.Concat(rows))).Succeeded();
        var vitals = BodyTables.Vitals(At("found/vitals.csv"), new ReadOptions(), isReference: false)["bed"];
        Assert.That(vitals.Select(row => row.StartS), Is.EqualTo(new[] { 0, 30, 60, 90, 120 }));
        Assert.That(vitals.Select(row => row.HeartRateBpm), Is.EqualTo(new[] { 66, 66, double.NaN, 66, 66 }).Within(0.5));
    }

    [Test]
    public void FindingNothing_StillWritesTheTables_AndSaysWhy()
    {
        var outcome = Detect(
            Write("&b'.csv", "time_s,piezo\n" + string.Concat(Enumerable.Range(0, 500).Select(i => Invariant($"{i / 100.0},{i % 7}\n"))))
        );
        Assert.That(outcome.Succeeded().Error, Does.Contain("too short to judge"));
        Assert.That(BodyFiles.All.Except([BodyFiles.Indices]).Select(name => File.Exists(At("found/" + name))), Has.All.True);
        Assert.That(File.ReadAllText(At("found/night.html")), Does.Contain("too short to judge").And.Contain("&amp;b&#x27;"));
    }

    [Test]
    public void TimesThatJitter_AreNotGaps()
    {
        var random = new RandomStream(1, "jitter");
        var source = Make.ReadOne(
            Write(
                "a.csv",
                "time_s,piezo\n"
                    + string.Concat(Enumerable.Range(1, 2000).Select(i => Invariant($"{(i / 100.0) + random.Uniform(-0.004, 0.004)},1\n")))
            )
        );
        Assert.That((source.Info.Channels[0].RateHz, source.Samples()[0].Count), Is.EqualTo((100, 2000)).Within(0.05));
    }

    [Test]
    public void ASensorThatStartsLate_KeepsItsPlace()
    {
        Write("in/piezo.csv", "time_s,piezo\n10,1\n10.5,2\n11,3\n");
        Write("in/belt.csv", "time_s,belt\n11,7\n11.5,8\n");
        var source = SignalFiles.Read(At("in"), new ReadOptions(), SensorUse.Bed).Single();
        Assert.That((source.Info.Name, source.Samples()[1]), Is.EqualTo(("in", new[] { float.NaN, float.NaN, 7, 8 })));
    }

    [Test]
    [Category("Slow")]
    public void OnATiltedSensor_TheForestTellsLogFromFetal_AndPosturesNeedNoForest()
    {
        const string bed = "sensors: [imu]\nbed: { imu_tilt_deg: 55 }\nsleeper: { turns_per_hour: 20, bed_exits_per_night: 0 }\n";
        string folder = Path.Combine(Simulate("edition: 1\nduration: 4h\n" + bed), "s001");
        string labels = string.Concat(File.ReadLines(Path.Combine(folder, "truth/postures.csv")).Take(36).Select(line => line + "\n"));
        Tool.Run("train", "posture", folder, "--reference", Write("early.csv", labels), "--out", At("model.json")).Succeeded();
        Detect(folder, "--option", "posture_model=" + At("model.json")).Succeeded();

        // Only the postures after the calibration are judged.
        var truth = BodyTables.Postures(Path.Combine(folder, "truth/postures.csv"), new ReadOptions())["s001"][35..];
        double Share(Func<Pose, Pose, bool> agree)
        {
            var found = BodyTables.Postures(At("found/postures.csv"), new ReadOptions()).GetValueOrDefault("s001") ?? [];
            return truth.Sum(span => found.Where(one => agree(one.Pose, span.Pose)).Sum(one => one.Time.OverlapS(span.Time)))
                / truth.Sum(span => span.Time.DurationS);
        }

        Assert.That(Share((one, other) => one.Posture == other.Posture), Is.GreaterThan(0.95));
        Assert.That(Share((one, other) => one == other), Is.GreaterThan(0.85), "log and fetal too");
        Assert.That(File.ReadAllText(At("found/recording.json")), Does.Not.Contain(Scratch));
        Detect(folder).Succeeded();
        Assert.That(Share((one, other) => one.Posture == other.Posture), Is.GreaterThan(0.95));
    }

    [TestCase("person_file", "{ \"kind\": \"person\", \"format_version\": 2 }", "a newer SleepBench")]
    [TestCase("person_file", "{ \"kind\": \"person\", \"format_version\": 1, \"templates\": [{}], \"normalisation\": {} }", "damaged")]
    [TestCase("person_file", "[1,", "invalid JSON")]
    [TestCase("posture_model", "{ \"kind\": \"person\", \"format_version\": 1 }", "expected a posture-model")]
    [TestCase("posture_model", "{ \"kind\": \"posture-model\", \"format_version\": 1, \"poses\": [null, null] }", "damaged")]
    public void ABadPersonFileOrModel_IsRefused(string option, string text, string reason)
    {
        Write("x.json", text);
        Tool.Run("validate", Write("a.yaml", $"name: a\ndetectors:\n  - {{ name: bed, options: {{ {option}: x.json }} }}"))
            .IsRefused("a.yaml:3", "x.json", reason);
    }

    [Test]
    [Category("Slow")]
    public void APersonFile_CarriesTheScalesToAnotherNight()
    {
        Detect(Simulate("duration: 10m\nsensors: [piezo]\nbed: { quality: 0.9, piezo_rate_hz: 50 }")).Succeeded();
        var first = PersonFiles.Read(Write("first.json", File.ReadAllText(At("found/person.json"))));
        Detect(
                Simulate("duration: 12m\nsensors: [piezo]\nbed: { quality: 0.9, piezo_rate_hz: 50 }"),
                "--option",
                "person_file=" + At("first.json")
            )
            .Succeeded();
        Assert.That(first.Templates, Is.Not.Empty);
        Assert.That(PersonFiles.Read(At("found/person.json")).Normalisation, Is.EqualTo(first.Normalisation));
    }

    [Test]
    public async Task TheNightPage_NeedsOnlyFindings()
    {
        Write("device/epochs.csv", "recording,start_s,duration_s,stage\n<i>,0,600,wake\n<i>,600,3000,light\n");
        Write("device/vitals.csv", "recording,start_s,heart_rate_bpm\n<i>,0,60\n<i>,30,\n<i>,60,64\n");
        Tool.Run("night", At("device"), "--out", At("page.html")).Succeeded();
        string html = File.ReadAllText(At("page.html"));
        await Snapshot.Match(
            System.Text.RegularExpressions.Regex.Replace(
                html[html.IndexOf("<body>", StringComparison.Ordinal)..],
                "(?s)<svg.*?</svg>",
                "[plot]"
            )
        );
        Tool.Run("night", At("device"), "--out", Write("mine.html", "mine")).IsRefused("not SleepBench's");
    }
}
