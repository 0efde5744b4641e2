using SleepBench.Engine.Dsp;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Heartbeats;

/// <summary>A possible interval between two beats, with the time of its end.</summary>
internal readonly record struct BeatInterval(double TimeS, float LengthS, float Probability)
{
    /// <summary>Whether it is more likely right than wrong, and so counts toward variability.</summary>
    public bool IsAccepted => Probability > 0.5;
}

/// <summary>What one epoch shows of a heart. Whether it is one is decided later, among its neighbours.</summary>
/// <param name="Evidence">The log-likelihood of beats against noise.</param>
/// <param name="PeriodS">The usual interval.</param>
/// <param name="Likeness">How like a machine the beats are.</param>
/// <param name="IsCrossTalk">Whether it is stronger across the bed.</param>
/// <param name="Sqi">The cardiac quality index.</param>
/// <param name="TimingSdS">How far noise moves a beat.</param>
/// <param name="BeatsS">The J waves that are sure.</param>
/// <param name="Intervals">In order of their ends.</param>
internal sealed record CardiacEpoch(
    double Evidence,
    double PeriodS,
    HeartLikeness Likeness,
    bool IsCrossTalk,
    double Sqi,
    double TimingSdS,
    double[] BeatsS,
    BeatInterval[] Intervals
)
{
    /// <summary>Kept of every few epochs, to watch the sensor from night to night.</summary>
    public TemplateSample? Sample { get; init; }
}

/// <summary>
/// Finds the heartbeats of an epoch: it whitens a <see cref="CardiacWindow"/>, and has a <see cref="TemplateTracker"/> match it.
/// </summary>
internal sealed class BeatDetector
{
    private const double MinUsableS = 10;
    private const double SureProbability = 0.75;
    private const double MinWeight = 0.1;
    private const int CompareRadiusSamples = 25;

    // What a rate outside the usual ranges costs in evidence, for each unit of its logarithm.
    private const double CostOfOddRate = 10;

    // The quality index weighs the likeness of successive beats, their periodicity and the steadiness of their heights.
    private const double LikenessWeight = 0.4;
    private const double PeriodicityWeight = 0.4;
    private const double HeightWeight = 0.2;

    // Periodicity is full at the first scatter of the log intervals, and gone at the second.
    private const double SteadyScatter = 0.05;
    private const double RandomScatter = 0.25;

    // The usual rates of wake, and of light, deep and REM sleep.
    private static readonly (double Low, double High)[] AwakeBpm = [(50, 100)];
    private static readonly (double Low, double High)[] AsleepBpm = [(45, 75), (40, 60), (55, 90)];

    private readonly BedDetector options;
    private readonly CardiacWindow window;
    private readonly TemplateTracker tracker;

    public BeatDetector(BedDetector options)
    {
        this.options = options;
        window = new CardiacWindow(options);
        tracker = new TemplateTracker(window, options);
    }

    /// <summary>Nothing inside a usual range, and a cost that grows gently outside it, so that only a close call is swayed.</summary>
    public static double LogPrior(double rateBpm, bool restless) =>
        (restless ? AwakeBpm : AsleepBpm).Max(range =>
            -CostOfOddRate * Math.Abs(Math.Log(rateBpm / Math.Clamp(rateBpm, range.Low, range.High)))
        );

    public List<SavedTemplate> SaveTemplates() => tracker.Save();

    public CardiacEpoch? Detect(CardiacSamples samples)
    {
        var (startS, motion) = (samples.EpochStartS, samples.Motion);
        window.Load(samples);
        if (
            !(window.UsableS >= MinUsableS)
            || tracker.Next(samples.Posture, motion.Shifted, rateBpm => LogPrior(rateBpm, motion.Restless)) is not { } tracked
        )
        {
            return null;
        }

        var match = tracked.Match;
        var epoch = new Interval(startS, startS + EpochAnalysis.EpochS);
        int peak = (int)Math.Round(tracked.PeakOffsetS * CardiacWindow.RateHz);
        double[] mean = TemplateMatcher.Sum(window.Own, match.Beats, peak, CompareRadiusSamples);
        double TimeOf(double sample) => window.StartS + ((sample + peak) / CardiacWindow.RateHz);
        ReadOnlySpan<double> Wave(double sample) =>
            window.Own.AsSpan(
                Math.Clamp((int)(sample + 0.5) + peak - CompareRadiusSamples, 0, CardiacWindow.Length - mean.Length),
                mean.Length
            );
        bool IsUsable(double sample) =>
            window.Weights[(int)Math.Max(0, sample)] > MinWeight && !(Vectors.Correlation(mean, Wave(sample)) <= options.MinCorrelation);
        var beats = match.Beats.FindAll(beat =>
            beat.Probability > SureProbability && epoch.Contains(TimeOf(beat.Sample)) && IsUsable(beat.Sample)
        );
        BeatInterval[] intervals =
        [
            .. match
                .Intervals.Where(interval =>
                    epoch.Contains(TimeOf(interval.Sample))
                    && IsUsable(interval.Sample)
                    && IsUsable(interval.Sample - (interval.IntervalS * CardiacWindow.RateHz))
                )
                .Select(interval => new BeatInterval(TimeOf(interval.Sample), (float)interval.IntervalS, (float)interval.Probability)),
        ];
        double likeness = beats.Zip(beats.Skip(1), (one, next) => Vectors.Correlation(Wave(one.Sample), Wave(next.Sample))).Mean();
        double[] heights = [.. beats.Select(beat => Vectors.Dot(mean, Wave(beat.Sample)))];
        double periodicity =
            intervals.Sum(one => one.Probability * one.Probability * one.LengthS)
            / EpochAnalysis.EpochS
            * Statistic.Ramp(match.Rhythm.Scatter, RandomScatter, SteadyScatter);
        return new CardiacEpoch(
            tracked.Evidence,
            match.Rhythm.PeriodS,
            HeartLikeness.Of(match, window) with
            {
                Periodicity = periodicity,
            },
            tracked.IsCrossTalk,
            (LikenessWeight * Statistic.Ramp(likeness, 0, 1))
                + (PeriodicityWeight * Math.Min(1, periodicity))
                + (HeightWeight * Statistic.Ramp(heights.Sd() / Math.Abs(heights.Mean()), 1, 0)),
            match.TimingSdS,
            [.. beats.Select(beat => TimeOf(beat.Sample))],
            intervals
        )
        {
            Sample = TemplateSample.Of(startS, tracker.SettledShape, mean, match),
        };
    }
}
