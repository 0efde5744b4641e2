namespace SleepBench.Recordings;

/// <summary>Turns signals into findings. One instance serves many recordings at once, so keep state in the detection.</summary>
public interface IDetector
{
    /// <summary>Begins work on one recording.</summary>
    /// <exception cref="InputException">The recording lacks a channel that the detector needs.</exception>
    IDetection Start(RecordingInfo recording);
}

/// <summary>A detector at work on one recording. It is called from one thread at a time.</summary>
public interface IDetection : ISignalSink
{
    /// <summary>Called once, after the last chunk.</summary>
    Findings Finish();
}
