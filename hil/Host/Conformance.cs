using SleepBench.Hil.Ports;
using SleepBench.Hil.Protocol;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Hil.Host;

/// <summary>Tests a sensor board against what a host relies on. It sends no alarm, vibration or thermal command.</summary>
internal sealed class Conformance(ILine line, HostOptions options, double listenS, CancellationToken cancellation)
{
    private const int GainTolerance = 5;
    private static readonly int[] OtherBauds = [921_600, 460_800, 230_400, 57_600, 19_200, 9600];

    private readonly List<CheckResult> results = [];

    public List<CheckResult> Run()
    {
        using var talk = new Conversation(line, options.Dialect ?? Dialect.Plain, cancellation);
        try
        {
            if (Start(talk))
            {
                Configure(talk);
                Listen(talk);
            }
        }
        catch (IOException error)
        {
            results.Add(
                new CheckResult(
                    "the port works",
                    CheckOutcome.Error,
                    $"{line.Name} {(talk.Baud == 0 ? "cannot be opened" : "failed")}: {error.Message}"
                )
            );
        }

        return results;
    }

    private static string Hex(byte[]? payload) =>
        payload is null
            ? "no reply"
            : string.Join(' ', payload.Take(12).Select(value => Invariant($"{value:X2}"))) + (payload.Length > 12 ? " …" : "");

    private static byte Ping(Conversation talk, int baud, int tries = HostLink.Pings)
    {
        talk.Open(baud);
        return Messages.ModeOf(talk.Ask(Messages.Bare(Opcode.Ping), tries));
    }

    private void Add(string name, bool holds, string detail) =>
        results.Add(new CheckResult(name, holds ? CheckOutcome.Passed : CheckOutcome.Failed, detail));

    private bool Start(Conversation talk)
    {
        const string jump = "the bootloader jumps to the firmware";
        if (Ping(talk, options.BootloaderBaud) == Messages.InBootloader)
        {
            byte[]? reply = talk.Ask(Messages.Bare(Opcode.Jump), 1, HostLink.SilenceS);
            talk.Symptoms.HasJumped = reply is not null;
            Add(jump, reply is not null, Invariant($"at {talk.Baud} baud: {Hex(reply)}"));
        }
        else
        {
            results.Add(new CheckResult(jump, CheckOutcome.Skipped, "no bootloader answered; reset the board first to test it"));
        }

        const string runs = "the firmware answers";
        if (Ping(talk, options.FirmwareBaud, talk.Symptoms.HasJumped ? 6 : HostLink.Pings) == Messages.InFirmware)
        {
            Add(runs, true, Invariant($"at {talk.Baud} baud"));
            return true;
        }

        bool isElsewhere = OtherBauds
            .Prepend(options.BootloaderBaud)
            .Append(Messages.BootloaderBaud)
            .Append(Messages.FirmwareBaud)
            .Distinct()
            .Any(baud => CanOpen(talk, baud) && Ping(talk, baud, 1) == Messages.InFirmware);

        // The thermal board's heartbeat tells it from a sensor board at an odd rate.
        talk.Listen(isElsewhere ? 1.5 : 0);
        talk.Symptoms.IsSilentAfterJump = talk.Symptoms.HasJumped && !isElsewhere;
        results.Add(new CheckResult(runs, CheckOutcome.Error, talk.Symptoms.Diagnosis(options)));
        return false;
    }

    // Not every adapter has every rate.
    private static bool CanOpen(Conversation talk, int baud)
    {
        try
        {
            talk.Open(baud);
            return true;
        }
        catch (IOException)
        {
            talk.Open(Messages.BootloaderBaud);
            return false;
        }
    }

