using SleepBench.Reports.Exams;

namespace SleepBench.Reports;

internal sealed record UnreadableNight(string Night, string Reason);

/// <summary>A night that the study itself leaves out.</summary>
internal sealed record ExcludedNight(string Night, string Reason);

internal sealed record InputChecksum(string File, long Bytes, string Sha256);

/// <summary>What a scenario of real recordings adds to its results.</summary>
/// <param name="Analysis">The analyst's choices.</param>
/// <param name="Scorers">Each human scorer against the consensus of the others.</param>
/// <param name="Unreadable">The nights that were set aside.</param>
/// <param name="AllowsUnreadable">Whether the scenario may pass without them.</param>
/// <param name="Inputs">What was read.</param>
internal sealed record StudyResult(
    AnalysisOptions Analysis,
    IReadOnlyList<DetectorResult> Scorers,
    IReadOnlyList<UnreadableNight> Unreadable,
    bool AllowsUnreadable,
    IReadOnlyList<InputChecksum> Inputs
)
{
    public static string[] CeilingMetrics { get; } = ["sleep_wake.accuracy", "sleep_wake.kappa", "stages.accuracy", "stages.kappa"];

    public IReadOnlyList<ExcludedNight> Exclusions { get; init; } = [];

    public required CohortResult Cohort { get; init; }

    /// <summary>How many nights have their lights-off or lights-on from the study, and not from their reference.</summary>
    public int NightsWithLights { get; init; }

    /// <summary>The scorers' mean of each metric, which no device can be expected to beat.</summary>
    public OrderedDictionary<string, double> HumanCeiling => CeilingOf(Scorers);

    /// <summary>Why the scenario fails whatever its gates say.</summary>
    public IEnumerable<string> Failures =>
        Unreadable.Where(_ => !AllowsUnreadable).Select(night => $"the night {night.Night} could not be read: {night.Reason}");

    public static OrderedDictionary<string, double> CeilingOf(IReadOnlyList<DetectorResult> scorers) =>
        new(
            CeilingMetrics
                .Select(name => (Name: name, Mean: scorers.Average(scorer => scorer.Metrics.GetValueOrDefault(name)?.Mean)))
                .Where(metric => metric.Mean is not null)
                .Select(metric => KeyValuePair.Create(metric.Name, metric.Mean!.Value))
        );
}

/// <summary>One group's share of a detector's results.</summary>
internal sealed record GroupResult(string Name, int People, int Nights, IReadOnlyDictionary<string, MetricSummary> Metrics);
