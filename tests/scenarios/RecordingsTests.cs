using SleepBench.Reports;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Scenarios;

internal sealed class RecordingsTests : WithScratch
{
    private static readonly string[] Night = new WristDay("2025-01-06T20:00+01:00")
        .Awake(60)
        .Asleep(200)
        .Awake(60)
        .Csv()
        .Split('\n', StringSplitOptions.RemoveEmptyEntries);

    private ScenarioResult Run(string recordings, string detectors = "[van-hees]") =>
        ScenarioRunner
            .Run(Scenario.Load(Write("study.yaml", $"name: study\ndetectors: {detectors}\nrecordings: [{recordings}]")))
            .Scenarios[0];

    private void WriteSeries(params string[] names) =>
        Write(
            "series.csv",
            $"series_id,step,{Night[0]}\n"
                + string.Concat(names.SelectMany(name => Night.Skip(1).Select((row, step) => Invariant($"{name},{step + 1000},{row}\n"))))
        );

    private void WriteEvents(params string[] names) =>
        Write("events.csv", "series_id,event,step\n" + string.Concat(names.Select(name => $"{name},onset,1720\n{name},wakeup,4120\n")));

    [Test]
    public void EachSeriesIsASubject_AndStepsNeedNotStartAtZero()
    {
        WriteSeries("a", "b", "unlabelled");
        WriteEvents("a", "b", "absent");
        Assert.That(
            () => Run("{ signals: series.csv, reference: events.csv }"),
            Throws.TypeOf<InputException>().With.Message.Contains("no signals: 'absent'")
        );
        var result = Run("{ signals: series.csv, reference: events.csv, allow_missing: true }");
        Assert.That(
            (result.Evidence, result.Subjects, result.Detectors[0].Metrics["events.ap"].Min),
            Is.EqualTo((Evidence.Recorded, 2, 1.0))
        );
        Assert.That(result.Warnings, Has.Some.Contains("'unlabelled'").And.Some.Contains("'absent'"));
        Tool.Run("detect", At("series.csv"), "--detector", "hdcza", "--out", At("found")).Succeeded();
        Assert.That(
            Tool.Run("score", "events", "--reference", At("events.csv"), "--predicted", At("found"), "--json")
                .Json["average_precision"]
                .Number(),
            Is.EqualTo(2 / 3.0).Within(1e-12)
        );
    }

    [Test]
    public void NightsOfOnePerson_AreOneSubject()
    {
        WriteSeries("a", "b");
        WriteEvents("a", "b");
        var result = Run("{ signals: series.csv, reference: events.csv, subject: ann }");
        Assert.That(
            (result.Subjects, result.Recordings, result.Detectors[0].Metrics["sleep_wake.kappa"].LowerBound),
            Is.EqualTo((1, 2, (double?)null))
        );
    }

    [TestCase("{ signals: series.csv, reference: events.csv, series: [a, c] }", "'series' names 'c'")]
    [TestCase("{ signals: series.csv, reference: events.csv }, { signals: series.csv, reference: events.csv }", "listed twice")]
    [TestCase("{ signals: series.csv, reference: unnamed.csv }", "several series")]
    [TestCase("{ signals: series.csv, reference: other.csv }", "none of them is in the signals")]
    [TestCase("{ signals: events.csv, reference: events.csv }", "events but no signal")]
    public void RecordingsThatDoNotPair_AreRefused(string recordings, string message)
    {
        WriteSeries("a", "b");
        WriteEvents("a", "b");
        Write("unnamed.csv", "event,step\nonset,1720\n");
        Write("other.csv", "series_id,event,step\nz,onset,1720\n");
        Assert.That(() => Run(recordings), Throws.TypeOf<InputException>().With.Message.Contains(message));
    }

    [TestCase("start,duration,stage\n22:00,20,W\n22:20,200,S\n01:40,10,W\n", "start_s,stage\n0,W\n", "cover only")]
    [TestCase("time,stage\n22:00:00,W\n22:00:30,S\n22:01:00,W\n22:01:30,S\n06:00:00,W\n", "start_s,stage\n0,W\n", "cover only")]
    [TestCase("time,stage\n2025-01-01 22:00,W\n", "When,stage\n2025-01-08 23:00,W\n", "times in the column 'When'")]
    [TestCase(
        "event,step,timestamp\nonset,720,2025-01-01 23:00\n",
        "event,step,timestamp\nonset,720,2025-01-01 20:00\n",
        "expected one origin"
    )]
    public void FilesThatWouldAgreeOnlyByMisreading_AreRefused(string reference, string device, string message)
    {
        Write("reference.csv", reference);
        Write("device.csv", device);
        Assert.That(
            () => Run("{ findings: device.csv, reference: reference.csv }", "[]"),
            Throws.TypeOf<InputException>().With.Message.Contains(message)
        );
    }

