namespace SleepBench.Reports.Metrics;

/// <summary>Every metric that a run measures.</summary>
internal static class MetricCatalog
{
    public static IReadOnlyList<Metric> All { get; } =
    [
        .. EpochMetrics.All,
        .. NightMetrics.All,
        .. VitalMetrics.All,
        .. PostureMetrics.All,
        .. EventMetrics.All,
        .. ApneaMetrics.All,
        .. EmptyBedMetrics.All,
        .. HilMetrics.All,
        .. ScreeningMetrics.All,
        .. EpochMetrics.OfOtherClasses,
        .. LiveMetrics.All,
        .. BudgetMetrics.All,
    ];

    /// <summary>What a summary of a bed detector shows.</summary>
    public static IReadOnlyList<string> BedHeadlines { get; } =
    [
        "heart_rate.mae",
        "heart_rate.coverage",
        "sdnn.mae",
        "breathing_rate.mae",
        "posture.f1",
        "snoring.f1",
        "apnea.sensitivity",
        "apnea.specificity",
        "sleep_wake.kappa",
        "stages.kappa",
    ];

    /// <summary>What a summary shows of a detector that gives no epochs and no heart rate.</summary>
    public static IReadOnlyList<string> ScreeningHeadlines { get; } =
    [
        "apnea.minute_sensitivity",
        "apnea.specificity",
        "desaturation.f1",
        "odi3.mae",
        "index.mae",
        "severity.kappa",
        "screening_15.sensitivity",
        "screening_15.specificity",
    ];

    /// <summary>What stands for any detector where no gate says what matters.</summary>
    public static IReadOnlyList<string> Headlines { get; } = [.. BedHeadlines, "events.ap"];

    private static Dictionary<string, Metric> ByName { get; } = All.ToDictionary(metric => metric.Name, StringComparer.OrdinalIgnoreCase);

    public static Metric? Find(string name) => ByName.GetValueOrDefault(name);

    /// <summary>Each metric once, followed by its coverage, since abstaining on what is hard improves every other figure.</summary>
    public static List<Metric> WithCoverage(IEnumerable<string> names) =>
        [
            .. names
                .Select(Find)
                .OfType<Metric>()
                .SelectMany(metric => new[] { metric, Find(metric.CoverageName ?? metric.Name)! })
                .Distinct(),
        ];

    /// <summary>The metric, or its stand-in where a slice of one class would leave it without meaning.</summary>
    public static Metric ForSlices(Metric metric) => ByName[metric.SliceStandIn ?? metric.Name];
}
