using SleepBench.Recordings;

namespace SleepBench.Hil.Host;

/// <summary>Counts what a recording already holds of each channel, so that a host can carry it on.</summary>
internal sealed class HeldSamples(int channels) : ISignalSink
{
    public long[] Counts { get; } = new long[channels];

    public long[] Missing { get; } = new long[channels];

    public void Write(SignalChunk chunk)
    {
        Counts[chunk.ChannelIndex] = chunk.FirstSample + chunk.Samples.Length;
        foreach (float sample in chunk.Samples)
        {
            Missing[chunk.ChannelIndex] += float.IsNaN(sample) ? 1 : 0;
        }
    }
}
