using System.Text.Json.Nodes;
using SleepBench.Hil;
using SleepBench.Hil.Host;
using SleepBench.Hil.Protocol;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios;
using SleepBench.Simulator;

namespace SleepBench.Tests.Hil;

internal sealed class LinkTests : WithScratch
{
    private const string Bed =
        "name: bed\nduration: 3m\nsleeper: { schedule: in-bed }\nbed: { quality: 0.7, piezo_rate_hz: 1000 }\n"
        + "sensors: [piezo, imu, capacitance]\n";

    private static SimulatedRecording Night(string yaml) => new(Scenario.Parse(yaml).Plan, 1, "s001");

    private static (List<float>[] Samples, SerialLoop Link) Over(string link, string yaml = Bed)
    {
        var loop = new SerialLoop(Night(yaml), Scenario.Parse($"{yaml}link: {link}").Settings.Link, 1);
        return (loop.Samples(), loop);
    }

    // What the protocol's pages say that the converters do.
    private static float Quantised(Channel channel, float value) =>
        channel.Sensor switch
        {
            "piezo" => (float)Math.Clamp(Math.Round(32_768 + (500.0 * value)), 0, 65_534),
            "imu" => channel.Unit == "g" ? MathF.Round(value * 8192) / 8192 : MathF.Round(value * 64) / 64,
            _ => value,
        };

    private static float[][] Expected()
    {
        var night = Night(Bed);
        return
        [
            .. night.Samples().Zip(night.Info.Channels, (samples, channel) => samples.Select(value => Quantised(channel, value)).ToArray()),
        ];
    }

    [TestCase("{}")]
    [TestCase("{ dialect: stuffed }")]
    [TestCase("{ counter: packets }")]
    public void ACleanLink_GivesEverySample(string link)
    {
        var (samples, loop) = Over(link);
        Assert.That(samples.Zip(Expected(), (got, wanted) => got.SequenceEqual(wanted)), Has.All.True);
        Assert.That(loop.Stats.LostS.Values, Has.All.Zero);
        Assert.That((loop.Stats.DamagedFrames, loop.Stats.Events.Count, loop.Error), Is.EqualTo((0, 0, (string?)null)));
    }

    [Test]
    [Category("Slow")]
    public void ACleanLink_GivesTheFindingsOfTheSameSamplesInAFile()
    {
        string yaml = Bed.Replace("3m", "12m");
        var night = Night(yaml);
        using (var output = new StagedOutput())
        {
            var folder = new FolderWriter(output, At("files"), Evidence.Simulated);
            using (var files = SignalWriter.Create(folder, night.Info, SignalFormat.Parquet))
            {
                night.Play(
                    new Relay(chunk =>
                    {
                        var channel = night.Info.Channels[chunk.ChannelIndex];
                        files.Write(
                            new SignalChunk(
                                chunk.ChannelIndex,
                                chunk.FirstSample,
                                Array.ConvertAll(chunk.Samples.ToArray(), value => Quantised(channel, value))
                            )
                        );
                    }),
                    default
                );
                files.Finish();
            }

            folder.Describe(night.Info, []);
            folder.Finish(new { }, night.Side);
            output.Commit();
        }

        var fromFile = SignalFiles.Read(At("files"), new(), SensorUse.Bed).Single().Detect("bed");
        var fromLink = new SerialLoop(Night(yaml), new LinkSettings(), 1).Detect("bed");
        Assert.That(fromLink.Body!.BeatsS, Has.Count.GreaterThan(300).And.EqualTo(fromFile.Body!.BeatsS));
        Assert.That(fromLink.Body.Vitals, Is.EqualTo(fromFile.Body.Vitals));
        Assert.That(fromLink.Body.Events, Is.EqualTo(fromFile.Body.Events));
        Assert.That(fromLink.Body.Postures, Is.EqualTo(fromFile.Body.Postures));
        Assert.That(fromLink.Calls, Is.EqualTo(fromFile.Calls));
    }

