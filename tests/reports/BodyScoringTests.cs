using System.Text.Json.Nodes;
using CsCheck;
using SleepBench.Reports.Scoring;

namespace SleepBench.Tests.Reports;

/// <summary>Hand-made findings folders through a scenario, as a device's would go.</summary>
internal sealed class BodyScoringTests : WithScratch
{
    private const string Vitals = "start_s,heart_rate_bpm,breathing_rate_bpm,sdnn_ms\n";
    private const string Events = "type,start_s,duration_s\n";
    private const string Hour = "start_s,duration_s,stage\n0,3600,sleep\n";

    private Outcome Run(string gates = "") =>
        Tool.Run(
            "run",
            Write("s.yaml", $"name: s\nrecordings: [{{ findings: device, reference: truth }}]\ngates: [{gates}]"),
            "--out",
            At("out")
        );

    private static Tally Match(IEnumerable<Interval> reference, IEnumerable<Interval> predicted)
    {
        static List<MergedEvent> Merged(IEnumerable<Interval> times) =>
            EventKind.Snores.In(
                new BodyFindings(null, null, null, [.. times.Select(time => new BodyEvent(BodyEventType.Snore, time, ""))], null)
            );
        return Tally.Sum(EventScore.Pair(Merged(reference).ConvertAll(one => one.Time), Merged(predicted)).Select(pair => pair.Count()));
    }

    private void Both(string file, string truth, string device)
    {
        Write($"truth/{file}", truth);
        Write($"device/{file}", device);
    }

    private JsonNode Detector()
    {
        Run().Succeeded();
        return JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!["detectors"]![0]!;
    }

    private double?[] Pooled(params string[] metrics) =>
        Detector() is var detector ? Array.ConvertAll(metrics, name => (double?)detector["metrics"]![name]!["pooled"]) : [];

    [Test]
    public void Vitals_PairByTime_AndCountWhatIsMissing()
    {
        Both("vitals.csv", Vitals + "0,60,12,\n30,62,,\n60,64,,\n90,66,,\n120,,,\n", Vitals + "30,63,,\n0,57,,\n90,71,,\n120,200,,\n");
        Assert.That(
            Pooled("heart_rate.mae", "heart_rate.bias", "heart_rate.limit", "heart_rate.coverage"),
            Is.EqualTo(new[] { 3, 1, 1 + (1.96 * 4), 0.75 }).Within(1e-9)
        );
        Assert.That(Pooled("breathing_rate.mae", "breathing_rate.coverage"), Is.EqualTo(new double?[] { null, 0 }));
        Assert.That(Run("{ metric: heart_rate.mae, max: 5 }").Exit, Is.Zero);
        foreach (string gate in new[] { "heart_rate.mae, min_coverage: 0.8", "breathing_rate.mae", "sdnn.mae" })
        {
            Assert.That(Run($"{{ metric: {gate}, max: 5 }}").Exit, Is.EqualTo(1), gate);
        }
    }

    [Test]
    public void Vitals_FollowTheFoldersClocks()
    {
        Both("vitals.csv", Vitals + "0,50,,\n30,60,,\n60,70,,\n", Vitals + "0,70,,\n");
        Both("recording.json", """{ "start": "2026-03-02T22:00:00Z" }""", """{ "start": "2026-03-02T23:01:00+01:00" }""");
        Assert.That(Pooled("heart_rate.mae"), Is.EqualTo(new[] { 0 }));
    }

    [TestCase("START_S;Heart Rate BPM\r\n0;60,5\r\n\r\n30;62\r\n")]
    [TestCase("Export\ntime_s,heart_rate_bpm\n1,60\n2,61\n45,62\n")]
    public void Vitals_AsUsersSaveThem(string saved)
    {
        Both("vitals.csv", Vitals + "0,60.5,,\n30,62,,\n", saved);
        Assert.That(Pooled("heart_rate.mae", "heart_rate.coverage"), Is.EqualTo(new[] { 0, 1 }));
    }

    [TestCase("vitals.csv", Vitals + "0,60,,\n5,60,,\n", "vitals.csv:3", "every 30 s")]
    [TestCase("vitals.csv", Vitals + "0,-1,,\n", "vitals.csv:2", "empty cell")]
    [TestCase("events.csv", Events + "apnia,0,10\n", "events.csv:2", "Did you mean 'apnea'")]
    [TestCase("postures.csv", "start_s,duration_s,posture\n0,60,left\n30,60,right\n", "postures.csv:3", "overlaps")]
    [TestCase("apnea-minutes.csv", "start_s,apnea\n0,8\n", "apnea-minutes.csv:2", "0, 1")]
    public void ABadTable_IsRefusedWithItsPlace(string file, string text, string place, string reason)
    {
        Write("truth/epochs.csv", Hour);
        Write($"device/{file}", text);
        Run().IsRefused(place, reason);
    }

