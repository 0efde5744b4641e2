using SleepBench.Hil.Ports;
using SleepBench.Hil.Protocol;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Hil.Host;

/// <summary>
/// Starts a board and keeps it streaming, with the timing of the community's host: three pings at each baud rate, settings repeated
/// until they hold, a keep-alive every 4 s, and a new start after 5 s of silence. It sends no alarm, vibration or thermal command.
/// </summary>
internal sealed class HostLink : IDisposable
{
    public const double PingWaitS = 0.5;
    public const int Pings = 3;
    public const double SilenceS = 5;
    private const double RepeatS = 0.8;
    private const double KeepAliveS = 4;
    private const double RequestGapS = 0.05;
    private const double QuietS = 0.3;

    private readonly ILine line;
    private readonly HostOptions options;
    private readonly IPacketSink packets;
    private readonly LinkStats stats;
    private readonly Receiver receiver;
    private readonly Symptoms symptoms = new();
    private readonly byte[] buffer = new byte[1 << 14];
    private readonly byte[] frame = new byte[Frames.LongestFrame];
    private readonly (byte[] Request, Func<bool> IsNeeded, double EveryS)[] chores;
    private readonly double[] choresDueS;
    private IPort? port;
    private Phase phase;
    private Settled settled;
    private int baud;
    private int pings;
    private bool wasOpen;
    private double actS;
    private double bytesS;
    private double frameS;
    private double piezoS;
    private double settlingFromS;
    private (double ReachedS, double AtS) placed;
    private double watchedS;
    private string? heartbeatProblem;

    public HostLink(ILine line, HostOptions options, LinkStats stats, IPacketSink packets)
    {
        (this.line, this.options, this.stats, this.packets) = (line, options, stats, packets);
        receiver = new Receiver(options.Dialect, stats, Take);
        chores =
        [
            (Messages.SetGain(options.Gain, options.Gain), () => !settled.HasFlag(Settled.Gain), RepeatS),
            (Messages.Bare(Opcode.EnablePiezo), () => settled.HasFlag(Settled.Gain) && !settled.HasFlag(Settled.Enabled), RepeatS),
            (Messages.SetRate(options.PiezoRateHz), () => settled.HasFlag(Settled.Enabled) && !settled.HasFlag(Settled.Rate), RepeatS),
            (Messages.Bare(Opcode.HardwareInfo), () => Hardware is null && line.NowS < settlingFromS + SilenceS, RepeatS),
            (Messages.ReadTemperatures, () => HasBegun, KeepAliveS / Math.Max(1, options.Speed)),
            (Messages.Bare(Opcode.Ping), () => true, KeepAliveS),
        ];
        choresDueS = new double[chores.Length];
        (baud, piezoS) = (options.BootloaderBaud, line.NowS);
    }

    private enum Phase
    {
        Seeking,
        Jumping,
        Running,
    }

    [Flags]
    private enum Settled
    {
        None = 0,
        Gain = 1,
        Enabled = 2,
        RateAnswered = 4,

        /// <summary>A packet's header has shown it.</summary>
        Rate = 8,
    }

    /// <summary>Whether the first sample has come.</summary>
    public bool HasBegun { get; private set; }

    /// <summary>Whether the board was ever found in its bootloader.</summary>
    public bool HasBooted { get; private set; }

    /// <summary>Whether an emulator has said that its night is over.</summary>
    public bool HasEnded { get; private set; }

    public bool IsStreaming => phase == Phase.Running && settled.HasFlag(Settled.Rate) && line.NowS - piezoS < 1;

    public Dialect Dialect => receiver.Dialect;

    public OrderedDictionary<string, ulong>? Hardware { get; private set; }

    /// <summary>Gets a copy of every byte received.</summary>
    public Stream? Tap { get; init; }

