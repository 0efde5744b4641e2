using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Pulse;

/// <summary>The beats of a recording's best worn sensor: a list of them, an ECG or a PPG.</summary>
internal sealed class WornHeart : ISignalSink
{
    private const double LowestEcgHz = 99;
    private const double HighestRateHz = 20_000;

    private readonly int channel;
    private readonly BeatChannel? list;
    private readonly RPeaks? peaks;
    private readonly PulseFinder? pulses;

    private WornHeart(RecordingInfo recording, int channel)
    {
        this.channel = channel;
        var own = recording.Channels[channel];
        double RateFrom(double lowestHz) =>
            own.RateHz >= lowestHz && own.RateHz <= HighestRateHz
                ? own.RateHz
                : throw new InputException(
                    Invariant($"{Words.Quote(recording.Name)} has its {own.Sensor} at {own.RateHz:G6} Hz, expected {lowestHz} Hz or more")
                );
        list = SensorKind.Beats.Has(own) ? new BeatChannel(own) : null;
        peaks = SensorKind.Ecg.Has(own) ? new RPeaks(RateFrom(LowestEcgHz)) : null;
        pulses = SensorKind.Ppg.Has(own) ? new PulseFinder(RateFrom(PulseFinder.LowestRateHz)) : null;
    }

    /// <summary>Whether the beats had to be found in a signal, and so are findings of their own.</summary>
    public bool IsFromASignal => list is null;

    /// <summary>Null if the recording has no such sensor.</summary>
    public static WornHeart? Of(RecordingInfo recording) =>
        SensorUses.WornHearts.Select(kind => recording.Channels.ToList().FindIndex(kind.Has)).FirstOrDefault(index => index >= 0, -1)
            is var channel and >= 0
            ? new WornHeart(recording, channel)
            : null;

    public void Write(SignalChunk chunk)
    {
        if (chunk.ChannelIndex == channel)
        {
            list?.Write(chunk.Samples);
            peaks?.Write(chunk.Samples);
            pulses?.Write(chunk.Samples);
        }
    }

    /// <summary>Call it once, after the last chunk.</summary>
    public PulseSeries Finish() => new(pulses?.Finish() ?? (list?.TimesS ?? peaks!.Finish()).ConvertAll(timeS => new RatedBeat(timeS, 1)));
}
