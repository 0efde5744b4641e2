using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using SleepBench.Hil.Ports;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;

namespace SleepBench.Tests.Hil;

/// <summary>Real processes, on pseudo-terminals that they make. A crowded machine would trip the protocol's own timeouts.</summary>
[NonParallelizable]
[Category("Slow")]
internal sealed class HilCommandTests : WithScratch
{
    private const string Night = "name: night\nduration: 10m\nsleeper: { schedule: in-bed }\nbed: { quality: 0.8 }\n";
    private const string Gated = Night + "sensors: [piezo]\ndetectors: [bed]\ngates: [{ metric: heart_rate.mae, max: 2 }]\n";

    private Outcome Emulate(string target, Action<string, Process> host, params string[] flags) =>
        Tool.Wait(
            Tool.Process(["hil", "emulate", target.Contains('\n') ? Write("night.yaml", target) : target, "--out", At("board"), .. flags]),
            board => host(board.StandardOutput.ReadLine()!, board)
        );

    private JsonNode Link(string folder) => JsonNode.Parse(File.ReadAllText(At($"{folder}/link.json")))!["link"]!;

    private List<float>[] Samples(string folder) => SignalFiles.Read(At(folder), new(), SensorUse.Bed).Single().Samples();

    private Outcome OnRig(string keys, string scenario = Gated) =>
        Tool.Run("run", Write("s.yaml", scenario), "--rig", Write("rig.yaml", "port: virtual\n" + keys), "--out", At("out"));

    private static string Hub(params string[] flags)
    {
        var hub = Tool.Process(["hil", "capture", "{port}", "--live", "--speed", "200", "--out", "{output}", .. flags]);
        return $"speed: 200\nstart: {JsonSerializer.Serialize(hub.ArgumentList.Prepend(hub.FileName))}\n";
    }

    [Test]
    public void AnotherHost_BootsTheEmulator_AndAfterItLeavesOursTakesOver_UntilTheBoardDies()
    {
        string python = Need.Program("python3");
        Emulate(Night, (port, board) =>
        {
            Assert.That(
                Tool.Wait(new ProcessStartInfo(python, [Path.Combine(Need.Root, "tests/hil/plain_host.py"), port, "2"]))
                    .Json["pairs_per_s"]
                    .Number(),
                Is.EqualTo(1000)
            );
            var capture = Tool.Wait(Tool.Process("hil", "capture", port, "--deadline", "4s", "--out", At("kept")), host =>
            {
                Assert.That(host.StandardError.ReadLine(), Does.Contain("streaming"));
                board.Kill();
            });
            Assert.That(
                (capture.Exit, capture.Error.Contains("no samples for 4 s: the port has gone")),
                Is.EqualTo((3, true)),
                capture.Error
            );
        });
        Assert.That(Samples("kept")[0], Has.Count.AtLeast(2000).And.None.NaN);
        Assert.That((File.Exists(At("board/truth/vitals.csv")), File.Exists(At("board/sensor.heartbeat"))), Is.EqualTo((true, true)));
    }

    [Test]
    public void ACapture_IsScoredAgainstTheTruth_AndPlaysAgainSampleForSample()
    {
        Emulate(
                Night,
                (port, _) =>
                    Assert.That(
                        Tool.Run("hil", "capture", port, "--live", "--speed", "200", "--out", At("first")).Succeeded().Error,
                        Does.Match(@"heart \d+, breathing \d+")
                    ),
                "--speed",
                "200"
            )
            .Succeeded();
        Assert.That((Link("first")["duration_s"].Number(), Link("first")["lost_piezo_packets"].Number()), Is.EqualTo((600, 0)));
        string study =
            "name: study\nrecordings: [{ findings: first/findings, reference: board/truth }]\ngates: [{ metric: heart_rate.mae, max: 2 }]";
        Assert.That(Tool.Run("run", Write("study.yaml", study), "--out", At("out")).Succeeded().Out, Does.Contain("Passed in simulation"));
        Emulate(
                At("first"),
                (port, _) =>
                    Tool.Run("hil", "capture", "--port", port, "--speed", "200", "--dialect", "stuffed", "--out", At("second")).Succeeded(),
                "--speed",
                "200",
                "--dialect",
                "stuffed"
            )
            .Succeeded();
        Assert.That(
            Samples("second").Zip(Samples("first"), (second, first) => second.SequenceEqual(first)),
            Has.Exactly(17).Items.And.All.True
        );
        Tool.Run("hil", "capture", At("no-port"), "--out", At("first")).IsRefused("already holds a capture");
    }

