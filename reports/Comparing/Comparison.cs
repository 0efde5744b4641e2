using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Metrics;

namespace SleepBench.Reports.Comparing;

internal sealed record CompareOptions
{
    /// <summary>Only these and their coverage. Without any: everything that the baseline measured.</summary>
    public IReadOnlyList<Metric> Metrics { get; init; } = [];

    public IReadOnlyDictionary<string, double> Tolerances { get; init; } = new Dictionary<string, double>();

    /// <summary>The baseline's scenarios that the candidate may lack, because the user filtered them out.</summary>
    public IReadOnlyList<string> MayLack { get; init; } = [];

    public double ToleranceOf(Metric metric) => Tolerances.GetValueOrDefault(metric.Name, metric.Tolerance);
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

    /// <summary>How many of its own gates the candidate failed, which no comparison makes good.</summary>
    public int FailedGates { get; init; }

    /// <summary>The CPU time and memory of each outside program, in each scenario.</summary>
    public IReadOnlyList<Change> Budgets { get; init; } = [];

    public bool Passes => Verdict <= ChangeVerdict.Better;

    public Verdict AsAGate() => Passes ? Reports.Verdict.Passed : Reports.Verdict.Failed;

    /// <summary>The gated metrics, or failing those the headlines, and their coverage.</summary>
    public static List<Metric> PrimaryMetrics(StoredScenario scenario, StoredDetector detector) =>
        MetricCatalog.WithCoverage(
            scenario.Gates.Where(gate => gate.Detector == detector.Name).Select(gate => gate.Metric).ToList() is [_, ..] gated
                ? gated
                : MetricCatalog.Headlines.Where(name => detector.Metrics.GetValueOrDefault(name)?.Mean is not null)
        );

    public static bool IsAlarming(Change change) => change is { Counts: true, Verdict: > ChangeVerdict.Better };

    /// <exception cref="InputException">The runs were not on the same nights, or a detector broke in one.</exception>
    public static Comparison Of(StoredRun baseline, StoredRun candidate, CompareOptions options)
    {
        var warnings = WarningsOf(baseline, candidate, options);
        List<PairedMetric> rows = [];
        foreach (var after in candidate.Scenarios)
        {
            if (baseline.Scenarios.FirstOrDefault(one => one.Name == after.Name) is not { } before)
            {
                warnings.Add($"{Words.Quote(after.Name)} has no baseline, and is not compared");
                continue;
            }

            foreach (var (old, now) in Comparability.Detectors(before, after, warnings))
            {
                var asked = MetricCatalog.WithCoverage(options.Metrics.Select(metric => metric.Name));
                var primary = asked.Count > 0 ? asked : [.. PrimaryMetrics(before, old).Union(PrimaryMetrics(after, now))];
                warnings.AddRange(
                    primary
                        .Where(metric => !metric.IsOfEachPerson)
                        .Select(metric => $"{metric.Name} is a figure of all the people together, so only its gate judges it")
                        .Except(warnings)
                        .ToList()
                );
                var older =
                    baseline.ScoringVersion == candidate.ScoringVersion ? null
                    : baseline.ScoringVersion < candidate.ScoringVersion ? old
                    : now;
                var metrics = MetricCatalog.All.Where(metric =>
                    older is null || (older.Metrics.ContainsKey(metric.Name) || older == now) && !Comparability.WasRedefined(metric, older)
                );
                var paired = Pair(after, old, now, [.. metrics], primary, options)
                    .Concat(
                        old.ChangedItsAnswers || now.ChangedItsAnswers
                            ? Pair(after, old.OfFirstAnswers(), now.OfFirstAnswers(), [.. metrics], primary, options)
                            : []
                    );
                rows.AddRange(paired.Where(row => asked.Count == 0 || row.IsPrimary));
            }
        }

        var budgets = BudgetChanges.Of(baseline, candidate, options, warnings);
        bool IsCompared(Metric metric) => rows.Exists(row => row.Metric == metric) || budgets.Exists(one => one.Metric == metric.Name);
        var budgeted = options.Tolerances.Keys.Select(MetricCatalog.Find).OfType<Metric>().Where(metric => metric.IsOfTheMachine);
        if (options.Metrics.Concat(budgeted).FirstOrDefault(metric => !IsCompared(metric)) is { } unmeasured)
        {
            throw Comparability.Refusal($"the baseline has no value of {unmeasured.Name} to compare with");
        }

        var judged =
            rows.Count > 0 ? Judge(rows, warnings)
            : options.Metrics.Count > 0 ? new Comparison(ChangeVerdict.Same, [], [], warnings)
            : throw Comparability.Refusal("they have no scenario with a metric in common");
        return judged with
        {
            Verdict = budgets.Select(change => change.Verdict).Append(judged.Verdict).Max(),
            Budgets = budgets,
            Evidence = candidate.Scenarios.Min(one => one.Evidence),
            FailedGates = candidate.Scenarios.Sum(scenario => scenario.Gates.Count(gate => !gate.Passed && !gate.Waived)),
        };
    }

