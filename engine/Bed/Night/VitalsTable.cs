using SleepBench.Engine.Dsp;
using SleepBench.Recordings;

namespace SleepBench.Engine.Bed.Night;

/// <summary>Makes each epoch's row of vitals, or leaves it empty.</summary>
internal sealed class VitalsTable(BedDetector options, Observations seen, Presence presence, HeartSeries heart, BreathSeries breathing)
{
    private const double MostDoubtBpm = 9;

    private readonly IntervalSpectrum spectrum = new(heart.Normal);

    /// <summary>A template learned anew after a turn can count extra beats, so a low-quality rate far from those around is withheld.</summary>
    public static List<VitalsRow> WithoutStrays(List<VitalsRow> rows, double minSqi)
    {
        float[] usualBpm = RollingMedian.Centred([.. rows.Select(row => (float)row.HeartRateBpm)], 10);
        return
        [
            .. rows.Zip(usualBpm, (row, usual) =>
                row.Quality?.CardiacSqi < minSqi && Math.Abs(row.HeartRateBpm - usual) > 0.2 * usual
                    ? row with
                    {
                        HeartRateBpm = double.NaN,
                    }
                    : row
            ),
        ];
    }

    public VitalsRow Row(int epoch)
    {
        var time = new Interval(epoch * VitalsRow.LengthS, (epoch + 1) * VitalsRow.LengthS);
        var quality = new VitalsQuality(heart.Sqi[epoch], breathing.Sqi[epoch]);
        if (!presence.IsPresent(seen.EpochTime(epoch)))
        {
            return new VitalsRow(time.StartS, double.NaN, double.NaN, double.NaN, quality);
        }

        double heartRateBpm = heart.Sqi[epoch] > 0 && heart.DoubtBpm(time) < MostDoubtBpm ? heart.RateBpm(time, 0.5) : double.NaN;
        double directBpm = breathing.RateBpm[epoch];
        double fromBeatsBpm = heart.Sqi[epoch] > 0 ? spectrum.BreathingRateBpm(time.Widen(33), options.BreathingHighHz) : double.NaN;

        // Beats tell the rate of a minute and a half, so they stand in only where a sensor shows no breathing for as long.
        // They must not contradict the direct rate of the minutes around.
        bool fallsBack =
            breathing.RateBpm[Math.Max(0, epoch - 1)..Math.Min(seen.Epochs, epoch + 2)].All(double.IsNaN)
            && !(
                Math.Abs(Math.Log(fromBeatsBpm / breathing.RateBpm[Math.Max(0, epoch - 20)..Math.Min(seen.Epochs, epoch + 21)].Median()))
                > 0.25
            );
        BreathingSource? source =
            !double.IsNaN(directBpm) ? BreathingSource.Direct
            : fallsBack && !double.IsNaN(fromBeatsBpm) ? BreathingSource.BeatIntervals
            : null;
        double[] breathsS = source == BreathingSource.Direct ? [.. breathing.Within(time).Select(cycle => cycle.Time.DurationS)] : [];
        return new VitalsRow(
            time.StartS,
            heartRateBpm,
            source == BreathingSource.BeatIntervals ? fromBeatsBpm : directBpm,
            heart.SdnnMs(time.Widen((HeartSeries.HrvWindowS - VitalsRow.LengthS) / 2), new Interval(0, seen.DurationS)),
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
