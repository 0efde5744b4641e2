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

    protected static WristInput NeedsOf(WristDetector other) => other.Needs;

    protected static WristScore ScoreBy(WristDetector scorer, WristSeries series, List<string> notes) =>
        scorer.Rescore(scorer.Score(series, notes));

    protected (CleanedSeries Cleaned, WristSeries Smoothed) Clean(WristSeries raw)
    {
        var cleaned = new CleanedSeries(raw, Needs, Cleaning, NonWearAfter.TotalSeconds);
        int radius = raw.Epochs(Smoothing.TotalSeconds) / 2;
        return (cleaned, radius == 0 ? cleaned.Series : cleaned.Series.Map(values => Smooth(values, radius)));
    }

    protected Findings Conclude(CleanedSeries cleaned, WristScore score, List<string> notes)
    {
        var hypnogram = HypnogramOf(score, cleaned);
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
        return Conclude(cleaned, ScoreBy(this, series, notes), notes);
    }

    private static Hypnogram HypnogramOf(WristScore score, CleanedSeries cleaned)
    {
        bool?[] calls = [.. score.Asleep];
        foreach (int epoch in cleaned.MostlyMasked(score.EpochS / cleaned.Series.EpochS, calls.Length))
        {
            calls[epoch] = null;
        }

        List<StageSpan> spans = [];
        for (int start = 0, end = 0; start < calls.Length; start = end)
        {
            bool? call = calls[start];
            while (end < calls.Length && calls[end] == call)
            {
                end++;
            }

            var stage = call switch
            {
                null => Stage.Unscored,
                true => Stage.Sleep,
                false => Stage.Wake,
            };
            spans.Add(new StageSpan((double)start * score.EpochS, (double)end * score.EpochS, stage));
        }

        return new Hypnogram(score.EpochS, spans);
    }

    private static float[] Smooth(float[] values, int radius) =>
        [.. RollingMedian.Centred(values, radius).Select((median, index) => float.IsNaN(values[index]) ? float.NaN : median)];

    private sealed class Detection(WristDetector detector, WristCollector collector) : IDetection
    {
        public void Write(SignalChunk chunk) => collector.Write(chunk);

        public Findings Finish() => detector.Detect(collector.ToSeries());
    }
}
