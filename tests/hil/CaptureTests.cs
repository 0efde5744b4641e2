using System.Text.Json.Nodes;
using SleepBench.Hil.Board;
using SleepBench.Hil.Host;
using SleepBench.Hil.Ports;
using SleepBench.Recordings.Formats;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Hil;
using SleepBench.Simulator;

namespace SleepBench.Tests.Hil;

/// <summary>Captures on a virtual clock. The files have no buffers, so an exception leaves what a kill would.</summary>
[Category("Slow")]
internal sealed class CaptureTests : WithScratch
{
    private const int RateHz = 200;
    private static readonly DateTimeOffset Evening = new(2026, 3, 2, 22, 0, 0, TimeSpan.Zero);

    private List<float>[] Samples(string path) => SignalFiles.Read(At(path), new(), SensorUse.Any).Single().Samples();

    private JsonNode Link(string folder) => JsonNode.Parse(File.ReadAllText(At($"{folder}/link.json")))!;

    private static string Stored(string name) => Path.Combine(Need.Root, "tests/stored", name);

    private string CopyOf(string name)
    {
        Array.ForEach(Directory.GetFiles(Stored(name)), path => Write($"{name}/{Path.GetFileName(path)}", File.ReadAllBytes(path)));
        return At(name);
    }

    private List<float>[] Unbroken(string link = "{}", double durationS = 60)
    {
        using var bench = new Bench(link);
        (bench.Capture(At("unbroken")) with { DurationS = durationS }).Run(default);
        return Samples("unbroken");
    }

    private List<float>[] Rebuilt(string input, params string[] flags)
    {
        Tool.Run(["hil", "reprocess", input, "--signals-only", "--out", At("rebuilt"), .. flags]).Succeeded();
        return Samples("rebuilt");
    }

    private static void AssertSame(List<float>[] found, List<float>[] expected) =>
        Assert.That(found.Zip(expected, (one, other) => one.SequenceEqual(other)), Has.Exactly(expected.Length).Items.And.All.True);

    [Test]
    public void KilledAtTwentyMoments_EachFolderOpens_AndLacksUnderFiveSeconds()
    {
        var whole = Unbroken(durationS: 10)[0];
        var random = new RandomStream(1, "kills");
        for (int kill = 0; kill < 20; kill++)
        {
            using var bench = new Bench(length: "30s");
            bench.Kill(bench.Capture(At($"{kill}")), atS: kill == 0 ? 0 : 8 * random.Uniform());
            var left = Samples($"{kill}")[0];
            Assert.That(left, Has.Count.AtLeast((bench.NightS - 2.5) * RateHz));
            Assert.That(left.SequenceEqual(whole.Take(left.Count)));
        }
    }

    [Test]
    public void AKilledCapture_IsInspectedDetectedAndShown_AndNeverReplaced()
    {
        using var bench = new Bench();
        bench.Kill(bench.Capture(At("c")) with { Side = Side.Right }, atS: 40);
        var inspected = Tool.Run("inspect", At("c"), "--json");
        Assert.That(inspected.Json["duration_s"].Number(), Is.InRange(38.5, 40.5));
        Assert.That(inspected.Error, Does.Contain("was killed or is still running"));
        Tool.Run("detect", At("c"), "--detector", "bed", "--out", At("out")).Succeeded();
        Assert.That(FolderManifest.Read(At("out"))!.Side, Is.EqualTo(Side.Right));
        Tool.Run("show", At("c"), "--out", At("page.html")).Succeeded();
        Tool.Run("hil", "capture", At("no-port"), "--out", At("c")).IsRefused("already holds a capture", "--resume");
        Tool.Run("hil", "capture", At("no-port"), "--resume", "--out", At("c")).IsRefused("found --rate 1000, expected 200");
        Tool.Run("hil", "reprocess", At("c"), "--out", At("c")).IsRefused("never changes");
    }

    [Test]
    public void ATornEnd_CostsOneRecord_AndDamageFurtherInIsAGapInItsPlace()
    {
        using var bench = new Bench();
        bench.Kill(bench.Capture(At("c")), atS: 20);
        var (whole, bytes) = (Samples("c")[0], File.ReadAllBytes(At("c/signals.journal")));
        foreach (byte[] torn in (byte[][])[bytes[..^1], bytes[..^700], [.. bytes[..^700], .. new byte[8192]]])
        {
            Write("c/signals.journal", torn);
            var left = Samples("c")[0];
            Assert.That(whole.Count - left.Count, Is.InRange(RateHz, 1.6 * RateHz));
            Assert.That(left.SequenceEqual(whole.Take(left.Count)));
        }

        bytes[bytes.Length / 2] ^= 1;
        Write("c/signals.journal", bytes);
        var changed = Samples("c")[0].Zip(whole).Where(pair => pair.First != pair.Second).ToList();
        Assert.That(changed.Select(pair => pair.First), Has.All.NaN);
        Assert.That(changed, Has.Count.InRange(RateHz, 1.6 * RateHz));
        Assert.That(Tool.Run("inspect", At("c")).Error, Does.Contain("bytes are damaged"));
        Write("c/signals.journal", [.. bytes[..20], 2, .. bytes[21..]]);
        Tool.Run("inspect", At("c")).IsRefused("format version 2");
        Assert.That(Rebuilt(At("c"), "--wire")[0].Take(whole.Count).SequenceEqual(whole));
    }

