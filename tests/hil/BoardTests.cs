using SleepBench.Hil;
using SleepBench.Hil.Board;
using SleepBench.Hil.Host;
using SleepBench.Hil.Ports;
using SleepBench.Hil.Protocol;
using SleepBench.Scenarios;
using SleepBench.Simulator;

namespace SleepBench.Tests.Hil;

/// <summary>The board and the conformance test against each other, on a virtual clock.</summary>
internal sealed class BoardTests : WithScratch
{
    private readonly Cable cable = new();

    [TearDown]
    public void Unplug() => cable.Dispose();

    private Emulator Board(string keys = "")
    {
        var scenario = Scenario.Parse(
            $"name: board\nduration: 1m\nsleeper: {{ schedule: in-bed }}\nsensors: [piezo, imu, capacitance, temperature]\n{keys}"
        );
        var night = new SimulatedRecording(scenario.Plan, 1, "s001");
        var emulator = new Emulator(
            night.Info.Channels,
            scenario.Settings.Link,
            new LinkFaults(scenario.Settings.Link.Faults, 1, "s001"),
            cable
        );
        night.Play(emulator.Signals, default);
        cable.Advanced += emulator.AdvanceTo;
        return emulator;
    }

    private Conversation Booted()
    {
        var talk = new Conversation(cable, Dialect.Plain, default);
        talk.Open(38_400);
        Assert.That(talk.Ask([0x01]), Is.EqualTo(CodecTests.Bytes("81 00 42")));
        Assert.That(talk.Ask([0x28]), Is.Null);
        Assert.That(talk.Ask([0x10]), Is.EqualTo(CodecTests.Bytes("90 00")));
        talk.Open(115_200);
        return talk;
    }

    private static List<CheckResult> Check(ILine line, HostOptions? options = null) =>
        new Conformance(line, options ?? new HostOptions(), 10, default).Run();

    [TestCase("01", "81 00 46")]
    [TestCase("04", "84 04")]
    [TestCase("20", "A0 00 000001F4")]
    [TestCase("21 000003E8", "A1 00")]
    [TestCase("21 00000000", "A1 01")]
    [TestCase("21", "A1 01")]
    [TestCase("28", "A8 00")]
    [TestCase("29", "A9 00")]
    [TestCase("2A", "AA 00")]
    [TestCase("2B 0190 0195", "AB 00 0190 0195")]
    [TestCase("2C 01 64 00 00000014", "AC 01")]
    [TestCase("2D", "AD 00")]
    [TestCase("2E", "AE 00 02")]
    public void TheFirmware_Answers(string request, string reply)
    {
        Board();
        using var talk = Booted();
        Assert.That(talk.Ask(CodecTests.Bytes(request)), Is.EqualTo(CodecTests.Bytes(reply)));
    }

    [Test]
    public void AnAlarm_IsToldInTheLog()
    {
        Board();
        using var talk = Booted();
        talk.Ask(CodecTests.Bytes("2C 01 64 00 00000002"));
        talk.Listen(3);
        string[] logs =
        [
            .. talk.Heard(Dialect.Plain).Where(frame => frame.Payload[0] == 7).Select(frame => Messages.LogText(frame.Payload)),
        ];
        Assert.That(logs, Has.Length.EqualTo(2));
        Assert.That(logs[0], Does.StartWith("FW: alarm[right] start: "));
        Assert.That(logs[1], Is.EqualTo("FW: alarm[right] no longer running (max duration)"));
    }

    [Test]
    public void AtTheWrongBaudRate_NeitherEndUnderstands_UntilTheHostReturns()
    {
        var board = Board();
        using var talk = Booted();
        talk.Open(38_400);
        Assert.That((talk.Ask([0x01]), talk.Heard(Dialect.Plain).Count, talk.Symptoms.Bytes > 50), Is.EqualTo(((byte[]?)null, 0, true)));
        Assert.That(board.Warnings.Single(), Does.Contain("talked at 38400 baud"));
        talk.Open(115_200);
        Assert.That(talk.Ask([0x01]), Is.EqualTo(CodecTests.Bytes("81 00 46")));
    }

