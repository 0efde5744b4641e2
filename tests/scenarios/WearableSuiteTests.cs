using SleepBench.Reports;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Mutation;

namespace SleepBench.Tests.Scenarios;

[Category("Slow")]
internal sealed class WearableSuiteTests
{
    public static string[] OfAnOximeter { get; } = ["desaturation", "rei", "odi3", "odi4", "t90", "hypoxic_burden", "indices"];

    [Test]
    public void TheBuiltInDetectorsPass_AndEveryMutantThatMatters_IsCaught([Values("wearable", "screening")] string suite)
    {
        var run = new MutationRun(Scenario.Load(suite), new RunOptions(), default);
        Assert.That(run.Unchanged.Verdict, Is.EqualTo(Verdict.Passed), run.Unchanged.ToString());
        var results = run
            .Sittings.GroupBy(sitting => sitting.Detector)
            .SelectMany(own => Operator.All.Select(bug => MutationRun.Try([.. own], bug, proposes: false, default)!))
            .Where(result => result is not null)
            .ToList();
        Assert.That(results.Where(one => one.IsAHole).Select(one => $"{one.Detector}: {one.Summary}"), Is.Empty);
        Assert.That(results.Select(one => one.Operator.Split('.')[0]), Is.SupersetOf(OfAnOximeter));
        var mutants = results.SelectMany(one => one.Strengths).ToList();
        Assert.That(
            Manual.Text("docs/screening.md"),
            Does.Contain(
                Invariant($"{mutants.Count(one => one.CaughtBy is not null)} of {mutants.Count}, ")
                    + Invariant($"and all {mutants.Count(one => one.Matters)} that matter")
            )
        );
    }
}