    // The host's clock is a second out, which only the counter can put right.
    [TestCase("{}", true, 1, "board's counter")]
    [TestCase("{ dialect: stuffed }", false, 1, "board's counter")]
    [TestCase("{ faults: [{ type: reboot, start: 25s }] }", true, 0, "host's clock")]
    public void AResumedCapture_HasAGapForTheTimeAway_AndIsRebuiltAlike(string link, bool isKilled, double clockErrorS, string placedBy)
    {
        var whole = Unbroken();
        using var bench = new Bench(link);
        if (isKilled)
        {
            bench.Kill(bench.Capture(At("c")), atS: 20);
        }
        else
        {
            (bench.Capture(At("c")) with { DurationS = 20, Format = SignalFormat.Csv }).Run(default);
        }

        var before = Samples("c")[0];
        bench.Wait(15, clockErrorS);
        Assert.That((bench.Capture(At("c")) with { Resumes = true }).Run(default).Error, Is.Null);
        var (after, gap) = (Samples("c"), Link("c")["gaps"]!.AsArray()[^1]!);
        Assert.That(after[0].Take(before.Count).SequenceEqual(before));
        Assert.That((gap["start_s"].Number(), gap["duration_s"].Number()), Is.EqualTo((before.Count / (double)RateHz, 18.0)).Within(3));
        Assert.That(Link("c")["link"]!["lost_s"]!["piezo"].Number(), Is.EqualTo(after[0].Count(float.IsNaN) / (double)RateHz).Within(1e-3));
        Assert.That(Link("c")["link"]!["events"]!.ToJsonString(), Does.Contain(placedBy.Split(' ')[1]).And.Contain("resumed"));
        Assert.That(
            Directory.GetFiles(At("c")).Select(Path.GetExtension),
            Has.None.AnyOf(".journal", ".tmp", isKilled ? ".csv" : ".parquet")
        );

        int at = 50 * RateHz;
        int shift = Enumerable
            .Range(-RateHz, 2 * RateHz)
            .Single(by => after[0][(at + by)..(at + by + 400)].SequenceEqual(whole[0][at..(at + 400)]));
        Assert.That(Math.Abs(shift), Is.AtMost(clockErrorS > 0 ? 0 : 0.5 * RateHz));

        // The wire also has the second or so that never reached the journal.
        var rebuilt = Rebuilt(At("c"), "--wire");
        Assert.That(rebuilt[0], Has.Count.EqualTo(after[0].Count));
        Assert.That(after[0].Zip(rebuilt[0]).All(pair => float.IsNaN(pair.First) || pair.First == pair.Second));
    }

    [Test]
    public void ResumingLive_GivesTheFindingsOfTheWholeRecording_AndShowsOnlyWhatIsNew()
    {
        using var bench = new Bench(length: "150s");
        bench.Kill(bench.Capture(At("c")), atS: 85);
        List<double> shownS = [];
        using var engine = new LiveEngine([], show: epoch => shownS.Add(epoch.Time.StartS));
        (bench.Capture(At("c")) with { Resumes = true, Engine = engine }).Run(default);
        Tool.Run("detect", At("c"), "--detector", "bed", "--out", At("out")).Succeeded();
        Assert.That(File.ReadAllText(At("c/findings/vitals.csv")), Is.EqualTo(File.ReadAllText(At("out/vitals.csv"))));
        Assert.That(shownS[0], Is.EqualTo(90));
    }

    [TestCase(-60, "Set the clock")]
    [TestCase(90_000, "stopped 25 h ago")]
    public void ResumingAtAnUnbelievableTime_IsRefused_AndChangesNothing(double clockErrorS, string saying)
    {
        using var bench = new Bench();
        bench.Kill(bench.Capture(At("c")), atS: 5);
        byte[] journal = File.ReadAllBytes(At("c/signals.journal"));
        bench.Wait(0, clockErrorS);
        Assert.That(
            () => (bench.Capture(At("c")) with { Resumes = true }).Run(default),
            Throws.TypeOf<InputException>().With.Message.Contains(saying)
        );
        Assert.That(File.ReadAllBytes(At("c/signals.journal")), Is.EqualTo(journal));
    }

    [Test]
    public void ASecondCapture_IsKeptOut_AndOneWithNoSamplesLeavesNothing()
    {
        using (new CaptureFiles(At("a/c")))
        {
            Tool.Run("hil", "capture", At("no-port"), "--resume", "--out", At("a/c")).IsRefused("another run is writing");
        }

        using var bench = new Bench();
        bench.Capture(At("a/c")).Run(new CancellationToken(canceled: true));
        Assert.That(Directory.GetFileSystemEntries(Scratch), Is.Empty);
    }

