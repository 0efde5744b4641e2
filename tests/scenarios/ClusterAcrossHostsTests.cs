using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace SleepBench.Tests.Scenarios;

[Category("Slow")]
internal sealed class ClusterAcrossHostsTests : WithScratch
{
    private const int Subjects = 6;

    // The outside detector says which host it is on, and stands still while a file exists.
    private string Scenario()
    {
        Write(
            "suite/mine.sh",
            "touch ../begun/${TEST_HOST:-alone}; while [ -e ../hold ]; do sleep 0.3; done; echo on $TEST_HOST\n"
                + "printf 'start_s,stage\\n0,wake\\n30,sleep\\n' > \"$2/epochs.csv\""
        );
        Directory.CreateDirectory(At("begun"));
        return Write(
            "suite/spread.yaml",
            $"name: spread\nsubjects: {Subjects}\n"
                + "detectors: [van-hees, { name: mine, command: [sh, mine.sh, '{input}', '{output}'] }]"
        );
    }

    [Test]
    public void ThreeHosts_OneCutOffAndOneLate_GiveTheBytesOfOneProcess()
    {
        using var network = new Network(Scratch);
        string[] workers = ["steady", "cut", "late"];
        Array.ForEach(["desk", .. workers], network.Add);
        string scenario = Scenario();
        Tool.Run("run", scenario, "--out", At("alone")).Succeeded();

        // Redis is started with the very line that is printed, and the late host is added to the authority afterwards.
        string desk = network.AddressOf("desk");
        string[] early = ["--worker", network.AddressOf("steady"), "--worker", network.AddressOf("cut")];
        string[] first = ["--redis", desk, "--caller", "ann", .. early];
        string printed = Tool.Run(["certificates", At("tls"), .. first]).Succeeded().Out;
        Need.Program("redis-server");
        network.Start("desk", new("sh", ["-c", Regex.Match(printed, "redis-server .*").Value])).UntilItSays("Ready to accept");
        string[] cluster = ["--cluster", desk + ":6379"];
        Background Worker(string host)
        {
            string[] own = ["--listen", network.AddressOf(host), "--tls", At("tls/worker-" + network.AddressOf(host))];
            return network.Start(host, Tool.Process(["worker", .. cluster, .. own, "--port", "30000", "--jobs", "1", "--allow-commands"]));
        }

        Worker("steady").UntilItSays("Ready on");
        var cut = Worker("cut").UntilItSays("Ready on");
        Write("hold", "");
        string[] call = ["run", scenario, .. cluster, "--out", At("out")];
        var run = network
            .Start("desk", Tool.Process([.. call, "--tls", At("tls/caller-ann")]))
            .Until(() => File.Exists(At("begun/steady")) && File.Exists(At("begun/cut")));
        string sockets = network.Start("desk", new(Need.Program("ss"), ["-tin", "dst", network.AddressOf("cut")])).End().Succeeded().Out;
        network.CutOff("cut");
        Tool.Run("certificates", At("tls"), "--worker", network.AddressOf("late")).Succeeded();
        Worker("late").UntilItSays("Ready on");
        run.Until(() => File.Exists(At("begun/late")));
        File.Delete(At("hold"));
        string said = run.End().Succeeded().Error;
        network.Reconnect("cut");

        var hosts = Directory.GetFiles(At("out/logs/spread")).Select(log => File.ReadLines(log).Last()).ToList();
        var roundTripsMs = Regex
            .Matches(sockets, @"minrtt:([0-9.]+)")
            .Select(found => double.Parse(found.Groups[1].Value, CultureInfo.InvariantCulture));
        string wire = Encoding.Latin1.GetString(network.FramesOf("steady"));
        using (Assert.EnterMultipleScope())
        {
            Assert.That(File.ReadAllBytes(At("out/results.json")), Is.EqualTo(File.ReadAllBytes(At("alone/results.json"))));
            Assert.That(said, Does.Match($"the worker at {network.AddressOf("cut")}:30000 lost 's00.' of spread, which goes to another"));
            Assert.That(hosts, Has.Count.EqualTo(Subjects).And.Contain("on late").And.Not.Contain("on cut"));

            // On a busy machine the steady worker too can fall silent for long enough to be given up, and the run must then say so.
            Assert.That(hosts.Contains("on steady") || Regex.IsMatch(said, $"at {network.AddressOf("steady")}:30000 lost"), said);
            Assert.That(roundTripsMs, Is.Not.Empty.And.All.GreaterThanOrEqualTo(4.0 * Network.DelayMs));
            Assert.That(said, Does.Not.Contain("neither encrypted"));

            // Without TLS, the cluster's name is in every greeting and in Redis's keys.
            Assert.That(wire.Contains("only TLS follows", StringComparison.Ordinal), "The frames were copied");
            Assert.That(wire.Contains("sleepbench", StringComparison.Ordinal), Is.False);
        }

        string[] withSecret = ["--secret-file", Write("secret", "a secret, but no certificate")];
        network.Start("desk", Tool.Process([.. call, .. withSecret])).End().IsRefused("takes only TLS", "--tls", "neither encrypted");
        Assert.That(cut.End().Exit, Is.EqualTo(3), cut.Printed);
    }
}
