using SleepBench.Reports;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Judging;
using SleepBench.Scenarios.Mutation;

namespace SleepBench.Tests.Scenarios;

/// <summary>
/// Bugs that a night's mean hides. Each must fail the release suite with no baseline, and be traced to its person and time.
/// </summary>
[Category("Slow")]
internal sealed class SubtleBugTests
{
    private const double HourS = 3600;

    private static IEnumerable<TestCaseData> Bugs()
    {
        static TestCaseData Bug(string name, string metric, string where, Func<ScoredNight, Findings> spoil) =>
            new TestCaseData(spoil, metric, where).SetArgDisplayNames(name);
        const string late = @"s00\d.* hour [67] to";
        const string moment = @"s00\d, \d:\d\d:\d\d into";
        yield return Bug("5 bpm high after hour 6", "heart_rate.mae", late, night =>
            Heart(night, (timeS, bpm) => timeS >= 6 * HourS ? bpm + 5 : bpm)
        );
        yield return Bug("no heart rate after hour 6", "heart_rate.longest_outage", moment, night =>
            Heart(night, (timeS, bpm) => timeS >= 6 * HourS ? double.NaN : bpm)
        );
        yield return Bug("200 bpm once an hour", "heart_rate.max_error", moment, night =>
            Heart(night, (timeS, bpm) => timeS >= HourS && timeS % HourS == 0 ? 200 : bpm)
        );
        yield return Bug("8% low in REM", "heart_rate.mae", @"s00\d in REM", night =>
            night.Exam.Map.TimeOf(new Slice { Stage = [Stage.Rem] }) is var rem
                ? Heart(night, (timeS, bpm) => rem.Contains(timeS) ? 0.92 * bpm : bpm)
                : night.Findings
        );
        yield return Bug("one person 8 bpm high", "heart_rate.mae", "s006, most of all from hour", night =>
            Heart(night, (_, bpm) => night.Exam.Subject == "s006" ? bpm + 8 : bpm)
        );
        yield return Bug("a stale heart rate in bed exits", "empty_bed.vitals", moment, Stale);
        yield return Bug("SDNN tripled after an hour", "sdnn.mae", @"s00\d from hour [1-7] to", night =>
            night.Findings.WithRows(row => row.StartS >= HourS ? row with { SdnnMs = 3 * row.SdnnMs } : row)
        );
        yield return Bug("six false apneas an hour", "apnea.false_per_hour", @"s00\d from hour \d to", night =>
            Events(night, events =>
                events.Concat(
                    Enumerable
                        .Range(0, night.Findings.Body!.Vitals!.Count / 20)
                        .Select(index => Paper.Apnea((600 * index) + 300, (600 * index) + 315))
                )
            )
        );
        yield return Bug("every apnea of low confidence", "apnea.confident_sensitivity", @"s00\d, most of all from hour", night =>
            Events(night, events =>
                events.Select(one => one.IsBreathingPause ? one with { Detail = new EventDetail { Confidence = Confidence.Low } } : one)
            )
        );
        yield return Bug("sleep onset an hour late", "sleep_onset.mae", moment, LateOnset);
        yield return Bug("a reported onset an hour late", "events.onset_error", moment, night =>
            night.Findings with
            {
                SleepEvents =
                [
                    .. night.Findings.SleepEvents!.Select(edge =>
                        edge.Type == SleepEventType.Onset ? edge with { TimeS = edge.TimeS + HourS } : edge
                    ),
                ],
            }
        );
    }

    private static Findings Heart(ScoredNight night, Func<double, double, double> spoil) =>
        night.Findings.WithRows(row =>
            double.IsNaN(row.HeartRateBpm) ? row : row with { HeartRateBpm = spoil(row.StartS, row.HeartRateBpm) }
        );

    private static Findings Events(ScoredNight night, Func<IEnumerable<BodyEvent>, IEnumerable<BodyEvent>> spoil) =>
        night.Findings with
        {
            Body = night.Findings.Body! with { Events = [.. spoil(night.Findings.Body.Events!).OrderBy(one => one.Time.StartS)] },
        };

