using System.Xml.Linq;
using SleepBench.Reports;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Scenarios;

/// <summary>The ways in which a wrong detector might pass.</summary>
internal sealed class GateTests : WithScratch
{
    private const string Truth = "W W S S S S S S S S";

    private static string Table(params string[] subjects) =>
        "recording,start_s,stage\n"
        + string.Concat(
            subjects.SelectMany(
                (labels, subject) =>
                    labels
                        .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                        .Select((label, epoch) => Invariant($"p{subject},{epoch * 30},{label}\n"))
            )
        );

    private GateResult Judge(string gate, string[] reference, string[] device)
    {
        Write("reference.csv", Table(reference));
        Write("device.csv", Table(device));
        string scenario = Write(
            "study.yaml",
            $"name: study\nrecordings: [{{ findings: device.csv, reference: reference.csv }}]\ngates: [{{ {gate} }}]"
        );
        return ScenarioRunner.Run(Scenario.Load(scenario)).Scenarios[0].Gates.Single();
    }

    private static RunResult RunWith(IDetector detector) =>
        ScenarioRunner.Run([
            Scenario.Parse(
                "name: own\nsubjects: 3\nduration: 1h\ndetectors: [mine]\ngates: [{ metric: sleep_wake.accuracy, min: 0.01 }]",
                new Dictionary<string, IDetector> { ["mine"] = detector }
            ),
        ]);

    [TestCase("on: mean, min: 0.7", 0.8, true)]
    [TestCase("on: mean, min: 0.81", 0.8, false)]
    [TestCase("on: worst, min: 0.6", 0.6, true)]
    [TestCase("on: worst, min: 0.7", 0.6, false)]
    [TestCase("on: worst, max: 0.9", 1.0, false)]
    [TestCase("on: worst, min: 0.5, max: 0.95", 1.0, false)]
    [TestCase("on: pooled, min: 0.7", 0.8, true)]
    [TestCase("on: lower-bound, min: 0.7", 0.3, false)]
    [TestCase("on: upper-bound, max: 0.9", 1.0, false)]
    public void AGate_TestsTheFigureThatItNames(string gate, double value, bool passes)
    {
        var result = Judge(
            $"metric: sleep_wake.accuracy, {gate}",
            [Truth, Truth, Truth],
            [Truth, "S S S S S S S S S S", "S S S S S S S S W W"]
        );
        Assert.That(result.Value, Is.EqualTo(value).Within(0.02));
        Assert.That(result.Passed, Is.EqualTo(passes), result.Message);
    }

    [TestCase("stages.kappa", "nothing to measure it against")]
    [TestCase("events.ap", "nothing to measure it against")]
    [TestCase("sleep_wake.kappa, on: lower-bound", "at least two subjects")]
    public void AnUndefinedMetric_NeverPasses(string metric, string why)
    {
        var result = Judge($"min: 0, metric: {metric}", [Truth], [Truth]);
        Assert.That((result.Passed, result.Value), Is.EqualTo((false, (double?)null)));
        Assert.That(result.Message, Does.Contain(why));
    }

    [Test]
    public void Abstaining_IsNoWayToPass()
    {
        var result = Judge("metric: sleep_wake.accuracy, min: 0.9", [Truth], ["? ? ? ? S S S S S S"]);
        Assert.That((result.Value, result.Coverage, result.Passed), Is.EqualTo((1.0, 0.6, false)));
        Assert.That(Judge("metric: sleep_wake.accuracy, min: 0.9, min_coverage: 0.6", [Truth], ["? ? ? ? S S S S S S"]).Passed);
    }

    [Test]
    public void AGateOnTheWorst_NeedsCoverageOfEverySubject() =>
        Assert.That(
            Judge("metric: sleep_wake.accuracy, min: 0.9, on: worst", [Truth, Truth, Truth], [Truth, Truth, "W W S"]).Message,
            Does.Contain("only 30%")
        );

    [Test]
    public void LeavingOutTheHardSubject_Fails([Values("mean", "pooled", "worst")] string on)
    {
        var result = Judge(
            $"metric: sleep_wake.accuracy, min: 0.5, on: {on}",
            [Truth, Truth, Truth, Truth, Truth],
            [Truth, Truth, Truth, Truth]
        );
        Assert.That((result.Passed, result.WorstSubject), Is.EqualTo((false, "p4")));
    }

    [Test]
    public void AbstainingOnAllWake_DoesNotHideTheSubjectFromSpecificity() =>
        Assert.That(Judge("metric: sleep_wake.specificity, min: 0.5", [Truth, Truth], [Truth, "? ? S S S S S S S S"]).Passed, Is.False);

    [Test]
    public void FindingNoSleep_DoesNotHideTheNightFromLatency() =>
        Assert.That(Judge("metric: sleep_latency.mae, max: 5", [Truth, Truth], [Truth, "W W W W W W W W W W"]).Passed, Is.False);

    [Test]
    public void ASubjectWithNoWakeToFind_IsLeftOutAndCounted()
    {
        var result = Judge("metric: sleep_wake.specificity, min: 0.9", [Truth, "S S"], [Truth, "S S"]);
        Assert.That(result.Passed);
        Assert.That(result.Message, Does.Contain("1 more with no reference"));
    }

    [Test]
    public void ASleepWakeDetector_CannotPassAStageGateOnWakeAlone() =>
        Assert.That(Judge("metric: stages.accuracy, min: 0.8", ["W W W W W W W W N2 R"], ["W W W W W W W W S S"]).Value, Is.Null);

    [Test]
    public void OnePlainSleepLabelInTheReference_DoesNotDropTheSubjectFromStageGates() =>
        Assert.That(
            Judge("metric: stages.accuracy, min: 0.8, on: worst", ["W N2 R N3", "S N2 R N3"], ["W N2 R N3", "W N3 N2 R"]).Value,
            Is.Zero
        );

