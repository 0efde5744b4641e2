using SleepBench.Recordings;

namespace SleepBench.Reports;

/// <summary>
/// Keeps enough of a running simulation to draw it: its state now and then, and a short stretch of each raw signal in calm sleep.
/// </summary>
internal sealed class NightPreview(RecordingInfo recording, double durationS) : ISignalSink
{
    private const int MaxStates = 1000;
    private readonly List<SleeperStatus> states = [];
    private readonly List<float>[] excerpts = [.. recording.Channels.Select(_ => new List<float>())];

    public RecordingInfo Recording => recording;

    public double DurationS => durationS;

    public IReadOnlyList<SleeperStatus> States => states;

    /// <summary>Where the excerpts begin: the start, until a better moment comes.</summary>
    public SleeperStatus? Moment { get; private set; }

    public IEnumerable<(Channel Channel, IReadOnlyList<float> Samples)> Excerpts =>
        recording.Channels.Zip(excerpts, (channel, samples) => (channel, (IReadOnlyList<float>)samples));

    /// <summary>Long enough to show what the sensor is for.</summary>
    public static double ExcerptS(Channel channel) =>
        channel.RateHz switch
        {
            >= 25 => 15,
            >= 1 => 120,
            _ => 3600,
        };

    public void Follow(SleeperStatus status)
    {
        if (states.Count == 0 || status.TimeS - states[^1].TimeS >= Math.Max(30, durationS / MaxStates))
        {
            states.Add(status);
        }

        if (
            Moment is null
            && status.TimeS > durationS / 5
            && status.TimeS < durationS - 30
            && status is { Stage: not Stage.Wake, Posture: not null, CalmForS: > 30 }
            && status.TimeS % 30 == 0
        )
        {
            Moment = status;
            Array.ForEach(excerpts, samples => samples.Clear());
        }
    }

    public void Write(SignalChunk chunk)
    {
        var channel = recording.Channels[chunk.ChannelIndex];
        var samples = excerpts[chunk.ChannelIndex];
        samples.AddRange(chunk.Samples[..Math.Min(chunk.Samples.Length, (int)(ExcerptS(channel) * channel.RateHz) - samples.Count)]);
    }
}
