using System.Runtime.InteropServices;
using SleepBench.Recordings;

namespace SleepBench.Hil.Host;

/// <summary>Channels that share packets, made whole again: whatever did not arrive is NaN, and is counted.</summary>
internal sealed class Lane(int[] channels, double rateHz, ISignalSink sink)
{
    private readonly List<float>[] waiting = [.. channels.Select(_ => new List<float>())];
    private long written;

    public int[] Channels => channels;

    public double RateHz => rateHz;

    public long Count { get; private set; }

    public long LostSamples { get; private set; }

    /// <summary>Goes on after samples that the sink already has.</summary>
    public void Resume(HeldSamples held)
    {
        int[] present = Array.FindAll(channels, channel => channel >= 0);
        written = Count = present.Select(channel => held.Counts[channel]).DefaultIfEmpty().Max();
        LostSamples = present.Select(channel => held.Missing[channel]).DefaultIfEmpty().Min();
    }

    public void Add(ReadOnlySpan<float> samples)
    {
        for (int i = 0; i < samples.Length; i += channels.Length)
        {
            for (int channel = 0; channel < channels.Length; channel++)
            {
                waiting[channel].Add(samples[i + channel]);
            }
        }

        Count += samples.Length / channels.Length;
    }

    public void PadTo(long count)
    {
        if (count > Count)
        {
            Array.ForEach(waiting, samples => samples.AddRange(Enumerable.Repeat(float.NaN, (int)(count - Count))));
            (LostSamples, Count) = (LostSamples + count - Count, count);
        }
    }

    public void Flush()
    {
        for (int channel = 0; channel < channels.Length && Count > written; channel++)
        {
            if (channels[channel] >= 0)
            {
                sink.Write(new SignalChunk(channels[channel], written, CollectionsMarshal.AsSpan(waiting[channel])));
            }

            waiting[channel].Clear();
        }

        written = Count;
    }
}
