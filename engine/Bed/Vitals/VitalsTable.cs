using SleepBench.Engine.Bed.Occupancy;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Engine.Bed.Vitals;

/// <summary>Makes each epoch's row of vitals, or leaves it empty.</summary>
internal sealed class VitalsTable(BedDetector options, Observations observed, Presence presence, HeartSeries heart, BreathSeries breathing)
{
    private const double MaxDoubtBpm = 9;
    private const double MinBeatCover = 0.5;

    // An outlier lies this share from the median of the rows this far either side.
    private const double OutlierShare = 0.2;
    private const int OutlierRadius = 10;

    // The breathing rate from beats is over a window widened by this. Its logarithm must lie near that of the direct rate around.
    private const double BeatsMarginS = 33;
    private const double MaxLogDisagreement = 0.25;
    private const int DirectWithinEpochs = 20;

    private readonly IntervalSpectrum spectrum = new(heart.Normal);

    /// <summary>
    /// A template learned anew after a turn can count extra beats, so a low-quality rate far from those around is withheld.
    /// </summary>
    public static List<VitalsRow> WithoutOutliers(List<VitalsRow> rows, double minSqi)
    {
        float[] usualBpm = RollingMedian.Centred([.. rows.Select(row => (float)row.HeartRateBpm)], OutlierRadius);
        return
        [
            .. rows.Zip(usualBpm, (row, usual) =>
                row.Quality?.CardiacSqi < minSqi && Math.Abs(row.HeartRateBpm - usual) > OutlierShare * usual
                    ? row with
                    {
                        HeartRateBpm = double.NaN,
                    }
                    : row
            ),
        ];
    }

    public VitalsRow Row(int epoch, bool isArrhythmic)
    {
        var time = Observations.WholeEpoch(epoch);
        var quality = new VitalsQuality(heart.Sqi[epoch], breathing.Sqi[epoch]);
        if (!presence.IsPresent(observed.EpochTime(epoch)))
        {
            return new VitalsRow(time.StartS, double.NaN, double.NaN, double.NaN, quality);
        }

        double heartRateBpm = heart.Sqi[epoch] > 0 && heart.DoubtBpm(time) < MaxDoubtBpm ? heart.RateBpm(time, MinBeatCover) : double.NaN;
        double directBpm = breathing.RateBpm[epoch];
        double fromBeatsBpm =
            heart.Sqi[epoch] > 0 && !isArrhythmic
                ? spectrum.BreathingRateBpm(time.Widen(BeatsMarginS), options.BreathingHighHz)
                : double.NaN;

        // Beats tell the rate of a minute and a half, so they stand in only where a sensor shows no breathing for as long.
        // They must not contradict the direct rate of the minutes around.
        IEnumerable<double> DirectAround(int radius) => observed.Around(epoch, radius).Select(near => breathing.RateBpm[near]);
        bool fallsBack =
            DirectAround(1).All(double.IsNaN)
            && !(Math.Abs(Math.Log(fromBeatsBpm / DirectAround(DirectWithinEpochs).Median())) > MaxLogDisagreement);
        BreathingSource? source =
            !double.IsNaN(directBpm) ? BreathingSource.Direct
            : fallsBack && !double.IsNaN(fromBeatsBpm) ? BreathingSource.BeatIntervals
            : null;
        double[] breathsS = source == BreathingSource.Direct ? [.. breathing.Within(time).Select(cycle => cycle.Time.DurationS)] : [];
        return new VitalsRow(
            time.StartS,
            heartRateBpm,
            source == BreathingSource.BeatIntervals ? fromBeatsBpm : directBpm,
            isArrhythmic
                ? double.NaN
                : heart.SdnnMs(time.Widen((HeartSeries.HrvWindowS - VitalsRow.LengthS) / 2), new Interval(0, observed.DurationS)),
            quality with
            {
                IsFlagged =
                    (!double.IsNaN(heartRateBpm) && quality.CardiacSqi < options.MinSqi)
                    || (source is not null && quality.RespiratorySqi < options.MinSqi),
                BreathingSource = source,
                BreathingConfidence =
                    source is null ? null
                    : Math.Abs(fromBeatsBpm - directBpm) <= options.BreathingAgreement * directBpm ? Confidence.High
                    : Confidence.Low,
                BreathIntervalSdS = breathsS.Sd(),
                BreathIntervalCv = breathsS.Sd() / breathsS.Mean(),
            }
        );
    }
}
