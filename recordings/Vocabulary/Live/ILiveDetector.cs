namespace SleepBench.Recordings;

/// <summary>
/// A detector that is fed as a device is: one step of signal at a time, each of which it answers before it gets the next. So it cannot
/// see the future, and each answer has a known latency.
/// </summary>
public interface ILiveDetector : IDetector
{
    /// <summary>How much signal each step brings.</summary>
    TimeSpan StepLength => TimeSpan.FromSeconds(1);

    /// <summary>Begins work on one recording.</summary>
    /// <exception cref="InputException">The recording lacks a channel that the detector needs.</exception>
    ILiveDetection StartLive(RecordingInfo recording);

    /// <inheritdoc/>
    IDetection IDetector.Start(RecordingInfo recording) => new LiveFeed(recording, StartLive(recording), StepLength.TotalSeconds);
}

/// <summary>
/// A live detector at work on one recording. In each step it is written one chunk of every channel in turn, which may be empty, and is
/// then asked for its answer.
/// </summary>
public interface ILiveDetection : ISignalSink
{
    /// <summary>What it has to say after a step, which is often nothing. A row replaces what earlier ones said of the same time.</summary>
    /// <param name="timeS">The step's end, in seconds from the first sample.</param>
    IEnumerable<LiveRow> Answer(double timeS);

    /// <summary>What it has to add once the signals have ended. That counts as given at the last step.</summary>
    IEnumerable<LiveRow> Finish() => [];
}
