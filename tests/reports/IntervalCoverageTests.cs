using SleepBench.Reports.Scoring;

namespace SleepBench.Tests.Reports;

internal sealed class IntervalCoverageTests
{
    // A lower bound above the truth is a false pass; it should happen 2.5% of the time. The plain percentile bootstrap gives about 12% at n
    // = 3.
    [TestCase(3)]
    [TestCase(10)]
    [Category("Slow")]
    public void TheLowerBound_SeldomExceedsTheTrueMean(int subjects)
    {
        var random = new RandomStream(1, "coverage");
        int tooHigh = Enumerable
            .Range(0, 1000)
            .Count(_ => Bootstrap.OfMean([.. Enumerable.Range(0, subjects).Select(_ => random.Gaussian())])!.Lower > 0);
        Assert.That(tooHigh, Is.InRange(12, 40));
    }
}
