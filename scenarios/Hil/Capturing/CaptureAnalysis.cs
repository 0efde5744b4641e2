using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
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
        _ = new FolderWriter(trial, FolderIn(captureFolder), simulatedAs: null);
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
    public Findings? Finish(StoreTarget? store, Action<string> warn, Evidence? inputEvidence = null)
    {
        if (detection.Finish(CancellationToken.None) is not { } findings)
        {
            return null;
        }

        var night = store is null
            ? null
            : new StoredRecording(store.Person ?? "", recording, fingerprint.Text(), Json.Text(detector.Identity.Options), findings);
        var watch = store is null ? null : new StoreWatch(store.Path);
        findings = findings with { Notes = [.. findings.Notes, .. ChangesOfSensor(watch, night)] };
        using (var writer = new DetectionWriter(FolderIn(captureFolder), detector))
        {
            writer.Add(recording, findings);
            writer.Commit(inputEvidence, CancellationToken.None);
        }

        if (store is not null)
        {
            var (_, changes) = StoreFile.Transact(
                store.Path,
                file => NightStore.Add(file, [night!]),
                afterBusy: StoreFile.FindingsAreSafe
            );
            watch!.Untold(changes).ToList().ForEach(warn);
        }

        return findings;
    }

    public void Dispose() => fingerprint.Dispose();

    private static string FolderIn(string captureFolder) => Path.Combine(captureFolder, BoardCapture.FindingsFolder);

    // A store that cannot be read must not cost the night its findings. Storing the night then says what is wrong.
    private static List<string> ChangesOfSensor(StoreWatch? watch, StoredRecording? night)
    {
        try
        {
            return watch?.Add(night!).ConvertAll(change => change.Message) ?? [];
        }
        catch (InputException)
        {
            return [];
        }
    }
}
