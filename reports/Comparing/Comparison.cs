using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Metrics;

namespace SleepBench.Reports.Comparing;

internal sealed record CompareOptions
{
    /// <summary>Without any: each detector's gated metrics, or failing those its headlines, and their coverage.</summary>
    public IReadOnlyList<Metric> Metrics { get; init; } = [];

    public IReadOnlyDictionary<string, double> Tolerances { get; init; } = new Dictionary<string, double>();

    /// <summary>The baseline's scenarios that the candidate may lack, because the user filtered them out.</summary>
    public IReadOnlyList<string> MayLack { get; init; } = [];

    public double ToleranceOf(Metric metric) =>
        Tolerances.TryGetValue(metric.Name, out double given)
            ? given
            : metric.Unit switch
            {
                "" => 0.02,
                "bpm" or "a minute" => 0.25,
                "min" => 5,
                _ => 1,
            };
}

/// <summary>A candidate run against a baseline, paired by scenario, seed and subject.</summary>
/// <param name="Verdict">The worst of the changes that count.</param>
/// <param name="Overall">Each metric over all scenarios that have it.</param>
/// <param name="Changes">Each metric in each scenario.</param>
/// <param name="Warnings">What was left out.</param>
internal sealed record Comparison(
    ChangeVerdict Verdict,
    IReadOnlyList<Change> Overall,
    IReadOnlyList<Change> Changes,
    IReadOnlyList<string> Warnings
)
{
    public const string AllScenarios = "all";

    /// <summary>The weakest among the candidate's scenarios.</summary>
    public Evidence Evidence { get; init; }

    public bool Passes => Verdict <= ChangeVerdict.Better;

    public static IEnumerable<string> MetricsOf(StoredScenario scenario, StoredDetector detector)
    {
        var gated = scenario.Gates.Where(gate => gate.Detector == detector.Name).Select(gate => gate.Metric).ToList();
        return gated.Count > 0
            ? gated
            : BedMetrics.Headlines.Append("events.ap").Where(name => detector.Metrics.GetValueOrDefault(name)?.Mean is not null);
    }

    // Abstaining on what is hard improves every other figure.
    public static IEnumerable<string> WithCoverage(string metric) => [metric, metric.Split('.')[0] + ".coverage"];

    /// <exception cref="InputException">The runs were not on the same nights, or a detector broke in one.</exception>
    public static Comparison Of(StoredRun baseline, StoredRun candidate, CompareOptions options)
    {
        List<string> warnings =
            baseline.Version == candidate.Version
                ? []
                :
                [
                    $"SleepBench {baseline.Version} made the baseline and {candidate.Version} the candidate, so the simulator and the scoring may differ too",
                ];
        if (baseline.Scenarios.Select(one => one.Name).Except(candidate.Scenarios.Select(one => one.Name)).ToList() is [_, ..] dropped)
        {
            RequireScenarios(dropped, options.MayLack);
            warnings.Add($"the baseline's {Words.Some(dropped)} did not run");
        }

        if (candidate.Verdict == Reports.Verdict.Failed)
        {
            warnings.Add("the candidate failed a gate, whatever the comparison says");
        }

        List<(string Scenario, string Detector, Metric Metric, List<PairedValue> Pairs)> rows = [];
        foreach (var after in candidate.Scenarios)
        {
            if (baseline.Scenarios.FirstOrDefault(one => one.Name == after.Name) is not { } before)
            {
                warnings.Add($"{Words.Quote(after.Name)} has no baseline, and is not compared");
                continue;
            }

            foreach (var (old, now) in Detectors(before, after, warnings))
            {
                var names =
                    options.Metrics.Count > 0
                        ? options.Metrics.Select(metric => metric.Name)
                        : MetricsOf(before, old).Union(MetricsOf(after, now));

                foreach (var metric in names.SelectMany(WithCoverage).Distinct().Select(MetricCatalog.Find).OfType<Metric>())
                {
                    List<PairedValue> pairs =
                    [
                        .. old.Subjects.Zip(now.Subjects, (one, other) =>
                            new PairedValue(
                                Invariant($"{after.Seed}/{one.Name}"),
                                one.Metrics.GetValueOrDefault(metric.Name),
                                other.Metrics.GetValueOrDefault(metric.Name)
                            )
                        ),
                    ];
                    rows.AddRange(
                        pairs.Exists(pair => (pair.Baseline ?? pair.Candidate) is not null) ? [(after.Name, now.Name, metric, pairs)] : []
                    );
                }
            }
        }

        if (options.Metrics.FirstOrDefault(metric => !rows.Exists(row => row.Metric.Name == metric.Name)) is { } unmeasured)
        {
            throw Refusal($"neither run has a value of {unmeasured.Name}");
        }

        return rows.Count > 0
            ? Judge(rows, options, warnings) with
            {
                Evidence = candidate.Scenarios.Min(one => one.Evidence),
            }
            : throw Refusal("they have no scenario with a metric in common");
    }

    public static void RequireScenarios(IEnumerable<string> ofTheBaseline, IEnumerable<string> known)
    {
        if (ofTheBaseline.Except(known).ToList() is [_, ..] lacking)
        {
            throw Refusal($"the candidate lacks {Words.Some(lacking)}. To run part of a suite, name all of it, with --only or --tag");
        }
    }

    // One scenario's few subjects need not prove "same" alone, but a loss there that is merely unproven must not hide in the total.
    private static Comparison Judge(
        List<(string Scenario, string Detector, Metric Metric, List<PairedValue> Pairs)> rows,
        CompareOptions options,
        List<string> warnings
    )
    {
        var groups = rows.GroupBy(row => (row.Detector, row.Metric.Name)).ToList();
        int tests = rows.Count + groups.Count(group => group.Count() > 1);
        var changes = rows.ConvertAll(row =>
            Change.Of(row.Scenario, row.Detector, row.Metric, row.Pairs, options.ToleranceOf(row.Metric), tests)
        );
        var overall = groups.ConvertAll(group =>
            Change.Of(
                group.Count() > 1 ? AllScenarios : group.First().Scenario,
                group.Key.Detector,
                group.First().Metric,
                [.. group.SelectMany(row => row.Pairs)],
                options.ToleranceOf(group.First().Metric),
                tests
            )
        );
        return new Comparison(overall.Concat(changes.Where(IsAlarming)).Max(change => change.Verdict), overall, changes, warnings);
    }

    public static bool IsAlarming(Change change) => change.Verdict == ChangeVerdict.Worse || change.Gain < -change.Tolerance;

    private static InputException Refusal(string why) => new($"the runs are not comparable: {why}");

    private static List<(StoredDetector Old, StoredDetector Now)> Detectors(
        StoredScenario before,
        StoredScenario after,
        List<string> warnings
    )
    {
        List<(StoredDetector Old, StoredDetector Now)> pairs =
            before.Detectors is [var old] && after.Detectors is [var now]
                ? [(old, now)]
                :
                [
                    .. before.Detectors.Select(one =>
                        (
                            one,
                            after.Detectors.FirstOrDefault(other => other.Name == one.Name)
                                ?? throw Refusal($"the candidate's {Words.Quote(after.Name)} lacks the detector {Words.Quote(one.Name)}")
                        )
                    ),
                ];
        string? problem =
            before.Seed != after.Seed ? Invariant($"ran with seed {before.Seed} and then {after.Seed}; give --seed {before.Seed}")
            : pairs.Exists(pair => (pair.Old.Error ?? pair.Now.Error) is not null) ? "has a detector that broke"
            : before.Evidence != after.Evidence
            || pairs.Exists(pair => !pair.Old.Subjects.Select(one => one.Name).SequenceEqual(pair.Now.Subjects.Select(one => one.Name)))
                ? "has other subjects"
            : before.NightsDigest is not null && after.NightsDigest is not null && before.NightsDigest != after.NightsDigest
                ? "has other nights: its settings, its references or the simulator have changed"
            : null;
        warnings.AddRange(
            after
                .Detectors.Except(pairs.Select(pair => pair.Now))
                .Select(one => $"{Words.Quote(one.Name)} in {Words.Quote(after.Name)} has no baseline, and is not compared")
        );
        warnings.AddRange(
            before.NightsDigest is null || after.NightsDigest is null
                ? [$"a run of {Words.Quote(after.Name)} has no digest of its nights, so only their seed and names were checked"]
                : []
        );
        return problem is null ? pairs : throw Refusal($"{Words.Quote(after.Name)} {problem}");
    }
}
