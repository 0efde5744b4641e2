namespace SleepBench.Recordings;

/// <summary>
/// Consecutive samples of one channel. NaN is a missing sample. The memory is valid only during the call that delivers it.
/// </summary>
public readonly ref struct SignalChunk(int channelIndex, long firstSample, ReadOnlySpan<float> samples)
{
    /// <summary>The position of the channel in <see cref="RecordingInfo.Channels"/>.</summary>
    public int ChannelIndex { get; } = channelIndex;

    /// <summary>How many samples of this channel came before.</summary>
    public long FirstSample { get; } = firstSample;

    /// <summary>The samples, in the channel's unit.</summary>
    public ReadOnlySpan<float> Samples { get; } = samples;
}

/// <summary>Receives a recording. Each channel arrives in order and without holes, in chunks of any size; channels take turns.</summary>
public interface ISignalSink
{
    /// <summary>Takes the next samples of one channel.</summary>
    void Write(SignalChunk chunk);
}