    [Test]
    public void AReboot_IsRebuiltInItsPlace_OrClosedWithAWarningFromTheBytesAlone()
    {
        var whole = Unbroken("{ faults: [{ type: reboot, start: 25s }, { type: flipped-bits, start: 3s }] }");
        AssertSame(Rebuilt(At("unbroken"), "--wire"), whole);
        var alone = Tool.Run("hil", "reprocess", Write("bytes.bin", File.ReadAllBytes(At("unbroken/wire.bin"))), "--out", At("alone"));
        Assert.That(alone.Succeeded().Error, Does.Contain("no time of day").And.Contain("began again 1 time, first at 2"));
        Assert.That(Samples("alone")[0].Where(float.IsFinite), Is.EqualTo(whole[0].Where(float.IsFinite)));
        Tool.Run("hil", "reprocess", Write("text.bin", "no frames"), "--out", At("none")).IsRefused("found no piezo packet");
    }

    [Test]
    public void ARange_IsTheSameSamples_OnAClockThatStartsThere()
    {
        var whole = Unbroken();
        Tool.Run("hil", "reprocess", At("unbroken"), "--from", "12.5s", "--to", "0:00:50", "--out", At("cut")).Succeeded();
        Assert.That(Samples("cut")[0].SequenceEqual(whole[0][2500..10_000]));
        AssertSame(Rebuilt(At("unbroken/wire.bin"), "--from", "12.5s", "--to", "50s"), Samples("cut"));
        DateTimeOffset StartOf(string folder) => FolderManifest.Identify(At(folder), null).Clock.Start;
        Assert.That(StartOf("cut/findings") - StartOf("unbroken"), Is.EqualTo(TimeSpan.FromSeconds(12.5)));
        Tool.Run("hil", "reprocess", At("unbroken"), "--from", "2m", "--out", At("none")).IsRefused("expected some after 120 s");
        Assert.That(Path.Exists(At("none")), Is.False);
    }

    [Test]
    public void TheFirstReleasesCapture_IsRebuiltSampleForSample_AndResumes()
    {
        var original = SignalFiles.Read(CopyOf("capture-1"), new(), SensorUse.Any).Single();
        var samples = original.Samples();
        AssertSame(Rebuilt(At("capture-1"), "--wire"), samples);
        using var bench = new Bench(length: "30s");
        bench.Wait(0, (original.Info.Clock.At(30) - Evening).TotalSeconds);
        (bench.Capture(At("capture-1")) with { Resumes = true, Host = new() }).Run(default);
        var gap = Link("capture-1")["gaps"]!.AsArray().Single()!;
        Assert.That((gap["start_s"].Number(), gap["end_s"].Number()), Is.EqualTo((3.0, 30.5)).Within(0.5));
        Assert.That(Samples("capture-1")[0].Take(3000).SequenceEqual(samples[0]));
        Assert.That(Rebuilt(At("capture-1"), "--wire")[0].TakeLast(9000).SequenceEqual(Samples("capture-1")[0].TakeLast(9000)));
    }

    [Test]
    public void TheStoredJournal_StillOpens_AndAgreesWithItsBytes()
    {
        var samples = SignalFiles.Read(CopyOf("journal-1"), new(), SensorUse.Bed).Single().Samples()[0];
        Assert.That((samples.Count, samples.Sum(sample => (long)sample)), Is.EqualTo((2000, 64_928_256)));
        Assert.That(Rebuilt(At("journal-1"), "--wire")[0].Take(samples.Count).SequenceEqual(samples));
    }

    /// <summary>A board that runs on while hosts come and go.</summary>
    private sealed class Bench : IDisposable
    {
        private readonly Cable cable = new();
        private readonly Emulator emulator;
        private double clockErrorS;

        public Bench(string link = "{}", string length = "60s")
        {
            var scenario = Scenario.Parse(
                $"name: bed\nduration: {length}\nsleeper: {{ schedule: in-bed }}\nbed: {{ piezo_rate_hz: 200 }}\n"
                    + $"sensors: [piezo, imu, capacitance, temperature]\nlink: {link}"
            );
            var night = new SimulatedRecording(scenario.Plan, 1, "s001");
            var settings = scenario.Settings.Link;
            emulator = new Emulator(night.Info.Channels, settings, new LinkFaults(settings.Faults, 1, "s001"), cable);
            night.Play(emulator.Signals, default);
            emulator.Signals.End();
            cable.Advanced += emulator.AdvanceTo;
        }

        public double NightS => emulator.NightS;

        public BoardCapture Capture(string folder) =>
            new(cable, new HostOptions { PiezoRateHz = RateHz }, folder) { UtcNow = () => Evening.AddSeconds(cable.NowS + clockErrorS) };

        public void Kill(BoardCapture capture, double atS) =>
            Assert.That(
                () => (capture with { Watch = stats => _ = NightS < atS ? stats : throw new TimeoutException() }).Run(default),
                Throws.TypeOf<TimeoutException>()
            );

        public void Wait(int seconds, double hostClockErrorS)
        {
            clockErrorS = hostClockErrorS;
            for (int step = 0; step < 2 * seconds; step++)
            {
                cable.Sleep(0.5);
            }
        }

        public void Dispose() => cable.Dispose();
    }
}