    [Test]
    public void TheBaudRate_LimitsWhatIsSent()
    {
        var board = Board();
        using var talk = Booted();
        talk.Ask([0x28]);
        talk.Ask(Messages.SetRate(4000));
        long before = talk.Symptoms.Bytes;
        talk.Listen(10);
        Assert.That(talk.Symptoms.Bytes - before, Is.EqualTo(115_200).Within(1).Percent);
        Assert.That(board.Warnings.Single(), Does.Contain("cannot carry"));
    }

    [Test]
    public void TheGain_ScalesEachSide()
    {
        var signals = new BoardSignals([new Channel("piezo", "left", 500, "beats")]);
        signals.Write(new SignalChunk(0, 0, [0, 1, 2, 3, 1000, float.NaN]));
        Assert.That(
            new[]
            {
                signals.Piezo(0, 1, 500, 400),
                signals.Piezo(0, 1, 500, 200),
                signals.Piezo(0, 3, 1000, 400),
                signals.Piezo(0, 4, 500, 400),
                signals.Piezo(0, 5, 500, 400),
                signals.Piezo(1, 1, 500, 400),
            },
            Is.EqualTo(new[] { 33_268, 33_018, 33_518, 65_534, 65_535, 32_768 })
        );
    }

    [TestCase("")]
    [TestCase("link: { dialect: stuffed, counter: packets }")]
    [TestCase("link: { faults: [{ type: longer-payloads, share: 1 }, { type: unknown-opcodes }] }")]
    public void ASoundBoard_Conforms(string keys)
    {
        Board(keys);
        var results = Check(cable);
        Assert.That(results.Where(one => one.Outcome > CheckOutcome.Passed), Is.Empty);
        Assert.That(results.Count(one => one.Outcome == CheckOutcome.Passed), Is.AtLeast(17));
    }

    [TestCase("link: { faults: [{ type: lost-frames, share: 0.02 }] }", "no piezo packet is lost")]
    [TestCase("link: { faults: [{ type: repeated-frames, share: 0.02 }] }", "no piezo packet is lost or repeated")]
    [TestCase("link: { faults: [{ type: flipped-bits, share: 0.02 }] }", "no frame is damaged")]
    [TestCase("link: { faults: [{ type: clock-drift, ppm: 20000 }] }", "samples come at the stated rate")]
    [TestCase("link: { faults: [{ type: stall, start: 7s, duration: 1m }] }", "pings are answered")]
    [TestCase("link: { dialect: stuffed }", "the dialect")]
    [TestCase("faults: [{ type: dead, sensor: piezo }]", "neither piezo is stuck")]
    [TestCase("faults: [{ type: stuck, sensor: piezo, channel: left, start: 4s }]", "neither piezo is stuck")]
    [TestCase("faults: [{ type: lost-samples, sensor: piezo, share: 0.1 }]", "neither piezo is stuck or missing")]
    [TestCase("faults: [{ type: dropout, sensor: temperature }]", "temperatures")]
    public void AFaultyBoard_DoesNot(string keys, string failing)
    {
        Board(keys);
        Assert.That(
            Check(cable, new HostOptions { Dialect = Dialect.Plain })
                .Where(one => one.Outcome == CheckOutcome.Failed)
                .Select(one => one.Name),
            Has.Some.StartsWith(failing)
        );
    }

    [Test]
    public void AHost_FindsTheDialect_OrSaysThatItIsTheOther([Values] bool insists)
    {
        Board("link: { dialect: stuffed }");
        var (options, stats) = (new HostOptions { Dialect = insists ? Dialect.Plain : null }, new LinkStats());
        using var host = new HostLink(cable, options, stats, new Discovery(options, stats, 100, _ => new Tee()));
        void Listen()
        {
            while (cable.NowS < 20)
            {
                host.Poll();
            }
        }

        Assert.That(
            Listen,
            insists ? Throws.TypeOf<DeviceException>().With.Message.Contains("speaks the stuffed dialect") : Throws.Nothing
        );
        Assert.That(insists || (host.Dialect == Dialect.Stuffed && stats is { GapS: < 1, ReachedS: > 18 }));
    }

