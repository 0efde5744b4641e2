using System.Text.Json.Nodes;

namespace SleepBench.Tests.Scenarios;

/// <summary>The smallest inputs that once got the wrong verdict. Each is a folder of <c>cases/</c>.</summary>
internal sealed class CaseTests : WithScratch
{
    private static string Case(string name) => Path.Combine(Need.Root, "tests/scenarios/cases", name);

    private static JsonNode Night(JsonNode scenario) => scenario["detectors"]![0]!["subjects"]![0]!["recordings"]![0]!["nights"]![0]!;

    private JsonNode Run(string folder, int exit)
    {
        var outcome = Tool.Run("run", Path.Combine(folder, "case.yaml"), "--out", At("out"));
        Assert.That(outcome.Exit, Is.EqualTo(exit), outcome.Out + outcome.Error);
        return JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!;
    }

    [Test]
    public void AClassThatIsMostlySkipped_FailsCoverage() =>
        Assert.That(
            (string?)Run(Case("one-second-of-prone"), 1)["gates"]![0]!["message"],
            Does.Contain("It scored only 0.5% of the reference's prone; every class needs 50%.")
        );

    [TestCase("device-skips-a-quarter", "total_sleep_min", 450, 330)]
    [TestCase("tracker-starts-late", "latency_min", 40, 60)]
    public void TheReferencesNight_IsWhole_WhateverTheDeviceLeftOut(string name, string measure, double reference, double device)
    {
        var night = Night(Run(Case(name), 1));
        Assert.That((night["reference"]![measure].Number(), night["predicted"]![measure].Number()), Is.EqualTo((reference, device)));
    }

    [Test]
    [Category("Slow")]
    public void AnEmptyTableOfEvents_ChangesNoFigureOfTheEpochs()
    {
        string Figures(string folder) =>
            string.Join(
                '\n',
                Run(folder, 1)["detectors"]![0]!["metrics"]!
                    .AsObject()
                    .Where(metric => metric.Key.Split('.')[0] is "sleep_wake" or "tst" or "waso")
                    .Select(metric => metric.Value!.ToJsonString())
            );
        string folder = Case("empty-events-table");
        Write("without/case.yaml", File.ReadAllText(Path.Combine(folder, "case.yaml")));
        Write("without/asleep.py", string.Join('\n', File.ReadLines(Path.Combine(folder, "asleep.py")).SkipLast(1)));
        Assert.That(Figures(folder), Is.Not.Empty.And.EqualTo(Figures(At("without"))));
    }

    [Test]
    public void ALimitOfAgreement_AllowsForRepeatedMeasurements() =>
        Assert.That(Run(Case("three-biased-people"), 1)["gates"]![0]!["value"].Number(), Is.EqualTo(5.4).Within(0.05));

    [Test]
    public void EventsAsScorersWriteThem_GiveTheRightIndex(
        [Values("event-listed-twice", "arousal-after-apnea", "apneas-while-awake", "nsrr-unsure")] string name
    )
    {
        var metrics = Run(Case(name), 0)["detectors"]![0]!["metrics"]!;
        Assert.That(
            ((string[])["ahi.mae", "apnea.sensitivity", "apnea.precision"]).Select(metric => metrics[metric]!["pooled"].Number()),
            Is.EqualTo([0.0, 1, 1])
        );
    }
}
