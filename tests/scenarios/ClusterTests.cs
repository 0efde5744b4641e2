using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Checkpoints;
using SleepBench.Scenarios.Cluster;
using SleepBench.Scenarios.Running;

namespace SleepBench.Tests.Scenarios;

[Category("Slow")]
internal sealed class ClusterTests : WithCluster
{
    private string address = "";

    private static ReadOnlySpan<byte> Ping => "*1\r\n$4\r\nPING\r\n"u8;

    private string[] Flags => ["--cluster", address, "--secret-file", At("secret")];

    private Background Redis()
    {
        int port = FreePort();
        address = $"127.0.0.1:{port}";
        Write("secret", "a secret that only this test knows\n");
        return StartRedis("--port", $"{port}");
    }

    private Background Worker(params string[] flags) => StartWorker([.. Flags, .. flags]);

    // Its last scenario's detector stands still while a file exists, which fixes the moment at which a test strikes.
    private string Suite()
    {
        Tool.Run("simulate", Write("days.yaml", "name: days\nsubjects: 3\nduration: 1d"), "--out", At("files")).Succeeded();
        Write("suite/a.yaml", "name: a\nsubjects: 4\nduration: 1d\ndetectors: [hdcza, sadeh]\ngates: [{ metric: events.ap, min: 0 }]");
        Write("suite/b.yaml", "name: b\nduration: 10m\nsleeper: { schedule: in-bed }\nsensors: [piezo, imu]\ndetectors: [bed]");
        Write(
            "suite/c.yaml",
            "name: c\ndetectors: [van-hees]\nrecordings:\n"
                + string.Concat("123".Select(n => $"  - {{ signals: ../files/s00{n}, reference: ../files/s00{n}/truth }}\n"))
        );
        Write(
            "suite/d.yaml",
            "name: d\nsubjects: 3\nduration: 1h\ndetectors: [{ name: mine, command: [sh, mine.sh, '{input}', '{output}'] }]"
        );
        Write(
            "suite/mine.sh",
            "touch ../begun/$$; while [ -e ../hold ]; do sleep 0.1; done; echo ran\n"
                + "printf 'start_s,stage\\n0,wake\\n30,sleep\\n' > \"$2/epochs.csv\""
        );
        Directory.CreateDirectory(At("begun"));
        Tool.Run("run", At("suite"), "--out", At("alone")).Succeeded();
        return At("suite");
    }

    private Background RunUntilHeld(string suite, int held, params string[] flags)
    {
        Write("hold", "");
        int before = Directory.GetFiles(At("begun")).Length;
        return Start(Tool.Process(["run", suite, .. Flags, "--out", At("out"), .. flags]))
            .Until(() => Directory.GetFiles(At("begun")).Length >= before + held);
    }

    private void AssertSameAs(string file) => Assert.That(Tool.Untimed(At("out/" + file)), Is.EqualTo(Tool.Untimed(At("alone/" + file))));

    [Test]
    public void TwoWorkers_OneKilledMidRun_GiveTheBytesOfOneProcess()
    {
        string suite = Suite();
        Redis();
        var doomed = Worker("--allow-commands");
        Worker("--allow-commands");
        var run = RunUntilHeld(suite, held: 2);
        doomed.Kill();
        File.Delete(At("hold"));
        Assert.That(run.End().Succeeded().Error, Does.Contain("which goes to another"));
        Array.ForEach(["results.json", "junit.xml", "report.html", "logs/d/s001.mine.log"], AssertSameAs);

        string[] sweep = ["sweep", At("suite/a.yaml"), "--vary", "sleeper.profile=child,insomnia", "--out"];
        Tool.Run([.. sweep, At("alone")]).Succeeded();
        Tool.Run([.. sweep, At("out"), .. Flags]).Succeeded();
        AssertSameAs("sweep.json");
    }

