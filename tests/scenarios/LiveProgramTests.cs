using System.Text.Json.Nodes;
using SleepBench.Reports;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Scenarios;

[Category("Slow")]
internal sealed class LiveProgramTests : WithScratch
{
    private const string OnTime = "{ metric: latency.epochs, max: 60 }";

    private Outcome Run(string program, string scenario, params string[] flags)
    {
        Write("live.py", program);
        return Tool.Run(["run", Write("s.yaml", scenario), "--out", At("out"), "--keep", "none", .. flags]);
    }

    private JsonNode Results() => JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!;

    [TestCase("duration: 1h")]
    [TestCase("duration: 20m\nsensors: [piezo, imu]\nvia: serial")]
    public void AProgramThatAnswersAMinuteLate_HasThatLatency_AndTheSameBytesAgain(string keys)
    {
        string scenario = LiveScript.Scenario(OnTime + ", { metric: budget.memory, max: 500 }", more: keys);
        Run(LiveScript.Late(), scenario).Succeeded();
        byte[] first = File.ReadAllBytes(At("out/results.json"));
        Assert.That(Results()["detectors"]![0]!["metrics"]!["latency.epochs"]!["mean"].Number(), Is.EqualTo(60));
        Run(LiveScript.Late(), scenario, "--jobs", "1").Succeeded();
        Assert.That(File.ReadAllBytes(At("out/results.json")), Is.EqualTo(first));
    }

    [Test]
    public void ItGetsTheVerySamples_OfARealRecording()
    {
        Write("bed.csv", "time_s,piezo" + string.Concat(Enumerable.Range(0, 250).Select(index => Invariant($"\n{index / 100.0},{index}"))));
        Write("truth.csv", "start_s,duration_s,stage\n0,30,wake");
        const string Tell = """print(t, step["counts"], struct.unpack("<f", data[-4:])[0], file=sys.stderr)""";
        Run(
                LiveScript.Late(Tell, """print(head["channels"][0]["rate_hz"], sorted(head), file=sys.stderr)"""),
                "name: s\nrecordings: [{ signals: bed.csv, reference: truth.csv }]",
                "--detector",
                $"live:{LiveScript.Python} {At("live.py")}"
            )
            .Succeeded();
        Assert.That(
            File.ReadAllLines(Directory.GetFiles(At("out/logs/s")).Single()).Skip(1),
            Is.EqualTo(["1 [100] 99.0", "2 [100] 199.0", "2.5 [50] 249.0", "100 ['channels', 'side', 'start']"])
        );
    }

    [Test]
    public void ItsLastLine_CountsAsGivenAtTheLastStep()
    {
        const string All = """print(json.dumps([{"table": "epochs", "start_s": s, "stage": "sleep"} for s in range(0, 600, 30)]))""";
        var run = Run(LiveScript.Late("rows = []", All), LiveScript.Scenario(OnTime, ", step: 10s", "duration: 10m"));
        Assert.That((run.Exit, Results()["gates"]![0]!["value"].Number()), Is.EqualTo((1, 540)));
    }

    [TestCase("if t == 7: time.sleep(600)", "at step 7 (time_s 7), it stalled")]
    [TestCase("if t == 7: sys.exit('no memory')", "at step 7 (time_s 7), its command ended with exit code 1 (its last words: no memory)")]
    [TestCase("if t == 7: os._exit(0)", "at step 7 (time_s 7), its command ended before it answered")]
    [TestCase("if t == 7: print('hello')", "at step 7 (time_s 7), it answered 'hello', expected one line of JSON")]
    [TestCase("if t == 7: print('[]\\n' * 9999)", "at step 7 (time_s 7), it floods")]
    [TestCase("while t == 7: sys.stdout.write('x' * 99999)", "at step 7 (time_s 7), it floods: a line passed 32 MB")]
    [TestCase("rows = [dict(table='vitals', start_s=0, heart_rate_bpm=float('nan'))]", "For no estimate write null")]
    [TestCase("rows = [dict(table='vitals', start_s=0, hr=60)]", "expected heart_rate_bpm")]
    [TestCase(
        "rows = [dict(table='epoch', start_s=0)]",
        "at step 1 (time_s 1), it gave the row {\"table\": \"epoch\", \"start_s\": 0}: unknown table"
    )]
    [TestCase("rows = [dict(table='epochs', start_s=0, stage='awak')]", "Did you mean 'wake'?")]
    [TestCase("rows = [dict(table='epochs', start_s=1e300, stage='wake')]", "expected seconds from the first sample")]
    public void AProgramThatMisbehaves_IsAnErrorThatNamesTheStep(string eachStep, string expected)
    {
        string keys = eachStep.Contains("sleep(", StringComparison.Ordinal) ? ", step_timeout: 3s" : "";
        var run = Run(LiveScript.Late(eachStep), LiveScript.Scenario(OnTime, keys, "duration: 2m"));
        Assert.That(run.Exit, Is.EqualTo(3), run.Error);
        Assert.That(run.Out, Does.Contain(expected));
    }

