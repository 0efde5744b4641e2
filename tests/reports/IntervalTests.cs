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

    // A limit's standard error is the root of 3 / n times the SD, which is 1 here.
    [Test]
    public void TheLimitsIntervals_ByHand()
    {
        var agreement = new BlandAltman([new("a", 0, -1), new("b", 0, -2), new("c", 0, -3)]);
        Assert.That(
            new[] { agreement.LowerInterval!, agreement.UpperInterval! }.SelectMany(bounds => new[] { bounds.Lower, bounds.Upper }),
            Is.EqualTo(new[] { -3.96 - 4.303, -3.96 + 4.303, -0.04 - 4.303, -0.04 + 4.303 }).Within(1e-3)
        );
        Assert.That((agreement.Mae, agreement.Subjects), Is.EqualTo((2, 3)));
    }

    [Test]
    public void PeopleWhoAreAllAlike_LeaveNoDoubtOfTheLimits()
    {
        var agreement = new BlandAltman([new("a", 0, 1), new("a", 0, 3), new("b", 0, 1), new("b", 0, 3)]);
        Assert.That(
            new[] { agreement.LowerInterval!.Lower, agreement.BiasInterval!.Lower, agreement.UpperInterval!.Upper },
            Is.EqualTo(new[] { 2 - (1.96 * Math.Sqrt(2)), 2, 2 + (1.96 * Math.Sqrt(2)) }).Within(1e-9)
        );
    }

    [Test]
    public void BlandAltman_OfFewPairs()
    {
        Assert.That(new BlandAltman([]) is { N: 0, Bias: null, Mae: null, Sd: null });
        Assert.That(new BlandAltman([new("a", 1, 3)]) is { Bias: 2, Mae: 2, Sd: null, BiasInterval: null });
        Assert.That(new BlandAltman([new("a", 1, 3), new("b", 1, 1)]).Sd, Is.EqualTo(Math.Sqrt(2)));
    }

    [Test]
    public void TheBootstrapOfAMean_IsCloseToStudentsInterval()
    {
        var bounds = Bootstrap.OfMean([1, 2, 3])!;
        Assert.That((bounds.Lower, bounds.Upper), Is.EqualTo((2 - (4.303 / Math.Sqrt(3)), 2 + (4.303 / Math.Sqrt(3)))).Within(0.06));
        Assert.That(bounds.Clamp(0, 3), Is.EqualTo(new Bounds(0, 3)));
    }

    // A resample lacks the one odd person of twenty 36% of the time, and has them three times or more 8% of the time.
    [Test]
    public void TheBootstrap_KeepsItsPercentileWhereThatIsWider()
    {
        Assert.That(Bootstrap.OfMean([.. Enumerable.Repeat(0.0, 19), 20])!.Upper, Is.GreaterThanOrEqualTo(3));
        int[] people = [.. Enumerable.Range(0, 20)];
        double? IsOftenDrawn(int[] sample) => sample.Count(person => person == 0) >= 3 ? 1 : 0;
        Assert.That(Bootstrap.Of(people, IsOftenDrawn)!.Upper, Is.EqualTo(1));
        Assert.That(Bootstrap.Of(people, sample => -IsOftenDrawn(sample))!.Lower, Is.EqualTo(-1));
        Assert.That(Bootstrap.Of(people, sample => IsOftenDrawn(sample) == 1 ? null : 0), Is.Null, "too often undefined");
        Assert.That(Bootstrap.Of(people, sample => sample.SequenceEqual(people) ? null : 0), Is.Null, "no estimate");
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

    [Test]
    public void OneSubject_HasNoInterval() => Assert.That(Bootstrap.OfMean([0.9]), Is.Null);
}
