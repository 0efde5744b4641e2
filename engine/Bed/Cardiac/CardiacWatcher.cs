using SleepBench.Engine.Bed.Breathing;
using SleepBench.Engine.Bed.Motion;
using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Cardiac;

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
/// <param name="IsForeign">Whether it is stronger across the bed.</param>
/// <param name="Sqi">The cardiac quality index.</param>
/// <param name="TimingSdS">How far noise moves a beat.</param>
/// <param name="BeatsS">The J waves that are sure.</param>
/// <param name="Intervals">In order of their ends.</param>
internal sealed record CardiacEpoch(
    double Evidence,
    double PeriodS,
    MachineLikeness Likeness,
    bool IsForeign,
    double Sqi,
    double TimingSdS,
    double[] BeatsS,
    BeatInterval[] Intervals
);

/// <summary>Runs the cardiac chain from denoising to beats, an epoch at a time.</summary>
internal sealed class CardiacWatcher
{
    private const double LeastUsableS = 10;
    private const double SureProbability = 0.75;
    private const double LeastWeight = 0.1;
    private const int CompareReach = 25;

    // The usual rates of wake, and of light, deep and REM sleep.
    private static readonly (double Low, double High)[] AwakeBpm = [(50, 100)];
    private static readonly (double Low, double High)[] AsleepBpm = [(45, 75), (40, 60), (55, 90)];

    private readonly BedDetector options;
    private readonly PiezoLane own;
    private readonly PiezoLane? other;
    private readonly CardiacWindow window;
    private readonly BeatFollower follower;

    public CardiacWatcher(BedDetector options, PiezoLane own, PiezoLane? other)
    {
        this.options = options;
        this.own = own;
        this.other = other;
        window = new CardiacWindow(options);
        follower = new BeatFollower(window, options);
    }

    /// <summary>Nothing inside a usual range, and a cost that grows gently outside it, so that only a close call is swayed.</summary>
    public static double LogPrior(double rateBpm, bool restless) =>
        (restless ? AwakeBpm : AsleepBpm).Max(range => -10 * Math.Abs(Math.Log(rateBpm / Math.Clamp(rateBpm, range.Low, range.High))));

    public List<SavedTemplate> SaveTemplates() => follower.Save();

    public CardiacEpoch? Watch(double startS, MotionState motion, BreathWave? breath)
    {
        window.Load(startS, own, other, breath);
        if (
            !(window.UsableS >= LeastUsableS)
            || follower.Next(motion.Posture, motion.Shifted, rateBpm => LogPrior(rateBpm, motion.Restless)) is not { } followed
        )
        {
            return null;
        }

        var match = followed.Match;
        var epoch = new Interval(startS, startS + BedDetection.EpochS);
        int peak = (int)Math.Round(followed.PeakOffsetS * CardiacWindow.RateHz);
        double[] mean = BeatMatcher.Sum(window.Own, match.Hits, peak, CompareReach);
        double TimeOf(double sample) => window.StartS + ((sample + peak) / CardiacWindow.RateHz);
        ReadOnlySpan<double> Wave(double sample) =>
            window.Own.AsSpan(Math.Clamp((int)(sample + 0.5) + peak - CompareReach, 0, CardiacWindow.Length - mean.Length), mean.Length);
        bool IsSeen(double sample) =>
            window.Weights[(int)Math.Max(0, sample)] > LeastWeight && !(Vectors.Correlation(mean, Wave(sample)) <= options.MinCorrelation);
        var beats = match.Hits.FindAll(hit =>
            hit.Probability > SureProbability && epoch.Contains(TimeOf(hit.Sample)) && IsSeen(hit.Sample)
        );
        BeatInterval[] intervals =
        [
            .. match
                .Steps.Where(step =>
                    epoch.Contains(TimeOf(step.Sample))
                    && IsSeen(step.Sample)
                    && IsSeen(step.Sample - (step.IntervalS * CardiacWindow.RateHz))
                )
                .Select(step => new BeatInterval(TimeOf(step.Sample), (float)step.IntervalS, (float)step.Probability)),
        ];
        double likeness = beats.Zip(beats.Skip(1), (one, next) => Vectors.Correlation(Wave(one.Sample), Wave(next.Sample))).Mean();
        double[] heights = [.. beats.Select(hit => Vectors.Dot(mean, Wave(hit.Sample)))];
        double periodicity =
            intervals.Sum(one => one.Probability * one.Probability * one.LengthS)
            / BedDetection.EpochS
            * Statistic.Ramp(match.Rhythm.Scatter, 0.25, 0.05);
        return new CardiacEpoch(
            followed.Evidence,
            match.Rhythm.PeriodS,
            MachineLikeness.Of(match, window) with
            {
                Periodicity = periodicity,
            },
            followed.IsForeign,
            (0.4 * Statistic.Ramp(likeness, 0, 1))
                + (0.4 * Math.Min(1, periodicity))
                + (0.2 * Statistic.Ramp(heights.Sd() / Math.Abs(heights.Mean()), 1, 0)),
            match.TimingSdS,
            [.. beats.Select(hit => TimeOf(hit.Sample))],
            intervals
        );
    }
}
