namespace SleepBench.Recordings;

/// <summary>A recording with one value per epoch in each channel, which is small enough to hold while it is played.</summary>
internal sealed class EpochSeries(RecordingInfo info, IReadOnlyList<float[]> channels, int chunkEpochs = 4096) : ISignalSource
{
    public RecordingInfo Info { get; } = info;

    public void Play(ISignalSink sink, CancellationToken cancellation)
    {
        int length = channels[0].Length;
        for (int first = 0; first < length; first += chunkEpochs)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int channel = 0; channel < channels.Count; channel++)
            {
                sink.Write(new SignalChunk(channel, first, channels[channel].AsSpan(first, Math.Min(chunkEpochs, length - first))));
            }
        }
    }
}