    [Test]
    public void ARealRecording_KeepsItsHeartRateOverTheWire()
    {
        string file = Need.Data("bcg/film.csv.gz");
        Emulate(
                file,
                (port, _) => Tool.Run("hil", "capture", port, "--speed", "400", "--rate", "200", "--out", At("real")).Succeeded(),
                "--speed",
                "400"
            )
            .Succeeded();
        var direct = SignalFiles.Read(file, new(), SensorUse.Bed).Single().Detect("bed").Body!.Vitals!;
        var wired = SignalFiles.Read(At("real"), new(), SensorUse.Bed).Single().Detect("bed").Body!.Vitals!;
        double[] errors = [.. direct.Zip(wired, (one, other) => Math.Abs(one.HeartRateBpm - other.HeartRateBpm)).Where(double.IsFinite)];
        Assert.That((errors.Length > direct.Count / 2, errors.Average() < 1), Is.EqualTo((true, true)));
    }

    [Test]
    public void OurHost_ComesBackAfterTheCableIsPulled()
    {
        Emulate(
                Night + "link: { faults: [{ type: unplug, start: 5m, duration: 1m }] }",
                (port, _) => Tool.Run("hil", "capture", port, "--speed", "100", "--out", At("c")).Succeeded(),
                "--speed",
                "100"
            )
            .Succeeded();
        Assert.That((Link("c")["reconnections"].Number(), Link("c")["duration_s"].Number()), Is.EqualTo((1, 600)));
        Assert.That(Link("c")["longest_gap_s"].Number(), Is.InRange(60, 280));
    }

    [Test]
    public void TheLoop_ClosesOverTheWire_AndIsStored()
    {
        const string snorer =
            "name: snorer\nduration: 40m\nsleeper: { schedule: in-bed, snoring: 1, posture: supine, turns_per_hour: 0, relief_angle_deg: "
            + "3 }\nseed: 2\nscript: [{ at: 0s, event: stage, stage: n2, duration: 40m }]";
        Emulate(
                snorer,
                (port, board) =>
                    Tool.Run(
                            "hil",
                            "capture",
                            port,
                            "--live",
                            "--speed",
                            "200",
                            "--side",
                            "left",
                            "--base",
                            board.StandardOutput.ReadLine()!,
                            "--store",
                            At("nights.db"),
                            "--person",
                            "ann",
                            "--out",
                            At("c")
                        )
                        .Succeeded(),
                "--speed",
                "200",
                "--base",
                "0"
            )
            .Succeeded();
        var first = StoreFile.Transact(At("nights.db"), store =>
            store.Rows("SELECT torso_angle_deg, snores_per_hour_before > snores_per_hour_after FROM interventions ORDER BY start_s")
        )[0];
        Assert.That(first, Is.EqualTo(new object[] { 10.0, 1L }));
        Assert.That(NightStore.SmallestEffectiveDeg(At("nights.db"), "ann"), Is.AtLeast(10));
        Assert.That(
            File.ReadAllLines(At("board/truth/interventions.csv")),
            Has.Length.EqualTo(File.ReadAllLines(At("c/findings/interventions.csv")).Length)
        );
    }

    [Test]
    public void Check_PassesTheEmulator_OnANamedPort()
    {
        // Two terminals joined by hand stand for a null-modem cable.
        var ((boardSide, boardPath), (hostSide, hostPath)) = (Terminal.Create(38_400), Terminal.Create(38_400));
        using var stop = new CancellationTokenSource();
        var wire = Task.Run(() =>
        {
            for (var bytes = new byte[2048]; !stop.IsCancellationRequested; Thread.Sleep(1))
            {
                hostSide.Write(bytes.AsSpan(0, boardSide.Read(bytes, 0)));
                boardSide.Write(bytes.AsSpan(0, hostSide.Read(bytes, 0)));
            }
        });
        Emulate(
            Night,
            (_, board) =>
            {
                var check = Tool.Run(
                    "hil",
                    "check",
                    hostPath,
                    "--listen",
                    "3s",
                    "--heartbeat",
                    At("board/sensor.heartbeat"),
                    "--out",
                    At("out")
                );
                board.Kill();
                var cases = XDocument.Load(At("out/junit.xml")).Descendants("testcase").ToList();

                // The rate is judged by the real clock, which a test must not rest on.
                Assert.That(
                    cases.Where(one => one.Element("system-out") is null).Select(one => (string?)one.Attribute("name")),
                    Is.SubsetOf(["samples come at the stated rate"]),
                    check.Out
                );
                Assert.That(cases, Has.Count.EqualTo(19));
            },
            "--port",
            boardPath
        );
        stop.Cancel();
        wire.Wait();
        boardSide.Dispose();
        hostSide.Dispose();
    }

