using System.Globalization;
using System.Text.Json.Nodes;
using ParquetSharp;

namespace SleepBench.Tests.Scenarios;

internal sealed class KeptNightsTests : WithScratch
{
    private const string Gate = "gates: [{ metric: sleep_wake.accuracy, min: 0.9, on: worst }]";

    // Of four epochs, a's device has all right, and b's has one wrong and one missing.
    private string Study(string gate = Gate)
    {
        const string Truth = "start_s,stage\n0,wake\n30,sleep\n60,sleep\n90,wake\n";
        Write("a.csv", Truth);
        Write("a-device.csv", Truth);
        Write("b.csv", Truth + "120,unscored\n");
        Write("b-device.csv", "start_s,stage\n0,wake\n30,wake\n60,unscored\n90,wake\n120,sleep\n");
        return Write(
            "s.yaml",
            "name: s\nrecordings:\n  - { reference: a.csv, findings: a-device.csv, subject: a }\n"
                + $"  - {{ reference: b.csv, findings: b-device.csv, subject: '=b' }}\n{gate}"
        );
    }

    private Outcome Run(string scenario, params string[] flags) => Tool.Run(["run", scenario, "--out", At("out"), .. flags]);

    private List<string[]> Rows(string path) => [.. File.ReadAllLines(At(path)).Skip(1).Select(line => line.Split(','))];

    [Test]
    public void OnlyTheNightThatFailed_IsKept_WithItsPairs()
    {
        var run = Run(Study());
        Assert.That(run.Exit, Is.EqualTo(1));
        Assert.That(run.Out, Does.Contain("Findings of 1 recording"));
        Assert.That(
            File.ReadAllLines(At("out/kept/s/paired-epochs.csv")),
            Is.EqualTo([
                "subject,recording,detector,classes,reference,predicted,start_s,duration_s",
                "'=b,b,device,sleep_wake,wake,wake,0,30",
                "'=b,b,device,sleep_wake,sleep,wake,30,30",
                "'=b,b,device,sleep_wake,sleep,,60,30",
                "'=b,b,device,sleep_wake,wake,wake,90,30",
            ])
        );
        Assert.That(Rows("out/kept/s/episodes.csv").Single()[^10..], Is.EqualTo(["b", "in sleep", "", "", "", "", "1", "30", "30", "1"]));
        Assert.That(Rows("out/kept/s/device/epochs.csv").Select(row => row[0]), Is.All.EqualTo("b").And.Not.Empty);
    }

    [Test]
    public void OneAnswer_EndsAnOutage_AndItsEpisode()
    {
        static string Night(string stages) => "stage\n" + stages.Replace(' ', '\n');
        Write("a.csv", Night("wake sleep sleep sleep sleep sleep"));
        Write("device.csv", Night("wake unscored sleep unscored unscored sleep"));
        string gate = "gates: [{ metric: sleep_wake.longest_outage, max: 0.1, min_coverage: 0 }]";
        Run(Write("s.yaml", "name: s\nrecordings: [{ reference: a.csv, findings: device.csv }]\n" + gate));
        Assert.That(Rows("out/kept/s/episodes.csv").Select(row => string.Join(' ', row[^3..^1])), Is.EqualTo(["90 60", "30 30"]));
    }

    [Test]
    public void ALaterRun_RemovesWhatWasKept_AndNothingElse()
    {
        Run(Study());
        Assert.That(Run(Study(), "--keep", "none").Exit, Is.EqualTo(1));
        Assert.That(Directory.Exists(At("out/kept")), Is.False);
        Run(Study());
        File.WriteAllText(At("out/kept/s/notes.txt"), "mine");
        Tool.Run("detect", Write("beats.csv", "time_s\n1\n2\n3\n"), "--detector", "bed", "--out", At("out/kept/own")).Succeeded();
        Run(Study(gate: "")).Succeeded();
        Assert.That(Directory.GetFileSystemEntries(At("out/kept/s")).Select(Path.GetFileName), Is.EqualTo(["notes.txt"]));
        Assert.That(File.Exists(At("out/kept/own/epochs.csv")), Is.True);
    }

