using SleepBench.Hil.Ports;
using SleepBench.Hil.Protocol;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Hil.Board;

/// <summary>A board, its signals, its faults and its port. It has no clock of its own: whoever drives it says what time it is.</summary>
internal sealed class Emulator
{
    public const double TickS = TickMs / 1000.0;

    /// <summary>The most that one call may advance it, which is how far ahead the signals must be.</summary>
    public const double LongestStepS = 0.5;
    private const int TickMs = 10;

    // Time for the last packets of every sensor to leave.
    private const double RunOutS = 1.5;

    private readonly IBoardPort port;
    private readonly Sampler sampler;
    private readonly SensorBoard board;
    private readonly Transmitter transmitter;
    private readonly FrameDecoder requests;
    private readonly byte[] received = new byte[4096];
    private int? wrongBaud;
    private double quietFromS;
    private bool saidEnd;

    public Emulator(IReadOnlyList<Channel> channels, LinkSettings link, LinkFaults faults, IBoardPort port, bool sendsAnyChannel = false)
    {
        (this.port, Faults, Signals) = (port, faults, new BoardSignals(channels));
        transmitter = new Transmitter(link.Dialect, faults, port);
        requests = new FrameDecoder(link.Dialect);
        sampler = new Sampler(Signals, link.Counter, sendsAnyChannel, Send);
        board = new SensorBoard(sampler, Send, faults.HangS);
    }

    public BoardSignals Signals { get; }

    public LinkFaults Faults { get; }

    /// <summary>Whether it keeps what the host has no room for.</summary>
    public bool Waits { get; set; }

    /// <summary>True time since it was switched on. The board's own clock may drift from it.</summary>
    public double TimeS { get; private set; }

    public double NightS => Math.Min(board.NightS, Signals.ReachedS);

    public bool NightHasBegun => sampler.NightHasBegun;

    public BoardState State => board.State;

    public bool IsHealthy => board.RunsFirmware && !Faults.IsStalled && !Faults.IsUnplugged;

    public bool IsBackedUp => transmitter.IsBackedUp;

    public bool HasHost => port.HasHost;

    public long Requests => requests.GoodFrames;

    public bool NeedsSignals => !Signals.HasEnded && (!Signals.IsScaled || Signals.ReachedS < board.NightS + (2 * LongestStepS));

    public bool IsOver => saidEnd && (transmitter.IsIdle || Faults.IsHeldBack || Faults.IsUnplugged);

    /// <summary>What a user should know of how it went.</summary>
    public IEnumerable<string> Warnings =>
        new (bool Applies, string Text)[]
        {
            (
                transmitter.OverBudgetFrames > 0,
                Invariant($"{Messages.FirmwareBaud} baud cannot carry these sensors at {sampler.RateHz} Hz: ")
                    + Invariant($"{Words.Count(transmitter.OverBudgetFrames, "frame")} were dropped")
            ),
            (transmitter.UnreadBytes > 0, $"the host read too slowly, and missed {Words.Count(transmitter.UnreadBytes, "byte")}"),
            (
                Signals.ClippedSamples > NightS * sampler.RateHz * 0.02,
                $"{Words.Count(Signals.ClippedSamples, "piezo sample")} were clipped; a lower gain has more room"
            ),
            (
                requests.DamagedFrames > 0,
                $"{Words.Count(requests.DamagedFrames, "request")} came damaged, or not in the {Words.Of(requests.Dialect)} dialect"
            ),
            (wrongBaud is not null, Invariant($"the host last talked at {wrongBaud} baud, while the board listens at {board.Baud}")),
        }
            .Where(one => one.Applies)
            .Select(one => one.Text);

    public void AdvanceTo(double timeS)
    {
        Listen();
        for (double tickS; TimeS + (tickS = TickS / (1 + (Faults.DriftPpm / 1e6))) <= timeS + 1e-7;)
        {
            TimeS += tickS;
            bool wasUnplugged = Faults.IsUnplugged;
            Faults.MoveTo(NightS);
            if (Faults.IsUnplugged != wasUnplugged)
            {
                Deliver();
            }

            if (Faults.Reboots)
            {
                board.Reboot();
            }

            board.Advance(TickMs);
        }

        if (Signals.HasEnded && !saidEnd && board.NightS >= Signals.ReachedS + RunOutS)
        {
            Send(Messages.Log(Messages.EndOfNight));
            saidEnd = true;
        }

        Deliver();
        Signals.Release(board.NightS - (2 * RunOutS));
    }

    private void Send(ReadOnlySpan<byte> payload) => transmitter.Send(payload, TimeS, board.Baud);

    // A real port changes its rate only after the last frame at the old one.
    private void Deliver()
    {
        transmitter.Deliver(TimeS, Waits);
        port.Connect(Faults.IsUnplugged ? null : transmitter.NextBaud ?? board.Baud);
    }

    private void Listen()
    {
        ReadOnlySpan<byte> bytes = received.AsSpan(0, port.Read(received, 0));
        if (!bytes.IsEmpty)
        {
            wrongBaud = port.HostBaud is { } baud && baud != board.Baud ? baud : null;
            quietFromS = TimeS;
        }

        while (
            wrongBaud is null
            && !Faults.IsStalled
            && requests.TryRead(ref bytes, out var request, isLast: !Waits && TimeS - quietFromS > 0.3)
        )
        {
            board.Answer(request);
        }
    }
}
