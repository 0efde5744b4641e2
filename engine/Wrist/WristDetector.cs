using SleepBench.Engine.Dsp;
using SleepBench.Engine.Wrist.Cleaning;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Wrist;

internal enum CleaningMode
{
    Standard,
    Strict,
    Flag,
    Off,
}

internal enum Plausibility
{
    Standard,
    Strict,
    Off,
}

/// <summary>A scorer's answer.</summary>
/// <param name="EpochS">The length of its epochs, a multiple of the series'.</param>
/// <param name="Asleep">Its call for each; null where it cannot tell.</param>
/// <param name="Periods">Each night's sleep period, if the algorithm finds its own.</param>
internal sealed record WristScore(int EpochS, bool?[] Asleep, IReadOnlyList<Interval>? Periods = null)
{
    /// <summary>Gives its own onsets and wakeups, if it has them, from how far the signal at each can be trusted.</summary>
    public Func<Func<SleepEvent, double>, List<SleepEvent>>? Events { get; init; }
}

/// <summary>The steps that all wrist detectors share: collect, clean, score, find events and check them.</summary>
internal abstract record WristDetector : BuiltInDetector
{
    [Setting("Leave non-wear and 24-hour repeats unscored; leave all that is flagged unscored; only flag; or do not look.")]
    public CleaningMode Cleaning { get; init; } = CleaningMode.Standard;

    [Setting(
        "How long a device must lie unmoved to count as off the wrist. Stretches from 1 hour up to this are only flagged.",
        3600,
        86_400
    )]
    public TimeSpan NonWearAfter { get; init; } = TimeSpan.FromHours(3);

    [Setting("Width of a centred rolling median over the signals before scoring; 0s for none.", 0, 600)]
    public TimeSpan Smoothing { get; init; }

    [Setting("Which sleep periods give events: each night's longest that is mostly worn; Kaggle's rules to the letter; or all.")]
    public Plausibility Plausibility { get; init; } = Plausibility.Standard;

    protected abstract WristInput Needs { get; }

    public sealed override IDetection Start(RecordingInfo recording) => new Detection(this, new WristCollector(recording, Needs));

    /// <summary>Scores a cleaned series, in which long gaps and masked non-wear are NaN.</summary>
    protected abstract WristScore Score(WristSeries series, List<string> notes);

    protected virtual WristScore Rescore(WristScore score) => score;

    protected (CleanedSeries Cleaned, WristSeries Smoothed) Clean(WristSeries raw)
    {
        var cleaned = new CleanedSeries(raw, Needs, Cleaning, NonWearAfter.TotalSeconds);
        int radius = raw.Epochs(Smoothing.TotalSeconds) / 2;
        return (cleaned, radius == 0 ? cleaned.Series : cleaned.Series.Map(values => Smooth(values, radius)));
    }

    protected Findings Conclude(CleanedSeries cleaned, WristScore score, List<string> notes)
    {
        int size = score.EpochS / cleaned.Series.EpochS;
        var hypnogram = Hypnogram.FromEpochs(
            score.EpochS,
            score.Asleep.Select(
                (asleep, epoch) =>
                    asleep is null || cleaned.IsMostlyMasked(new Run(epoch * size, (epoch + 1) * size)) ? Stage.Unscored
                    : asleep.Value ? Stage.Sleep
                    : Stage.Wake
            )
        );
        return new Findings
        {
            Hypnogram = hypnogram,
            SleepEvents = score.Events?.Invoke(edge => Plausibility == Plausibility.Off ? 1 : SleepEventFinder.Trust(edge, cleaned))
                ?? SleepEventFinder.Find(hypnogram, score.Periods, cleaned, Plausibility),
            Flags = cleaned.FlaggedSpans(),
            Notes = notes,
        };
    }

    private Findings Detect(WristSeries raw)
    {
        var (cleaned, series) = Clean(raw);
        List<string> notes = [.. cleaned.Notes()];
        return Conclude(cleaned, Rescore(Score(series, notes)), notes);
    }

    private static float[] Smooth(float[] values, int radius) =>
        [.. RollingMedian.Centred(values, radius).Select((median, index) => float.IsNaN(values[index]) ? float.NaN : median)];

    private sealed class Detection(WristDetector detector, WristCollector collector) : IDetection
    {
        public void Write(SignalChunk chunk) => collector.Write(chunk);

        public Findings Finish() => detector.Detect(collector.ToSeries());
    }
}
