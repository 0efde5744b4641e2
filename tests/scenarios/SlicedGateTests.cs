using System.Text.Json.Nodes;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Scenarios;

/// <summary>Gates on slices, from a scenario's text to its reports.</summary>
internal sealed class SlicedGateTests : WithScratch
{
    private const string Bed =
        "name: s\nduration: 40m\nsleeper: { schedule: in-bed }\nsensors: [piezo]\nbed: { quality: 0.8, piezo_rate_hz: 50 }\ndetectors: "
        + "[bed]\n";

    [TestCase("metric: tst.mae, each: hour", "a figure of a whole night")]
    [TestCase("metric: sdnn.mae, where: {}", "where: found nothing")]
    [TestCase("metric: sdnn.mae, where: { hours: [8, 6] }", "two numbers that rise")]
    [TestCase("metric: sdnn.mae, where: { hours: 6 }", "two numbers that rise")]
    [TestCase("metric: sdnn.mae, where: { stage: unscored }", "cannot be judged")]
    [TestCase("metric: sdnn.mae, where: { stage: ren }", "rem")]
    [TestCase("metric: sdnn.mae, where: { fault: noise }", "has no faults")]
    [TestCase("metric: sdnn.mae, each: group", "only real recordings have groups")]
    [TestCase("metric: sdnn.mae, min_slice: 1m", "no slice of time")]
    public void ASliceThatCannotBeJudged_IsRefused(string gate, string saying) =>
        Assert.That(
            () => Scenario.Parse($"{Bed}gates: [{{ max: 5, {gate} }}]"),
            Throws.TypeOf<InputException>().With.Message.Contains(saying)
        );

    [Test]
    [Category("Slow")]
    public void AFaultsOwnMinutes_CanBeGated_AndEveryOutputSaysWhere()
    {
        string scenario = Write(
            "s.yaml",
            Bed
                + "faults: [{ type: dead, sensor: piezo, start: 20m, duration: 6m }]\n"
                + "gates: [{ metric: heart_rate.mae, max: 3 }, { metric: heart_rate.coverage, min: 0.5, where: { fault: dead }, "
                + "requirement: SRS-7 }]"
        );
        var outcome = Tool.Run("run", scenario, "--out", At("out"));
        var result = JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!;
        Assert.That(
            (outcome.Exit, (bool)result["gates"]![0]!["passed"]!, result["gates"]![1]!["value"].Number()),
            Is.EqualTo((1, true, 0))
        );
        Assert.That(
            new[] { outcome.Out, File.ReadAllText(At("out/junit.xml")), File.ReadAllText(At("out/report.html")) },
            Has.All.Contains("SRS-7").And.All.Contains("s001 during the dead fault")
        );
        Assert.That(
            result["detectors"]![0]!["slices"]!.AsArray().Select(slice => (string?)slice!["by"]).Distinct(),
            Is.EqualTo(["hour", "stage", "posture"])
        );
    }
}
