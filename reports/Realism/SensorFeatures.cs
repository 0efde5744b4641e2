using MathNet.Numerics.Statistics;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Realism;

/// <summary>The wrist in half hours, and the piezo in half minutes. The piezo's features do not depend on its unit, sign or rate.</summary>
internal static class SensorFeatures
{
    public const double PiezoWindowS = 30;
    private const int WristEpochs = 360;
    private const double PiezoRateHz = 50;
    private const double BeatS = 0.6;

    public static Layer Wrist { get; } =
        new(
            "wrist",
            "half hour",
            [
                "mean ENMO (mg)",
                "95th percentile of ENMO (mg)",
                "share of zero ENMO",
                "median change of anglez (deg)",
                "share of changes over 5 deg",
                "SD of anglez (deg)",
            ]
        );

    public static Layer Piezo { get; } =
        new(
            "piezo",
            "half minute",
            [
                "correlation of beats with their template",
                "periodicity",
                "kurtosis",
                "share of power at 1 to 3 Hz",
                "share of power at 8 to 15 Hz",
                "breathing band over beat band (dB)",
            ]
        );

    /// <summary>The signals must be in 5 s epochs. A half hour is grouped as asleep or awake if four fifths of it are.</summary>
    public static IEnumerable<Sample> OfWrist(string person, List<float> anglez, List<float> enmo, Hypnogram? stages)
    {
        for (int first = 0; first + WristEpochs <= anglez.Count; first += WristEpochs)
        {
            double[] angles = [.. anglez.GetRange(first, WristEpochs).Select(value => (double)value)];
            double[] mg = [.. enmo.GetRange(first, WristEpochs).Select(value => 1000.0 * value)];
            double[] changes = [.. angles.Zip(angles.Skip(1), (before, after) => Math.Abs(after - before))];
            var group = stages
                ?.Within(new Interval(first * 5, (first + WristEpochs) * 5))
                .GroupBy(span => span.Stage.Fold(2))
                .FirstOrDefault(same => same.Sum(span => span.Interval.DurationS) >= 0.8 * 5 * WristEpochs);
            if (angles.Concat(mg).All(double.IsFinite) && group?.Key != Stage.Unscored)
            {
                yield return new Sample(
                    person,
                    group is null ? ""
                        : group.Key == Stage.Wake ? "wake"
                        : "sleep",
                    [
                        mg.Average(),
                        Quantiles.Of(mg, 0.95),
                        mg.Count(value => value == 0) / (double)mg.Length,
                        Quantiles.Of(changes, 0.5),
                        changes.Count(change => change > 5) / (double)changes.Length,
                        angles.StandardDeviation(),
                    ]
                );
            }
        }
    }

    /// <param name="person">Whose it is.</param>
    /// <param name="window">Half a minute of signal.</param>
    /// <param name="rateHz">Its rate.</param>
    /// <param name="beatsS">R waves in seconds from the window's start; without them there is no template.</param>
    public static Sample OfPiezo(string person, IReadOnlyList<float> window, double rateHz, IEnumerable<double> beatsS)
    {
        // The first and last seconds are left to the filters' settling.
        double[] Band(double lowHz, double highHz)
        {
            double[] filtered = BandPass.Apply(window, rateHz, lowHz, highHz);
            return
            [
                .. Enumerable
                    .Range((int)(2 * PiezoRateHz), (int)((PiezoWindowS - 4) * PiezoRateHz))
                    .Select(i => filtered[(int)Math.Round(i * rateHz / PiezoRateHz)]),
            ];
        }

        double[] heart = Band(1, 15);
        double power = heart.Variance();
        int length = (int)(BeatS * PiezoRateHz);
        var beats = beatsS
            .Select(timeS => (int)Math.Round((timeS - 2) * PiezoRateHz))
            .Where(at => at >= 0 && at + length <= heart.Length)
            .Select(at => heart[at..(at + length)])
            .ToList();

        // Each beat is compared with the mean of the others, or it would partly be its own template.
        double[] sum = [.. Enumerable.Range(0, length).Select(i => beats.Sum(beat => beat[i]))];
        double template =
            beats.Count < 8
                ? double.NaN
                : Quantiles.Of(beats.Select(beat => Correlation.Pearson(beat, sum.Zip(beat, (all, own) => all - own))), 0.5);
        double periodicity = Enumerable
            .Range((int)(0.4 * PiezoRateHz), (int)(1.3 * PiezoRateHz))
            .Max(lag => Correlation.Pearson(heart[..^lag], heart[lag..]));
        return new Sample(
            person,
            "",
            [
                template,
                periodicity,
                heart.Kurtosis(),
                Band(1, 3).Variance() / power,
                Band(8, 15).Variance() / power,
                10 * Math.Log10(Band(0.15, 0.5).Variance() / power),
            ]
        );
    }
}