    [TestCase("sys.exit(4)", "after step 120 (time_s 120), its command ended with exit code 4")]
    [TestCase("print('[]\\n[]')", "more lines than there were steps")]
    public void ABadEnd_IsAnErrorToo(string atTheEnd, string expected) =>
        Assert.That(
            Run(LiveScript.Late(atTheEnd: atTheEnd), LiveScript.Scenario(OnTime, more: "duration: 2m")).Out,
            Does.Contain(expected)
        );

    [Test]
    public void AProgramThatIsNotThere_IsNamed() =>
        Assert.That(
            Run("", "name: s\nduration: 2m\ndetectors: [{ name: mine, command: [./absent], live: true }]").Out,
            Does.Contain("could not be started: found no program './absent'")
        );

    [TestCase("command: [a, \"{input}\"], live: true", "a live command")]
    [TestCase("command: [a]", "needs 'live: true'")]
    [TestCase("command: [a], live: true, format: csv", "has no format")]
    [TestCase("command: [a, \"{input}\", \"{output}\"], step: 2s", "only 'live: true' has steps")]
    public void KeysThatDoNotGoTogether_AreRefused(string keys, string expected) =>
        Run("", $"name: s\ndetectors: [{{ name: mine, {keys} }}]").IsRefused(expected);

    [Test]
    public void WorseFirstAnswers_AreWorseThanTheBaseline()
    {
        const string Guess = "if t % 30 == 0: rows.append(dict(table='epochs', start_s=t - 30, stage='wake' if t < UNTIL else 'sleep'))";
        string scenario = LiveScript.Scenario("", ", step: 30s", "duration: 2h\nsubjects: 2");
        Run(LiveScript.Late(Guess.Replace("UNTIL", "0")), scenario).Succeeded();
        Directory.Move(At("out"), At("old"));
        var run = Run(LiveScript.Late(Guess.Replace("UNTIL", "7000")), scenario, "--baseline", At("old"), "--metric", "sleep_wake.recall");
        Assert.That(run.Exit, Is.EqualTo(1));
        Assert.That(run.Out, Does.Match("worse +s +mine, first answers +sleep_wake.recall"));
    }

    [Test]
    public void AGateOnFirstAnswers_CatchesAPlantedBug()
    {
        Write("live.py", LiveScript.Late());
        string scenario = Write(
            "s.yaml",
            LiveScript.Scenario("{ metric: sleep_wake.recall, min: 0.99, answers: first }", ", step: 30s", "duration: 2h")
        );
        var found = Tool.Run("mutate", scenario, "--operator", "epochs.sleep-as-wake.all", "--json", "--out", At("out")).Json;
        Assert.That(found["caught"].Number(), Is.Positive);
    }

    [Test]
    public void ADetectorInCSharp_CanBeLive()
    {
        RunResult Judge(Func<double, IEnumerable<LiveRow>> rule) =>
            ScenarioRunner.Run([
                Scenario.Parse(
                    $"name: s\nduration: 1h\ndetectors: [mine]\ngates: [{OnTime}]",
                    new Dictionary<string, IDetector> { ["mine"] = new Scripted(rule) }
                ),
            ]);
        var late = Judge(timeS => timeS % 30 == 15 && timeS > 30 ? [LiveRow.Epoch(timeS - 45, 30, Stage.Sleep)] : []);
        Assert.That((late.Verdict, late.Scenarios[0].Gates[0].Value), Is.EqualTo((Verdict.Passed, 15)));
        Assert.That(
            Judge(timeS => timeS < 9 ? [] : [LiveRow.Beat(double.NaN)]).ToString(),
            Does.Contain("at step 9 (time_s 9), found a start of NaN")
        );
    }
}
