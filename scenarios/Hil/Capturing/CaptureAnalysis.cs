using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Html;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Hil;

/// <summary>Runs the engine on a capture's signals as they come, and writes what it found beside them.</summary>
internal sealed class CaptureAnalysis(DetectorEntry detector, RecordingInfo recording, string captureFolder) : ISignalSink, IDisposable
{
    private readonly GuardedDetection detection = new(detector, recording);
    private readonly Fingerprint fingerprint = new(recording);

    public string? Error => detection.Error;

    /// <summary>Refuses now what could not be written in the morning.</summary>
    public static void CheckRoom(string captureFolder, StoreTarget? store)
    {
        using var trial = new StagedOutput();
        _ = WriterOf(trial, captureFolder);
        if (store is not null)
        {
            StoreFile.Check(store.Path);
        }
    }

    public void Write(SignalChunk chunk)
    {
        detection.Write(chunk);
        fingerprint.Write(chunk);
    }

    /// <returns>Null if the engine broke.</returns>
    public Findings? Finish(StoreTarget? store, Evidence? inputEvidence = null)
    {
        if (detection.Finish(CancellationToken.None) is not { } findings)
        {
            return null;
        }

        using var output = new StagedOutput();
        var folder = WriterOf(output, captureFolder);
        using (var tables = new FindingsWriter(folder))
        {
            tables.Add(recording, findings);
        }

        NightPage.Write(folder.Create(NightPage.FileName), recording, findings);
        folder.Finish(
            new
            {
                Detector = detector.Identity.Type,
                detector.Identity.Options,
                Product.Version,
            },
            findings.Bed?.Side,
            inputEvidence
        );
        output.Commit();
        if (store is not null)
        {
            var night = new StoredRecording(
                store.Person ?? "",
                recording,
                fingerprint.Text(),
                Json.Text(detector.Identity.Options),
                findings
            );
            StoreFile.Transact(store.Path, file => NightStore.Add(file, night), afterBusy: StoreFile.FindingsAreSafe);
        }

        return findings;
    }

    public void Dispose() => fingerprint.Dispose();

    private static FolderWriter WriterOf(StagedOutput output, string captureFolder) =>
        new(output, Path.Combine(captureFolder, BoardCapture.FindingsFolder), simulatedAs: null);
}
