using MathNet.Numerics.Distributions;
using SleepBench.Reports.Scoring;

namespace SleepBench.Tests.Reports;

internal sealed class StudentTests
{
    [TestCase(1, 0.975, 12.7062)]
    [TestCase(5, 0.975, 2.5706)]
    [TestCase(10, 0.001, -4.1437)]
    public void Quantiles_AreThoseOfTheTables(int degreesOfFreedom, double chance, double t) =>
        Assert.That(Student.Quantile(degreesOfFreedom, chance), Is.EqualTo(t).Within(1e-4));

    [Test]
    public void EveryShareOfAFalseAlarmBudget_HasAQuantile([Values(1, 2, 5, 7, 30)] int degreesOfFreedom)
    {
        foreach (double chance in Enumerable.Range(1, 120).SelectMany(tests => new[] { 0.01 / tests, 1 - (0.01 / tests) }))
        {
            Assert.That(StudentT.CDF(0, 1, degreesOfFreedom, Student.Quantile(degreesOfFreedom, chance)), Is.EqualTo(chance).Within(1e-10));
        }
    }
}