    [Test]
    public void TheReplayOfAnOwnDetector_IsNotACommandThatWouldRunAnother() =>
        Assert.That(RunWith(new Fake(_ => new Findings())).Scenarios[0].ReplayCommand, Does.Not.StartWith("sleepbench"));

    [Test]
    public void ANearMiss_ShowsEnoughDigitsToSeeIt() =>
        Assert.That(
            Judge("metric: sleep_wake.accuracy, min: 0.6667", ["W S S"], ["S S S"]).Message,
            Does.Contain("is 0.66667 ").And.Contain("short by 0.00003")
        );

    [Test]
    public void AWakeupClaimedOnANightThatHasNone_LowersTheEventPrecision()
    {
        Write("reference.csv", "event,step\nonset,100\n");
        Write("device.csv", "event,step,score\nonset,100,0.5\nwakeup,900,0.9\n");
        string scenario = Write("study.yaml", "name: study\nrecordings: [{ findings: device.csv, reference: reference.csv }]");
        Assert.That(ScenarioRunner.Run(Scenario.Load(scenario)).Scenarios[0].Detectors[0].Metrics["events.ap"].Mean, Is.EqualTo(0.5));
    }

    [TestCase(Stage.Sleep)]
    [TestCase(Stage.Wake)]
    [TestCase(Stage.Unscored)]
    [Category("Slow")]
    public void ADetectorThatAlwaysSaysTheSame_FailsEverySmokeScenario(Stage stage)
    {
        var constant = new Fake(_ => new Findings
        {
            Hypnogram = new Hypnogram(30, [new StageSpan(0, 30 * 86_400, stage)]),
            SleepEvents = [],
        });
        var run = ScenarioRunner.Run(Scenario.Load("smoke", new Dictionary<string, IDetector> { ["van-hees"] = constant }));
        Assert.That(run.Scenarios.Select(scenario => scenario.Verdict), Is.All.EqualTo(Verdict.Failed));
    }

    [Test]
    [Category("Slow")]
    public void TheBuiltInDetectors_PassSmoke([Values(1, 2, 3)] int seed)
    {
        var run = ScenarioRunner.Run(Scenario.Load("smoke"), new RunOptions { Seed = seed });
        Assert.That(run.Verdict, Is.EqualTo(Verdict.Passed), run.ToString());
    }

    [Test]
    public void ADetectorThatCrashesOnOneSubject_IsAnErrorInEveryOutput()
    {
        var run = RunWith(
            new Fake(recording =>
                recording.Name == "s002"
                    ? throw new InvalidOperationException("boom")
                    : new Findings { Hypnogram = Make.Bouts(30, (Stage.Sleep, 60)) }
            )
        );
        Assert.That((run.Verdict, run.Scenarios[0].Gates[0].Passed), Is.EqualTo((Verdict.Error, false)));
        run.WriteTo(At("out"));
        Assert.That(XDocument.Load(At("out/junit.xml")).Root!.Attribute("errors")!.Value, Is.EqualTo("2"));
        Assert.That(File.ReadAllText(At("out/report.html")), Does.Contain("boom"));
    }

    [Test]
    public void AnEventWithNoScore_IsAnError() =>
        Assert.That(
            RunWith(new Fake(_ => new Findings { SleepEvents = [new SleepEvent(SleepEventType.Onset, 1, double.NaN)] })).Verdict,
            Is.EqualTo(Verdict.Error)
        );

    [Test]
    public void EmptyFindings_Fail() => Assert.That(RunWith(new Fake(_ => new Findings())).Verdict, Is.EqualTo(Verdict.Failed));

    [Test]
    public void AMisspeltOwnDetector_IsNotReplacedByTheBuiltInOne() =>
        Assert.That(
            () => Scenario.Load("smoke", new Dictionary<string, IDetector> { ["vanhees"] = new Fake(_ => new Findings()) }),
            Throws.TypeOf<InputException>().With.Message.Contains("Did you mean 'van-hees'?")
        );

    [Test]
    public void AnEmptySuite_NeverPasses()
    {
        Assert.That(() => ScenarioRunner.Run([]), Throws.TypeOf<InputException>());
        Tool.Run("run", Scratch, "--out", At("out")).IsRefused("an empty suite cannot pass");
        Assert.That(Directory.Exists(At("out")), Is.False);
    }

    [Test]
    public void AScenarioWithoutGates_IsNotJudged_AndSkippedInJUnit()
    {
        string scenario = Write("a.yaml", "name: a\nduration: 1h\ndetectors: [sadeh]");
        Assert.That(Tool.Run("run", scenario, "--out", At("out")).Succeeded().Out, Does.Contain("Not judged").And.Not.Contain("Passed"));
        Assert.That(XDocument.Load(At("out/junit.xml")).Descendants("testcase").Single().Element("skipped"), Is.Not.Null);
        Assert.That(Tool.Run("run", scenario, "--out", At("out"), "--require-gates").Exit, Is.EqualTo(1));
    }

    [Test]
    public void AFaultThatNeverFired_IsFlagged() =>
        Assert.That(
            ScenarioRunner
                .Run([Scenario.Parse("name: a\nduration: 1h\nfaults: [{ type: off-wrist, events_per_hour: 0, duration: 1m }]")])
                .Scenarios[0]
                .Warnings.Single(),
            Does.Contain("never fired")
        );

    private sealed class Fake(Func<RecordingInfo, Findings> find, RecordingInfo? recording = null) : IDetector, IDetection
    {
        public IDetection Start(RecordingInfo recording) => new Fake(find, recording);

        public void Write(SignalChunk chunk) { }

        public Findings Finish() => find(recording!);
    }
}
