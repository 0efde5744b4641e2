using SleepBench.Reports.Scoring;

namespace SleepBench.Tests.Reports;

internal sealed class ForecastScoreTests
{
    private static double?[] Figures(params (float Low, float Median, float High, float Last, float Outcome)[] epochs)
    {
        var score = new ForecastScore();
        foreach (var (low, median, high, last, outcome) in epochs)
        {
            score.Add(new Quantile(low, median, high), last, outcome);
        }

        return [score.Epochs, score.Accuracy, score.IntervalCoverage, score.PinballLoss, score.Skill];
    }

    // The losses are (0.075 + 0.125 + 0) / 3, (0.225 + 0.375 + 0.1) / 3 and 0.1 / 3. Persistence loses 0.5 once.
    [Test]
    public void ThreeForecasts_ByHand() =>
        Assert.That(
            Figures((0.25f, 0.75f, 1, 0, 1), (0.25f, 0.75f, 1, 0, 0), (0, 0, 1, 0, 0), (0, 0, 0, 1, float.NaN)),
            Is.EqualTo(new[] { 3, 2.0 / 3, 2.0 / 3, 1.0 / 9, 1.0 / 3 }).Within(1e-6)
        );

    [Test]
    public void AHalf_CountsAsAwake() => Assert.That(Figures((0, 0.5f, 1, 0, 0), (0, 0, 0.25f, 0, 0.5f))[1..3], Is.EqualTo([1, 0.5]));

    [Test]
    public void Skill_NeedsPersistenceToHaveBeenWrong()
    {
        Assert.That(Figures((0, 0, 1, 0, 0))[^1], Is.Null);
        Assert.That(Figures(), Is.EqualTo(new double?[] { 0, null, null, null, null }));
    }
}
