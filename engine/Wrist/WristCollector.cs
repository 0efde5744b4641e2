using System.Numerics.Tensors;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Wrist;

/// <summary>
/// Gathers the wrist epochs of a recording. Several rules look at whole days, so one value per epoch is kept:
/// 138 kB a day for ENMO and anglez. Other channels pass by untouched.
/// </summary>
internal sealed class WristCollector : ISignalSink
{
    private const int StandardEpochS = 5;
    private readonly RecordingInfo recording;
    private readonly List<float[]>?[] samples;
    private readonly int epochS;

    public WristCollector(RecordingInfo recording, WristInput needs)
    {
        this.recording = recording;
        samples =
        [
            .. recording.Channels.Select(channel =>
                channel.Name is WristChannels.Enmo or WristChannels.Anglez or WristChannels.Counts ? new List<float[]>() : null
            ),
        ];
        Require(needs.HasFlag(WristInput.Anglez), WristChannels.Anglez);
        Require(needs.HasFlag(WristInput.Enmo), WristChannels.Enmo);
        Require(needs.HasFlag(WristInput.Activity), WristChannels.Counts, WristChannels.Enmo);
        double[] epochsS =
        [
            .. recording.Channels.Where((_, index) => samples[index] is not null).Select(channel => channel.SecondsOf(1)).Distinct(),
        ];
        epochS =
            epochsS is [var only] && double.IsInteger(only) && only >= 1 && (60 % only == 0 || only == 120)
                ? (int)only
                : throw new InputException(
                    Invariant($"{Words.Quote(recording.Name)} has epochs of {epochsS.Max()} s, expected a length that divides a minute")
                );
    }

    public void Write(SignalChunk chunk) => samples[chunk.ChannelIndex]?.Add(chunk.Samples.ToArray());

    public WristSeries ToSeries()
    {
        float[]? Channel(string name) => recording.IndexOf(name) is var index and >= 0 ? Joined(samples[index]!) : null;
        float[]? enmo = Channel(WristChannels.Enmo);
        TensorPrimitives.Max<float>(enmo, 0, enmo);
        var series = new WristSeries(epochS, recording.Clock, enmo, Channel(WristChannels.Anglez), Channel(WristChannels.Counts));

        // The angle rules are stated for 5 s means, and finer epochs would see smaller changes.
        if (epochS != 1 || series.Anglez is null)
        {
            return series;
        }

        var means = series.Map(values => Array.ConvertAll(Blocks.Summarise(values, StandardEpochS, Blocks.Mean), mean => (float)mean));
        return means with { EpochS = StandardEpochS, Counts = means.Counts?.Select(mean => mean * StandardEpochS).ToArray() };
    }

    private static float[] Joined(List<float[]> chunks)
    {
        float[] joined = GC.AllocateUninitializedArray<float>(chunks.Sum(chunk => chunk.Length));
        int at = 0;
        foreach (float[] chunk in chunks)
        {
            chunk.CopyTo(joined, at);
            at += chunk.Length;
        }

        return joined;
    }

    private void Require(bool needed, params string[] anyOf)
    {
        if (needed && anyOf.All(name => recording.IndexOf(name) < 0))
        {
            throw new InputException(
                $"needs {string.Join(" or ", anyOf)}, but {Words.Quote(recording.Name)} has only "
                    + $"{string.Join(", ", recording.Channels.Select(channel => channel.Name))}"
            );
        }
    }
}
