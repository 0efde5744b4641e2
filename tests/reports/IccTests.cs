using SleepBench.Reports.Study;

namespace SleepBench.Tests.Reports;

internal sealed class IccTests
{
    private static List<ValuePair> Nights(int each, double bias) =>
        [
            .. from person in Enumerable.Range(0, 10)
            from night in Enumerable.Range(0, each)
            select new ValuePair($"p{person}", 300 + (20 * person), 300 + (20 * person) + (17 * (person % 3)) + bias),
        ];

    // Table 2 of Shrout and Fleiss (1979), who print .29. The interval is what R's psych prints for it.
    [Test]
    public void FourJudgesOfSixTargets_GiveThePublishedValue()
    {
        var icc = Icc.OfRatings([
            [9, 2, 5, 8],
            [6, 1, 3, 2],
            [8, 4, 6, 8],
            [7, 1, 2, 6],
            [10, 5, 6, 9],
            [6, 2, 4, 7],
        ])!;
        Assert.That((icc.Value, icc.Interval!.Lower, icc.Interval.Upper), Is.EqualTo((0.290, 0.019, 0.761)).Within(0.0006));
    }

    [Test]
    public void ABias_LowersIt() => Assert.That(Icc.Of(Nights(1, 90))!.Value, Is.LessThan(Icc.Of(Nights(1, 0))!.Value - 0.3));

    [Test]
    public void RepeatingEachPersonsNight_DoesNotNarrowItsInterval()
    {
        double Width(int each) => Icc.Of(Nights(each, 0))!.Interval is { } bounds ? bounds.Upper - bounds.Lower : double.NaN;
        Assert.That(Width(20), Is.GreaterThan(0.9 * Width(2)));
    }
}
