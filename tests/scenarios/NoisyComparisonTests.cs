using SleepBench.Reports;
using SleepBench.Reports.Comparing;
using SleepBench.Scenarios.Mutation;

namespace SleepBench.Tests.Scenarios;

/// <summary>Comparisons of a bed detector on eight nights, over every metric that it has.</summary>
[Category("Slow")]
internal sealed class NoisyComparisonTests
{
    private const string Name = "good-sensor-apnea";

    private static readonly (string Operator, double Strength)[] Noise =
    [
        ("heart_rate.noisy.all", 2),
        ("heart_rate.dropped.all", 10),
        ("breathing_rate.dropped.all", 10),
        ("sdnn.dropped.all", 10),
        ("epochs.sleep-as-wake.all", 3),
        ("epochs.light-as-deep.all", 10),
        ("epochs.wake-as-sleep.all", 10),
        ("posture.dropped.all", 5),
        ("apnea.dropped.all", 10),
        ("snoring.dropped.all", 10),
        ("micro_movement.dropped.all", 10),
    ];

    private static StoredRun RunOf(Func<ScoredNight, Findings> change, string name = Name)
    {
        var original = ReleaseRun.Value.Unchanged.Scenarios.Single(scenario => scenario.Name == name);
        var nights = ReleaseRun.Value.Sittings.Single(sitting => sitting.Scenario == name).Nights;
        var scores = nights.Select(night => night.Score.Rescored(night.Exam, night.Findings, change(night))).ToList();
        var scenario = new ScenarioResult
        {
            Name = name,
            Gates = original.Gates,
            Detectors = [new DetectorResult(original.Detectors[0].Identity, scores, null)],
        };
        return StoredRun.Parse(StoredRun.TextOf(new RunResult([scenario])), "");
    }

    private static Findings Noisy(ScoredNight night, int seed) =>
        Noise.Aggregate(night.Findings, (found, noise) =>
            Operator
                .All.Single(bug => bug.Name == noise.Operator)
                .Plant(
                    found,
                    new Site(night.Exam, SleepBench.Reports.Exams.TimeSet.All, new RandomStream(seed, noise.Operator + night.Exam.Subject)),
                    noise.Strength
                )!
            ?? found
        );

    private static Comparison Against(Func<ScoredNight, Findings> change) =>
        Comparison.Of(RunOf(night => night.Findings), RunOf(change), new CompareOptions());

    private static List<Comparison> OfEquallyNoisyRuns(string name)
    {
        var runs = Enumerable.Range(0, 30).Select(seed => RunOf(night => Noisy(night, seed), name)).ToList();
        var verdicts = runs.SelectMany(one =>
                runs.Where(other => !ReferenceEquals(one, other)).Select(other => Comparison.Of(one, other, new CompareOptions()))
            )
            .ToList();
        TestContext.Out.WriteLine($"{name}: {string.Join(", ", verdicts.CountBy(one => one.Verdict))}");
        return verdicts;
    }

    // One person can make half of a scenario's alarms, so the rate is taken over every scenario with a good sensor.
    [Test]
    public void EquallyNoisyDetectors_AreCalledWorseAtMostOnceInTwelve()
    {
        var verdicts = ReleaseRun
            .Value.Sittings.Select(sitting => sitting.Scenario)
            .Where(name => name.StartsWith("good-sensor", StringComparison.Ordinal))
            .SelectMany(OfEquallyNoisyRuns)
            .ToList();
        Assert.That(verdicts, Is.Not.Empty);
        var alarms = verdicts.SelectMany(one => one.Overall).Where(change => change.Verdict == ChangeVerdict.Worse);
        Assert.That(
            verdicts.Count(one => one.Verdict == ChangeVerdict.Worse),
            Is.AtMost(verdicts.Count / 12),
            string.Join('\n', alarms.GroupBy(change => change.Metric).Select(own => $"{own.Count()} {own.Key}: {own.First().Note}"))
        );
    }

    [Test]
    public void Rounding_IsTheSame() =>
        Assert.That(
            Against(night =>
                night.Findings.WithRows(row => row with { HeartRateBpm = Math.Round(row.HeartRateBpm), SdnnMs = Math.Round(row.SdnnMs) })
            ).Verdict,
            Is.EqualTo(ChangeVerdict.Same)
        );

    [Test]
    public void OnePersonsLoss_IsWorse_AndTheyAreNamed_AmidNoise()
    {
        static Findings High(ScoredNight night, Findings found) =>
            night.Exam.Subject == "s006" ? found.WithRows(row => row with { HeartRateBpm = row.HeartRateBpm + 8 }) : found;
        var comparison = Comparison.Of(RunOf(night => Noisy(night, 1)), RunOf(night => High(night, Noisy(night, 2))), new CompareOptions());
        Assert.That(comparison.Verdict, Is.EqualTo(ChangeVerdict.Worse));
        Assert.That(comparison.Overall.Single(change => change.Metric == "heart_rate.mae").WorstSubjects, Is.EqualTo(["s006"]));
    }

    [Test]
    public void AMetricWithNoGate_CountsWhenItIsClearlyWorse()
    {
        var comparison = Against(night => night.Findings.WithRows(row => row with { SdnnMs = 3 * row.SdnnMs }));
        Assert.That(
            comparison.Overall.Single(change => change.Metric == "sdnn.bias"),
            Has.Property("IsPrimary").False.And.Matches<Change>(change => Comparison.IsAlarming(change!))
        );
    }
}
