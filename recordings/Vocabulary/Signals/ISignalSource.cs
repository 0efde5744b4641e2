namespace SleepBench.Recordings;

/// <summary>One recording that can be played into a sink, once.</summary>
internal interface ISignalSource
{
    RecordingInfo Info { get; }

    void Play(ISignalSink sink, CancellationToken cancellation);
}
