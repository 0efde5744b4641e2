namespace SleepBench.Recordings;

/// <summary>Keeps every sample of the chosen channels, for signals that are slow or short enough to hold whole.</summary>
internal sealed class SampleCollector(RecordingInfo recording, Func<Channel, bool> wanted) : ISignalSink
{
    private readonly List<float>?[] samples = [.. recording.Channels.Select(channel => wanted(channel) ? new List<float>() : null)];

    public List<float> this[int channelIndex] => samples[channelIndex]!;

    /// <summary>The first channel of a sensor in a file.</summary>
    public static (Channel Channel, List<float> Samples) FirstOf(
        ISignalSource source,
        string sensor,
        string path,
        CancellationToken cancellation
    )
    {
        var channel = source.Info.Channels.FirstOrDefault(one => one.Sensor == sensor)
            ?? throw new InputException(
                path,
                $"found {string.Join(", ", source.Info.Channels.Select(one => one.Name))}, expected a {sensor} column"
            );
        var collector = new SampleCollector(source.Info, one => one == channel);
        source.Play(collector, cancellation);
        return (channel, collector[source.Info.IndexOf(channel.Name)]);
    }

    public void Write(SignalChunk chunk) => samples[chunk.ChannelIndex]?.AddRange(chunk.Samples);
}
