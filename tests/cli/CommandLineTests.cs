using System.Diagnostics;
using System.Globalization;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Files;

namespace SleepBench.Tests.Cli;

internal sealed class CommandLineTests : WithScratch
{
    private const string Noisy = """
        name: noisy
        seed: 1234
        subjects: 6
        start: 2026-10-24T20:00
        time_zone: Europe/Amsterdam
        duration: 14h
        faults:
          - { type: noise, sd: 0.01 }
          - { type: offset, value: 0.005, events_per_hour: 1, duration: 10m }
          - { type: off-wrist, start: 1h, duration: 20m }
        detectors: [van-hees, hdcza, sadeh]
        gates: [{ detector: sadeh, metric: sleep_wake.kappa, min: 0.99, on: lower-bound }]
        """;

    private string[] Everything() =>
        [
            .. Directory
                .GetFileSystemEntries(Scratch, "*", SearchOption.AllDirectories)
                .Select(path => Path.GetRelativePath(Scratch, path).Replace('\\', '/'))
                .Order(StringComparer.Ordinal),
        ];

    [Test]
    [Category("Slow")]
    public void OneSeed_GivesTheSameBytes_WhateverTheJobsZoneLocaleOrFolder()
    {
        // The tool ignores the locale, so the library under this process's decimal comma is the real test of that.
        ScenarioRunner.Run(Scenario.Load(Write("library/noisy.yaml", Noisy))).WriteTo(At("library"));
        foreach (var (jobs, zone, locale) in new[] { ("1", "UTC", "C"), ("2", "Asia/Kolkata", "de_DE.UTF-8") })
        {
            var start = Tool.Process("run", Write($"{jobs}/noisy.yaml", Noisy), "--jobs", jobs, "--out", At(jobs));
            (start.Environment["TZ"], start.Environment["LC_ALL"]) = (zone, locale);
            Assert.That(Tool.Wait(start).Exit, Is.EqualTo(1));
            Assert.That(
                File.ReadAllText(At($"{jobs}/results.json")),
                Is.EqualTo(File.ReadAllText(At("library/results.json"))).And.Not.Contain(Scratch)
            );
        }
    }

    [Test]
    [Category("Slow")]
    public void TheReplayCommand_ReproducesTheFailure()
    {
        var first = Tool.Run("run", Write("noisy.yaml", Noisy), "--seed", "9", "--out", At("first"));
        string[] replay = first.Out.Split('\n').Single(line => line.StartsWith("Replay: sleepbench ", StringComparison.Ordinal)).Split(' ')[
            2..
        ];
        Assert.That((first.Exit, Tool.Run([.. replay, "--out", At("again")]).Exit), Is.EqualTo((1, 1)));
        Assert.That(
            File.ReadAllText(At("again/results.json")),
            Is.EqualTo(File.ReadAllText(At("first/results.json"))).And.Contain("\"seed\": 9")
        );
    }

    [Test]
    [Platform(Exclude = "Win")]
    public void TheReplayCommand_QuotesAPathForTheShell()
    {
        const string Path = "my $(dir)/it's; here.yaml";
        Assert.That(
            Tool.Wait(new ProcessStartInfo("sh", ["-c", "printf %s " + Shell.Word(Path)])).Out,
            Is.EqualTo(Path)
        );
    }

    [Test]
    [Platform(Exclude = "Win")]
    [Category("Slow")]
    public void CtrlC_Exits130_AndLeavesNothing([Values("run", "simulate")] string command)
    {
        Write("long.yaml", "name: long\nsubjects: 5000\nduration: 7d\ndetectors: [hdcza]");

        // A shell's background jobs inherit SIGINT as ignored, and so would the tool.
        var tool = Tool.Process(command, At("long.yaml"), "--out", At("out/nested"));
        var start = OperatingSystem.IsLinux()
            ? new ProcessStartInfo("env", ["--default-signal=INT", tool.FileName, .. tool.ArgumentList])
            : tool;
        var outcome = Tool.Wait(start, process =>
        {
            Assert.That(SpinWait.SpinUntil(() => Directory.Exists(At("out/nested")), TimeSpan.FromMinutes(2)));
            Tool.Wait(new ProcessStartInfo("sh", ["-c", "kill -INT " + process.Id.ToString(CultureInfo.InvariantCulture)])).Succeeded();
        });
        Assert.That(outcome.Exit, Is.EqualTo(130), outcome.Error);
        Assert.That(Everything(), Is.EqualTo(["long.yaml"]));
    }