    private static List<string> WarningsOf(StoredRun baseline, StoredRun candidate, CompareOptions options)
    {
        var dropped = baseline.Scenarios.Select(one => one.Name).Except(candidate.Scenarios.Select(one => one.Name)).ToList();
        Comparability.RequireScenarios(dropped, options.MayLack);
        string?[] warnings =
        [
            baseline.Version == candidate.Version
                ? null
                : $"SleepBench {baseline.Version} made the baseline and {candidate.Version} the candidate, "
                    + "so the simulator and the scoring may differ too",
            baseline.ScoringVersion == candidate.ScoringVersion
                ? null
                : "one run was scored by an earlier SleepBench, so metrics that are new or were corrected since are left out; "
                    + "run it again to compare them",
            dropped.Count == 0 ? null : $"the baseline's {Words.Some(dropped)} did not run",
            candidate.Scenarios.All(scenario => scenario.Gates.All(gate => gate.Passed || gate.Waived))
                ? null
                : "the candidate failed a gate, whatever the comparison says",
        ];
        return [.. warnings.OfType<string>()];
    }

    private static IEnumerable<PairedMetric> Pair(
        StoredScenario scenario,
        StoredDetector old,
        StoredDetector now,
        List<Metric> metrics,
        List<Metric> primary,
        CompareOptions options
    )
    {
        var values = metrics
            .Select(metric =>
                (
                    Metric: metric,
                    Pairs: old.Subjects.Zip(now.Subjects, (one, other) =>
                            new PairedValue(
                                one.Name,
                                one.Metrics.GetValueOrDefault(metric.Name),
                                other.Metrics.GetValueOrDefault(metric.Name),
                                scenario.Seed
                            )
                        )
                        .ToList()
                )
            )
            .Where(row => row.Pairs.Exists(pair => pair.Baseline is not null))
            .ToList();

        // Noise would have touched nearly everybody. It takes two untouched people, and half of all, to show that there is none.
        var isQuiet = values
            .Select(row => row.Metric.Reads)
            .Distinct()
            .ToDictionary(
                tables => tables,
                tables =>
                    Enumerable
                        .Range(0, old.Subjects.Count)
                        .Count(person =>
                            values.Where(row => (row.Metric.Reads & tables) != 0).Select(row => row.Pairs[person]).ToList() is var own
                            && own.Exists(pair => pair.Baseline is not null)
                            && own.TrueForAll(pair => pair.Baseline == pair.Candidate)
                        ) >= Math.Max(2, old.Subjects.Count / 2.0)
            );
        return values.Select(row => new PairedMetric(scenario.Name, now.Name, row.Metric, row.Pairs, options.ToleranceOf(row.Metric))
        {
            IsPrimary = primary.Contains(row.Metric),
            IsQuiet = isQuiet[row.Metric.Reads],
        });
    }

    // One scenario's few subjects need not prove "same" alone, but a loss there must not hide in the total.
    private static Comparison Judge(List<PairedMetric> rows, List<string> warnings)
    {
        var groups = rows.ToLookup(row => (row.Detector, row.Metric));
        var parts = rows.ConvertAll(row => groups[(row.Detector, row.Metric)].Count() > 1 ? row.AsPart() : row);
        var wholes = groups.Select(group => group.Count() > 1 ? PairedMetric.Together(AllScenarios, [.. group]) : group.First()).ToList();
        var budgetOf = FalseAlarmBudget.ShareAmong([.. parts.Union(wholes)]);
        var changes = parts.ConvertAll(row => Change.Of(row, budgetOf(row)));
        var overall = wholes.ConvertAll(row => Change.Of(row, budgetOf(row)));
        var verdict = overall
            .Where(change => change.Counts)
            .Concat(changes.Where(IsAlarming))
            .Select(change => change.Verdict)
            .DefaultIfEmpty(ChangeVerdict.TooFewSubjects)
            .Max();
        return new Comparison(verdict, overall, changes, warnings);
    }
}
