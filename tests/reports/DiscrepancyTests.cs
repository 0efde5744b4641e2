using SleepBench.Reports.Exams;
using SleepBench.Reports.Study;

namespace SleepBench.Tests.Reports;

/// <summary>Expected figures are SciPy's (linregress, t.ppf, shapiro), or worked by hand.</summary>
internal sealed class DiscrepancyTests
{
    private static readonly double[] Growing = [2, 3, 7, 7, 11, 11, 15, 16];
    private static readonly double[] Fanning = [1, -2, 3, -4, 5, -6, 7, -8];

    private static Discrepancy Of(double[] differences, AnalysisOptions? options = null, int nightsEach = 1) =>
        new(
            [
                .. differences.Select(
                    (difference, index) =>
                        new ValuePair(Invariant($"p{index / nightsEach}"), 10 * (index + 1), (10 * (index + 1)) + difference)
                ),
            ],
            options ?? new AnalysisOptions()
        );

    [Test]
    public void ClassicIntervals_AreStudents()
    {
        var found = Of(Growing);
        Assert.That(
            new[] { found.Bias.Interval!.Lower, found.Upper!.Value, found.Upper.Interval!.Upper },
            Is.EqualTo([4.690523, 19.103306, 26.567540]).Within(1e-5)
        );
    }

    [Test]
    public void ABiasThatGrowsWithTheSize_IsALine()
    {
        var found = Of(Growing);
        var line = found.BiasLine!;
        Assert.That((found.HasProportionalBias, found.IsHeteroscedastic), Is.EqualTo((true, false)));
        Assert.That(
            new[]
            {
                line.Intercept.Value,
                line.Slope.Value,
                line.Slope.Interval!.Lower,
                line.Intercept.Interval!.Lower,
                found.At(50).HalfWidth,
                found.At(50).Bias,
            },
            Is.EqualTo([-0.321429, 0.207143, 0.170067, -2.193691, 1.781909, 10.035714]).Within(1e-5)
        );
        Assert.That(Of(Growing, new AnalysisOptions { Size = SizeMeasure.Mean }).BiasLine!.Slope.Value, Is.EqualTo(0.188215).Within(1e-5));
    }

    [Test]
    public void ScatterThatGrowsWithTheSize_WidensTheLimits()
    {
        var found = Of(Fanning);
        Assert.That((found.HasProportionalBias, found.IsHeteroscedastic), Is.EqualTo((false, true)));
        Assert.That(
            new[] { found.ResidualLine!.Slope.Interval!.Lower, found.At(42).HalfWidth },
            Is.EqualTo([0.048354, 2.46 * 4]).Within(1e-5)
        );
    }

    [Test]
    public void Logarithms_MakeTheLimitsAShareOfTheSize() =>
        Assert.That(Of(Fanning, new AnalysisOptions { Log = true }).At(100).HalfWidth, Is.EqualTo(20.946384).Within(1e-5));

    [Test]
    public void RepeatedNights_SplitTheVariance_AndResamplePeople()
    {
        // People's means are 1, 5 and 9, so the mean squares are 32 between and 2 within, and the variance between is (32 − 2) / 2.
        var found = Of([0, 2, 4, 6, 8, 10], nightsEach: 2).Repeated!;
        Assert.That(
            new[] { found.SdBetween, found.SdWithin, found.Upper.Value },
            Is.EqualTo([Math.Sqrt(15), Math.Sqrt(2), 5 + (1.96 * Math.Sqrt(17))]).Within(1e-9)
        );

        // Copies of a night are no new evidence.
        static double Width(int nightsEach) =>
            Of(
                [.. Fanning.SelectMany(difference => Enumerable.Repeat(difference, nightsEach))],
                new AnalysisOptions { Intervals = IntervalMethod.Bootstrap },
                nightsEach
            ).Bias.Interval
                is var (lower, upper)
                ? upper - lower
                : 0;
        Assert.That(Width(5), Is.EqualTo(Width(1)).Within(1e-9).And.GreaterThan(6));
    }

    [Test]
    public void OneNight_HasABiasAndNothingElse()
    {
        var found = Of([3]);
        Assert.That(
            (found.Bias, found.Upper, found.BiasLine, found.NormalityP),
            Is.EqualTo((new Estimate(3, null), (Estimate?)null, (Line?)null, (double?)null))
        );
    }

    [Test]
    public void ShapiroWilk_EqualsSciPy() =>
        Assert.That(
            new IEnumerable<double>[]
            {
                [1, 2, 4, 8, 30],
                [1, 2, 3, 5, 8, 13, 21, 34, 55],
                Enumerable.Range(0, 30).Select(i => (double)i * i),
                Enumerable.Range(0, 200).Select(i => Math.Sin(i)),
            }.Select(ShapiroWilk.P),
            Is.EqualTo([0.0241934, 0.0299332, 0.00599462, 2.44246e-10]).Within(0.1).Percent
        );
}
