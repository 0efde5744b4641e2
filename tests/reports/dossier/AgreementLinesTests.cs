using SleepBench.Reports.Dossier;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Study;

namespace SleepBench.Tests.Reports;

internal sealed class AgreementLinesTests
{
    [TestCase(0, 0, false)]
    [TestCase(0.3, 0, false)]
    [TestCase(0, 1, false)]
    [TestCase(0.3, 1, false)]
    [TestCase(0, 1, true)]
    public void FromStoredFigures_AreThoseOfTheReport(double slope, double widening, bool log)
    {
        var pairs = Enumerable
            .Range(0, 20)
            .Select(i => new ValuePair($"p{i}", 300 + (10 * i), 300 + (10 * i * (1 + slope)) + ((i % 2 * 2) - 1) * (3 + (widening * i))))
            .ToList();
        var fitted = new Discrepancy(pairs, new AnalysisOptions { Log = log });
        string json = SleepBench.Recordings.Storage.Json.Text(fitted);
        var stored = new AgreementLines(FinishedRun.Parse(json, "stored").Root, [.. pairs.Select(fitted.SizeOf)]);
        Assert.That((fitted.HasProportionalBias, fitted.IsHeteroscedastic), Is.EqualTo((slope > 0, widening > 0)));
        foreach (var (side, size) in new[] { (-1, 300), (0, 320), (1, 490) })
        {
            Assert.That(stored.At(side, size), Is.EqualTo(fitted.At(size).Bias + (side * fitted.At(size).HalfWidth)).Within(1e-9));
            Assert.That(stored.Band(side, size)!.Lower, Is.EqualTo(fitted.Band(side, size)!.Lower).Within(1e-9));
            Assert.That(stored.Band(side, size)!.Upper, Is.EqualTo(fitted.Band(side, size)!.Upper).Within(1e-9));
        }
    }
}
