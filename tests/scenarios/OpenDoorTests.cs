using System.Text.Json.Nodes;
using SleepBench.Reports;
using SleepBench.Reports.Metrics;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Scenarios;

/// <summary>Ways round the verdict: by seeing the answer, by meeting known people, or by one output that disagrees with another.</summary>
internal sealed class OpenDoorTests : WithScratch
{
    private const string Days = "name: days\nsubjects: 6\nduration: 1d\ndetectors: [van-hees]\n";
    private const string Gate = "gates: [{ metric: sleep_wake.accuracy, min: 0.01 }]\n";

    private string? VerdictIn(string folder) => (string?)JsonNode.Parse(File.ReadAllText(At(folder + "/results.json")))!["verdict"];

    [TestCase("bed", "piezo, beats", false)]
    [TestCase("heart", "piezo, beats", true)]
    [TestCase("bed", "beats", true)]
    public void ACSharpDetectorBesideAPiezo_DoesNotHearTheTrueBeats(string name, string sensors, bool hears)
    {
        var spy = new Spy();
        string file = Write("s.yaml", $"name: s\nduration: 2m\nsleeper: {{ schedule: in-bed }}\nsensors: [{sensors}]\ndetectors: [{name}]");
        ScenarioRunner.Run(Scenario.Load(file, new Dictionary<string, IDetector> { [name] = spy }));
        Assert.That((spy.Told.Contains("beats"), spy.Heard.Contains("beats"), spy.Heard.Count > 0), Is.EqualTo((hears, hears, true)));
    }

    [TestCase("", Verdict.Failed)]
    [TestCase("allow_training_people: true", Verdict.Passed)]
    [Category("Slow")]
    public void AModelsTrainingPeople_MustBeAllowed(string key, Verdict verdict)
    {
        string learned = File.ReadAllText(Path.Combine(Need.Root, "scenarios/suites/training/wrist/adults.yaml"));
        string yaml = $"{learned.Replace("subjects: 30", "subjects: 2")}detectors: [wrist]\n{Gate}{key}";
        Assert.That(ScenarioRunner.Run([Scenario.Parse(yaml)]).Verdict, Is.EqualTo(verdict));
    }

    [Test]
    [Category("Slow")]
    public void RequiredGates_FailEveryOutputAlike()
    {
        Write("suite/a.yaml", Days + Gate);
        Write("suite/b.yaml", Days.Replace("days", "other"));
        var outcome = Tool.Run("run", At("suite"), "--require-gates", "--out", At("out"));
        Assert.That((outcome.Exit, VerdictIn("out")), Is.EqualTo((1, "failed")));
        Assert.That(File.ReadAllText(At("out/junit.xml")), Does.Contain("<failure"));
        Assert.That(File.ReadAllText(At("out/report.html")), Does.Contain("<h1>Failed"));
        var run = ScenarioRunner.Run(Scenario.Load(At("suite")));
        Assert.That((run.Verdict, run.RequiringGates().Verdict), Is.EqualTo((Verdict.Passed, Verdict.Failed)));
    }

    [Test]
    [Category("Slow")]
    public void TheReplayOfALoss_FailsToo_AndSoDoesCSharp()
    {
        Tool.Run("run", Write("old.yaml", Days + Gate), "--out", At("old")).Succeeded();
        string worse = Write("new.yaml", Days.Replace("van-hees", "sadeh-compact") + Gate);
        var outcome = Tool.Run("run", worse, "--baseline", At("old"), "--out", At("new"));
        Assert.That(outcome.Out.Split('\n').Last(line => line.Contains("gate")), Does.StartWith("Failed against the baseline"));
        string replay = outcome.Out.Split('\n').Single(line => line.Contains("sleepbench run "));
        Assert.That(Tool.Run([.. replay.Split("sleepbench ", 2)[1].Split(' '), "--out", At("again")]).Exit, Is.EqualTo(1), replay);
        Assert.That(ScenarioRunner.Run(Scenario.Load(worse)).Against(At("old")).Verdict, Is.EqualTo(Verdict.Failed));
    }

    [Test]
    public void AChangedReference_IsNotCompared()
    {
        string study = Write("s.yaml", "name: s\nrecordings: [{ findings: device.csv, reference: psg.csv }]\n" + Gate);
        Write("device.csv", "start_s,stage\n0,wake\n30,sleep\n60,sleep\n");
        Write("psg.csv", "start_s,stage\n0,wake\n30,wake\n60,sleep\n");
        Tool.Run("run", study, "--out", At("old")).Succeeded();
        Write("psg.csv", "start_s,stage\n0,wake\n30,sleep\n60,sleep\n");
        Tool.Run("run", study, "--out", At("new")).Succeeded();
        Tool.Run("compare", At("old"), At("new"), "--out", At("out")).IsRefused("not comparable", "references");
    }

    [Test]
    public void ASweep_KeepsItsScenariosWarnings()
    {
        string scenario = Write("s.yaml", Days.Replace("6", "1") + "gates: [{ metric: sleep_wake.kappa, max: 0.99 }]");
        var outcome = Tool.Run("sweep", scenario, "--vary", "faults.noise.sd=0,0.01", "--refine", "0", "--out", At("out")).Succeeded();
        Assert.That(
            new[] { outcome.Error, File.ReadAllText(At("out/sweep.html")), File.ReadAllText(At("out/sweep.json")) },
            Has.All.Contains("a worse detector passes it more easily")
        );
    }

    [Test]
    public void TheSimulatorsEmptyTableOfEvents_SaysThatThereWereNone()
    {
        Tool.Run(
                "simulate",
                Write("quiet.yaml", "name: q\nduration: 10m\nsleeper: { schedule: in-bed }\nsensors: [beats]"),
                "--out",
                At("made")
            )
            .Succeeded();
        File.WriteAllLines(At("made/s001/truth/events.csv"), [File.ReadLines(At("made/s001/truth/events.csv")).First()]);
        Write("device/events.csv", "type,start_s,duration_s\napnea,100,20\n");
        var run = ScenarioRunner.Run(
            Scenario.Load(Write("s.yaml", "name: s\nrecordings: [{ findings: device, reference: made/s001/truth }]"))
        );
        Assert.That(run.Scenarios[0].Detectors[0].Metrics["apnea.false_per_hour"].Pooled, Is.EqualTo(6).Within(0.5));
    }

    private sealed class Spy : IDetector, IDetection
    {
        public List<string> Told { get; } = [];

        public HashSet<string> Heard { get; } = [];

        public IDetection Start(RecordingInfo recording)
        {
            Told.AddRange(recording.Channels.Select(channel => channel.Sensor));
            return this;
        }

        public void Write(SignalChunk chunk) => Heard.Add(Told[chunk.ChannelIndex]);

        public Findings Finish() => new();
    }
}
