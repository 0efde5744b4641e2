namespace SleepBench.Recordings.Formats;

/// <summary>
/// The files of one folder played as one recording. Sampled tables take turns by time, so that no sink has to hold one whole.
/// </summary>
internal sealed class SensorSet : ISignalSource
{
    private readonly IReadOnlyList<ISignalSource> sources;
    private readonly double originS;

    public SensorSet(IReadOnlyList<ISignalSource> sources)
    {
        originS = sources.OfType<SampledTable>().Min(table => table.FirstS) ?? 0;
        this.sources = [.. sources.Select(source => BeatChannel.Since(source, originS))];
        Info = sources[0].Info with
        {
            Channels = [.. sources.SelectMany(source => source.Info.Channels)],
            Side = sources.Select(source => source.Info.Side).FirstOrDefault(side => side is not null),
            OriginS = originS,
        };
    }

    public RecordingInfo Info { get; }

    public void Play(ISignalSink sink, CancellationToken cancellation)
    {
        List<IEnumerator<double>> players = [];
        try
        {
            int firstChannel = 0;
            foreach (var source in sources)
            {
                var own = new Renumbered(sink, firstChannel);
                firstChannel += source.Info.Channels.Count;
                if (source is SampledTable table)
                {
                    players.Add(table.Steps(own, originS, cancellation).GetEnumerator());
                }
                else
                {
                    source.Play(own, cancellation);
                }
            }

            for (var playing = players.FindAll(player => player.MoveNext()); playing.MinBy(player => player.Current) is { } behind;)
            {
                if (!behind.MoveNext())
                {
                    playing.Remove(behind);
                }
            }
        }
        finally
        {
            players.ForEach(player => player.Dispose());
        }
    }

    private sealed class Renumbered(ISignalSink sink, int firstChannel) : ISignalSink
    {
        public void Write(SignalChunk chunk) =>
            sink.Write(new SignalChunk(firstChannel + chunk.ChannelIndex, chunk.FirstSample, chunk.Samples));
    }
}
