using SleepBench.Hil.Protocol;
using Stateless;

namespace SleepBench.Hil.Board;

internal enum BoardState
{
    Bootloader,

    /// <summary>It acknowledged the jump, and does nothing until its watchdog restarts it.</summary>
    Hung,
    Firmware,

    /// <summary>The firmware with the piezo enabled.</summary>
    Streaming,
}

/// <summary>
/// The older Pod 3 sensor board. What is not public is our choice: it wakes at 500 Hz, answers a malformed request with status 01,
/// and ignores what it does not know. The night begins when the piezo is enabled and its rate has been set.
/// </summary>
internal sealed class SensorBoard
{
    private const int PowerOnRateHz = 500;
    private const int StartUpMs = 100;

    // The night begins anyway for a host that never sets the rate.
    private const int RateWaitMs = 3000;
    private const byte Done = 0;
    private const byte Refused = 1;

    private readonly StateMachine<BoardState, Cue> machine;
    private readonly Sampler sampler;
    private readonly PayloadHandler send;
    private readonly Func<double> hangS;
    private readonly long?[] alarmEndsMs = new long?[2];
    private long nowMs;
    private long? dueMs;
    private long? announceMs;
    private bool isRateSet;

    /// <param name="sampler">Its sensors.</param>
    /// <param name="send">Takes each payload, at the baud rate of that moment.</param>
    /// <param name="hangS">Asked at each jump: how long it then hangs, or 0.</param>
    public SensorBoard(Sampler sampler, PayloadHandler send, Func<double> hangS)
    {
        (this.sampler, this.send, this.hangS) = (sampler, send, hangS);
        machine = new StateMachine<BoardState, Cue>(() => State, next => State = next);
        machine
            .Configure(BoardState.Bootloader)
            .OnEntry(Reset)
            .Permit(Cue.Jump, BoardState.Firmware)
            .Permit(Cue.Hang, BoardState.Hung)
            .PermitReentry(Cue.Reset);
        machine.Configure(BoardState.Hung).Permit(Cue.Reset, BoardState.Bootloader);
        machine
            .Configure(BoardState.Firmware)
            .OnEntryFrom(Cue.Jump, StartFirmware)
            .Permit(Cue.Enable, BoardState.Streaming)
            .Permit(Cue.Reset, BoardState.Bootloader)
            .Ignore(Cue.Disable);
        machine
            .Configure(BoardState.Streaming)
            .SubstateOf(BoardState.Firmware)
            .OnEntry(StartStream)
            .Permit(Cue.Disable, BoardState.Firmware)
            .Ignore(Cue.Enable);
        Reset();
    }

    private enum Cue
    {
        Jump,
        Hang,
        Enable,
        Disable,
        Reset,
    }

    public BoardState State { get; private set; }

    public bool RunsFirmware => State >= BoardState.Firmware;

    public int Baud => State == BoardState.Bootloader ? Messages.BootloaderBaud : Messages.FirmwareBaud;

    public double NightS => sampler.NightS(nowMs);

    public void Reboot() => machine.Fire(Cue.Reset);

    public void Advance(int milliseconds)
    {
        nowMs += milliseconds;
        if (nowMs >= dueMs)
        {
            dueMs = null;
            if (State == BoardState.Hung)
            {
                Reboot();
            }
            else if (State == BoardState.Streaming && !sampler.NightHasBegun)
            {
                sampler.BeginNight(nowMs);
            }
        }

        if (nowMs >= announceMs)
        {
            announceMs = null;
            send([(byte)Opcode.FirmwareStarted, 0, 0, 0, 0x0C, 0, 0, 0x1D, 0x22, 0]);
        }

        for (int side = 0; side < alarmEndsMs.Length; side++)
        {
            if (nowMs >= alarmEndsMs[side])
            {
                SetAlarm(side, null, "no longer running (max duration)");
            }
        }

        if (RunsFirmware)
        {
            sampler.SendDue(nowMs, State == BoardState.Streaming);
        }
    }