    [TestCase("{ type: flipped-bits, share: 0.05 }", 7, 11)]
    [TestCase("{ type: lost-frames, share: 0.3 }", 48, 60)]
    [TestCase("{ type: cut-frames, share: 0.05 }", 7, 11)]
    [TestCase("{ type: repeated-frames, share: 0.5 }", 0, 0)]
    [TestCase("{ type: garbage, share: 0.5 }", 0, 0.2)]
    [TestCase("{ type: unknown-opcodes, share: 0.5 }", 0, 0)]
    [TestCase("{ type: longer-payloads, share: 1 }", 0, 0)]
    [TestCase("{ type: stall, start: 1m, duration: 3s }", 2.9, 3.1)]
    [TestCase("{ type: stall, start: 1m, duration: 20s }", 20, 22)]
    [TestCase("{ type: burst, start: 1m, duration: 4s }", 0, 0)]
    [TestCase("{ type: unplug, start: 1m, duration: 45s }", 45, 46)]
    [TestCase("{ type: unplug, start: 2m, duration: 1h }", 59.9, 60.1)]
    [TestCase("{ type: silent-after-jump }", 0, 0)]
    [TestCase("{ type: clock-drift, ppm: -5000 }", 0, 0)]
    [Category("Slow")]
    public void EveryLoss_IsCounted_AndIsAGapInItsPlace(string fault, double minLostS, double maxLostS)
    {
        float[][] expected = Expected();
        foreach (string dialect in (string[])["plain", "stuffed"])
        {
            var (samples, loop) = Over($"{{ dialect: {dialect}, faults: [{fault}] }}");
            Assert.That((loop.Error, loop.Faults.Log.Count()), Is.EqualTo(((string?)null, 1)));
            Assert.That(samples.Select(got => got.Count), Is.EqualTo(expected.Select(wanted => wanted.Length)));
            Assert.That(
                samples.Zip(expected, (got, wanted) => got.Where((value, i) => !float.IsNaN(value) && value != wanted[i]).Count()),
                Has.All.Zero
            );
            Assert.That(loop.Stats.LostS["piezo"], Is.InRange(minLostS, maxLostS).And.EqualTo(samples[0].Count(float.IsNaN) / 1000.0));
            Assert.That(loop.Stats.GapS, Is.EqualTo(loop.Stats.LostS["piezo"]).Within(1e-6));
            Assert.That(loop.Stats.LostS["imu"], Is.EqualTo(samples[2..11].Max(axis => axis.Count(float.IsNaN)) / 50.0));
        }
    }

    [Test]
    public void AfterAReboot_TheHostsClockPlacesTheSamples_WithinAPacket()
    {
        var (samples, loop) = Over("{ faults: [{ type: reboot, start: 61s }] }");
        float[] wanted = Expected()[0];
        int[] shiftsMs =
        [
            .. Enumerable
                .Range(-500, 1000)
                .Where(shift => samples[0].GetRange(120_000, 200).SequenceEqual(wanted.AsSpan(120_000 + shift, 200).ToArray())),
        ];
        Assert.That(shiftsMs, Has.Length.EqualTo(1).And.All.InRange(-20, 20));
        Assert.That((loop.Stats.Restarts, loop.Stats.Reconnections), Is.EqualTo((1, 1)));
        Assert.That(loop.Stats.LostS["piezo"], Is.InRange(5, 7));
    }

    [Test]
    [Category("Slow")]
    public void Drift_IsMeasured() =>
        Assert.That(
            Over("{ faults: [{ type: clock-drift, ppm: 2000 }] }", Bed.Replace("3m", "10m")).Link.Stats.DriftPpm,
            Is.EqualTo(2000).Within(30)
        );

    [Test]
    public void SensorsThatNoBoardHas_CrossUnchanged()
    {
        const string yaml = "name: wrist\nduration: 10m\nsensors: [wrist, wrist-raw, belt, beats]\n";
        Assert.That(Over("{}", yaml).Samples.Zip(Night(yaml).Samples(), (got, wanted) => got.SequenceEqual(wanted)), Has.All.True);
    }

    private static (List<float> Left, LinkStats Stats) Place(IEnumerable<(uint Counter, int First, int Pairs)> packets)
    {
        var stats = new LinkStats();
        List<float> left = [];
        var signals = new Reassembly(
            [new Channel("piezo", "left", 1000, "counts")],
            1000,
            1,
            stats,
            new Relay(chunk => left.AddRange(chunk.Samples))
        );
        foreach (var (counter, first, pairs) in packets)
        {
            ushort[] counts = [.. Enumerable.Range(0, 2 * pairs).Select(i => (ushort)(first + (i / 2)))];
            signals.Take(PiezoPacket.Write(new byte[255], 1000, counter, (400, 400), counts), (first + pairs) / 1000.0);
        }

        signals.Finish();
        return (left, stats);
    }

    [Test]
    public void AWildCounter_IsLeftOut_EvenWhereTheCounterWraps([Values(1_000_000_000u, 60_000u, 4_000_000_000u)] uint wildBy)
    {
        var (left, stats) = Place(
            Enumerable.Range(0, 50).Select(n => (uint.MaxValue - 1000 + (uint)(40 * n) + (n == 20 ? wildBy : 0), 40 * n, 40))
        );
        Assert.That(left, Is.EqualTo(Enumerable.Range(0, 2000).Select(i => i / 40 == 20 ? float.NaN : i)));
        Assert.That((stats.StrayPackets, stats.LostPiezoPackets), Is.EqualTo((1, 1)));
    }

