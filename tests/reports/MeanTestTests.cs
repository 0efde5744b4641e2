using CsCheck;
using SleepBench.Reports.Study;

namespace SleepBench.Tests.Reports;

internal sealed class MeanTestTests
{
    // Student's (1908) extra hours of sleep under two drugs. The expected values are SciPy's ttest_rel, ttest_1samp and ttest_ind.
    private static readonly double[] First = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0, 2];
    private static readonly double[] Second = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4];

    private static MeanTest Paired => new([.. First.Zip(Second, (first, second) => first - second)]);

    [Test]
    public void ThePairedTest_EqualsSciPys() =>
        Assert.That(
            (Paired.P, Paired.Interval()!.Lower, Paired.Interval()!.Upper),
            Is.EqualTo((0.00283289019738, -2.45988576325, -0.700114236745)).Within(1e-7)
        );

    [TestCase(2, 0.154157235669, false)]
    [TestCase(2.5, 0.0211168602465, true)]
    public void TwoOneSidedTests_EqualSciPys(double margin, double p, bool isEquivalent)
    {
        var test = Paired.Within(margin);
        Assert.That((test.P, test.Interval!.Lower), Is.EqualTo((p, -2.29300526703)).Within(1e-7));
        Assert.That(test.IsEquivalent, Is.EqualTo(isEquivalent));
    }

    [Test]
    public void ADeviceIsEquivalent_ExactlyWhenItsIntervalIsWithinTheMargin() =>
        Gen.Select(Gen.Int[-40, 40].Array[2, 12], Gen.Double[0.5, 40])
            .Always(one =>
                    new MeanTest([.. one.Item1.Select(value => (double)value)]).Within(one.Item2) is var test
                    && test.IsEquivalent == (test.Interval!.Lower > -one.Item2 && test.Interval.Upper < one.Item2)
            );

    [Test]
    public void OnePerson_ShowsNoEquivalence() => Assert.That(new MeanTest([0]).Within(30).IsEquivalent, Is.False);

    [Test]
    public void WelchsTestOfTwoGroups_IsHisTTest() => Assert.That(MeanTest.Welch([First, Second]), Is.EqualTo(0.0793941401874).Within(1e-7));

    // Dobson's (1983) weights of plants, for which R's oneway.test prints 0.01739.
    [Test]
    public void WelchsTestOfThreeGroups_EqualsRs() =>
        Assert.That(
            MeanTest.Welch([
                [4.17, 5.58, 5.18, 6.11, 4.5, 4.61, 5.17, 4.53, 5.33, 5.14],
                [4.81, 4.17, 4.41, 3.59, 5.87, 3.83, 6.03, 4.89, 4.32, 4.69],
                [6.31, 5.12, 5.54, 5.5, 5.37, 5.29, 4.92, 6.15, 5.8, 5.26],
            ]),
            Is.EqualTo(0.01739).Within(5e-6)
        );

    [Test]
    public void Holm_MultipliesByTheTestsLeft_AndKeepsTheirOrder() =>
        Assert.That(MeanTest.Holm([0.01, 0.04, null, 0.03, 0.005]), Is.EqualTo(new double?[] { 0.03, 0.06, null, 0.06, 0.02 }).Within(1e-12));
}
