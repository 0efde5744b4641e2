using System.Globalization;
using SleepBench.Recordings.Formats;
using SleepBench.Scenarios.Files;

namespace SleepBench.Tests.Support;

/// <summary>Hand-made signals and hypnograms that owe nothing to the simulator.</summary>
internal static class Make
{
    public static DateTimeOffset Time(string iso) => DateTimeOffset.Parse(iso, CultureInfo.InvariantCulture);

    /// <summary>Epochs from labels such as "? W N2".</summary>
    public static Hypnogram Stages(string labels, double epochS = 30) =>
        Hypnogram.FromEpochs(epochS, labels.Split(' ').Select(label => StageLabels.Named(label)!.Value));

    public static Hypnogram Bouts(double epochS, params (Stage Stage, int Minutes)[] bouts) =>
        Hypnogram.FromEpochs(epochS, bouts.SelectMany(bout => Enumerable.Repeat(bout.Stage, (int)(bout.Minutes * 60 / epochS))));

    public static EpochSeries Counts(double[] counts, int epochS = 60) =>
        new(
            new RecordingInfo("counts", WallClock.Unknown, [new Channel("wrist", "axis1", 1.0 / epochS, "counts")]),
            [Array.ConvertAll(counts, count => (float)count)]
        );

    public static Findings Detect(this ISignalSource source, string detector, params string[] options)
    {
        var detection = DetectorOptions.Parse(detector, options).Detector.Start(source.Info);
        source.Play(detection, CancellationToken.None);
        return detection.Finish();
    }

    /// <summary>One letter an epoch: S, W, or ? for unscored.</summary>
    public static string Letters(this Findings findings) =>
        string.Concat(
            findings.Hypnogram!.Spans.Select(span => new string(
                span.Stage switch
                {
                    Stage.Unscored => '?',
                    Stage.Wake => 'W',
                    _ => 'S',
                },
                (int)Math.Round(span.Interval.DurationS / findings.Hypnogram.EpochS)
            ))
        );

    public static double Minutes(this Findings findings, Stage stage) =>
        findings.Hypnogram!.Spans.Where(span => span.Stage == stage).Sum(span => span.Interval.DurationS) / 60;

    public static List<float>[] Samples(this ISignalSource source)
    {
        var sink = new Collector([.. source.Info.Channels.Select(_ => new List<float>())]);
        source.Play(sink, CancellationToken.None);
        return sink.Channels;
    }

    public static ISignalSource ReadOne(string path, ReadOptions? options = null) =>
        SignalFiles.Read(path, options ?? new ReadOptions()).Single();

    private sealed record Collector(List<float>[] Channels) : ISignalSink
    {
        public void Write(SignalChunk chunk)
        {
            ArgumentOutOfRangeException.ThrowIfNotEqual(chunk.FirstSample, Channels[chunk.ChannelIndex].Count);
            Channels[chunk.ChannelIndex].AddRange(chunk.Samples);
        }
    }
}

/// <summary>Builds a wrist recording stretch by stretch.</summary>
internal sealed class WristDay(WallClock clock)
{
    private readonly RandomStream random = new(1, "wrist-day");

    public WristDay(string start)
        : this(new WallClock(Make.Time(start))) { }

    public List<float> Anglez { get; } = [];

    public List<float> Enmo { get; } = [];

    public WristDay Awake(int minutes) => Add(minutes, _ => (random.Uniform(-60, 60), random.Uniform(0.02, 0.2)));

    /// <summary>Still, with a turn every 20 minutes.</summary>
    public WristDay Asleep(int minutes) => Add(minutes, step => ((step / 240 % 2 == 0 ? -70 : 70) + (0.004 * random.Gaussian()), 0));

    /// <summary>Unmoved, with this much noise in g on every value.</summary>
    public WristDay Unmoved(int minutes, double noiseG) =>
        Add(minutes, _ => (10 + double.RadiansToDegrees(noiseG * random.Gaussian()), Math.Max(0, noiseG * random.Gaussian())));

    public WristDay Missing(int minutes) => Add(minutes, _ => (double.NaN, double.NaN));

    public WristDay Add(int minutes, Func<int, (double AnglezDeg, double EnmoG)> sample)
    {
        foreach (var (anglez, enmo) in Enumerable.Range(0, minutes * 12).Select(sample))
        {
            Anglez.Add((float)anglez);
            Enmo.Add((float)enmo);
        }

        return this;
    }

    public EpochSeries Series(int chunkEpochs = 4096) =>
        new(
            new RecordingInfo("day", clock, [new Channel("wrist", "anglez", 0.2, "deg"), new Channel("wrist", "enmo", 0.2, "g")]),
            [
                [.. Anglez],
                [.. Enmo],
            ],
            chunkEpochs
        );

    public string Csv() =>
        "timestamp,anglez,enmo\n"
        + string.Concat(Anglez.Select((anglez, step) => Invariant($"{clock.Format(step * 5)},{anglez},{Enmo[step]}\n")));
}