    [Test]
    public void Mutate_Seeds_AndTrain_GiveTheBytesOfOneProcess()
    {
        string days = Write(
            "days.yaml",
            "name: days\nsubjects: 2\nduration: 1d\ndetectors: [hdcza]\ngates: [{ metric: events.ap, min: 0.1 }]"
        );
        string bed = Write(
            "bed.yaml",
            "name: bed\nduration: 10m\nsleeper: { schedule: in-bed }\nsensors: [piezo, imu]\ndetectors: [bed]\n"
                + "gates: [{ metric: heart_rate.mae, max: 5 }]"
        );
        string hearts = Write("hearts.yaml", "name: hearts\nsubjects: 6\nduration: 3h\nsensors: [beats]");
        (string[] Words, string[] Files)[] commands =
        [
            (["mutate", days, bed, "--operator", "submission", "--operator", "heart_rate.high"], ["mutation.json", "mutation.html"]),
            (["run", days, "--seeds", "1..3"], ["seeds.json", "seeds.html"]),
            (["train", "heart", hearts, "--people", "4", "--rounds", "3", "--folds", "2"], ["model.onnx", "card.json"]),
        ];
        Redis();
        Worker();
        foreach (var (words, files) in commands)
        {
            var alone = Tool.Run([.. words, "--out", At("alone")]);
            Assert.That(Tool.Run([.. words, .. Flags, "--out", At("out")]).Exit, Is.EqualTo(alone.Exit).And.LessThan(2), alone.Error);
            Array.ForEach(files, file =>
                Assert.That(File.ReadAllBytes(At("out/" + file)), Is.EqualTo(File.ReadAllBytes(At("alone/" + file))), file)
            );

            // The work was really sent: with another secret, there is no result.
            Tool.Run([.. words, "--cluster", address, "--secret-file", Write("other", "some other secret, as long"), "--out", At("none")])
                .IsRefused("has another secret");
        }
    }

    [TestCase(true, "has not answered for 10 s")]
    [TestCase(false, "no worker of the cluster")]
    public void WithRedisOrEveryWorkerGone_TheRunEndsWithThree_AndKeepsItsWork(bool redisGoes, string message)
    {
        string suite = Suite();
        var (redis, worker) = (Redis(), Worker("--allow-commands", "--deadline", "20s"));
        var run = RunUntilHeld(suite, held: 1, "--deadline", "10s").Until(() => Journal.In(At("out")).Count == 8);
        (redisGoes ? redis : worker).Kill();
        Assert.That(
            run.End(),
            Has.Property("Exit").EqualTo(3).And.Property("Error").Contain(message).And.Property("Error").Not.Contain("   at ")
        );
        Assert.That(File.Exists(At("out/results.json")), Is.False);
        File.Delete(At("hold"));
        Assert.That(Tool.Run("run", suite, "--out", At("out")).Succeeded().Error, Does.Contain("Resumed with 8 recordings"));
        AssertSameAs("results.json");
        Assert.That(!redisGoes || worker.End().Exit == 3, worker.Printed);
    }

    [Test]
    public void WhenTheOnlyWillingWorkerStops_TheRunEndsWithThree_AndNamesTheOneThatRefuses()
    {
        Suite();
        Redis();
        var (willing, unwilling) = (Worker("--allow-commands"), Worker());
        var run = RunUntilHeld(At("suite/d.yaml"), held: 1);
        willing.Kill();
        string address = System.Text.RegularExpressions.Regex.Match(unwilling.Printed, @"Ready on ([\d.]+:\d+)").Groups[1].Value;
        var outcome = run.End();
        Assert.That(outcome.Exit, Is.EqualTo(3), outcome.Error);
        Assert.That(outcome.Error, Does.Contain($"are gone, and the worker at {address} refused d").And.Contain("environment variables"));
    }

    [Test]
    public void AWorker_RefusesStrangers_OtherBuilds_AndCommands()
    {
        string suite = Suite();
        Redis();
        Worker();
        string other = Write("other", "some other secret, just as long");
        Tool.Run("run", suite, "--cluster", address, "--secret-file", other, "--out", At("out")).IsRefused("has another secret");
        Start(Tool.Process("worker", "--cluster", address, "--secret-file", other)).End().IsRefused("cannot join", "has another secret");
        using (var newer = new Caller(new ClusterSettings(address, At("secret")) { Build = "newer" }, At("out")))
        {
            Assert.That(
                () => ScenarioRunner.Run(Scenario.Load(suite), new RunOptions { Cluster = newer }),
                Throws.TypeOf<InputException>().With.Message.Contains("another version")
            );
        }

        int before = Directory.GetFiles(At("begun")).Length;
        Tool.Run(["run", suite, .. Flags, "--out", At("out")]).IsRefused("--allow-commands");
        Assert.That(Directory.GetFiles(At("begun")), Has.Length.EqualTo(before));
    }

    [TestCase("work/lib/helper.py", true)]
    [TestCase("work/v1/report.html", false)]
    public void AWorkerWithOtherFiles_RefusesThePlan(string changed, bool refuses)
    {
        Array.ForEach(["work/lib/helper.py", "work/v1/results.json", "work/v1/report.html"], file => Write(file, "old"));
        string file = Write("work/s.yaml", "name: s\ndetectors: [{ name: mine, command: [python3, mine.py, '{input}', '{output}'] }]");
        var plan = ScenarioPlan.Of(new ScenarioRun(Scenario.LoadOne(file), 1), new TrialWork.Scoring(false), At("out"));
        Write(changed, "new");
        Assert.That(
            () => plan.Open(allowsCommands: true, default),
            refuses ? Throws.TypeOf<InputException>().With.Message.Contains("helper.py") : Throws.Nothing
        );
    }

