using System.Diagnostics;
using System.Text.Json;
using System.Xml.Linq;

namespace SleepBench.Tests.Scenarios;

internal sealed class OutsideDetectorTests : WithScratch
{
    private const string Night = "name: night\nduration: 1d\ngates: [{ metric: sleep_wake.kappa, min: 0.4 }]\n";

    private static string Example(string name) => Path.Combine(Need.Root, "docs/examples", name);

    private Outcome Run(string keys, params string[] command) =>
        Tool.Run(
            "run",
            Write(
                "s.yaml",
                $"{Night}detectors: [{{ name: mine, command: {JsonSerializer.Serialize(command.Concat(["{input}", "{output}"]))}{keys} }}]"
            ),
            "--out",
            At("out")
        );

    private Outcome Script(string script, string keys = "") => Run(keys, Need.Program("sh"), Path.GetFileName(Write("mine.sh", script)));

    [Test]
    [Category("Slow")]
    public void ThePythonExample_Passes() => Run(", format: csv", Need.Program("python3"), Example("detect.py")).Succeeded();

    [Test]
    [Category("Slow")]
    public void TheCExample_Passes()
    {
        Tool.Wait(
                new ProcessStartInfo(
                    Need.Program("cc"),
                    ["-O2", "-Wall", "-Wextra", "-Werror", "-o", At("firmware"), Example("firmware.c")]
                )
            )
            .Succeeded();
        Run(", format: csv", "./firmware").Succeeded();
    }

    [Test]
    public void ItSeesOnlySignals_AndWhatItPrintsIsKept()
    {
        Assert.That(
            Script(
                "cd \"$1/..\"; find . -type f | sort; cat input/recording.json; "
                    + "printf 'start_s,stage\\n0,wake\\n30,wake\\n' > \"$2/epochs.csv\""
            ).Exit,
            Is.EqualTo(1)
        );
        string log = File.ReadAllText(At("out/logs/night/s001.mine.log"));
        Assert.That(log, Does.Contain("printed.\n./input/recording.json\n./input/wrist.parquet\n{").And.Not.Contain("seed"));
    }

    [TestCase("echo boom >&2; exit 7", "exit code 7 (its last words: boom)")]
    [TestCase("kill -SEGV $$", "exit code 139")]
    [TestCase("true", "its findings cannot be read")]
    [TestCase("printf 'start_s,stage\\n0,dozing\\n30,wake\\n' > \"$2/epochs.csv\"", "{output}/epochs.csv:2")]
    [TestCase("printf 'recording,start_s,duration_s,stage\\na,0,30,wake\\nb,0,30,wake\\n' > \"$2/epochs.csv\"", "found 2 recordings")]
    public void AProgramThatBreaks_IsAnError(string script, string saying)
    {
        var run = Script(script);
        Assert.That((run.Exit, run.Out.Contains(saying)), Is.EqualTo((3, true)), run.Out + run.Error);
        Assert.That(XDocument.Load(At("out/junit.xml")).Descendants("error"), Is.Not.Empty);
    }

    [Test]
    [Category("Slow")]
    public void AHang_EndsWithEveryProcess_EvenAnOrphan_AndTheLogIsCapped()
    {
        var run = Script("(sleep 600 & echo $! > orphan); head -c 300000 /dev/zero | tr '\\0' x; sleep 600", ", timeout: 3s");
        Assert.That((run.Exit, run.Out.Contains("did not end within 3 s")), Is.EqualTo((3, true)), run.Out);
        string state = $"/proc/{File.ReadAllText(At("orphan")).Trim()}/stat";
        Assert.That(() => !File.Exists(state) || File.ReadAllText(state).Contains(") Z"), Is.True.After(30_000, 50));
        Assert.That(new FileInfo(At("out/logs/night/s001.mine.log")).Length, Is.LessThan(66_000));
    }

    [Test]
    [Category("Slow")]
    public void ABackgroundProcessThatHoldsTheOutput_IsNamedAsTheCause()
    {
        var run = Script("sleep 600 &", ", timeout: 5s");
        Assert.That((run.Exit, run.Out.Contains("ended, but what it left in the background")), Is.EqualTo((3, true)), run.Out);
    }