    [TestCase("report.html")]
    [TestCase("results.json")]
    [TestCase("junit.xml")]
    public void Run_NeverOverwritesAnotherProgramsFile(string name)
    {
        Write($"out/{name}", "precious");
        Tool.Run("run", "smoke", "--out", At("out")).IsRefused(name, "not SleepBench's");
        Assert.That((File.ReadAllText(At($"out/{name}")), string.Join(' ', Everything())), Is.EqualTo(("precious", $"out out/{name}")));
    }

    [Test]
    public void Detect_ReplacesItsOwnFindings_ButNeitherAUsersTableNorTheTruth()
    {
        Tool.Run("simulate", Write("a.yaml", "name: a\nduration: 1h"), "--out", At("sim")).Succeeded();
        Outcome Detect(string folder) =>
            Tool.Run("detect", At("sim"), "--detector", "sadeh", "--option", "webster=true", "--out", At(folder));
        Detect("found").Succeeded();
        Detect("found").Succeeded();
        Write("mine/epochs.csv", "precious");
        Detect("mine").IsRefused("epochs.csv");
        Detect("sim/s001/truth").IsRefused("not SleepBench's");
    }

    [Test]
    public void Detect_OnAFileThatTurnsBad_KeepsTheEarlierFindings()
    {
        const string Good = "series_id,step,anglez,enmo\na,0,1,0\nb,0,1,0\n";
        Tool.Run("detect", Write("w.csv", Good), "--detector", "van-hees", "--out", At("found")).Succeeded();
        string before = File.ReadAllText(At("found/epochs.csv"));
        Tool.Run("detect", Write("w.csv", Good + "c,0,oops,0\n"), "--detector", "van-hees", "--out", At("found")).IsRefused("w.csv:4:");
        Assert.That(File.ReadAllText(At("found/epochs.csv")), Is.EqualTo(before));
        Assert.That(Everything(), Is.EqualTo(["found", "found/epochs.csv", "found/recording.json", "found/submission.csv", "w.csv"]));
    }

    [Test]
    public void Simulate_InAnotherFormat_RemovesTheOldSignals()
    {
        string scenario = Write("a.yaml", "name: a\nduration: 1h");
        Tool.Run("simulate", scenario, "--out", At("sim")).Succeeded();
        Tool.Run("simulate", scenario, "--out", At("sim"), "--format", "csv").Succeeded();
        Assert.That(Everything(), Does.Contain("sim/s001/wrist.csv").And.Not.Contain("sim/s001/wrist.parquet"));
    }

    [Test]
    [Category("Slow")]
    public void Simulate_WritesEverySensorTheFullTruthAndAPreview_AndWatchingChangesNoByte()
    {
        string scenario = Write("a.yaml", $"name: <a>\nduration: 10m\npartner: {{}}\nsensors: {Simulator.Simulate.AllSensors}");
        Tool.Run("simulate", scenario, "--out", At("plain")).Succeeded();
        Assert.That(
            Tool.Run("simulate", scenario, "--out", At("watched"), "--watch", "--speed", "1e9").Succeeded().Error,
            Does.Match(@"22:40:00.* heart \d+ bpm.* lux")
        );
        string[] files =
        [
            .. Everything()
                .Where(path => path.StartsWith("plain/s001/", StringComparison.Ordinal) && File.Exists(At(path)))
                .Select(path => path["plain/".Length..]),
        ];
        Assert.That(
            files.Select(Path.GetFileName),
            Is.SupersetOf([
                "wrist.parquet",
                "piezo.parquet",
                "imu.parquet",
                "capacitance.parquet",
                "beats.csv",
                "vitals.csv",
                "postures.csv",
                "events.csv",
                "apnea-minutes.csv",
            ])
        );
        Assert.That(
            files.Where(file => !File.ReadAllBytes(At("plain/" + file)).AsSpan().SequenceEqual(File.ReadAllBytes(At("watched/" + file)))),
            Is.Empty
        );
        Assert.That(File.ReadAllText(At("plain/s001/truth/partner/recording.json")), Does.Contain("\"side\": \"right\""));
        Assert.That(File.ReadAllText(At("plain/preview.html")), Does.Contain("&lt;a&gt;").And.Contain("piezo (a.u., 500 Hz)"));
    }

