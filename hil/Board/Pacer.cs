using System.Diagnostics;
using SleepBench.Recordings;

namespace SleepBench.Hil.Board;

/// <summary>
/// Runs an emulator by the real clock, as signals are written to it. Its time is counted from a fixed origin, so late wake-ups never
/// add up. Faster than life, it waits for a slow host; in real time, like a board, it does not.
/// </summary>
internal sealed class Pacer(Emulator emulator, double speed, CancellationToken cancellation) : ISignalSink
{
    private const double LingerS = 3;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private (double RealS, double EmulatedS) origin;
    private double beatS = double.NegativeInfinity;
    private double heardS;
    private long requests;

    public string? Heartbeat { get; init; }

    public double HeartbeatEveryS { get; init; } = 5;

    /// <summary>How long a host may take to start the stream, and how long it may then say nothing.</summary>
    public (double StartS, double SilenceS) Deadlines { get; init; } = (double.PositiveInfinity, double.PositiveInfinity);

    /// <summary>Called after every step.</summary>
    public Action? Stepped { get; init; }

    /// <summary>The real time of the night's first sample.</summary>
    public DateTimeOffset? NightStart { get; private set; }

    private double RealS => clock.Elapsed.TotalSeconds;

    public void Write(SignalChunk chunk)
    {
        emulator.Signals.Write(chunk);
        while (!emulator.NeedsSignals)
        {
            Step();
        }
    }

    /// <summary>Plays what is left. Closing a terminal discards what is unread, so the host then gets a moment to leave first.</summary>
    public void Finish()
    {
        emulator.Signals.End();
        while (!emulator.IsOver)
        {
            Step();
        }

        for (double untilS = RealS + LingerS; emulator.HasHost && RealS < untilS && !cancellation.IsCancellationRequested;)
        {
            Thread.Sleep(20);
        }
    }

    private void Step()
    {
        cancellation.ThrowIfCancellationRequested();
        double pace = emulator.NightHasBegun ? speed : 1;
        double dueS = origin.EmulatedS + ((RealS - origin.RealS) * pace);
        if (emulator.IsBackedUp || dueS < emulator.TimeS + Math.Min(Emulator.LongestStepS, Emulator.TickS * Math.Max(1, pace / 5)))
        {
            Thread.Sleep(pace > 1 ? 1 : 4);
        }

        emulator.Waits = pace > 1;
        emulator.AdvanceTo(emulator.IsBackedUp ? emulator.TimeS : Math.Min(dueS, emulator.TimeS + Emulator.LongestStepS));
        if (emulator.NightHasBegun && NightStart is null)
        {
            NightStart = TimeProvider.System.GetUtcNow().AddSeconds(-emulator.NightS);
            origin = (RealS, emulator.TimeS);
        }
        else if (emulator.IsBackedUp && dueS > emulator.TimeS + (0.1 * pace))
        {
            origin = (RealS, emulator.TimeS);
        }

        if (Heartbeat is not null && emulator.IsHealthy && RealS >= beatS + HeartbeatEveryS)
        {
            beatS = RealS;
            HeartbeatFile.Touch(Heartbeat);
        }

        WatchHost();
        Stepped?.Invoke();
    }

    private void WatchHost()
    {
        if (emulator.Requests > requests || emulator.Faults.IsUnplugged || emulator.Faults.IsStalled)
        {
            (requests, heardS) = (emulator.Requests, RealS);
        }

        string? problem = !emulator.NightHasBegun
            ? RealS > Deadlines.StartS
                ? Invariant($"no host enabled the piezo within {Deadlines.StartS:0.#} s{(requests == 0 ? ", or sent any request" : "")}")
                : null
            : RealS - heardS > Deadlines.SilenceS
                ? Invariant($"the host sent nothing for {Deadlines.SilenceS:0.#} s, {emulator.NightS:0} s into the night")
                : null;
        if (problem is not null)
        {
            throw new DeviceException(string.Join("; ", emulator.Warnings.Prepend(problem)));
        }
    }
}