    [TestCase("command: 'python3 mine.py {input} {output}'", "needs a program")]
    [TestCase("command: [mine, {input}, {output}]", "quotation marks")]
    public void ACommandThatCannotWork_IsRefused(string keys, string saying) =>
        Tool.Run("validate", Write("s.yaml", $"{Night}detectors: [{{ name: mine, {keys} }}]")).IsRefused("s.yaml:4", saying);

    [Test]
    [Category("Slow")]
    public void OneFlag_PutsTheUsersDetectorUnderASuitesGates()
    {
        var run = Tool.Run(
            "run",
            "release",
            "--tag",
            "wrist",
            "--only",
            "clocks-back",
            "--detector",
            "false {input} {output}",
            "--out",
            At("out")
        );
        Assert.That(
            (run.Exit, run.Out.Contains("Replay: sleepbench run release/clocks-back --seed 128 --detector 'false {input} {output}'")),
            Is.EqualTo((3, true)),
            run.Out
        );
        Assert.That(
            Tool.Run(
                "run",
                "release/clocks-back",
                "--detector",
                Write("mine.yaml", "name: mine\ntype: always-sleep"),
                "--out",
                At("out")
            ).Exit,
            Is.EqualTo(1)
        );
        Tool.Run("run", "release", "--skip-tag", "wirst").IsRefused("Did you mean 'wrist'");
        Tool.Run("run", "release", "--tag", "wrist", "--tag", "bed", "--out", At("out")).IsRefused("no scenarios");
    }

    [Test]
    public void Fragments_AreLaidUnderTheScenario_AndBlamedForTheirOwnFaults()
    {
        Write(
            "suite/base.fragment.yaml",
            "subjects: 3\nsleeper: { ahi: 4, profile: child }\ndetectors: [hdcza]\ngates: [{ metric: events.ap, min: 0.1 }]"
        );
        Write(
            "suite/one.yaml",
            "name: one\ninclude: base.fragment.yaml\nSleeper: { ahi: 9 }\ndetectors: [sadeh]\ngates: { metric: tst.mae, max: 9 }"
        );
        var settings = SleepBench.Scenarios.Scenario.Load(At("suite")).Single().Settings;
        Assert.That((settings.Subjects, settings.Sleeper.Ahi, $"{settings.Sleeper.Profile}"), Is.EqualTo((3, 9, "Child")));
        Assert.That(settings.Gates.Select(gate => $"{gate.Detector} {gate.Metric}"), Is.EqualTo(["sadeh events.ap", "sadeh tst.mae"]));
        Write("suite/base.fragment.yaml", "\nsubjects: many");
        Tool.Run("validate", At("suite")).IsRefused("base.fragment.yaml:2");
        Write("suite/base.fragment.yaml", "include: base.fragment.yaml");
        Tool.Run("validate", At("suite")).IsRefused("includes itself");
    }

    [Test]
    [Category("Slow")]
    public void FindingsBeyondTheRecording_DoNotPassForSilenceOnAnEmptyBed()
    {
        Write(
            "late.sh",
            "printf 'start_s,stage\\n3600,light\\n3630,light\\n' > $2/epochs.csv; "
                + "printf 'start_s,heart_rate_bpm\\n3600,60\\n' > $2/vitals.csv"
        );
        var outcome = Tool.Run("run", "release/empty-bed", "--detector", $"sh {At("late.sh")} {{input}} {{output}}", "--out", At("out"));
        Assert.That(outcome.Exit, Is.EqualTo(3));
        Assert.That(outcome.Out + outcome.Error, Does.Contain("expected seconds from the first sample"));
    }

    [Test]
    [Category("Slow")]
    public void TheDetectorFlag_CanAskForAFormat() =>
        Tool.Run(
                "run",
                Write("s.yaml", Night + "detectors: [van-hees]"),
                "--detector",
                $"python3 '{Example("detect.py")}' {{input:csv}} {{output}}",
                "--out",
                At("out")
            )
            .Succeeded();

