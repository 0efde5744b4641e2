using SleepBench.Fitting;
using SleepBench.Reports.Realism;
using SleepBench.Scenarios;

namespace SleepBench.Tests.Simulator;

/// <summary>The simulator's hypnograms against those of the people whom its fitting set aside, under every scorer.</summary>
[Category("Slow")]
internal sealed class RealHypnogramTests
{
    private const int SimulatedNights = 200;

    [TestCase("Dreem, healthy", "healthy-adult")]
    [TestCase("Dreem, apnea", "apnea")]
    [TestCase("`boas`", "healthy-adult")]
    public void TheAuc_IsAsPublished(string cohort, string profile)
    {
        var all = cohort.Split(", ") is [_, var group]
            ? RealHypnograms.Dreem(Need.Data("hypnograms"), group)
            : RealHypnograms.Boas(Need.Data("boas"));
        var nights = all.Part(setAside: true);
        string Auc(int edition)
        {
            string sleeper = $"sleeper: {{ profile: {profile}, schedule: in-bed }}";
            string yaml = Invariant($"name: a\nedition: {edition}\nstart: 2026-03-02T22:45\n{sleeper}");
            var plan = Scenario.Parse(yaml).Plan;
            var simulated = Enumerable
                .Range(0, SimulatedNights)
                .Select(index => (Name: Invariant($"s{index}"), Real: nights[index % nights.Count]))
                .SelectMany(one => HypnogramFeatures.Of(one.Name, one.Real.Twin(plan, seed: 1000, one.Name)));
            return Invariant($"{Discriminator.Auc([.. nights.SelectMany(night => night.Samples)], [.. simulated]):F2}");
        }

        string row = Invariant($"| {cohort} | {nights.DistinctBy(night => night.Person).Count()} | `{profile}` | {Auc(1)} | {Auc(2)} |");
        Assert.That(Manual.Section("docs/realism.md", "hypnograms"), Does.Contain(row));
    }
}