    [Test]
    public void Beats_MatchAfterTheLag_AndWrongIntervalsCount()
    {
        // Eleven true beats a second apart. All come 0.3 s late, the one at 4 s a further 0.1 s, and the one at 8 s not at all.
        Both("beats.csv", "time_s\n0\n1\n2\n3\n4\n5\n6\n7\n8\n9\n10\n", "time_s\n0.3\n1.3\n2.3\n3.3\n4.4\n5.3\n6.3\n7.3\n9.3\n10.3\n");
        Assert.That(
            Pooled("beats.f1", "beats.interval_error", "beats.coverage"),
            Is.EqualTo(new[] { 20.0 / 21, 20.0 / 8, 0.8 }).Within(1e-9)
        );
    }

    [Test]
    public void Postures_AreAveragedOverThoseInTheReference()
    {
        Both(
            "postures.csv",
            "start_s,duration_s,posture\n0,100,supine\n100,120,left\n",
            "start_s,duration_s,posture\n0,150,Supine\n150,50,left\n"
        );
        Assert.That(Pooled("posture.f1", "posture.accuracy"), Is.EqualTo(new[] { (0.8 + (2.0 / 3)) / 2, 0.75 }).Within(1e-9));
        Assert.That(Detector()["metrics"]!["posture.f1"]!["coverage"].Number(), Is.EqualTo(200.0 / 220).Within(1e-9));
    }

    [Test]
    public void Apnea_ByEventMinuteAndIndex()
    {
        Both("epochs.csv", Hour, "start_s,duration_s,stage\n0,1800,sleep\n1800,1800,wake\n");
        Both(
            "events.csv",
            Events + "apnea,10,20\nhypopnea,130,20\n",
            "type,start_s,duration_s,confidence\nhypopnea,14,20,high\napnea,200,15,low\napnea,900,15,\n"
        );
        Write("truth/apnea-minutes.csv", "start_s,apnea\n0,1\n60,0\n120,1\n180,0\n240,0\n300,\n");
        Assert.That(
            Pooled(
                "apnea.sensitivity",
                "apnea.precision",
                "apnea.specificity",
                "apnea.minute_sensitivity",
                "apnea.minute_accuracy",
                "ahi.bias",
                "confident_ahi.mae"
            ),
            Is.EqualTo(new[] { 0.5, 1.0 / 3, 2.0 / 3, 0.5, 0.6, 6 - 2, 4 - 2 }).Within(1e-9)
        );
    }

    [Test]
    public void EventsEverywhere_CannotBeDeniedInTheMinutes()
    {
        Both("events.csv", Events + "apnea,0,20\n", Events + string.Concat(Enumerable.Range(0, 9).Select(i => $"apnea,{20 * i},20\n")));
        Both("apnea-minutes.csv", "start_s,apnea\n0,1\n60,0\n120,0\n", "start_s,apnea\n0,0\n60,0\n120,0\n");
        Assert.That(Pooled("apnea.sensitivity", "apnea.specificity"), Is.EqualTo(new[] { 1, 0 }));
    }

    [Test]
    public void AShortFalseEvent_StillCallsItsMinute()
    {
        Both("events.csv", Events + "apnea,0,20\n", Events + "apnea,0,20\napnea,70,4.9\n");
        Write("truth/apnea-minutes.csv", "start_s,apnea\n0,1\n60,0\n120,0\n");
        Assert.That(Pooled("apnea.specificity"), Is.EqualTo(new[] { 0.5 }));
    }

    [Test]
    public void OneLongEvent_OrManyShortOnes_MatchNothing()
    {
        Interval[] truths = [new(10, 30), new(50, 70)];
        Assert.That(Match(truths, [new Interval(0, 100)]).Matched, Is.Zero);
        Assert.That(Match(truths, Enumerable.Range(0, 50).Select(i => new Interval(2 * i, (2 * i) + 2))).Matched, Is.Zero);
        Assert.That(Match(truths, [truths[0], truths[0]]), Is.EqualTo(new Tally(2, 1, 1)));
    }

