using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Html;

namespace SleepBench.Scenarios.Detectors;

/// <summary>One detector's findings folder: its tables, a page for each bed night, and what made them.</summary>
internal sealed class DetectionWriter : IDisposable
{
    private readonly StagedOutput output = new();
    private readonly DetectorEntry detector;
    private readonly FolderWriter folder;
    private FindingsWriter? tables;
    private Side? side;

    /// <summary>Refuses a folder that is not ours at once.</summary>
    public DetectionWriter(string path, DetectorEntry detector)
    {
        this.detector = detector;
        try
        {
            folder = new FolderWriter(output, path, simulatedAs: null);
            tables = new FindingsWriter(folder);
        }
        catch
        {
            output.Dispose();
            throw;
        }
    }

    /// <param name="recording">What the detector was given.</param>
    /// <param name="findings">What it found.</param>
    /// <param name="isOneOfSeveral">Its own files are then named after it.</param>
    public void Add(RecordingInfo recording, Findings findings, bool isOneOfSeveral = false)
    {
        string prefix = isOneOfSeveral ? FileNames.Safe(recording.Name) + "." : "";
        tables!.Add(recording, findings, prefix);
        if (findings.Bed is { } bed)
        {
            NightPage.Write(folder.Create(prefix + NightPage.FileName), recording, findings);
            side = isOneOfSeveral ? null : bed.Side;
        }
    }

    public void Commit(Evidence? inputEvidence, CancellationToken cancellation)
    {
        CloseTables();
        folder.Finish(
            new
            {
                Detector = detector.Identity.Type,
                detector.Identity.Options,
                Product.Version,
            },
            side,
            inputEvidence
        );
        cancellation.ThrowIfCancellationRequested();
        output.Commit();
    }

    public void Dispose()
    {
        using (output)
        {
            CloseTables();
        }
    }

    private void CloseTables()
    {
        var open = tables;
        tables = null;
        open?.Dispose();
    }
}