    /// <summary>Reads once and does what is due, within half a second.</summary>
    /// <exception cref="DeviceException">The port is not there, or no samples have come for the deadline.</exception>
    public void Poll()
    {
        if (port is null)
        {
            Open();
        }
        else if (Read() is var count and >= 0)
        {
            bytesS = count > 0 ? line.NowS : bytesS;
            symptoms.Bytes += count;
            Tap?.Write(buffer, 0, count);
            receiver.Take(buffer.AsSpan(0, count), line.NowS - bytesS > QuietS, counts: phase == Phase.Running);
            Act();
        }

        WatchHeartbeat();
        placed = stats.ReachedS > placed.ReachedS || !HasBegun ? (stats.ReachedS, line.NowS) : placed;
        if (line.NowS - piezoS < 1 && line.NowS - placed.AtS > options.DeadlineS + SilenceS)
        {
            throw new DeviceException(
                Invariant($"{line.Name} gave no new samples for {options.DeadlineS:0.#} s: piezo packets arrive, ")
                    + "but their counter stands still or jumps about"
            );
        }

        if (line.NowS - piezoS > options.DeadlineS)
        {
            throw new DeviceException(
                Invariant($"{line.Name} gave no samples for {options.DeadlineS:0.#} s: {symptoms.Diagnosis(options)}")
            );
        }
    }

    public void Dispose()
    {
        port?.Dispose();
        port = null;
    }

    private void Open()
    {
        try
        {
            port = line.Open(baud);
            (wasOpen, phase, pings, actS, symptoms.PortFailure) = (true, Phase.Seeking, 0, line.NowS, null);
        }
        catch (IOException error)
        {
            symptoms.PortFailure = wasOpen ? error.Message : throw new DeviceException($"{line.Name} cannot be opened: {error.Message}");
            line.Sleep(0.25);
        }
    }

    private int Read()
    {
        try
        {
            // No multiple of the usual packet length, so that on a virtual clock some packet is always read as it arrives.
            return port!.Read(buffer, IsStreaming ? 0.49 : 0.01);
        }
        catch (IOException error)
        {
            Fail(error);
            return -1;
        }
    }

    private void Send(ReadOnlySpan<byte> request)
    {
        try
        {
            port?.Write(Frames.Encode(request, Dialect, frame));
        }
        catch (IOException error)
        {
            Fail(error);
        }
    }

    private void Fail(IOException error)
    {
        symptoms.PortFailure = error.Message;
        Note("the port went away");
        Reopen(HasBegun ? options.FirmwareBaud : options.BootloaderBaud);
    }

    private void Reopen(int atBaud)
    {
        Dispose();
        receiver.Take([], isLast: true, counts: phase == Phase.Running);
        (baud, phase) = (atBaud, Phase.Seeking);
    }

    private void Act()
    {
        double nowS = line.NowS;
        if (phase == Phase.Running && nowS - frameS > SilenceS)
        {
            Note(Invariant($"the board was silent for {SilenceS} s"));
            symptoms.Clear();
            Reopen(options.BootloaderBaud);
        }
        else if (nowS < actS)
        {
            return;
        }
        else if (phase == Phase.Running)
        {
            DoChore(nowS);
        }
        else if (phase == Phase.Jumping || pings == Pings)
        {
            if (phase == Phase.Seeking && symptoms.HasJumped && baud == options.FirmwareBaud)
            {
                Note("the bootloader acknowledged the jump, and then nothing was heard");
                (symptoms.IsSilentAfterJump, symptoms.HasJumped) = (true, false);
            }

            Reopen(phase == Phase.Jumping || baud != options.FirmwareBaud ? options.FirmwareBaud : options.BootloaderBaud);
        }
        else
        {
            (pings, actS) = (pings + 1, nowS + PingWaitS);
            Send(Messages.Bare(Opcode.Ping));
        }
    }

    private void DoChore(double nowS)
    {
        // A board that answers but has stopped sampling gets its settings again.
        if (nowS - Math.Max(piezoS, settlingFromS) > SilenceS)
        {
            (settled, settlingFromS) = (Settled.None, nowS);
        }

        for (int chore = 0; chore < chores.Length; chore++)
        {
            if (nowS >= choresDueS[chore] && chores[chore].IsNeeded())
            {
                (choresDueS[chore], actS) = (nowS + chores[chore].EveryS, nowS + RequestGapS);
                Send(chores[chore].Request);
                return;
            }
        }
    }