    [Test]
    [System.Runtime.Versioning.UnsupportedOSPlatform("windows")]
    public void AWorkerWithAnotherProgramOnItsPath_Refuses()
    {
        ProcessStartInfo With(string build, params string[] words)
        {
            string program = Write($"{build}/sleepd", $"#!/bin/sh\necho {build}");
            File.SetUnixFileMode(program, UnixFileMode.UserRead | UnixFileMode.UserExecute);
            var start = Tool.Process([.. words, .. Flags]);
            start.Environment["PATH"] = $"{At(build)}:{start.Environment["PATH"]}";
            return start;
        }

        string file = Write("work/s.yaml", "name: s\ndetectors: [{ name: mine, command: [sleepd, '{input}', '{output}'] }]");
        Redis();
        Start(With("old", "worker", "--allow-commands")).UntilItSays("Ready on");
        Start(With("new", "run", file, "--out", At("out"))).End().IsRefused("'sleepd' on its PATH");
    }

    [Test]
    public void TheFilesBesideAnInterpreterOfTheSystem_AreNoInput()
    {
        string file = Write("work/s.yaml", "name: s\ndetectors: [{ name: mine, command: [/bin/sh, mine.sh, '{input}', '{output}'] }]");
        var plan = ScenarioPlan.Of(new ScenarioRun(Scenario.LoadOne(file), 1), new TrialWork.Scoring(false), At("out"));
        Assert.That(plan.Checksums.Keys, Is.EquivalentTo(["/bin/sh", file]));
    }

    // Other tests would starve the thread pool for longer than this deadline.
    [Test]
    [NonParallelizable]
    public void NoRedis_OrNoWorker_IsExitCodeThree()
    {
        var redis = Redis();
        string[] run = ["run", "smoke", .. Flags, "--deadline", "5s", "--out", At("out")];
        Assert.That(Tool.Run(run), Has.Property("Exit").EqualTo(3).And.Property("Error").Contain("start one with 'sleepbench worker'"));
        redis.Kill();
        Assert.That(Tool.Run(run), Has.Property("Exit").EqualTo(3).And.Property("Error").Contain("no Redis answers"));
    }

    [Test]
    [NonParallelizable]
    public async Task ARedisThatConnects_AndThenFallsSilent_IsNamed()
    {
        Redis();
        using var relay = new TcpListener(IPAddress.Loopback, 0);
        relay.Start();
        using var stop = new CancellationTokenSource();
        List<Task> links = [RelayUntilPing(relay, stop.Token), RelayUntilPing(relay, stop.Token)];
        string silent = relay.LocalEndpoint.ToString()!;
        var outcome = Tool.Run("run", "smoke", "--cluster", silent, "--secret-file", At("secret"), "--deadline", "5s", "--out", At("out"));
        await stop.CancelAsync();
        await Task.WhenAll(links).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Assert.That(outcome, Has.Property("Exit").EqualTo(3).And.Property("Error").Contain($"no Redis answers at {silent}"));
    }

    private async Task RelayUntilPing(TcpListener relay, CancellationToken stop)
    {
        using var caller = await relay.AcceptTcpClientAsync(stop);
        using var redis = new TcpClient();
        await redis.ConnectAsync(IPEndPoint.Parse(address), stop);
        var answers = redis.GetStream().CopyToAsync(caller.GetStream(), stop);
        var buffer = new byte[4096];
        while (await caller.GetStream().ReadAsync(buffer, stop) is > 0 and var count && !buffer.AsSpan(0, count).EndsWith(Ping))
        {
            await redis.GetStream().WriteAsync(buffer.AsMemory(0, count), stop);
        }

        await answers;
    }

    [TestCase("redis://me:hunter2@localhost", "long enough to be a secret", "SLEEPBENCH_REDIS_PASSWORD")]
    [TestCase("http://localhost", "long enough to be a secret", "expected Redis's HOST:PORT")]
    [TestCase("localhost:1", "short", "16 characters or more")]
    public void BadSettings_AreRefusedBeforeAnyConnection(string cluster, string secret, string saying)
    {
        var outcome = Tool.Run("worker", "--cluster", cluster, "--secret-file", Write("secret", secret));
        outcome.IsRefused(saying);
        Assert.That(outcome.Error, Does.Not.Contain("hunter2"));
    }
}