    public void Answer(ReadOnlySpan<byte> request)
    {
        var opcode = (Opcode)request[0];
        byte reply = Messages.ReplyTo(opcode);
        switch (opcode)
        {
            case var _ when State == BoardState.Hung:
                break;
            case Opcode.Ping:
                send([reply, Done, RunsFirmware ? Messages.InFirmware : Messages.InBootloader]);
                break;
            case Opcode.HardwareInfo:
                send(Messages.HardwareInfo(1, 0x16010D, 1, 0x0500, 20_600, 0x0001089C));
                break;
            case Opcode.FirmwareHash:
                send([reply, 0x04]);
                break;
            case Opcode.Jump:
                send([reply, Done]);
                Jump();
                break;
            case var _ when RunsFirmware:
                AnswerInFirmware(request, reply);
                break;
        }
    }

    private void AnswerInFirmware(ReadOnlySpan<byte> request, byte reply)
    {
        switch ((Opcode)request[0])
        {
            case Opcode.GetRate:
                send([reply, Done, .. Messages.SetRate(sampler.RateHz).AsSpan(1)]);
                break;
            case Opcode.SetRate when request.Length >= 5 && request.U32(1) is >= Messages.LowestRateHz and <= Messages.HighestRateHz:
                send([reply, Done]);
                SetRate((int)request.U32(1));
                break;
            case Opcode.EnablePiezo or Opcode.DisablePiezo:
                send([reply, Done]);
                machine.Fire(request[0] == (byte)Opcode.EnablePiezo ? Cue.Enable : Cue.Disable);
                break;
            case Opcode.HeaterOffset:
                send([reply, Done]);
                break;
            case Opcode.SetGain when request.Length >= 5:
                sampler.Gains = (request.U16(1), request.U16(3));
                send([reply, Done, .. request[1..5]]);
                break;
            case Opcode.SetAlarm when request is [_, <= 1, <= 100, <= 1, _, _, _, _, ..]:
                send([reply, 0x01]);
                SetAlarm(
                    request[1],
                    request.U32(4) == 0 ? null : nowMs + (1000L * request.U32(4)),
                    request.U32(4) == 0
                        ? "off"
                        : Invariant($"start: power {request[2]}, pattern {request[3]}, dur {1000L * request.U32(4)} ms")
                );
                break;
            case Opcode.ClearAlarm:
                send([reply, Done]);
                SetAlarm(0, null, "off");
                SetAlarm(1, null, "off");
                break;
            case Opcode.EnableVibration:
                send([reply, Done, 0x02]);
                break;
            case Opcode.ReadTemperatures:
                sampler.SendTemperatures(nowMs);
                break;
            case Opcode.SetRate or Opcode.SetGain:
                send([reply, Refused]);
                break;
        }
    }

    private void Jump()
    {
        if (State == BoardState.Bootloader)
        {
            dueMs = hangS() is var seconds and > 0 ? nowMs + (long)(1000 * seconds) : null;
            machine.Fire(dueMs is null ? Cue.Jump : Cue.Hang);
        }
    }

    private void Reset()
    {
        (dueMs, announceMs, isRateSet, alarmEndsMs[0], alarmEndsMs[1]) = (null, null, false, null, null);
        sampler.Gains = (Messages.UsualGain, Messages.UsualGain);
        sampler.Stream(nowMs, PowerOnRateHz);
    }

    private void StartFirmware()
    {
        sampler.Boot(nowMs);
        announceMs = nowMs + StartUpMs;
    }

    private void StartStream()
    {
        sampler.Stream(nowMs, sampler.RateHz);
        dueMs = nowMs + (isRateSet ? 0 : RateWaitMs);
    }

    private void SetRate(int rateHz)
    {
        isRateSet = true;
        if (rateHz != sampler.RateHz)
        {
            sampler.Stream(nowMs, rateHz);
        }

        if (State == BoardState.Streaming && !sampler.NightHasBegun)
        {
            sampler.BeginNight(nowMs);
        }
    }

    private void SetAlarm(int side, long? endsMs, string text)
    {
        alarmEndsMs[side] = endsMs;
        send(Messages.Log($"FW: alarm[{(side == 0 ? "left" : "right")}] {text}"));
    }
}