    [Test]
    public void PacketsOfChangingSize_StampedAtTheirEnds_MakeNoGap()
    {
        int[] sizes = [60, 32, 40, 41, 47, 60, 32, 60, 40];
        var (left, stats) = Place(sizes.Select((pairs, n) => ((uint)sizes[..(n + 1)].Sum(), sizes[..n].Sum(), pairs)));
        Assert.That(left, Is.EqualTo(Enumerable.Range(0, sizes.Sum())));
        Assert.That(stats.Gaps, Is.Empty);
    }

    [Test]
    public void MutatedPayloadsThatPassTheCrc_NeverCrashOrStretchTheRecording()
    {
        var (random, stats, buffer) = (new RandomStream(1, "payloads"), new LinkStats(), new byte[255]);
        var signals = new Reassembly(
            ChannelMap.OfBoard(1000, new Dictionary<Opcode, int> { [Opcode.Pillow] = 50 }),
            1000,
            1,
            stats,
            new Tee()
        );
        for (uint n = 0; n < 50_000; n++)
        {
            signals.Take(PiezoPacket.Write(buffer, 1000, 40 * n, (400, 400), new ushort[80]), 0.04 * n);
            var other = random.Index(3) switch
            {
                0 => MotionPacket.Write(buffer, Opcode.Pillow, 50, 40 * n, new float[30]),
                1 => TaggedPacket.Capacitance.Write(buffer, 40 * n, new float[6]),
                _ => AnyChannelPacket.Write(buffer, 0, n, new float[5]),
            };
            other[1 + random.Index(10)] = (byte)random.Index(256);
            signals.Take(buffer.AsSpan(0, random.Chance(0.5) ? other.Length : 1 + random.Index(255)), 0.04 * n);
        }

        signals.Finish();
        Assert.That((stats.DurationS, stats.GapS), Is.EqualTo((2000, 0)));
    }

    [Test]
    [Category("Slow")]
    public void ARun_ShowsTheGap_AndRepeatsByteForByte()
    {
        string file = Write(
            "s.yaml",
            Bed
                + "subjects: 2\nvia: serial\nlink: { faults: [{ type: unplug, start: 1m }, { type: flipped-bits }] }\ndetectors: "
                + "[bed]\ngates: [{ metric: link.longest_gap, max: 10 }]"
        );
        Assert.That(Tool.Run("run", file, "--out", At("one"), "--jobs", "1").Exit, Is.EqualTo(1));
        Tool.Run("run", file, "--out", At("two"), "--jobs", "2");
        string results = File.ReadAllText(At("one/results.json"));
        Assert.That(File.ReadAllText(At("two/results.json")), Is.EqualTo(results));
        var stats = JsonNode.Parse(results)!["scenarios"]![0]!["links"]![0]!["stats"]!;
        Assert.That((stats["reconnections"].Number(), stats["longest_gap_s"].Number()), Is.EqualTo((1, 30.3)).Within(0.4));
        Assert.That(File.ReadAllText(At("one/report.html")), Does.Contain("Gaps in s00").And.Contain("the host reconnected"));
    }

    [TestCase("{ type: silent-after-jump, duration: 1h }", "acknowledged the jump, and then nothing was heard")]
    [TestCase("{ type: unplug, start: 1m, duration: 1h }", "the port has gone")]
    [TestCase("{ type: stall, start: 1m, duration: 1h }", "nothing at all was heard")]
    public void ADeadBoard_IsAnError_NeverAPass(string fault, string saying)
    {
        var run = Tool.Run(
            "run",
            Write("s.yaml", Bed + $"via: serial\nlink: {{ deadline: 30s, faults: [{fault}] }}\ndetectors: [bed]"),
            "--out",
            At("out")
        );
        Assert.That((run.Exit, run.Out.Contains(saying)), Is.EqualTo((3, true)), run.Out + run.Error);
    }

    [Test]
    public void ALinkGate_FailsWithoutALink() =>
        Assert.That(
            Tool.Run("run", Write("s.yaml", Bed + "detectors: [bed]\ngates: [{ metric: link.loss, max: 0.5 }]"), "--out", At("out")).Exit,
            Is.EqualTo(1)
        );

    [TestCase("link: { dialect: stuffed }\ndetectors: [bed]", "without 'via: serial'")]
    [TestCase("faults: [{ type: unplug }]", "a fault of the serial link")]
    [TestCase("link: { faults: [{ type: stall, share: 0.5 }] }", "does not take this key")]
    [TestCase("link: { faults: [{ type: garbage, events_per_hour: 5 }] }", "needs a 'duration'")]
    [TestCase("link: { faults: [{ type: reboot, start: 1h }] }", "after the run has ended")]
    [TestCase("mitigation: {}", "exactly one detector")]
    [TestCase("mitigation: { max_angle_deg: 45 }", "from 1 to 30")]
    public void ALinkThatCannotWork_IsRefused(string keys, string saying) =>
        Tool.Run("validate", Write("s.yaml", Bed + keys)).IsRefused("s.yaml:6", saying);
}