    private static Findings Stale(ScoredNight night)
    {
        double lastBpm = double.NaN;
        return night.Findings.WithRows(row =>
        {
            lastBpm = double.IsNaN(row.HeartRateBpm) ? lastBpm : row.HeartRateBpm;
            return night.Exam.Empty.Contains(row.Time.MiddleS) ? row with { HeartRateBpm = lastBpm } : row;
        });
    }

    private static Findings LateOnset(ScoredNight night)
    {
        var stages = night.Findings.Hypnogram!;
        double onsetS = stages.Spans.FirstOrDefault(span => span.Stage.IsAsleep()).StartS + HourS;
        return night.Findings with
        {
            Hypnogram = new Hypnogram(
                stages.EpochS,
                stages.Within(new Interval(onsetS, double.MaxValue)).Prepend(new StageSpan(0, onsetS, Stage.Wake))
            ),
        };
    }

    [TestCaseSource(nameof(Bugs))]
    public void ItFailsTheRelease_WhichSaysWhoAndWhen(Func<ScoredNight, Findings> spoil, string metric, string where) =>
        Assert.That(
            ReleaseRun
                .Failures("bed", spoil)
                .Where(one => one.Judgement.Gate.Metric == metric)
                .Any(one => System.Text.RegularExpressions.Regex.IsMatch(Whereabouts.Of(one.Judgement.Deciding!) ?? "", where))
        );

    [Test]
    public void TheBuiltInDetectors_Pass_AndNoGateIsWarnedOf()
    {
        Assert.That(ReleaseRun.Value.Unchanged.Verdict, Is.EqualTo(Verdict.Passed), ReleaseRun.Value.Unchanged.ToString());
        Assert.That(SleepBench.Scenarios.Scenario.Load("release").SelectMany(scenario => scenario.Warnings), Is.Empty);
    }

    [Test]
    public void EveryMutantThatMatters_IsCaught_AndTheDocsListTheRest()
    {
        var results = ReleaseRun
            .Value.Sittings.GroupBy(sitting => sitting.Detector)
            .SelectMany(own => Operator.All.Select(bug => (Bug: bug, Result: MutationRun.Try([.. own], bug, proposes: false, default)!)))
            .Where(one => one.Result is not null)
            .ToList();
        Assert.That(results.Where(one => one.Result.IsAHole).Select(one => $"{one.Result.Detector}: {one.Result.Summary}"), Is.Empty);
        Assert.That(
            Operator.All.Except(results.Select(one => one.Bug)).Select(bug => bug.Damage.Name.Split('.')[0]).Distinct(),
            Is.EquivalentTo(WearableSuiteTests.OfAnOximeter.Append("arousal")),
            "every other operator finds something to damage"
        );

        var mutants = results.SelectMany(one => one.Result.Strengths).ToList();
        string table =
            Invariant($"It catches {mutants.Count(one => one.CaughtBy is not null):N0} of {mutants.Count:N0} mutants, ")
            + Invariant($"and all {mutants.Count(one => one.Matters):N0} that matter")
            + " (`simulated`). This is the largest of each kind that passes; a place that is not listed lets nothing through.\n\n"
            + "| Detector | Bug | Unit | Largest that passes |\n|---|---|---|---|\n"
            + string.Concat(
                results
                    .Where(one => one.Result.Survivors.Any())
                    .GroupBy(one => (one.Result.Detector, one.Bug.Damage.Name, one.Result.Unit))
                    .Select(same =>
                        $"| `{same.Key.Detector}` | `{same.Key.Name}` | {same.Key.Unit} | "
                        + string.Join(", ", same.Select(one => Invariant($"{one.Bug.Place.Name} {one.Result.Survivors.Last().Strength}")))
                        + " |\n"
                    )
            );
        File.WriteAllText(Path.Combine(TestContext.CurrentContext.WorkDirectory, "survivors.md"), table);
        Assert.That(
            File.ReadAllText(Path.Combine(Need.Root, "docs/survivors.md")),
            Does.Contain(table),
            "Copy survivors.md, beside the test assembly, into the page"
        );
    }
}
