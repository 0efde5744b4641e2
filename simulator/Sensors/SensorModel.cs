using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Simulator.Sensors;

/// <summary>Channels that share one rate, rendered from the body's timeline a block at a time.</summary>
internal abstract class SensorModel(Sensor sensor, double rateHz, IEnumerable<(string Name, string Unit)> channels)
{
    /// <summary>The body lives through one block before the sensors render it. Chunks are made of whole blocks, so their size changes no sample.</summary>
    public const double BlockS = 5;

    public double RateHz { get; } = rateHz;

    public IReadOnlyList<Channel> Channels { get; } =
    [.. channels.Select(channel => new Channel(Words.Of(sensor), channel.Name, rateHz, channel.Unit))];

    /// <summary>Writes <paramref name="count"/> samples of each channel from <paramref name="at"/> on. It is called once for each block, in order.</summary>
    public abstract void Render(long firstSample, int count, float[][] output, int at);
}