    [TestCase(50, 10)]
    public void ADetectorInCSharp_CanGiveVitals(double claimBpm, double errorBpm)
    {
        var scenario = SleepBench.Scenarios.Scenario.Parse(
            "name: s\nduration: 10m\nsleeper: { schedule: in-bed }\nsensors: [piezo]\ndetectors: [mine, other]",
            new Dictionary<string, IDetector> { ["mine"] = new Steady(claimBpm), ["other"] = new Steady(60) }
        );
        var biases = SleepBench
            .Scenarios.ScenarioRunner.Run([scenario])
            .Scenarios[0]
            .Detectors.Select(one => one.Metrics["heart_rate.bias"].Mean)
            .ToList();
        Assert.That(biases[1] - biases[0], Is.EqualTo(errorBpm).Within(1e-9));
    }

    [Test]
    [Category("Slow")]
    public void ADetectorInCSharp_IsScoredOnEveryTable_AsTheBuiltInOneIs()
    {
        var scenario = SleepBench.Scenarios.Scenario.Parse(
            "name: s\nduration: 1h\nsleeper: { schedule: in-bed, profile: apnea, turns_per_hour: 6 }\nsensors: [piezo, imu]\ndetectors: "
                + "[bed, mine]",
            new Dictionary<string, IDetector> { ["mine"] = new Retold() }
        );
        var detectors = SleepBench.Scenarios.ScenarioRunner.Run([scenario]).Scenarios[0].Detectors;
        foreach (string metric in new[] { "beats.f1", "posture.accuracy", "movement.f1", "apnea.sensitivity", "breathing_rate.mae" })
        {
            Assert.That(detectors[1].Metrics[metric].Mean, Is.GreaterThan(0).And.EqualTo(detectors[0].Metrics[metric].Mean), metric);
        }
    }

    [Test]
    public void BeatsInCSharp_StandInForVitals_UnlessThoseAreGiven()
    {
        var everyHalfSecond = Enumerable.Range(0, 121).Select(beat => beat / 2.0);
        Assert.That(new Findings().WithBeats([0, 1]).WithBeats(everyHalfSecond).Body!.Vitals![0].HeartRateBpm, Is.EqualTo(120));
        Assert.That(new Findings().WithVitals([new(50)]).WithBeats(everyHalfSecond).Body!.Vitals![0].HeartRateBpm, Is.EqualTo(50));
    }

    [Test]
    public void TablesInCSharp_ThatMakeNoSense_AreRefused()
    {
        var none = new Findings();
        Assert.That(() => none.WithBeats([double.NaN]), Throws.ArgumentException.With.Message.Contain("NaN"));
        Assert.That(() => none.WithBeats([1.7e9]), Throws.ArgumentException.With.Message.Contain("from the first sample"));
        Assert.That(() => none.WithEvents([new(5, 4, BodyEventType.Snore)]), Throws.ArgumentException.With.Message.Contain("5 to 4"));
        Assert.That(() => none.WithEvents([new(4, 5, (BodyEventType)9)]), Throws.ArgumentException.With.Message.Contain("found 9"));
        Assert.That(
            () => none.WithPostures([new(50, 90, Posture.Left), new(0, 60, Posture.Prone)]),
            Throws.ArgumentException.With.Message.Contain("two postures at 50 s")
        );
    }

    // The built-in detector's findings, given again through the public methods and backwards.
    private sealed class Retold : IDetector, IDetection
    {
        private IDetection? inner;

        public IDetection Start(RecordingInfo recording) => new Retold { inner = new SleepBench.Engine.Bed.BedDetector().Start(recording) };

        public void Write(SignalChunk chunk) => inner!.Write(chunk);

        public Findings Finish()
        {
            var body = inner!.Finish().Body!;
            return new Findings()
                .WithBeats(body.BeatsS!.Reverse())
                .WithVitals(body.Vitals!.Select(row => new VitalSigns(row.HeartRateBpm, row.BreathingRateBpm)))
                .WithPostures(
                    body.Postures!.Reverse().Select(span => new TimedPosture(span.Time.StartS, span.Time.EndS, span.Pose.Posture))
                )
                .WithEvents(body.Events!.Reverse().Select(one => new TimedEvent(one.Time.StartS, one.Time.EndS, one.Type)));
        }
    }

    private sealed class Steady(double bpm) : IDetector, IDetection
    {
        public IDetection Start(RecordingInfo recording) => this;

        public void Write(SignalChunk chunk) { }

        public Findings Finish() => new Findings().WithVitals(Enumerable.Repeat(new VitalSigns(bpm), 20));
    }
}
