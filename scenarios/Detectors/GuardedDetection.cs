using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Outside;

namespace SleepBench.Scenarios.Detectors;

/// <summary>Runs one detector so that its crash, or findings that make no sense, become an error in the results and never a pass.</summary>
internal sealed class GuardedDetection : ISignalSink
{
    private readonly RecordingInfo recording;
    private readonly int[] places;
    private Outside.ITemporary? temporary;
    private IDetection? detection;

    public GuardedDetection(DetectorEntry entry, RecordingInfo recording)
    {
        Name = entry.Identity.Name;
        (this.recording, places) = TrueBeats.For(entry, recording);
        try
        {
            detection = entry.Detector.Start(this.recording);
            temporary = detection as Outside.ITemporary;
        }
        catch (Exception error)
        {
            Fail(error);
        }
    }

    public string Name { get; }

    public string? Error { get; private set; }

    public void Write(SignalChunk chunk)
    {
        try
        {
            if (Error is null && places[chunk.ChannelIndex] is var place and >= 0)
            {
                detection!.Write(new SignalChunk(place, chunk.FirstSample, chunk.Samples));
            }
        }
        catch (Exception error)
        {
            Fail(error);
        }
    }

    /// <summary>The findings, or null if the detector broke.</summary>
    public Findings? Finish(CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            return Error is not null ? null : Checked(detection!.Finish());
        }
        catch (Exception error)
        {
            Fail(error);
            return null;
        }
        finally
        {
            // What it kept of a long recording need not wait for the scoring.
            detection = null;
        }
    }

    /// <summary>Removes an outside program's files, however far it got.</summary>
    public void TidyUp() => Interlocked.Exchange(ref temporary, null)?.Dispose();

    private static Findings Checked(Findings? findings) =>
        findings?.Notes is null ? throw new InvalidOperationException("it returned no findings")
        : findings.SleepEvents?.Any(edge => !double.IsFinite(edge.TimeS) || !double.IsFinite(edge.Score) || !Enum.IsDefined(edge.Type))
        == true
            ? throw new InvalidOperationException("it gave an event with no valid type, time or score")
        : findings;

    private void Fail(Exception error)
    {
        if (error is InputException)
        {
            throw new InputException($"{Name}: {error.Message}");
        }

        string type = error is SleepBench.Hil.DeviceException or DetectorException or LiveException ? "" : $" ({error.GetType().Name})";
        Error = $"{Name} broke on {Words.Quote(recording.Name)}: {Words.Printable(error.Message)}{type}";
    }
}
