using SleepBench.Recordings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports;

/// <summary>Lays out <c>results.json</c>. It holds no timings, host names or paths, so equal runs give equal bytes.</summary>
internal static class ResultsJson
{
    public const int SchemaVersion = 1;

    /// <summary>It rises when a metric gives another value for the same findings.</summary>
    public const int ScoringVersion = 2;

    public static void Write(Stream stream, RunResult run) =>
        Json.Write(
            stream,
            new
            {
                Tool = Product.Name,
                SchemaVersion,
                ScoringVersion,
                Product.Version,
                Edition = run.Scenarios.Select(one => one.Edition).OfType<int>().Distinct().ToList() is [var only] ? only : (int?)null,
                run.Verdict,
                run.Evidence,
                AgainstBaseline = run.Comparison is null ? run.AgainstBaseline : Comparing.ComparisonFiles.RepeatableChecks(run.Comparison),
                run.Waivers,
                run.Requirements,
                Scenarios = run.Scenarios.Select(scenario => new
                {
                    scenario.Name,
                    scenario.Description,
                    scenario.About,
                    scenario.Verdict,
                    scenario.Evidence,
                    scenario.Seed,
                    scenario.Edition,
                    scenario.Subjects,
                    scenario.Recordings,
                    scenario.NightsDigest,
                    scenario.ReferenceDigest,
                    scenario.IsCutToBed,
                    scenario.Measures,
                    scenario.Warnings,
                    scenario.Faults,
                    scenario.Links,
                    scenario.Mitigation,
                    Gates = scenario.Gates.Select(gate => gate.Repeatable()),
                    Detectors = scenario.Detectors.Select(detector => Detector(detector, scenario.Evidence, scenario.Study?.Cohort)),
                    Scorers = scenario.Study?.Scorers.Select(scorer => Detector(scorer, scenario.Evidence, null)),
                    scenario.Study?.HumanCeiling,
                    scenario.Ceiling,
                    scenario.Study?.Unreadable,
                    scenario.Study?.Inputs,
                    scenario.Study?.Exclusions,
                    Participants = scenario.Study?.Cohort.Traits,
                    scenario.Study?.Cohort.Paired,
                    scenario.Study?.Cohort.Rankings,
                    Methods = StudyMethods.Of(scenario),
                }),
            }
        );

    private static object Detector(DetectorResult detector, Evidence evidence, CohortResult? cohort)
    {
        var values = detector
            .Metrics.SelectMany(metric => metric.Value.BySubject.Select(entry => (entry.Subject, Metric: metric.Key, entry.Reading.Value)))
            .ToLookup(entry => entry.Subject);
        return new
        {
            detector.Name,
            detector.Identity.Type,
            detector.Identity.Options,
            detector.Error,
            detector.TrainingPeople,
            detector.Metrics,
            detector.PeopleGaps,
            SleepWake = detector.SleepWake is null ? null : new MatrixReport(detector.SleepWake),
            Stages = detector.Stages is null ? null : new MatrixReport(detector.Stages),
            detector.SleepMeasures,
            detector.Bed?.Vitals,
            Postures = detector.Bed?.PostureSeconds,
            BodyEvents = detector.Bed?.Events,
            detector.Screening,
            Milestones = detector.Milestones?.Select(milestone => new
            {
                milestone.Number,
                milestone.Name,
                milestone.Status,
                Evidence = evidence,
                Verdict = milestone.Verdict(evidence),
                milestone.Checks,
            }),
            detector.Slices,
            detector.Groups,
            Subgroups = cohort?.Subgroups[detector.Name],
            detector.Analysis,
            Subjects = detector
                .Scores.GroupBy(score => score.Subject)
                .Select(nights => new
                {
                    Name = nights.Key,
                    Traits = cohort
                        ?.Traits.Where(one => one.Texts.ContainsKey(nights.Key))
                        .ToDictionary(one => one.Name, one => one.Texts[nights.Key]),
                    Metrics = new OrderedDictionary<string, double?>(
                        values[nights.Key].Select(entry => KeyValuePair.Create(entry.Metric, entry.Value))
                    ),
                    FirstMetrics = detector.OfFirstAnswers([.. nights]),
                    Recordings = nights.Select(score => new
                    {
                        Name = score.Recording,
                        score.Group,
                        score.Notes,
                        Alignment = score.Audit,
                        Confusion = score.SleepWake?.Rows,
                        score.SleepWake?.ExcludedEpochs,
                        score.Nights,
                    }),
                }),
        };
    }
}