    [TestCase(38_400, "81 00 46, 53 00 00 00 00 00 00 00 00", "thermal board")]
    [TestCase(921_600, "81 00 46, 34 00 00", "G0 board")]
    [TestCase(230_400, "81 00 46", "try --baud 230400")]
    [TestCase(115_200, "01", "TX is wired to RX")]
    [TestCase(0, "", "nothing at all was heard")]
    public void AnotherDevice_IsNamed_AndSentNothingButPings(int baud, string replies, string saying)
    {
        var device = new Scripted(baud, replies);
        var last = Check(device)[^1];
        Assert.That((last.Outcome, last.Detail.Contains(saying)), Is.EqualTo((CheckOutcome.Error, true)), last.Detail);
        Assert.That(device.Opcodes, Has.All.EqualTo(1));
    }

    [Test]
    public void NeitherHost_SendsAnAlarmOrThermalCommand()
    {
        var device = new Scripted(115_200, "81 00 46, AB 00 0190 0190, A8 00, A1 00");
        Check(device);
        var options = new HostOptions();
        using var host = new HostLink(device, options, new LinkStats(), new Discovery(options, new LinkStats(), 1, _ => new Tee()));
        Assert.That(
            () => Enumerable.Range(0, 100_000).ToList().ForEach(_ => host.Poll()),
            Throws.TypeOf<DeviceException>().With.Message.Contains("sends no piezo packets")
        );
        Assert.That(device.Opcodes.Distinct(), Is.EquivalentTo(new[] { 0x01, 0x02, 0x04, 0x21, 0x28, 0x2B, 0x2F }));
    }

    [Test]
    public void ACounterThatStandsStill_IsADeadBoard()
    {
        var (options, stats) = (new HostOptions { Speed = 100 }, new LinkStats());
        var device = new Scripted(
            115_200,
            "81 00 46, AB 00 0190 0190, A8 00, A1 00, 32 02 000003E8 00000000 0190 0190 0800 07FF 0810 07F0"
        );
        using var host = new HostLink(device, options, stats, new Discovery(options, stats, 1, _ => new Tee()));
        Assert.That(
            () => Enumerable.Range(0, 100_000).ToList().ForEach(_ => host.Poll()),
            Throws.TypeOf<DeviceException>().With.Message.Contains("counter stands still")
        );
    }

    [Test]
    public void TheHeartbeat_KeepsItsContent_AndIsStaleAfter30s()
    {
        string file = Write("sensor.heartbeat", "theirs");
        File.SetLastWriteTimeUtc(file, TimeProvider.System.GetUtcNow().UtcDateTime.AddSeconds(-31));
        Assert.That(HeartbeatFile.Problem(file), Does.Contain("stale"));
        HeartbeatFile.Touch(file);
        Assert.That((HeartbeatFile.Problem(file), File.ReadAllText(file)), Is.EqualTo(((string?)null, "theirs")));
    }

    /// <summary>Answers anything, at one baud rate, with the same frames.</summary>
    private sealed class Scripted(int baud, string replies) : ILine, IPort
    {
        private readonly ByteQueue inbox = new();
        private int openBaud;

        public List<int> Opcodes { get; } = [];

        public string Name => "scripted";

        public double NowS { get; private set; }

        public IPort Open(int baud)
        {
            openBaud = baud;
            return this;
        }

        public void Sleep(double seconds) => NowS += seconds;

        public int Read(Span<byte> buffer, double waitS)
        {
            Sleep(waitS);
            return inbox.MoveTo(buffer);
        }

        public int Write(ReadOnlySpan<byte> bytes)
        {
            Opcodes.Add(bytes[2]);
            foreach (string reply in openBaud == baud ? replies.Split(',') : [])
            {
                inbox.Add(Frames.Encode(CodecTests.Bytes(reply), Dialect.Plain, new byte[Frames.LongestFrame]));
            }

            return bytes.Length;
        }

        public void Dispose() => inbox.Remove(inbox.Count);
    }
}