    [TestCase("check")]
    [TestCase("capture")]
    public void NoPort_IsAnError(string command)
    {
        var outcome = Tool.Run("hil", command, At("ttyNone"), "--out", At("out"));
        Assert.That((outcome.Exit, (outcome.Out + outcome.Error).Contains("no such port")), Is.EqualTo((3, true)), outcome.Error);
        Tool.Run("hil", command).IsRefused("name one serial port");
    }

    [TestCase("--base http://127.0.0.1:1", "--base needs --live")]
    [TestCase("--base http://127.0.0.1:1 --live", "--base needs --side")]
    [TestCase("--base bed.local --live --side left", "expected one with no path")]
    public void ABase_NeedsAllItsFlags(string flags, string saying) =>
        Tool.Run(["hil", "capture", At("ttyNone"), .. flags.Split(' ')]).IsRefused(saying);

    [Test]
    public void ARig_JudgesTheHub() => Assert.That(OnRig(Hub()).Succeeded().Out, Does.Contain("1 of 1 gate passed"));

    [Test]
    public void ARig_FailsAHubThatReadsTheWrongSide_AndItsNightCanBeSeenAndClipped()
    {
        Assert.That(OnRig(Hub("--side", "right")).Exit, Is.EqualTo(1));
        Assert.That(
            new ShownPage(At("out/pages/night.s001.html")).Titles,
            Does.Contain("Heart rate (bpm)").And.Some.StartWith("piezo left")
        );
        Assert.That(Tool.Run("clip", At("out"), "--shrink", "--out", At("clip")).Error, Does.Contain("judges the findings of the run"));
        Assert.That(Tool.Run("run", At("clip"), "--out", At("again")).Exit, Is.EqualTo(1));
    }

    [Test]
    public void ARig_RefusesTheFindingsOfAnotherNight()
    {
        Write("old.json", """{ "start": "2025-01-01T22:00:00+00:00" }""");
        var run = OnRig(
            Hub()
                + "collect: [sh, -c, 'until [ -e {output}/findings/recording.json ]; do sleep 0.1; done; "
                + "cp old.json {output}/findings/recording.json']"
        );
        Assert.That((run.Exit, run.Out.Contains("so they are old")), Is.EqualTo((3, true)), run.Out);
    }

    [TestCase("reset: ['false']\ncollect: ['true']", "reset command ended with exit code 1")]
    [TestCase("start: [no-such-program]", "could not be started")]
    [TestCase("start: [sleep, '60']\ntimeout: 1s", "no host enabled the piezo within 1 s")]
    public void ABrokenRig_IsAnError(string keys, string saying)
    {
        var run = OnRig(keys);
        Assert.That((run.Exit, run.Out.Contains(saying)), Is.EqualTo((3, true)), run.Out + run.Error);
    }

    [Test]
    public void ARig_RefusesWhatWouldPassWithoutTheHub()
    {
        OnRig("collect: ['true']", "name: wrist\ndetectors: [hdcza]").IsRefused("does not list the detector 'bed'");
        OnRig("reset: ['true']").IsRefused("needs 'collect' or 'start'");
    }

    [Test]
    public void APortWhosePeerPauses_SendsEachByteOnce()
    {
        var (peer, path) = Terminal.Create(115_200);
        using (peer)
        using (var port = new SystemPort(path, 115_200))
        {
            byte[] sent = [.. Enumerable.Range(0, 200_000).Select(i => (byte)(i % 251))];
            var (written, read, got) = (0, 0, new byte[2 * sent.Length]);
            for (int count; (count = port.Write(sent.AsSpan(written))) > 0;)
            {
                written += count;
            }

            Assert.That(written, Is.LessThan(sent.Length), "The peer's buffer never filled.");
            for (int count; (count = peer.Read(got.AsSpan(read), 2)) > 0;)
            {
                read += count;
            }

            Assert.That(got[..read], Is.EqualTo(sent[..written]));
        }
    }

    [Test]
    public void AReadAfterAWrite_GetsTheWholeAnswer()
    {
        var (peer, path) = Terminal.Create(115_200);
        using (peer)
        using (var port = new SystemPort(path, 115_200))
        {
            byte[] frame = [0x7E, 0x01, 0x0D, 0x0A, 0x11, 0x13, 0x7D];
            byte[] got = new byte[frame.Length];
            Assert.That(port.Write(frame), Is.EqualTo(frame.Length));
            Assert.That(peer.Write(got.AsSpan(0, peer.Read(got, 10))), Is.EqualTo(frame.Length));
            Array.Clear(got);
            Assert.That(got[..port.Read(got, 10)], Is.EqualTo(frame));
        }
    }
}
