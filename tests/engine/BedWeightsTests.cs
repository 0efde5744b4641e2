using SleepBench.Engine.Training;

namespace SleepBench.Tests.Engine;

internal sealed class BedWeightsTests : WithScratch
{
    private static IEnumerable<LabelledTerms> Cases(double term, int positives, int negatives) =>
        Enumerable.Range(0, positives + negatives).Select(index => new LabelledTerms([term, 0], index < positives));

    [Test]
    public void OneYesOrNoTerm_GetsTheLogOfItsOddsRatio_AndOneThatNeverVariesGetsNothing()
    {
        var fit = LogisticRegression.Fit([.. Cases(0, positives: 100, negatives: 300), .. Cases(1, positives: 200, negatives: 100)]);
        Assert.That(fit.Intercept, Is.EqualTo(Math.Log(1 / 3.0)).Within(0.001));
        Assert.That(fit.Weights, Is.EqualTo(new[] { Math.Log(6), 0 }).Within(0.001));
    }

    [Test]
    public void TheCostOfAMiss_MultipliesTheOdds() =>
        Assert.That(LogisticRegression.Fit([.. Cases(0, 100, 300)], missCost: 6).Intercept, Is.EqualTo(Math.Log(2)).Within(0.001));

    [Test]
    public void ClassesThatATermPartsPerfectly_GiveFiniteWeights() =>
        Assert.That(LogisticRegression.Fit([.. Cases(-1, 0, 20), .. Cases(1, 20, 0)]).Weights[0], Is.InRange(3, 20));

    [Test]
    public void TooFewEvents_AreRefused_AndNothingIsWritten()
    {
        string scenario = Write("a.yaml", "name: a\nduration: 10m\nsensors: [piezo]\nbed: { piezo_rate_hz: 100 }");
        Tool.Run("train", "bed-weights", scenario, "--out", At("weights.json")).IsRefused("apneas or hypopneas", "add nights");
        Assert.That(At("weights.json"), Does.Not.Exist);
    }
}
