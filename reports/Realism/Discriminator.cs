using MathNet.Numerics.Statistics;
using SleepBench.Recordings;
using SleepBench.Recordings.Algorithms;

namespace SleepBench.Reports.Realism;

/// <summary>How well a random forest tells real samples from simulated ones, on people that it has not seen.</summary>
internal static class Discriminator
{
    private const int MaxFolds = 5;
    private const int Repeats = 3;
    private const int MaxSamples = 3000;

    /// <summary>The mean AUC over repeated folds: 0.5 means that it cannot tell. Null with under two people on a side.</summary>
    public static double? Auc(IReadOnlyList<Sample> real, IReadOnlyList<Sample> simulated)
    {
        // A feature that some recordings lack would give away their origin by being absent.
        int[] usable =
        [
            .. Enumerable
                .Range(0, real[0].Values.Length)
                .Where(feature => real.Concat(simulated).All(sample => double.IsFinite(sample.Values[feature]))),
        ];
        List<double[][]> People(IReadOnlyList<Sample> samples) =>
            [
                .. samples
                    .GroupBy(sample => sample.Person)
                    .Select(own =>
                        own.Where((_, index) => index % ((samples.Count / MaxSamples) + 1) == 0)
                            .Select(sample => Array.ConvertAll(usable, feature => sample.Values[feature]))
                            .ToArray()
                    ),
            ];
        var (realPeople, simulatedPeople) = (People(real), People(simulated));
        int folds = Math.Min(MaxFolds, Math.Min(realPeople.Count, simulatedPeople.Count));
        if (folds < 2 || usable.Length == 0)
        {
            return null;
        }

        var random = new RandomStream(0, "discriminator");
        return Enumerable
            .Range(0, Repeats)
            .SelectMany(_ =>
            {
                var realOrder = realPeople.OrderBy(_ => random.Uniform()).ToList();
                var simulatedOrder = simulatedPeople.OrderBy(_ => random.Uniform()).ToList();
                return Enumerable
                    .Range(0, folds)
                    .Select(fold =>
                    {
                        List<double[]> Rows(List<double[][]> people, bool held) =>
                            [.. people.Where((_, index) => index % folds == fold == held).SelectMany(rows => rows)];
                        var forest = new RandomForest(Rows(realOrder, false), Rows(simulatedOrder, false), random);
                        return AreaUnderCurve(
                            [.. Rows(realOrder, true).Select(forest.Score)],
                            [.. Rows(simulatedOrder, true).Select(forest.Score)]
                        );
                    });
            })
            .Average();
    }

    /// <summary>The chance that a positive outscores a negative, with ties counted as half.</summary>
    internal static double AreaUnderCurve(double[] positive, double[] negative)
    {
        // Mann and Whitney's U, from the sum of the positives' ranks.
        double ranks = positive.Concat(negative).Ranks(RankDefinition.Average).Take(positive.Length).Sum();
        return (ranks - (positive.Length * (positive.Length + 1.0) / 2)) / positive.Length / negative.Length;
    }
}