    [Test]
    public void EventMatching_IsSymmetric_AndPerfectOnItself()
    {
        var events = Gen.Select(Gen.Double[0, 300], Gen.Double[0, 40], (startS, lengthS) => new Interval(startS, startS + lengthS)).Array[
            0,
            12
        ];
        Gen.Select(events, events)
            .Always(
                (one, other) =>
                    Match(one, other).Matched == Match(other, one).Matched && Match(one, one) is var self && self.Matched == self.Reference
            );
    }

    [Test]
    public void AKindThatEitherSideCannotTell_NeverPasses()
    {
        Write("truth/events.csv", Events + "apnea,0,20\n");
        Write("device/vitals.csv", Vitals + "0,60,,\n");
        Assert.That(Run("{ metric: apnea.sensitivity, min: 0 }").Out, Does.Contain("the findings give no value"));
        Assert.That(Run("{ metric: snoring.f1, min: 0 }").Out, Does.Contain("the reference has nothing"));
    }

    [Test]
    public void AnEmptyBed_NeedsNoRowOfPostures()
    {
        Both("events.csv", Events + "bed-exit,0,600\n", Events + "bed-exit,0,600\n");
        Write("device/postures.csv", "start_s,duration_s,posture\n");
        Assert.That(Run("{ metric: empty_bed.posture, max: 0 }").Exit, Is.Zero);
        Write("device/postures.csv", "start_s,duration_s,posture\n60,30,left\n");
        Assert.That(Run("{ metric: empty_bed.posture, max: 0 }").Exit, Is.EqualTo(1));
    }

    [Test]
    public void AnEmptyBed_CountsVitalsBeatsAndSleep()
    {
        Write("truth/events.csv", Events + "bed-exit,20,140\n");
        Write("device/vitals.csv", Vitals + "0,60,,\n30,,12,\n60,,,\n150,60,,\n");
        Write("device/beats.csv", "time_s\n100\n");
        Write("device/epochs.csv", "start_s,duration_s,stage\n0,60,sleep\n60,120,wake\n");
        Assert.That(Pooled("empty_bed.vitals", "empty_bed.sleep"), Is.EqualTo(new[] { 0.5, 0.25 }));
    }

    [Test]
    public async Task Milestones_NeedEveryTargetAndItsCoverage()
    {
        Both("vitals.csv", Vitals + "0,60,12,40\n30,62,13,41\n60,61,14,42\n", Vitals + "0,61,12,44\n30,62,13.5,43\n60,61,14,45\n");
        Both("postures.csv", "start_s,duration_s,posture\n0,90,left\n", "start_s,duration_s,posture\n0,60,left\n");
        Both("events.csv", Events + "snore,1,1\n", Events + "snore,1.2,1\n");
        Assert.That(
            Detector()["milestones"]!.AsArray().Select(one => (string?)one!["verdict"]),
            Is.EqualTo(new[] { "met on recordings", "not met on recordings", "not measured in full", "not measured" })
        );
        string html = File.ReadAllText(At("out/report.html"));
        await Snapshot.Match(
            html[
                html.IndexOf("<table class=\"milestones\"", StringComparison.Ordinal)..html.IndexOf(
                    "<div class=\"figures\"",
                    StringComparison.Ordinal
                )
            ]
        );
    }

    [Test]
    [Category("Slow")]
    public void TheSimulatorsTruth_IsPerfectAgainstItsOwnCopy()
    {
        Tool.Run(
                "simulate",
                Write(
                    "a.yaml",
                    "name: a\nduration: 1h\nsleeper: { profile: apnea }\nscript: [{ at: 5m, event: snore, duration: 1m }, { at: 40m, "
                        + "event: bed-exit, duration: 2m }]"
                ),
                "--out",
                At("sim")
            )
            .Succeeded();
        foreach (string file in Directory.GetFiles(At("sim/s001/truth")))
        {
            Both(Path.GetFileName(file), File.ReadAllText(file), File.ReadAllText(file));
        }

        Assert.That(
            Pooled("beats.f1", "posture.f1", "movement.f1", "snoring.f1", "apnea.sensitivity", "apnea.specificity", "sdnn.coverage"),
            Has.All.EqualTo(1)
        );
        Assert.That(Pooled("heart_rate.limit", "sdnn.limit", "breathing_rate.limit", "ahi.mae", "empty_bed.vitals"), Has.All.Zero);
        Assert.That((string?)Detector()["milestones"]![0]!["verdict"], Is.EqualTo("met in simulation"));
    }
}
