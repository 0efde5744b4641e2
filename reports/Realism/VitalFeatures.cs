using System.Numerics;
using MathNet.Numerics.IntegralTransforms;
using MathNet.Numerics.Statistics;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Realism;

/// <summary>The heart and the breath in 5-minute windows. A window takes a stage if that fills 60% of it.</summary>
internal static class VitalFeatures
{
    private const double WindowS = 300;

    public static Layer Heart { get; } = new("heart", "5-minute window", ["heart rate (bpm)", "SDNN (ms)", "RMSSD (ms)", "LF/HF"]);

    public static Layer Breathing { get; } = new("breathing", "5-minute window", ["breathing rate (a minute)", "interval CV", "depth CV"]);

    public static IEnumerable<Sample> OfBeats(string person, IReadOnlyList<double> beatsS, Hypnogram? stages)
    {
        foreach (var window in Windows(beatsS.Count == 0 ? 0 : beatsS[^1]))
        {
            var normal = VitalsDefinition.Normal(VitalsDefinition.Intervals(beatsS, window));
            if (normal.Sum(one => one.IntervalS) < 0.8 * WindowS)
            {
                continue;
            }

            var steps = normal
                .Zip(normal.Skip(1))
                .Where(pair => Math.Abs(pair.Second.TimeS - pair.First.TimeS - pair.Second.IntervalS) < 1e-4)
                .Select(pair => pair.Second.IntervalS - pair.First.IntervalS);
            double[] intervals = [.. normal.Select(one => one.IntervalS)];
            yield return new Sample(
                person,
                StageOf(window, stages),
                [60 / intervals.Average(), 1000 * intervals.StandardDeviation(), 1000 * steps.RootMeanSquare(), LowOverHigh(normal, window)]
            );
        }
    }

    public static IEnumerable<Sample> OfBelt(string person, IReadOnlyList<float> belt, double rateHz, Hypnogram? stages) =>
        BeltBreaths
            .Find(belt, rateHz)
            .GroupBy(breath => Math.Floor(breath.StartS / WindowS))
            .Where(breaths => breaths.Sum(breath => breath.DurationS) > 0.8 * WindowS)
            .Select(breaths =>
            {
                double Cv(Func<Breath, double> read) => breaths.Select(read).StandardDeviation() / breaths.Average(read);
                var window = new Interval(breaths.Key * WindowS, (breaths.Key + 1) * WindowS);
                return new Sample(
                    person,
                    StageOf(window, stages),
                    [
                        60 / Quantiles.Of(breaths.Select(breath => breath.DurationS), 0.5),
                        Cv(breath => breath.DurationS),
                        Cv(breath => breath.Depth),
                    ]
                );
            });

    private static IEnumerable<Interval> Windows(double endS) =>
        Enumerable.Range(0, (int)(endS / WindowS) + 1).Select(index => new Interval(index * WindowS, (index + 1) * WindowS));

    private static string StageOf(Interval window, Hypnogram? stages) =>
        stages
            ?.Within(window)
            .GroupBy(span => span.Stage.Fold(4))
            .FirstOrDefault(same => same.Key != Stage.Unscored && same.Sum(span => span.Interval.DurationS) >= 0.6 * WindowS)
            is { } most
            ? Words.Of(most.Key)
            : "";

    // Power from 0.04 to 0.15 Hz over power from 0.15 to 0.4 Hz, of the intervals interpolated to 512 points under a Hann window.
    private static double LowOverHigh(List<(double TimeS, double IntervalS)> normal, Interval window)
    {
        const int Points = 512;
        double mean = normal.Average(one => one.IntervalS);
        var spectrum = new Complex[Points];
        for (int i = 0, k = 1; i < Points; i++)
        {
            double timeS = window.StartS + (i * WindowS / Points);
            while (k < normal.Count - 1 && normal[k].TimeS < timeS)
            {
                k++;
            }

            double part = Math.Clamp((timeS - normal[k - 1].TimeS) / (normal[k].TimeS - normal[k - 1].TimeS), 0, 1);
            spectrum[i] =
                (Linear.Between(normal[k - 1].IntervalS, normal[k].IntervalS, part) - mean) * Math.Pow(Math.Sin(Math.PI * i / Points), 2);
        }

        Fourier.Forward(spectrum);
        double Power(double fromHz, double toHz) =>
            spectrum[(int)(fromHz * WindowS)..(int)(toHz * WindowS)].Sum(bin => bin.Magnitude * bin.Magnitude);
        return Power(0.04, 0.15) / Power(0.15, 0.4);
    }
}
