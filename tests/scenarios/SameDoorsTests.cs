using System.Globalization;
using System.Text.Json.Nodes;
using SleepBench.Recordings.Formats;
using SleepBench.Tests.Recordings;

namespace SleepBench.Tests.Scenarios;

/// <summary>An outside program and a real recording get what the built-in detectors and the simulator do.</summary>
internal sealed class SameDoorsTests : WithScratch
{
    private const string Asleep = "printf 'start_s,duration_s,stage\\n0,60,sleep\\n' > \"$2/epochs.csv\"";

    // 75 beats and 12 breaths a minute.
    private string Psg(params string[] others) =>
        Write(
            "night.edf",
            new EdfBytes
            {
                Records = 600,
                Signals =
                [
                    ("Lead 7", 128, i => (int)(1000 * Math.Exp(-Math.Pow(((i / 128.0 % 0.8) - 0.4) / 0.015, 2)))),
                    ("Chest", 64, i => (int)(1000 * Math.Sin(2 * Math.PI * i / 64 / 5))),
                    .. others.Select(label => (label, 128, (Func<int, int>)(i => i % 7))),
                ],
            }.Bytes()
        );

    private Outcome Detect(string input, string script, params string[] flags) =>
        Tool.Run([
            "detect",
            input,
            "--detector",
            $"'{Need.Program("sh")}' '{Write("mine.sh", script)}' {{input:csv}} {{output}}",
            "--out",
            At("found"),
            .. flags,
        ]);

    private string Study(string name, string folder, string faults) =>
        Write(
            name,
            $"name: study\nrecordings: [{{ signals: {folder}, reference: {folder}/truth }}]\ndetectors: [van-hees]\nfaults: [{faults}]"
        );

    private void Simulate() => Tool.Run("simulate", Write("lab.yaml", "name: lab\nduration: 12h"), "--out", At("lab")).Succeeded();

    [Test]
    public void Detect_RunsACommand_AndRemovesItsFiles()
    {
        var run = Detect(Psg(), $"echo \"$1\" > '{At("given")}'; echo hello; {Asleep}").Succeeded();
        Assert.That(File.ReadAllLines(At("found/epochs.csv"))[1], Does.StartWith("night,0,60,sleep"));
        Assert.That(run.Error, Does.Contain("night: hello"));
        Assert.That(Directory.Exists(File.ReadAllText(At("given")).Trim()), Is.False);
    }

    [Test]
    public void ACommandThatBreaks_IsAnError_AndWritesNothing()
    {
        Assert.That(Detect(Psg(), $"{Asleep}; exit 7").Exit, Is.EqualTo(3));
        Assert.That(File.Exists(At("found/epochs.csv")), Is.False);
    }

    [Test]
    public void AnOptionForACommand_IsRefused() => Detect(Psg(), Asleep, "--option", "a=1").IsRefused("--option", "built-in");

    [Test]
    public void TheChannelsThatACommandDoesNotGet_AreNamed()
    {
        Assert.That(Detect(Psg("C3", "EOG"), Asleep).Error, Does.Contain("gets belt from the PSG file, and not 'Lead 7', 'C3', 'EOG'"));
        Assert.That(Tool.Run("detect", Psg("C3"), "--detector", "bed", "--out", At("own")).Succeeded().Error, Does.Not.Contain("C3"));
    }

    [Test]
    public void ANamedEcg_IsHeardBesideABelt()
    {
        Tool.Run("detect", Psg(), "--detector", "bed", "--channels", "ecg=Lead 7", "--out", At("found")).Succeeded();
        var table = File.ReadAllLines(At("found/vitals.csv")).Select(line => line.Split(',')).ToList();
        double Middle(string column) => double.Parse(table[10][Array.IndexOf(table[0], column)], CultureInfo.InvariantCulture);
        Assert.That(new[] { Middle("heart_rate_bpm"), Middle("breathing_rate_bpm") }, Is.EqualTo(new[] { 75.0, 12 }).Within(0.3));
    }

    [TestCase("BCG", false)]
    [TestCase("C3", true)]
    public void ANamedEcg_StaysHiddenWhereItIsTheAnswer(string other, bool isAlsoTheReference)
    {
        var options = new ReadOptions { Channels = ReadOptions.ParseChannels("ecg=Lead 7"), IsAlsoTheReference = isAlsoTheReference };
        Assert.That(Make.ReadOne(Psg(other), options).Info.Channels.Select(channel => channel.Sensor), Has.None.AnyOf("beats", "ecg"));
    }

    [Test]
    public void RecordingsWithFaults_AreExportedAsTheDetectorsHearThem()
    {
        Simulate();
        string faulty = Study("faulty.yaml", "lab/s001", "{ type: noise, sensor: wrist, sd: 0.2, start: 2h, duration: 3h }");
        Tool.Run("simulate", faulty, "--out", At("export")).Succeeded();
        double Kappa(string scenario)
        {
            Tool.Run("run", scenario, "--out", At("out")).Succeeded();
            var detector = JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!["detectors"]![0]!;
            return detector["metrics"]!["sleep_wake.kappa"]!["mean"].Number();
        }

        Assert.That(Kappa(Study("again.yaml", "export/s001", "")), Is.EqualTo(Kappa(faulty)));
        Assert.That(Kappa(Study("clean.yaml", "lab/s001", "")), Is.GreaterThan(Kappa(faulty) + 0.1));
        Assert.That(File.ReadAllLines(At("export/s001/truth/faults.csv"))[1], Does.StartWith("s001,noise,wrist,7200,10800"));
    }

    [Test]
    public void AnExport_NeverReplacesItsOwnInput()
    {
        Simulate();
        byte[] before = File.ReadAllBytes(At("lab/s001/wrist.parquet"));
        Tool.Run("simulate", Study("s.yaml", "lab/s001", "{ type: noise, sensor: wrist, sd: 1 }"), "--out", At("lab")).IsRefused("--out");
        Assert.That(File.ReadAllBytes(At("lab/s001/wrist.parquet")), Is.EqualTo(before));
    }
}
