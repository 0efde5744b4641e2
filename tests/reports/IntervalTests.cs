using SleepBench.Reports.Scoring;

namespace SleepBench.Tests.Reports;

internal sealed class IntervalTests : WithScratch
{
    // Differences 1, 2, 3: SD 1, and t(2) = 4.303.
    [Test]
    public void BlandAltman_ByHand()
    {
        var outcome = Tool.Run(
            "score",
            "values",
            Write("v.csv", "ref,dev\n10,11\n20,22\n30,33\n40,\n"),
            "--reference",
            "ref",
            "--predicted",
            "dev",
            "--json"
        );
        Assert.That(
            new[] { "n", "bias", "sd", "lower", "upper", "mae" }.Select(key => outcome.Json[key].Number()),
            Is.EqualTo(new[] { 3, 2, 1, 0.04, 3.96, 2 }).Within(1e-12)
        );
        Assert.That(outcome.Json["bias_interval"]!["upper"].Number(), Is.EqualTo(2 + (4.303 / Math.Sqrt(3))).Within(1e-3));
        Assert.That(outcome.Error, Does.Contain("left out 1 row"));
    }

    [Test]
    public void AMisspeltColumn_GetsTheNearest() =>
        Tool.Run("score", "values", Write("v.csv", "reference,device\n1,2\n"), "--reference", "reference", "--predicted", "devise")
            .IsRefused("Did you mean 'device'?");

    [Test]
    public void BlandAltman_RepeatingSubjectsRows_DoesNotNarrowTheInterval()
    {
        ValuePair[] once =
        [
            .. new[] { 1, 5, 2, 8, 4, 3 }.Select((difference, subject) => new ValuePair(Invariant($"{subject}"), 0, difference)),
        ];
        var (single, repeated) = (
            new BlandAltman(once).BiasInterval!,
            new BlandAltman([.. Enumerable.Repeat(once, 50).SelectMany(pairs => pairs)]).BiasInterval!
        );
        Assert.That(repeated.Upper - repeated.Lower, Is.EqualTo(single.Upper - single.Lower).Within(5).Percent);
    }

    [Test]
    public void BlandAltman_ReproducesThePeakFlowTable()
    {
        var json = Tool.Run(
            "score",
            "values",
            Need.Data("bland-altman/pefr.csv"),
            "--reference",
            "mini_1",
            "--predicted",
            "wright_1",
            "--json"
        ).Json;
        Assert.That(new[] { "n", "bias", "sd" }.Select(key => json[key].Number()), Is.EqualTo(new[] { 17, -2.1176, 38.7651 }).Within(5e-5));
    }

    // A lower bound above the truth is a false pass; it should happen 2.5% of the time. The plain percentile bootstrap gives about 12% at n = 3.
    [TestCase(3)]
    [TestCase(10)]
    public void TheLowerBound_SeldomExceedsTheTrueMean(int subjects)
    {
        var random = new RandomStream(1, "coverage");
        int tooHigh = Enumerable
            .Range(0, 1000)
            .Count(_ => Bootstrap.OfMean([.. Enumerable.Range(0, subjects).Select(_ => random.Gaussian())])!.Lower > 0);
        Assert.That(tooHigh, Is.InRange(12, 40));
    }

    [Test]
    public void OneSubject_HasNoInterval() => Assert.That(Bootstrap.OfMean([0.9]), Is.Null);
}