    [Test]
    public void AFolderFromANewerVersion_IsRefusedUntouched()
    {
        Write("found/recording.json", """{ "tool": "SleepBench", "format_version": 99 }""");
        Tool.Run("detect", Write("w.csv", "step,enmo\n0,0\n"), "--detector", "sadeh", "--out", At("found")).IsRefused("format version 99");
    }

    [Test]
    [Category("Slow")]
    public void New_WritesAScenarioThatPasses_AndOnlyOnce()
    {
        Tool.Run("new", At("2026: a #1")).Succeeded();
        Assert.That(
            Tool.Run("run", At("2026: a #1.yaml"), "--out", At("out")).Succeeded().Out,
            Does.Contain("2026: a #1").And.Contain("Passed in simulation")
        );
        Assert.That(File.ReadAllText(At("sleepbench.schema.json")), Is.EqualTo(Tool.Run("schema").Out));
        Tool.Run("new", At("2026: a #1")).IsRefused("already exists");
    }

    [Test]
    [Category("Slow")]
    public void ALocalFolderNamedLikeASuite_IsNotSilentlyPassedOver()
    {
        Write("smoke/mine.yaml", "name: mine");
        var start = Tool.Process("run", "smoke");
        start.WorkingDirectory = Scratch;
        Tool.Wait(start).IsRefused("./smoke");
    }

    [TestCase("", "Commands: run")]
    [TestCase("rnu", "See 'sleepbench --help'")]
    [TestCase("run smok", "Did you mean 'smoke'?")]
    [TestCase("run smoke --sede 3", "Did you mean '--seed'?")]
    [TestCase("run smoke --seed x", "--seed: found 'x'")]
    [TestCase("run smoke --jobs 0", "from 1 to")]
    [TestCase("validate smoke smoke", "already used")]
    [TestCase("simulate smoke", "several scenarios")]
    [TestCase("simulate smoke/one-night --format xlsx", "Valid: parquet, csv")]
    [TestCase("detect absent.csv --detector sadeh", "absent.csv: no such file")]
    [TestCase("detect absent.csv --detector sade", "Did you mean 'sadeh'?")]
    [TestCase("detect absent.csv --detector sadeh --option webstr=true", "Did you mean 'webster'?")]
    [TestCase("score stages --reference a", "--predicted")]
    [TestCase("score stages --reference a --predicted b --labels 0=waek", "Did you mean 'wake'?")]
    [TestCase("list metrcs", "Did you mean 'metrics'?")]
    public void BadUsage_Exits2(string line, string message) =>
        Tool.Run(line.Split(' ', StringSplitOptions.RemoveEmptyEntries)).IsRefused(message);

    [TestCase("suites", "smoke/one-night")]
    [TestCase("detectors", "cole-kripke-actilife")]
    [TestCase("metrics", "sleep_wake.kappa")]
    [TestCase("faults", "off-wrist")]
    [TestCase("oakley", "automatic_threshold")]
    [Category("Slow")]
    public void List_ShowsEachTopic(string topic, string entry) =>
        Assert.That(Tool.Run("list", topic).Succeeded().Out, Does.Contain(entry));
}