    private void Configure(Conversation talk)
    {
        var hardware = Messages.ParseHardwareInfo(talk.Ask(Messages.Bare(Opcode.HardwareInfo)));
        string[] lacking = [.. Messages.HardwareKeys.Except(hardware.Keys)];
        Add(
            "hardware info has its six keys",
            lacking.Length == 0,
            lacking.Length > 0 ? $"it lacks {Words.Some(lacking, 6)}" : Invariant($"hwrev 0x{hardware["hwrev"]:X4}, part {hardware["pn"]}")
        );
        byte[]? reply = talk.Ask(Messages.Bare(Opcode.FirmwareHash));
        Add("the firmware hash is answered", reply is [_, _, ..], Hex(reply));
        reply = talk.Ask(Messages.SetGain(options.Gain, options.Gain));
        Add(
            "the gain is set",
            reply is { Length: >= 6 } && IsNear(Messages.U16(reply, 2), Messages.U16(reply, 4)),
            Invariant($"asked for {options.Gain}: {Hex(reply)}")
        );
        reply = talk.Ask(Messages.Bare(Opcode.EnablePiezo));
        Add("the piezo is enabled", reply is [_, 0, ..], Hex(reply));
        reply = talk.Ask(Messages.SetRate(options.PiezoRateHz));
        bool shows =
            talk.Listen(2, payload =>
                payload[0] == (byte)Opcode.Piezo
                && new PiezoPacket(payload) is { Pairs: > 0 } packet
                && packet.RateHz == options.PiezoRateHz
            )
            is not null;
        Add(
            "the rate is set",
            reply is [_, 0, ..] && shows,
            Invariant($"asked for {options.PiezoRateHz} Hz: {Hex(reply)}, and {(shows ? "a" : "no")} piezo header shows it")
        );
    }

    private bool IsNear(int left, int right) => Math.Max(Math.Abs(left - options.Gain), Math.Abs(right - options.Gain)) <= GainTolerance;

    private void Listen(Conversation talk)
    {
        var damagedBefore = Enum.GetValues<Dialect>().ToDictionary(dialect => dialect, talk.DamagedFrames);
        double fromS = line.NowS;
        byte[]? temperatures = talk.Ask(Messages.ReadTemperatures);
        Add(
            "temperatures have eleven tags, and readings",
            TaggedPacket.Temperatures.Read(temperatures, new float[TaggedPacket.Temperatures.Count]).ToArray().Any(float.IsFinite),
            Hex(temperatures)
        );
        bool answers = true;
        while (line.NowS < fromS + listenS)
        {
            talk.Listen(Math.Min(2, fromS + listenS - line.NowS));
            answers &= Messages.ModeOf(talk.Ask(Messages.Bare(Opcode.Ping), 1)) == Messages.InFirmware;
        }

        Add(
            "pings are answered while it streams",
            answers,
            Invariant($"each within {HostLink.PingWaitS} s{(answers ? "" : " was expected")}")
        );
        var heard = talk.Heard(talk.Dialect).FindAll(frame => frame.ArrivalS > fromS);
        int otherwise = talk.Heard(talk.Dialect.Other()).Count(frame => frame.ArrivalS > fromS);
        string dialects = Invariant(
            $"{heard.Count} frames read as {Words.Of(talk.Dialect)}, and {otherwise} as {Words.Of(talk.Dialect.Other())}"
        );
        results.Add(
            Math.Abs(heard.Count - otherwise) <= 1
                ? new CheckResult("the dialect", CheckOutcome.Skipped, $"{dialects}: no frame held 7D or 7E, so it cannot be told")
                : new CheckResult(
                    "the dialect",
                    (options.Dialect ?? talk.Dialect) == talk.Dialect ? CheckOutcome.Passed : CheckOutcome.Failed,
                    $"the board speaks {Words.Of(talk.Dialect)}: {dialects}"
                )
        );
        long damaged = talk.DamagedFrames(talk.Dialect) - damagedBefore[talk.Dialect];
        Add("no frame is damaged", damaged == 0 && heard.Count > 0, Invariant($"{damaged} damaged beside {heard.Count} whole"));
        results.AddRange(new StreamChecks(heard, options, line.NowS - fromS).All(IsNear));
        if (options.Heartbeat is not null)
        {
            string? problem = HeartbeatFile.Problem(options.Heartbeat);
            Add("the heartbeat file is fresh", problem is null, problem ?? Invariant($"changed within {HeartbeatFile.StaleAfterS} s"));
        }
    }
}
