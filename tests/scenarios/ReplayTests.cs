using SleepBench.Recordings.Algorithms;
using SleepBench.Recordings.Formats;
using SleepBench.Reports.Metrics;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Scenarios;

internal sealed class ReplayTests : WithScratch
{
    private static IEnumerable<string> Column(string path, int column) =>
        File.ReadLines(path).Skip(1).Select(line => line.Split(',')[column]);

    [Test]
    [Category("Slow")]
    public void StagesBeatsAndABelt_ComeOutInTheTruth_MarkedReplayed()
    {
        Write(
            "ann.epochs.csv",
            "start_s,stage\n"
                + string.Concat(Enumerable.Range(2, 18).Select(epoch => Invariant($"{epoch * 30},{(epoch < 8 ? "W" : "REM")}\n")))
        );
        Write("ann.rr.csv", "RR (ms)\n" + string.Concat(Enumerable.Repeat("750\n", 900)));
        Write(
            "ann.belt.csv",
            "time_s,resp\n"
                + string.Concat(
                    Enumerable
                        .Range(0, 7000)
                        .Select(sample => Invariant($"{sample / 10.0},{500 + Math.Sin(2 * Math.PI * sample / 50):F4}\n"))
                )
        );
        string scenario = Write(
            "a.yaml",
            "name: a\nsensors: [wrist, piezo]\nbed: { piezo_rate_hz: 62.5 }\ndetectors: [van-hees]\nreplay: [{ hypnogram: "
                + "ann.epochs.csv, beats: ann.rr.csv, belt: ann.belt.csv }]"
        );
        Tool.Run("simulate", scenario, "--out", At("sim")).Succeeded();
        Assert.That(
            Column(At("sim/ann/truth/epochs.csv"), 3),
            Is.EqualTo(Enumerable.Repeat("wake", 6).Concat(Enumerable.Repeat("rem", 12)))
        );
        Assert.That(Column(At("sim/ann/truth/vitals.csv"), 2), Is.All.EqualTo("80"));
        Assert.That(
            Column(At("sim/ann/truth/vitals.csv"), 3)
                .Skip(1)
                .Select(text => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture)),
            Is.All.EqualTo(12).Within(0.05)
        );
        Assert.That(File.Exists(At("sim/ann/truth/apnea-minutes.csv")), Is.False);
        Assert.That(FolderManifest.Read(At("sim/ann"))!.Evidence, Is.EqualTo(Evidence.Replayed));
        Assert.That(ScenarioRunner.Run(Scenario.Load(scenario)).Scenarios[0].Evidence, Is.EqualTo(Evidence.Replayed));
        var piezo = Tool.Run("inspect", At("sim/ann/piezo.parquet"), "--json").Json["channels"]![1]!;
        Assert.That(((string?)piezo["name"], piezo["rate_hz"].Number(), (int)piezo["samples"]!), Is.EqualTo(("right", 62.5, 37_500)));
    }

    [Test]
    public void ARecordingsName_NeverLeavesTheOutputFolder()
    {
        Write("h.csv", "recording,start_s,stage\n../x,0,W\n../x,30,N2\n");
        Tool.Run("simulate", Write("a.yaml", "name: a\nreplay: [{ hypnogram: h.csv }]"), "--out", At("sim")).Succeeded();
        Assert.That(Directory.GetDirectories(At("sim")).Select(Path.GetFileName), Is.EqualTo(["%2E%2E%2Fx"]));
    }

    [Test]
    public void ReplayingTheSimulatorsOwnTruth_StaysSimulated()
    {
        Tool.Run("simulate", Write("a.yaml", "name: a\nduration: 10m"), "--out", At("sim")).Succeeded();
        Assert.That(
            ScenarioRunner
                .Run(Scenario.Load(Write("b.yaml", "name: b\nreplay: [{ hypnogram: sim/s001/truth, beats: sim/s001/truth/beats.csv }]")))
                .Scenarios[0]
                .Evidence,
            Is.EqualTo(Evidence.Simulated)
        );
    }

    [Test]
    public void ASignalWithAGap_KeepsItsTimes() =>
        Assert.That(
            Make.ReadOne(Write("p.csv", "time_s;piezo\n0;1\n0,02;2\n0,04;3\n0,1;4\n")).Samples()[0],
            Is.EqualTo(new[] { 1, 2, 3, float.NaN, float.NaN, 4 })
        );

    [Test]
    public void APulse_GivesBeatsAtItsRate() =>
        Assert.That(
            BeatTable.Read(Write("p.csv", "time_s,heart_rate_bpm\n0,120\n1,120\n1,120\n2,60\n4,60\n"), new ReadOptions()).TimesS,
            Is.EqualTo(new[] { 0, 0.5, 1, 1.5, 2.5, 3.5 })
        );

    [Test]
    public void BeatsWithARemarksColumn_AreStillBeats() =>
        Assert.That(BeatTable.Read(Write("b.csv", "time_s,Remarks\n1,\n2,odd\n"), new ReadOptions()).TimesS, Is.EqualTo(new[] { 1, 2 }));

    [TestCase("time_s,volts\n0,1\n0.01,2\n", "far too many for a heart")]
    [TestCase("time_s\n1\n0.5\n", "rising seconds")]
    [TestCase("rr_s\n800\n810\n", "in the unit that the column names")]
    [TestCase("time_s,piezo\n0,1\n1,1\n0.5,1\n", "Did the clock jump?")]
    [TestCase("time_s,piezo\n0,1\n", "expected samples at")]
    public void BadTables_AreRefused(string text, string message) =>
        Tool.Run("inspect", Write("bad.csv", text)).IsRefused("bad.csv", message);

    [Test]
    public void ARealNight_IsReplayedBeatForBeatAndEpochForEpoch()
    {
        var (epochs, beats) = (Need.Data("slpdb/slp01a.epochs.csv"), Need.Data("slpdb/slp01a.beats.csv.gz"));
        Tool.Run("simulate", Write("a.yaml", $"name: a\nreplay: [{{ hypnogram: '{epochs}', beats: '{beats}' }}]"), "--out", At("sim"))
            .Succeeded();
        var (real, replayed) = (
            BeatTable.Read(beats, new ReadOptions()).TimesS,
            BeatTable.Read(At("sim/slp01a/truth/beats.csv"), new ReadOptions()).TimesS
        );
        Assert.That(replayed, Is.EqualTo(real.Take(replayed.Count)).And.Count.GreaterThan(real.Count - 3));
        Assert.That(Column(At("sim/slp01a/truth/epochs.csv"), 3), Is.EqualTo(Column(epochs, 1)));
    }

    [Test]
    public void EveryHealthyDreemNight_IsASubject() =>
        Assert.That(
            ScenarioRunner
                .Run([
                    Scenario.Parse(
                        $"name: a\nreplay: [{{ hypnogram: '{Need.Data("hypnograms/dreem.csv.gz")}', stage_column: scorer_1, where: "
                            + "cohort=healthy }]"
                    ),
                ])
                .Scenarios[0]
                .Subjects,
            Is.EqualTo(17)
        );

    [TestCase("bcg/force-a.csv.gz", "piezo", 172.16)]
    [TestCase("bcg/loadcell-0.csv.gz", "piezo", 1000)]
    [TestCase("bcg/film.csv.gz", "piezo", 50)]
    [TestCase("overnight/07_20231116_resp.csv.gz", "belt", 20)]
    [TestCase("overnight/01_20231104_RR.csv.gz", "intervals", null)]
    [TestCase("bcg/film.pulse.csv", "pulse", null)]
    [TestCase("bcg/force-a.beats.csv", "beats", null)]
    [TestCase("hypnograms/remlogic/mecsleep02_psg.txt", "remlogic", null)]
    [Category("Slow")]
    public void RealTables_Open(string file, string format, double? rateHz)
    {
        var json = Tool.Run("inspect", Need.Data(file), "--json").Json;
        Assert.That((string?)json["format"], Is.EqualTo(format));
        Assert.That(
            json["channels"]!.AsArray().Select(channel => Math.Round(channel!["rate_hz"].Number(), 2)).Cast<double?>().SingleOrDefault(),
            Is.EqualTo(rateHz)
        );
    }

    [Test]
    [Category("Slow")]
    public void BreathsInARealBelt_FillMostOfTheNight()
    {
        var belt = Make.ReadOne(Need.Data("overnight/18_20231124_resp.csv.gz")).Samples()[0];
        Assert.That(BeltBreaths.Find(belt, 20).Sum(breath => breath.DurationS) / (belt.Count / 20.0), Is.GreaterThan(0.85));
    }
}