    private void Take(ReadOnlySpan<byte> payload)
    {
        var opcode = (Opcode)payload[0];
        symptoms.Hear(payload, baud);
        if (
            !Enum.IsDefined(opcode)
            || opcode is < Opcode.Log or (> Opcode.Log and < Opcode.FirmwareStarted) or (>= Opcode.NewerPiezo and < Opcode.Pillow)
        )
        {
            stats.UnknownFrames++;
            return;
        }

        frameS = line.NowS;
        if (port is not null && Steer(payload))
        {
            Use(payload);
        }
    }

    /// <returns>Whether the firmware is running, at its own baud rate.</returns>
    private bool Steer(ReadOnlySpan<byte> payload)
    {
        if (Messages.ModeOf(payload) == Messages.InBootloader)
        {
            if (phase != Phase.Jumping)
            {
                (phase, actS, HasBooted) = (Phase.Jumping, line.NowS + SilenceS, true);
                Restarted();
                Send(Messages.Bare(Opcode.Jump));
            }
        }
        else if (phase == Phase.Jumping)
        {
            symptoms.HasJumped |= payload[0] == (byte)Opcode.Jumping;
            actS = symptoms.HasJumped ? line.NowS : actS;
        }
        else if (phase == Phase.Seeking && baud != options.FirmwareBaud)
        {
            (pings, actS) = (Pings, Math.Min(actS, line.NowS + RequestGapS));
        }
        else if (phase == Phase.Seeking)
        {
            (phase, settled, settlingFromS, actS, symptoms.HasJumped) = (Phase.Running, Settled.None, line.NowS, line.NowS, false);
            Array.Clear(choresDueS);
            if (HasBegun)
            {
                stats.Reconnections++;
                Note("the host reconnected");
            }
        }

        return phase == Phase.Running;
    }

    private void Use(ReadOnlySpan<byte> payload)
    {
        switch ((Opcode)payload[0])
        {
            case Opcode.Piezo:
                TakePiezo(payload);
                break;
            case Opcode.Capacitance or Opcode.Temperatures or (>= Opcode.Pillow and <= Opcode.AnyChannel) when HasBegun:
                packets.Take(payload, line.NowS);
                break;
            case Opcode.GainSet:
                settled |= Settled.Gain;
                break;
            case Opcode.PiezoEnabled:
                settled |= Settled.Enabled;
                break;
            case Opcode.RateSet:
                settled |= Settled.RateAnswered;
                break;
            case Opcode.HardwareInfoReply:
                Hardware = Messages.ParseHardwareInfo(payload);
                break;
            case Opcode.FirmwareStarted when settled.HasFlag(Settled.Rate):
                settled = Settled.None;
                Restarted();
                break;
            case Opcode.Log when Messages.LogText(payload) == Messages.EndOfNight:
                HasEnded = true;
                break;
            case Opcode.Log:
                Note($"the board says {Words.Quote(Messages.LogText(payload))}");
                break;
        }
    }

    // The recording begins only after the board has answered about the rate, since it may have had the right one by chance.
    private void TakePiezo(ReadOnlySpan<byte> payload)
    {
        var packet = new PiezoPacket(payload);
        if (packet.Pairs == 0 || packet.RateHz != options.PiezoRateHz)
        {
            symptoms.OtherRateHz = packet.Pairs > 0 ? packet.RateHz : symptoms.OtherRateHz;
            stats.StrayPackets += settled.HasFlag(Settled.Rate) ? 1 : 0;
        }
        else if (HasBegun || settled.HasFlag(Settled.RateAnswered) || line.NowS > settlingFromS + (SilenceS / 2))
        {
            (HasBegun, piezoS, settled) = (true, line.NowS, settled | Settled.Rate);
            symptoms.Clear();
            packets.Take(payload, piezoS);
        }
    }

    private void Note(string text) => stats.Note(text, HasBegun ? (line.NowS - piezoS) * options.Speed : 0);

    private void Restarted()
    {
        if (HasBegun)
        {
            packets.Restarted();
        }
    }

    private void WatchHeartbeat()
    {
        if (options.Heartbeat is not null && HasBegun && line.NowS > watchedS + 1)
        {
            watchedS = line.NowS;
            if (HeartbeatFile.Problem(options.Heartbeat) is var problem && problem != heartbeatProblem)
            {
                heartbeatProblem = problem;
                Note(problem ?? "the heartbeat file is fresh again");
            }
        }
    }
}
