using SleepBench.Hil;
using SleepBench.Hil.Host;
using SleepBench.Hil.Protocol;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;

namespace SleepBench.Scenarios.Hil;

/// <summary>One run of a capture, from the port to the tables. It begins a recording, or carries an earlier one on.</summary>
internal sealed class CaptureRun(BoardCapture capture, CaptureFiles files, StoredCapture? earlier) : IDisposable
{
    // Time for the other sensors' last packets.
    private const double RunOutS = 1;

    private readonly LinkFile link = earlier?.Link ?? new LinkFile { PiezoRateHz = capture.Host.PiezoRateHz, Gain = capture.Host.Gain };
    private Discovery? packets;
    private HostLink? host;
    private CaptureAnalysis? analysis;
    private Resumption? resumption;
    private DateTimeOffset? firstArrival;

    private LinkStats Stats => link.Link;

    public Captured Record(ReadOptions reading)
    {
        link.Format = capture.Format ?? link.Format ?? default;
        if (files.Wire.Length <= link.Runs.LastOrDefault(run => run.StartS is not null)?.FromByte)
        {
            // The earlier runs' bytes have been removed.
            link.Runs.Clear();
        }

        link.Runs.Add(new WireRun(files.Wire.Length));
        packets = new Discovery(capture.Host, Stats, capture.DurationS, earlier is null ? Begin : _ => Sink()) { Placer = Place };
        if (earlier is null)
        {
            // So that the folder opens from the first instant. The board has yet to show whether it has an IMU.
            Prepare(Describe(ChannelMap.OfBoard(capture.Host.PiezoRateHz, new Dictionary<Opcode, int>())));
        }
        else
        {
            CarryOn(earlier, reading);
        }

        link.Error =
            Stats.ReachedS >= capture.DurationS ? null
            : resumption?.TimeAt(capture.UtcNow()) >= capture.DurationS
                ? ShortOfDuration("its time ran out while the capture was away, so it ended")
            : Listen(reading.Cancellation);
        if (!packets.Finish(isWhole: host?.HasBegun == true && Stats.ReachedS >= capture.DurationS))
        {
            files.Discard();
            return new Captured(Stats, link.Error, null);
        }

        // The signals are safe before anything else can fail.
        Update();
        files.Finish(link, reading with { Cancellation = default });
        var findings = analysis?.Finish(capture.Store, capture.Warn);
        return new Captured(Stats, link.Error ?? analysis?.Error, findings);
    }

    public void Dispose()
    {
        host?.Dispose();
        analysis?.Dispose();
    }

    private RecordingInfo Describe(IReadOnlyList<Channel> channels) =>
        new(BoardCapture.RecordingName, new WallClock(firstArrival ?? capture.UtcNow()), channels) { Side = capture.Side };

    private void Prepare(RecordingInfo recording, Action? fill = null)
    {
        files.CheckRoom(recording, link.Format!.Value);
        files.Begin(recording, link, fill);
    }

    private ISignalSink Begin(IReadOnlyList<Channel> channels)
    {
        var recording = Describe(channels);
        Prepare(recording);
        analysis = capture.Engine is null ? null : new CaptureAnalysis(capture.Engine.Detector, recording, capture.Folder);
        return Sink();
    }

    private ISignalSink Sink() => analysis is null ? files : new Tee(files, analysis);

    // The earlier signals go into a new journal, which leaves any torn record behind, and through the engine.
    private void CarryOn(StoredCapture stored, ReadOptions reading)
    {
        var signals = stored.Signals(reading);
        var last = link.LastPacket
            ?? (
                signals.Info.Clock.Kind == ClockKind.WithOffset
                    ? new ClockMark(Stats.DurationS, signals.Info.Clock.At(Stats.DurationS / capture.Host.Speed), null)
                    : throw new InputException(capture.Folder, "found no start in recording.json, so the time since then is unknown")
            );
        resumption = new Resumption(last, capture.Host.Speed);
        resumption.Check(capture.Folder, capture.UtcNow());
        capture.Engine?.Resume(Stats.DurationS, link.Moves.Select(move => new Intervention(move.StartS, move.AngleDeg)));
        analysis = capture.Engine is null ? null : new CaptureAnalysis(capture.Engine.Detector, signals.Info, capture.Folder);
        var held = new HeldSamples(signals.Info.Channels.Count);
        Prepare(signals.Info, () => signals.Play(new Tee(Sink(), held), reading.Cancellation));
        packets!.Resume(signals.Info.Channels, held);
    }

    private double? Place(uint counter, double reachedS)
    {
        if (link.Runs[^1].StartS is not null)
        {
            return null;
        }

        var (timeS, isByCounter) = resumption?.Place(counter, capture.UtcNow(), host!.HasBooted) ?? (0, false);
        timeS = Math.Round(Math.Max(timeS, Stats.ReachedS), 6);
        link.Runs[^1] = link.Runs[^1] with { StartS = timeS, FirstCounter = counter };
        if (resumption is not null)
        {
            double awayS = timeS - Stats.ReachedS;
            Stats.Note(
                Invariant($"the capture resumed after {awayS:0.#} s, by the {(isByCounter ? "board's counter" : "host's clock")}"),
                awayS
            );
        }

        return timeS;
    }

    private string? Listen(CancellationToken cancellation)
    {
        var line = capture.Line;

        // Finding out again that the board escapes would cost frames.
        var options = capture.Host with { Dialect = capture.Host.Dialect ?? (link.Dialect == Dialect.Stuffed ? Dialect.Stuffed : null) };
        using var board = host = new HostLink(line, options, Stats, packets!) { Tap = files.Wire };
        try
        {
            for (double stopS = double.PositiveInfinity; !cancellation.IsCancellationRequested && !board.HasEnded && line.NowS < stopS;)
            {
                board.Poll();
                firstArrival ??= board.HasBegun ? capture.UtcNow() : null;
                int moves = link.Moves.Count;
                Update();
                if (files.HasWaitingSamples || link.Moves.Count > moves)
                {
                    files.Append(link);
                }

                files.SyncIfDue(line.NowS);
                stopS = Stats.ReachedS >= capture.DurationS ? Math.Min(stopS, line.NowS + RunOutS) : stopS;
                capture.Watch?.Invoke(Stats);
            }
        }
        catch (DeviceException error)
        {
            return error.Message;
        }

        return board.HasEnded && double.IsFinite(capture.DurationS) && Stats.ReachedS < capture.DurationS
            ? ShortOfDuration("the emulator's night ended")
            : null;
    }

    private string ShortOfDuration(string what) =>
        Invariant($"{what} after {Stats.ReachedS:0.#} s, short of the {capture.DurationS:0.#} s that were asked for");

    private void Update()
    {
        if (packets!.LastPacket is var (timeS, counterMs) && timeS != link.LastPacket?.TimeS)
        {
            link.LastPacket = new ClockMark(timeS, capture.UtcNow(), counterMs);
        }

        if (host?.HasBegun == true)
        {
            (link.Dialect, link.Hardware) = (host.Dialect, host.Hardware ?? link.Hardware);
        }

        link.Moves.AddRange((capture.Engine?.Moves ?? []).Skip(link.Moves.Count).Select(move => new BaseMove(move.StartS, move.AngleDeg)));
    }
}