    [Test]
    public void AFileInTheWay_IsLeftAlone_AndTheVerdictStands()
    {
        string own = Write("out/kept/s/paired-epochs.csv", "mine");
        var run = Run(Study());
        Assert.That((run.Exit, File.ReadAllText(own)), Is.EqualTo((1, "mine")));
        Assert.That(run.Error, Does.Contain("not brought up to date"));
        Assert.That(run.Out, Does.Contain("Failed:").And.Not.Contain("Findings of"));
    }

    [Test]
    public void Parquet_HasTheSameRows_AndNullsForNoAnswer()
    {
        Run(Study(), "--keep", "all", "--tables", "parquet");
        using var file = new ParquetFileReader(At("out/kept/s/paired-epochs.parquet"));
        using var group = file.RowGroup(0);
        using var column = group.Column(5);
        using var predicted = column.LogicalReader<string?>();
        Assert.That(predicted.ReadAll(8), Is.EqualTo(["wake", "sleep", "sleep", "wake", "wake", "wake", null, "wake"]));
    }

    [Test]
    [Category("Slow")]
    public void ThePairs_GiveTheRunsFigures_FromShardsToo()
    {
        string scenario = Write(
            "s.yaml",
            "name: s\nsubjects: 2\nduration: 1h\nsleeper: { profile: apnea }\nsensors: [piezo, imu]\ndetectors: [bed]"
        );
        Run(scenario, "--keep", "all").Succeeded();
        var metrics = JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!["detectors"]![0]!["metrics"]!;
        double Pooled(string metric) => metrics[metric]!["pooled"].Number();
        var staged = Rows("out/kept/s/paired-epochs.csv").FindAll(row => row[3] == "stages" && row[5] != "");
        var heart = Rows("out/kept/s/paired-vitals.csv").FindAll(row => row[3] == "heart_rate" && row[7] != "");
        var pauses = Rows("out/kept/s/paired-events.csv").FindAll(row => row[3] == "apnea" && row[4] != "false");
        Assert.That(staged.Average(row => row[4] == row[5] ? 1 : 0), Is.EqualTo(Pooled("stages.accuracy")).Within(1e-6));
        Assert.That(
            heart.Average(row => Math.Abs(double.Parse(row[7], CultureInfo.InvariantCulture))),
            Is.EqualTo(Pooled("heart_rate.mae")).Within(1e-6)
        );
        Assert.That(pauses.Average(row => row[4] == "hit" ? 1 : 0), Is.EqualTo(Pooled("apnea.sensitivity")).Within(1e-6));

        Tool.Run("run", scenario, "--shard", "1/2", "--out", At("parts")).Succeeded();
        Tool.Run("run", scenario, "--shard", "2/2", "--out", At("parts")).Succeeded();
        Tool.Run("merge", At("parts"), "--keep", "all", "--out", At("merged")).Succeeded();
        foreach (string file in Directory.GetFiles(At("out/kept"), "*", SearchOption.AllDirectories))
        {
            Assert.That(File.ReadAllText(At("merged/" + Path.GetRelativePath(At("out"), file))), Is.EqualTo(File.ReadAllText(file)), file);
        }
    }

    [Test]
    public void KeptFindings_ScoreTheSameAgain()
    {
        const string People = "name: s\nsubjects: 2\nduration: 1d\n";
        string scenario = Write("s.yaml", People + "detectors: [van-hees]");
        Run(scenario, "--keep", "all").Succeeded();
        Tool.Run("simulate", scenario, "--subject", "s002", "--out", At("lab")).Succeeded();
        string again = Write("again.yaml", "name: s\nrecordings: [{ reference: lab/s002/truth, findings: out/kept/s/van-hees }]");
        Tool.Run("run", again, "--keep", "all", "--out", At("again")).Succeeded();
        IEnumerable<string> Pairs(string run) =>
            Rows($"{run}/kept/s/paired-epochs.csv").Where(row => row[1] == "s002").Select(row => string.Join(',', row[3..]));
        Assert.That(Pairs("again"), Is.EqualTo(Pairs("out")).And.Not.Empty);
    }
}
