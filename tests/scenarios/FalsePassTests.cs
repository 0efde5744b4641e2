using System.Text.Json.Nodes;

namespace SleepBench.Tests.Scenarios;

/// <summary>Findings that look flawless only because of what they leave out, or of where they lie.</summary>
internal sealed class FalsePassTests : WithScratch
{
    private const string Pair = "{ findings: dev, reference: ref }";

    private static string Rows(string header, int count, Func<int, string> row) =>
        string.Join('\n', Enumerable.Range(0, count).Select(row).Prepend(header));

    private Outcome Judge(string recordings, string gate, string keys = "") =>
        Tool.Run("run", Write("s.yaml", $"name: s\nrecordings: [{recordings}]\ngates: [{gate}]\n{keys}"), "--out", At("out"));

    private static void Fails(Outcome outcome, string saying)
    {
        Assert.That(outcome.Exit, Is.EqualTo(1), outcome.Error + outcome.Out);
        Assert.That(outcome.Out + outcome.Error, Does.Contain(saying));
    }

    [Test]
    public void APostureThatIsNeverNamed_CountsAsZero()
    {
        Write("ref/postures.csv", "start_s,duration_s,posture\n0,800,supine\n800,200,prone");
        Write("dev/postures.csv", "start_s,duration_s,posture\n0,800,supine");
        Fails(Judge(Pair, "{ metric: posture.f1, min: 0.9 }"), "is 0.500");
    }

    [Test]
    public void VitalsInTheReferencesOwnTable_AreNotTheDevices()
    {
        Write("both.csv", Rows("start_s,psg,device,heart_rate_bpm", 20, i => $"{30 * i},wake,wake,60"));
        Fails(
            Judge(
                "{ findings: both.csv, reference: both.csv, reference_column: psg, findings_column: device }",
                "{ metric: heart_rate.mae, max: 1 }"
            ),
            "undefined"
        );
    }

    [Test]
    public void TimeInBed_IsReadForEachOfSeveralRecordings()
    {
        Write("ref/epochs.csv", Rows("recording,start_s,stage", 40, i => $"n{i / 20},{30 * (i % 20)},{(i % 20 < 12 ? "wake" : "sleep")}"));
        Write("dev/epochs.csv", Rows("recording,start_s,stage", 40, i => $"n{i / 20},{30 * (i % 20)},{(i % 20 < 10 ? "wake" : "sleep")}"));
        Write("dev/vitals.csv", "recording,start_s,heart_rate_bpm\nn0,0,60\nn1,0,60");
        Write("ref/in-bed.csv", "recording,start_s,duration_s\nn0,300,300\nn1,300,300");
        Fails(Judge(Pair, "{ metric: sleep_wake.accuracy, min: 0.85 }"), "is 0.800");
    }

    [Test]
    public void ADevicesFindingsAtAnotherTime_AreNotRightSilence()
    {
        Write("ref/events.csv", "type,start_s,duration_s\nbed-exit,0,600");
        Write("dev/vitals.csv", Rows("start_s,heart_rate_bpm", 20, i => $"{3600 + (30 * i)},199"));
        Fails(Judge(Pair, "{ metric: empty_bed.vitals, max: 0 }"), "wholly outside");
    }

    [Test]
    public void PassingOverOneClass_FailsAGate()
    {
        Write("ref/epochs.csv", Rows("start_s,stage", 200, i => $"{30 * i},{(i < 30 ? "wake" : "sleep")}"));
        Write("dev/epochs.csv", Rows("start_s,stage", 200, i => $"{30 * i},{(i == 0 ? "wake" : i < 30 ? "unscored" : "sleep")}"));
        Fails(Judge(Pair, "{ metric: sleep_wake.kappa, min: 0.9 }"), "3.3% of the reference's wake");
    }

    [Test]
    public void ANightThatTheDeviceLacks_FailsItsVitals()
    {
        Write("ref/vitals.csv", Rows("recording,start_s,heart_rate_bpm", 40, i => $"n{i / 10},{30 * (i % 10)},60"));
        Write("dev/vitals.csv", Rows("recording,start_s,heart_rate_bpm", 30, i => $"n{i / 10},{30 * (i % 10)},60"));
        Fails(Judge("{ findings: dev, reference: ref, subject: one }", "{ metric: heart_rate.mae, max: 1 }"), "do not have this recording");
    }

    [Test]
    public void ATableOfNobodysRows_IsRefused()
    {
        Array.ForEach(["ref", "dev"], folder =>
            Write($"{folder}/epochs.csv", "recording,start_s,duration_s,stage\na,0,30,sleep\nb,0,30,sleep")
        );
        Write("dev/events.csv", "type,start_s,duration_s\napnea,0,20");
        Judge(Pair, "{ metric: apnea.specificity, min: 0.85 }").IsRefused("no recording column");
    }

