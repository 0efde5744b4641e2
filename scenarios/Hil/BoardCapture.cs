using SleepBench.Hil;
using SleepBench.Hil.Host;
using SleepBench.Hil.Ports;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Html;
using SleepBench.Scenarios.Detectors;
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
    public const string LinkFile = "link.json";
    public const string WireFile = "wire.bin";
    public const int LinkVersion = 1;

    // Time for the other sensors' last packets.
    private const double RunOutS = 1;

    public double DurationS { get; init; } = double.PositiveInfinity;

    public SignalFormat Format { get; init; }

    public Side? Side { get; init; }

    public DetectorEntry? Detector { get; init; }

    public StoreTarget? Store { get; init; }

    /// <summary>Called after each read of the port.</summary>
    public Action<LinkStats>? Watch { get; init; }

    public Captured Run(CancellationToken cancellation)
    {
        if (File.Exists(Path.Combine(Folder, LinkFile)))
        {
            throw new InputException(Folder, "already holds a capture, which could not be made again. Name another folder with --out");
        }

        using var output = new StagedOutput();
        using var results = new StagedOutput();
        var folder = new FolderWriter(output, Folder, Evidence.Recorded);
        var findingsFolder = Detector is null ? null : new FolderWriter(results, Path.Combine(Folder, FindingsFolder), simulatedAs: null);
        var stats = new LinkStats();
        (RecordingInfo Info, ISignalWriter Files, GuardedDetection? Detection, Fingerprint Fingerprint)? open = null;
        DateTimeOffset? start = null;
        var discovery = new Discovery(Host, stats, DurationS, channels =>
        {
            var info = new RecordingInfo(RecordingName, new WallClock(start ?? TimeProvider.System.GetUtcNow()), channels) { Side = Side };
            var (_, files, detection, fingerprint) = (
                open = (
                    info,
                    SignalWriter.Create(folder, info, Format),
                    Detector is null ? null : new GuardedDetection(Detector, info),
                    new Fingerprint(info)
                )
            ).Value;
            return new Tee([.. new ISignalSink?[] { files, detection, fingerprint }.OfType<ISignalSink>()]);
        });
        using var host = new HostLink(Line, Host, stats, discovery) { Tap = folder.Create(WireFile) };
        string? error = Record(host, stats, () => start ??= TimeProvider.System.GetUtcNow(), cancellation);
        host.Dispose();
        if (!discovery.Finish(isWhole: stats.ReachedS >= DurationS) || open is not var (recording, writer, engine, digest))
        {
            return new Captured(stats, error, null);
        }

        using (writer)
        {
            writer.Finish();
        }

        VersionedJson.Write(
            folder.Create(LinkFile),
            "link",
            LinkVersion,
            new
            {
                host.Dialect,
                Host.PiezoRateHz,
                Host.Gain,
                host.Hardware,
                Error = error,
                Link = stats,
                stats.Gaps,
            }
        );
        folder.Describe(recording, error is null ? [] : [error]);
        folder.Finish(new { Capture = "serial", Product.Version }, Side);

        // The signals are safe before anything else can fail.
        output.Commit();
        var findings = engine?.Finish(CancellationToken.None);
        using (digest)
        {
            if (findings is not null)
            {
                Keep(
                    findingsFolder!,
                    results,
                    new StoredRecording(Store?.Person ?? "", recording, digest.Text(), Json.Text(Detector!.Identity.Options), findings)
                );
            }
        }

        return new Captured(stats, error ?? engine?.Error, findings);
    }

    private string? Record(HostLink host, LinkStats stats, Action begun, CancellationToken cancellation)
    {
        try
        {
            for (double stopS = double.PositiveInfinity; !cancellation.IsCancellationRequested && !host.HasEnded && Line.NowS < stopS;)
            {
                host.Poll();
                if (host.HasBegun)
                {
                    begun();
                }

                stopS = stats.ReachedS >= DurationS ? Math.Min(stopS, Line.NowS + RunOutS) : stopS;
                Watch?.Invoke(stats);
            }
        }
        catch (DeviceException error)
        {
            return error.Message;
        }

        return host.HasEnded && double.IsFinite(DurationS) && stats.ReachedS < DurationS
            ? Invariant($"the emulator's night ended after {stats.ReachedS:0.#} s, short of the {DurationS:0.#} s that were asked for")
            : null;
    }

    private void Keep(FolderWriter folder, StagedOutput results, StoredRecording night)
    {
        using (var tables = new FindingsWriter(folder))
        {
            tables.Add(night.Recording, night.Findings);
        }

        NightPage.Write(folder.Create(NightPage.FileName), night.Recording, night.Findings);
        folder.Finish(
            new
            {
                Detector = Detector!.Identity.Type,
                Detector.Identity.Options,
                Product.Version,
            },
            night.Findings.Bed?.Side
        );
        results.Commit();
        if (Store is not null)
        {
            StoreFile.Transact(Store.Path, store => NightStore.Add(store, night));
        }
    }
}