    [Test]
    public void EventsInFoldersThatStartHoursApart_DoNotMatch()
    {
        foreach (var (folder, start) in new[] { ("reference", "22:00"), ("device", "19:00") })
        {
            Write($"{folder}/submission.csv", "event,step\nonset,720\n");
            Write($"{folder}/recording.json", $$"""{ "start": "2025-01-01T{{start}}Z" }""");
        }

        Assert.That(Run("{ findings: device, reference: reference }", "[]").Detectors[0].Metrics["events.ap"].Mean, Is.Zero);
        Tool.Run("score", "events", "--reference", At("reference"), "--predicted", At("device")).IsRefused("expected one origin");
        Assert.That(
            () => Run("{ findings: device/submission.csv, reference: device }", "[]"),
            Throws.TypeOf<InputException>().With.Message.Contains("same file")
        );
    }

    [Test]
    public void ANightMissedAltogether_IsNotHiddenByTheSubjectsOthers()
    {
        Write("reference.csv", "recording,start_s,stage\na,0,W\nb,0,W\nc,0,W\nd,0,W\n");
        Write("device.csv", "recording,start_s,stage\na,0,W\nb,0,W\nc,0,W\nd,9000,W\n");
        Assert.That(
            Run("{ findings: device.csv, reference: reference.csv, subject: ann }", "[]")
                .Detectors[0]
                .Metrics["sleep_wake.accuracy"]
                .UndefinedSubjects,
            Is.EqualTo(1)
        );
    }

    [Test]
    public void AReferenceInAnotherZone_IsPairedByInstant()
    {
        Write("wrist.csv", string.Join('\n', Night));
        Write("psg.csv", "time,duration_s,stage\n2025-01-06T19:30Z,1800,W\n2025-01-06T20:00Z,12000,N2\n");
        var metric = Run("{ signals: wrist.csv, reference: psg.csv }").Detectors[0].Metrics["sleep_wake.accuracy"];
        Assert.That((metric.Mean, metric.Coverage), Is.EqualTo((1.0, 1.0)));
    }

    [Test]
    [Category("Slow")]
    public void SimulatedFiles_StaySimulated_AndScoreAsInMemory([Values("parquet", "csv")] string format)
    {
        string scenario = Write(
            "sim.yaml",
            "name: sim\nstart: 2026-10-24T12:00\ntime_zone: Europe/Amsterdam\nduration: 2d\ndetectors: [van-hees]"
        );
        Tool.Run("simulate", scenario, "--format", format, "--out", At("sim")).Succeeded();
        var (direct, fromFiles) = (
            ScenarioRunner.Run(Scenario.Load(scenario)).Scenarios[0],
            Run("{ signals: sim/s001, reference: sim/s001/truth }")
        );
        Assert.That(fromFiles.Evidence, Is.EqualTo(Evidence.Simulated));
        Assert.That(
            fromFiles.Detectors[0].Metrics.Select(metric => (metric.Key, metric.Value.Mean)),
            Is.EqualTo(direct.Detectors[0].Metrics.Select(metric => (metric.Key, metric.Value.Mean)))
        );
        Tool.Run("detect", At("sim"), "--detector", "van-hees", "--out", At("found")).Succeeded();
        Assert.That(
            Tool.Run("score", "stages", "--reference", At("sim/s001/truth"), "--predicted", At("found"), "--json").Json["kappa"].Number(),
            Is.EqualTo(direct.Detectors[0].Metrics["sleep_wake.kappa"].Mean)
        );
    }

    [Test]
    public void ADetectorThatLacksItsSignal_IsBadInput() =>
        Tool.Run("detect", Write("counts.csv", "time_s,axis1\n0,1\n60,2\n"), "--detector", "hdcza", "--out", At("out"))
            .IsRefused("hdcza: needs anglez");
}
