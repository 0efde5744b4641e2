using SleepBench.Scenarios;
using SleepBench.Scenarios.Checkpoints;

namespace SleepBench.Tests.Scenarios;

[Category("Slow")]
internal sealed class LongRunTests : WithScratch
{
    private string Suite()
    {
        Write(
            "suite/a.yaml",
            "name: a\nsubjects: 7\nduration: 1d\nfaults: [{ type: dropout, sensor: wrist, start: 1h, duration: 1h }]\ndetectors: [hdcza, "
                + "sadeh]\ngates: [{ metric: events.ap, min: 0 }]"
        );
        Write(
            "suite/b.yaml",
            "name: b\nsubjects: 2\nduration: 20m\nsleeper: { schedule: in-bed, snoring: 1 }\nsensors: [piezo, imu]\nvia: serial\nlink: "
                + "{ faults: [{ type: unplug, start: 5m }] }\nmitigation: {}\ndetectors: [bed]"
        );
        Tool.Run("simulate", Write("days.yaml", "name: days\nsubjects: 2\nduration: 1d"), "--out", At("files")).Succeeded();
        Write(
            "suite/c.yaml",
            "name: c\nrecordings:\n  - { signals: ../files/s001, reference: ../files/s001/truth }\n  - { signals: ../files/s002, "
                + "reference: ../files/s002/truth }\ndetectors: [van-hees]"
        );
        return At("suite");
    }

    private void StopAfter(int recordings, string target, string folder)
    {
        using var stop = new CancellationTokenSource();
        var options = new RunOptions
        {
            Jobs = 1,
            Checkpoints = Journal.In(At(folder)),
            Output = At(folder),
        };
        options = options with
        {
            Progress = progress =>
            {
                if (progress.Done == recordings)
                {
                    stop.Cancel();
                }
            },
        };
        Assert.That(() => ScenarioRunner.Run(Scenario.Load(target), options, stop.Token), Throws.InstanceOf<OperationCanceledException>());
    }

    [Test]
    public void OneProcess_AResumedRun_AndThreeShards_GiveTheSameBytes()
    {
        string suite = Suite();
        ScenarioRunner.Run(Scenario.Load(suite)).WriteTo(At("whole"));
        StopAfter(10, suite, "resumed");
        File.WriteAllText(Directory.GetFiles(At("resumed/" + Journal.FolderName))[0], "cut short");
        Assert.That(Tool.Run("run", suite, "--out", At("resumed")).Succeeded().Error, Does.Contain("Resumed with 9 recordings"));
        Array.ForEach(["1", "2", "3"], shard =>
            Tool.Run("run", suite, "--shard", $"{shard}/3", "--out", At("shards/" + shard)).Succeeded()
        );
        Tool.Run("merge", At("shards/1"), At("shards/3"), "--out", At("merged")).IsRefused("missing or unfinished: 2");
        Tool.Run("merge", At("shards"), "--out", At("merged")).Succeeded();
        foreach (string file in (string[])["results.json", "junit.xml", "report.html"])
        {
            Assert.That(
                new[] { "resumed", "merged" }.Select(folder => File.ReadAllText(At($"{folder}/{file}"))),
                Has.All.EqualTo(File.ReadAllText(At("whole/" + file)))
            );
        }

        Assert.That(Directory.Exists(At("resumed/" + Journal.FolderName)), Is.False);
        Tool.Run("run", suite, "--shard", "2/3", "--seed", "5", "--out", At("shards/2")).Succeeded();
        Tool.Run("merge", At("shards"), "--out", At("merged")).IsRefused("another run");
    }

    [TestCase("", "", true)]
    [TestCase("work/run.log", "noise", true)]
    [TestCase("work/.build/firmware", "new", false)]
    [TestCase("work/mine.sh", ". lib/helper.sh # changed", false)]
    [TestCase("work/lib/helper.sh", "printf 'start_s,stage\\n0,sleep\\n30,sleep\\n' > \"$2/epochs.csv\"", false)]
    public void AChangedDetector_IsNeverServedFromKeptWork(string changed, string text, bool resumes)
    {
        Write("work/mine.sh", ". lib/helper.sh");
        Write("work/lib/helper.sh", "printf 'start_s,stage\\n0,wake\\n30,wake\\n' > \"$2/epochs.csv\"");
        string scenario = Write(
            "work/s.yaml",
            "name: s\nsubjects: 3\nduration: 1h\ndetectors: [{ name: mine, command: [sh, mine.sh, '{input}', '{output}'] }]"
        );
        StopAfter(2, scenario, "work/out");
        _ = changed.Length == 0 ? null : Write(changed, text);
        Assert.That(Tool.Run("run", scenario, "--out", At("work/out")).Succeeded().Error.Contains("Resumed with 2"), Is.EqualTo(resumes));
    }

    [Test]
    public void AProgramNamedLikeALog_IsAnInput()
    {
        string scenario = Write("work/s.yaml", "name: s\ndetectors: [{ name: mine, command: [sh, wrap.sh, '{input}', '{output}'] }]");
        Write("work/nohup.out", "a log");
        Tool.Wait(new("chmod", ["+x", Write("work/a.out", "a program")])).Succeeded();
        Assert.That(
            InputFiles.Of(Scenario.LoadOne(scenario), At("out")).Around.Select(Path.GetFileName),
            Is.EquivalentTo(["s.yaml", "a.out"])
        );
    }

    [Test]
    public void ShardsOfDifferentBuildsOfADetector_AreNotMerged()
    {
        Write("work/mine.sh", ". ./helper.sh");
        string helper = "printf 'start_s,stage\\n0,wake\\n30,wake\\n' > $2/epochs.csv";
        string scenario = Write(
            "work/s.yaml",
            "name: s\nsubjects: 2\nduration: 1h\ndetectors: [{ name: mine, command: [sh, mine.sh, '{input}', '{output}'] }]"
        );
        void Shard(int number) => Tool.Run("run", scenario, "--shard", $"{number}/2", "--out", At($"work/parts/{number}")).Succeeded();
        Outcome Merge() => Tool.Run("merge", At("work/parts"), "--out", At("work/merged"));
        Write("work/helper.sh", helper);
        Array.ForEach([1, 2], Shard);
        Merge().Succeeded();
        Write("work/helper.sh", helper + " # changed");
        Merge().IsRefused("helper.sh", "has changed since");
        Shard(2);
        Merge().IsRefused("helper.sh", "different contents");
    }
}
