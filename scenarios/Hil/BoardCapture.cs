using SleepBench.Hil.Host;
using SleepBench.Hil.Ports;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Hil;

/// <summary>How a capture ended.</summary>
/// <param name="Stats">Of its link.</param>
/// <param name="Error">What broke; null if nothing did.</param>
/// <param name="Findings">The engine's, if it ran.</param>
internal sealed record Captured(LinkStats Stats, string? Error, Findings? Findings);

/// <summary>
/// Records a board into a folder of signals, and may run the bed engine on them as they come. However it ends, what came is kept.
/// </summary>
internal sealed record BoardCapture(ILine Line, HostOptions Host, string Folder)
{
    /// <summary>The emulator's truth has the same, so that the two pair up.</summary>
    public const string RecordingName = "capture";
    public const string FindingsFolder = "findings";

    // A capture that was killed before its first samples is begun again, unless its bytes show that the journal has lost some.
    private const int StartUpBytes = 200_000;

    /// <summary>Of the whole recording, with any earlier runs and the time between them.</summary>
    public double DurationS { get; init; } = double.PositiveInfinity;

    /// <summary>Null for that of the earlier run, or else Parquet.</summary>
    public SignalFormat? Format { get; init; }

    public Side? Side { get; init; }

    /// <summary>Whether to go on with a capture that is in the folder.</summary>
    public bool Resumes { get; init; }

    public LiveEngine? Engine { get; init; }

    public StoreTarget? Store { get; init; }

    /// <summary>Called after each read of the port.</summary>
    public Action<LinkStats>? Watch { get; init; }

    public Action<string> Warn { get; init; } = _ => { };

    public Func<DateTimeOffset> UtcNow { get; init; } = TimeProvider.System.GetUtcNow;

    public Captured Run(CancellationToken cancellation)
    {
        using var files = new CaptureFiles(Folder);
        var reading = new ReadOptions { Warn = Warn, Cancellation = cancellation };
        bool hasEnded = File.Exists(Path.Combine(Folder, LinkFile.FileName));
        var earlier = hasEnded && !Resumes ? throw Taken() : StoredCapture.Read(Folder, reading);
        if (!hasEnded && earlier is { Journal.DurationS: 0 } && files.Wire.Length < StartUpBytes)
        {
            files.Discard();
            earlier = null;
        }

        if (earlier is not null && !Resumes)
        {
            throw Taken();
        }

        earlier?.CheckSettings(Host, Side);
        if (Engine is not null)
        {
            CaptureAnalysis.CheckRoom(Folder, Store);
        }
        else if (earlier is not null && Directory.Exists(Path.Combine(Folder, FindingsFolder)))
        {
            Warn($"without --live, {Path.Combine(Folder, FindingsFolder)} will not cover what is recorded from now on");
        }

        using var run = new CaptureRun(this, files, earlier);
        return run.Record(reading);
    }

    private InputException Taken() =>
        new(Folder, "already holds a capture, which could not be made again. Go on with it by --resume, or name another folder with --out");
}