    [Test]
    public void AControlWithNoApneas_CountsOnceTheyAreKnownToHaveBeenScored()
    {
        Array.ForEach(["ref", "dev"], folder => Write($"{folder}/epochs.csv", Rows("start_s,stage", 120, i => $"{30 * i},sleep")));
        Write("dev/events.csv", Rows("type,start_s,duration_s", 20, i => $"apnea,{120 * i},20"));
        Fails(Judge("{ findings: dev, reference: ref, scored_events: [apnea] }", "{ metric: ahi.mae, max: 2 }"), "is 20.00");
    }

    [Test]
    public void AStrayTable_DoesNotNarrowAWristDetectorToTheTimeInBed()
    {
        Write("d.sh", "printf 'start_s,duration_s,stage\\n0,86400,sleep\\n' > $2/epochs.csv; echo type,start_s,duration_s > $2/events.csv");
        string scenario =
            "name: s\nduration: 1d\ndetectors: [{ name: d, command: [sh, d.sh, '{input}', '{output}'] }]\ngates: [{ metric: "
            + "sleep_wake.accuracy, min: 0.6 }]";
        Fails(Tool.Run("run", Write("s.yaml", scenario), "--out", At("out")), "needs at least 0.6");
    }

    [Test]
    public void TheBeltThatGivesTheReference_IsNotHeardBesideADeadPiezo()
    {
        string night =
            "name: n\nduration: 10m\nsleeper: { schedule: in-bed }\nsensors: [piezo, belt]\nfaults: [{ type: stuck, sensor: piezo, "
            + "start: 0s, duration: 10m }]";
        Tool.Run("simulate", Write("n.yaml", night), "--format", "edf", "--out", At("n")).Succeeded();
        Fails(
            Judge(
                "{ signals: n/s001/signals.edf, reference: n/s001/signals.edf }",
                "{ metric: breathing_rate.mae, max: 2 }",
                "detectors: [bed]"
            ),
            "undefined"
        );
    }

    [Test]
    public void AnOutsideBedDetector_IsNotHandedTheBeats()
    {
        Write("d.sh", "ls $1; printf 'start_s,duration_s,stage\\n0,30,sleep\\n' > $2/epochs.csv");
        string scenario = Write("s.yaml", "name: s\nduration: 1m\nsensors: [piezo, beats]\ndetectors: [bed, heart]");
        Tool.Run("run", scenario, "--detector", $"sh {At("d.sh")} {{input}} {{output}}", "--out", At("out")).Succeeded();
        Assert.That(File.ReadAllText(At("out/logs/s/s001.mine.log")), Does.Contain("piezo").And.Not.Contain("beats"));
    }

    [Test]
    public void FindingsFromSimulatedSignals_StaySimulated()
    {
        Tool.Run("simulate", Write("n.yaml", "name: n\nduration: 2h"), "--out", At("n")).Succeeded();
        Tool.Run("detect", At("n/s001"), "--detector", "sadeh", "--out", At("ref")).Succeeded();
        Tool.Run("detect", At("n/s001"), "--detector", "van-hees", "--option", "webster=true", "--out", At("dev")).Succeeded();
        Judge(Pair, "{ metric: sleep_wake.accuracy, min: 0.01 }").Succeeded();
        Assert.That(
            (string?)JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!["evidence"],
            Is.EqualTo("simulated")
        );
    }

    [TestCase(0, true)]
    [TestCase(1, false)]
    public void ADevicesColumnThatIsACopy_IsNamed(int lateEpochs, bool isCopy)
    {
        Write(
            "both.csv",
            Rows("start_s,psg,device", 200, i => $"{30 * i},{(i < 30 ? "wake" : "sleep")},{(i < 30 + lateEpochs ? "wake" : "sleep")}")
        );
        var outcome = Judge(
            "{ findings: both.csv, reference: both.csv, reference_column: psg, findings_column: device }",
            "{ metric: sleep_wake.kappa, min: 0.9 }"
        );
        Assert.That(outcome.Error.Contains("equals the reference in every epoch"), Is.EqualTo(isCopy));
    }

    [TestCase("night/s001/truth/epochs.csv", "simulated")]
    [TestCase("psg.csv", "recorded")]
    public void AScore_NamesItsEvidence(string reference, string evidence)
    {
        Tool.Run("simulate", Write("s.yaml", "name: s\nduration: 1h"), "--out", At("night")).Succeeded();
        Write("psg.csv", Rows("start_s,stage", 120, i => $"{30 * i},wake"));
        Assert.That(
            (string?)Tool.Run("score", "stages", "--reference", At(reference), "--predicted", At("psg.csv"), "--json").Json["evidence"],
            Is.EqualTo(evidence)
        );
    }
}
