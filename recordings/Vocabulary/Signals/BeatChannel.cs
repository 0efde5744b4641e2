namespace SleepBench.Recordings;

/// <summary>
/// A list of beats as a signal, so that it streams like any other: each sample holds the seconds from its own start to the beat
/// inside it, or NaN if it has none. An instance turns such a channel back into times.
/// </summary>
internal sealed class BeatChannel(Channel channel)
{
    public const string Name = "beat_offset";
    public const double RateHz = 10;

    private long count;

    public List<double> TimesS { get; } = [];

    public static ISignalSource Source(string name, WallClock clock, IReadOnlyList<double> timesS) =>
        new ListSource(new RecordingInfo(name, clock, [new Channel(SensorKind.Beats.Name, Name, RateHz, "s")]), timesS);

    /// <summary>A list of beats, counted from a later time of its own clock. Any other source, or a list that ends before, stays.</summary>
    public static ISignalSource Since(ISignalSource source, double originS) =>
        source is ListSource list && originS > 0 && list.TimesS[^1] > originS
            ? list with
            {
                TimesS = [.. list.TimesS.Where(timeS => timeS >= originS).Select(timeS => Math.Round(timeS - originS, 6))],
            }
            : source;

    public void Write(ReadOnlySpan<float> samples)
    {
        foreach (float offsetS in samples)
        {
            if (float.IsFinite(offsetS))
            {
                TimesS.Add(Math.Round((count / channel.RateHz) + Math.Clamp(offsetS, 0, 1 / channel.RateHz), 6));
            }

            count++;
        }
    }

    private sealed record ListSource(RecordingInfo Info, IReadOnlyList<double> TimesS) : ISignalSource
    {
        public void Play(ISignalSink sink, CancellationToken cancellation)
        {
            var samples = new float[8192];
            long total = (long)(TimesS[^1] * RateHz) + 1;
            int next = 0;
            for (long first = 0; first < total; first += samples.Length)
            {
                cancellation.ThrowIfCancellationRequested();
                Array.Fill(samples, float.NaN);
                for (; next < TimesS.Count && (long)(TimesS[next] * RateHz) is var sample && sample < first + samples.Length; next++)
                {
                    samples[sample - first] = (float)(TimesS[next] - (sample / RateHz));
                }

                sink.Write(new SignalChunk(0, first, samples.AsSpan(0, (int)Math.Min(samples.Length, total - first))));
            }
        }
    }
}
