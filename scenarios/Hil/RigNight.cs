using SleepBench.Hil;
using SleepBench.Hil.Board;
using SleepBench.Hil.Ports;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Hil;

/// <summary>A hub as the detector of one night: its signals go out on the rig's port, and its findings come back from a command.</summary>
internal sealed class RigNight(RigSettings rig, LinkSettings link, long seed, Uri? baseAddress, CancellationToken cancellation)
    : IDetector,
        IDetection,
        IDisposable
{
    // Faster than life, a hub may be behind by all that a terminal buffers: under a minute of the slowest stream.
    private const double BacklogS = 60;

    private readonly DirectoryInfo scratch = Leftovers.NewFolder();
    private readonly Dictionary<string, string> blanks = [];
    private readonly List<Reports.TestedFile> tested = [];
    private RecordingInfo recording = null!;
    private IBoardPort? port;
    private OutsideCommand? hub;
    private RigAnswers? answers;
    private Emulator? emulator;
    private Pacer pacer = null!;
    private volatile bool hasBegun;

    private string Output => Path.Combine(scratch.FullName, "output");

    /// <summary>The trial with the hub in its detector's place, and the link's faults in its truth.</summary>
    public Trial Around(Trial trial) =>
        trial with
        {
            Detectors = [.. trial.Detectors.Select(entry => entry.Identity.Name == rig.Detector ? entry with { Detector = this } : entry)],
            Truth = durationS =>
                trial.Truth(durationS).WithLink(emulator?.Faults.Log ?? [], emulator?.Warnings ?? []) with
                {
                    RigFiles = tested,
                },
        };

    public IDetection Start(RecordingInfo recording)
    {
        this.recording = recording;
        Directory.CreateDirectory(Output);
        port = rig.IsVirtual ? new VirtualPort(Path.Combine(scratch.FullName, "port")) : new NamedPort(rig.Port);
        (blanks["port"], blanks["output"], blanks["base"]) = (port.Path, Output, baseAddress?.AbsoluteUri.TrimEnd('/') ?? "");
        blanks["side"] = Recordings.Settings.Words.Of(recording.Side ?? Side.Left);
        emulator = new Emulator(
            recording.Channels,
            link with
            {
                Dialect = rig.Dialect ?? link.Dialect,
            },
            new LinkFaults(link.Faults, seed, recording.Name),
            port
        );
        Run("reset", rig.Reset);
        tested.AddRange(new[] { rig.Reset, rig.Start }.SelectMany(command => TestedFiles.Of(rig, command, Output)));
        var pipes = rig.Live ? new Pipes(WritesInput: false) : null;
        hub = rig.Start.Count == 0 ? null : new OutsideCommand(rig.Start, rig.Folder, blanks, cancellation, pipes);

        // The board's time moves on before its bytes leave, so no stamp is too early.
        answers = pipes is null ? null : new RigAnswers(pipes, recording.Steps, () => hasBegun ? emulator.NightS : 0);
        pacer = new Pacer(emulator, rig.Speed, cancellation)
        {
            Heartbeat = rig.Heartbeat is null ? null : Path.Combine(rig.Folder, rig.Heartbeat),
            Deadlines = (rig.Timeout.TotalSeconds, rig.Silence.TotalSeconds),
            Stepped = () =>
            {
                hasBegun = emulator.NightHasBegun;
                answers?.Check();
                if (hub?.HasEnded == true && !emulator.IsOver)
                {
                    throw new DeviceException($"the rig's start command {hub.Wait(rig.Timeout) ?? "ended"} before the night was over");
                }
            },
        };
        return this;
    }

    public void Write(SignalChunk chunk) => pacer.Write(chunk);

    public Findings Finish()
    {
        pacer.Finish();
        if (answers is not null)
        {
            var found = answers.Finish(rig.Speed == 1 ? TimeSpan.Zero : TimeForBacklog(), rig.Timeout, cancellation);
            return hub!.HasEnded && hub.Wait(rig.Timeout) is { } crash
                ? throw new DeviceException($"the rig's start command {crash}")
                : found;
        }

        var clock = new WallClock(pacer.NightStart!.Value);
        blanks["start"] = clock.Format(0)!;
        Run("collect", rig.Collect);
        if ((rig.Collect.Count == 0 || hub?.HasEnded == true) && hub!.Wait(rig.Timeout) is { } failure)
        {
            throw new DeviceException($"the rig's start command {failure}");
        }

        RefuseAnotherNight(clock);

        // Faster than life, the hub's wall clock says nothing about the samples.
        return OutsideFindings.Read(Output, recording, emulator!.Signals.ReachedS, rig.Speed == 1 ? clock : null, cancellation);
    }

    public void Dispose()
    {
        hub?.Dispose();
        port?.Dispose();
        scratch.Delete(recursive: true);
    }

    // At the pace that the hub has kept so far.
    private TimeSpan TimeForBacklog() =>
        (TimeProvider.System.GetUtcNow() - pacer.NightStart!.Value) * (BacklogS / Math.Max(BacklogS, emulator!.NightS));

    // Seeds repeat, so an old night's findings would fit. In real time, pairing by the clock sees to that.
    private void RefuseAnotherNight(WallClock night)
    {
        var stated = new[] { Output, Path.Combine(Output, BoardCapture.FindingsFolder) }.Select(folder =>
            FolderManifest.Read(folder)?.ClockOf("", folder, _ => { })
        );
        if (
            rig.Speed != 1
            && stated.FirstOrDefault(clock => clock is not null && (clock.Start - night.Start).Duration() > TimeSpan.FromSeconds(5))
                is { } other
        )
        {
            throw new DeviceException(
                $"its findings start at {other.Format(0)}, but the night began at {night.Format(0)}, so they are old or the hub joined late"
            );
        }
    }

    private void Run(string key, IReadOnlyList<string> words)
    {
        using var command = words.Count == 0 ? null : new OutsideCommand(words, rig.Folder, blanks, cancellation);
        if (command?.Wait(rig.Timeout) is { } failure)
        {
            throw new DeviceException($"the rig's {key} command {failure}");
        }
    }
}
