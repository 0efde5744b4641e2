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

    // What a rate outside the usual ranges costs in evidence, for each unit of its logarithm.
    private const double CostOfOddRate = 10;

    // The quality index weighs the likeness of successive beats, their periodicity and the steadiness of their heights.
    private const double LikenessWeight = 0.4;
    private const double PeriodicityWeight = 0.4;
    private const double HeightWeight = 0.2;

    // Periodicity is full at the first scatter of the log intervals, and gone at the second.
    private const double SteadyScatter = 0.05;
    private const double RandomScatter = 0.25;

    // The usual rates of wake, and of sleep from the slowest deep sleep to the fastest REM.
    private static readonly (double Low, double High) AwakeBpm = (50, 100);
    private static readonly (double Low, double High) AsleepBpm = (40, 90);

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
    public static double LogPrior(double rateBpm, bool restless)
    {
        var (low, high) = restless ? AwakeBpm : AsleepBpm;
        return -CostOfOddRate * Math.Abs(Math.Log(rateBpm / Math.Clamp(rateBpm, low, high)));
    }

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

        var (match, peak) = (tracked.Match, (int)Math.Round(tracked.PeakOffsetS * CardiacWindow.RateHz));
        var found = new FoundBeats(window, options, match, peak);
        var epoch = new Interval(startS, startS + EpochAnalysis.EpochS);
        var (beatsS, likeness, heightCv) = found.Sure(epoch);
        var (intervals, filledS) = found.Intervals(epoch);
        double periodicity = filledS / EpochAnalysis.EpochS * Statistic.Ramp(match.Rhythm.Scatter, RandomScatter, SteadyScatter);
        return new CardiacEpoch(
            tracked.Evidence,
            match.Rhythm.PeriodS,
            HeartLikeness.Of(match, window) with
            {
                Periodicity = periodicity,
            },
            match.IsCrossTalk,
            (LikenessWeight * Statistic.Ramp(likeness, 0, 1))
                + (PeriodicityWeight * Math.Min(1, periodicity))
                + (HeightWeight * Statistic.Ramp(heightCv, 1, 0)),
            match.TimingSdS,
            beatsS,
            intervals
        )
        {
            Sample = TemplateSample.Of(startS, tracker.SettledShape, found.Height),
        };
    }
}
