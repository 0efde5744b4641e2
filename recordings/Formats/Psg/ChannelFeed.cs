namespace SleepBench.Recordings.Formats.Psg;

/// <summary>Passes one channel's samples to a sink, keeping count, and ends the channel at its true length.</summary>
internal sealed class ChannelFeed(ISignalSink sink, int channelIndex, long length)
{
    public const int ChunkSamples = 8192;
    private static readonly float[] Missing = [.. Enumerable.Repeat(float.NaN, ChunkSamples)];

    private long written;

    public void Write(ReadOnlySpan<float> samples)
    {
        if ((int)Math.Min(samples.Length, length - written) is > 0 and var count)
        {
            sink.Write(new SignalChunk(channelIndex, written, samples[..count]));
            written += count;
        }
    }

    /// <summary>Writes missing samples until this many have been written in all.</summary>
    public void FillTo(long samples)
    {
        while (Math.Min(samples, length) - written is > 0 and var lacking)
        {
            Write(Missing.AsSpan(0, (int)Math.Min(lacking, ChunkSamples)));
        }
    }
}
