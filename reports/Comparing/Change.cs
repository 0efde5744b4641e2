using System.Text.Json.Serialization;
using MathNet.Numerics.Statistics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Comparing;

/// <summary>From the best news to the worst.</summary>
internal enum ChangeVerdict
{
    Same,
    Better,
    TooFewSubjects,
    Worse,
}

/// <summary>How one metric moved. The gain is positive where the candidate is better, and has a 95% interval of its own.</summary>
internal sealed record Change(
    string Scenario,
    string Detector,
    string Metric,
    int Subjects,
    double? Baseline,
    double? Candidate,
    double? Gain,
    double? Lower,
    double? Upper,
    double Tolerance,
    ChangeVerdict Verdict,
    string? Note
)
{
    /// <summary>Whether the verdict is one that the run's takes into account.</summary>
    public bool Counts { get; init; }

    /// <summary>Those who alone make it worse; otherwise whoever lost most, if that is over the tolerance.</summary>
    public IReadOnlyList<string> WorstSubjects { get; init; } = [];

    /// <summary>Whether it is gated or asked for, and so must be shown to be the same.</summary>
    [JsonIgnore]
    public bool IsPrimary { get; init; }

    public static Change Of(PairedMetric paired, FalseAlarmBudget budget)
    {
        var test = new ChangeTest(paired, budget);
        var (people, metric) = (paired.People, paired.Metric);
        double[] gains = [.. people.Select(person => person.Gain)];
        double? gain = gains.Length > 0 ? gains.Average() : null;
        double? reach =
            gains.Length > 1
                ? Bootstrap.StudentQuantile(gains.Length - 1) * ArrayStatistics.StandardDeviation(gains) / Math.Sqrt(gains.Length)
            : gain == 0 ? 0
            : null;
        var named =
            test.Victims.Count > 0 ? test.Victims : [.. people.Where(one => -one.Gain > paired.Tolerance).OrderBy(one => one.Gain).Take(1)];
        var lost = test.HasLostValues ? paired.Undefined : [];
        string Story(PersonChange person) =>
            $"{person.Subject} went from {metric.Format(person.Baseline)} to {metric.Format(person.Candidate)}";
        return new Change(
            paired.Scenario,
            paired.Detector,
            metric.Name,
            gains.Length,
            people.Average(person => (double?)person.Baseline),
            people.Average(person => (double?)person.Candidate),
            gain,
            gain - reach,
            gain + reach,
            paired.Tolerance,
            test.Verdict,
            lost.Count > 0 ? Invariant($"undefined for {lost.Count} who had a value, such as {lost[0]}")
                : named.Count > 0 && test.Verdict > ChangeVerdict.Better
                    ? string.Join("; ", named.Take(3).Select(Story)) + (named.Count > 3 ? Invariant($"; and {named.Count - 3} more") : "")
                : null
        )
        {
            Counts = test.Counts,
            WorstSubjects = [.. lost.Concat(named.Select(person => person.Subject))],
            IsPrimary = paired.IsPrimary,
        };
    }
}
