using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using SleepBench.Reports.Metrics;

namespace SleepBench.Reports.Comparing;

/// <summary>From the best news to the worst.</summary>
internal enum ChangeVerdict
{
    Same,
    Better,
    TooFewSubjects,
    Worse,
}

/// <summary>One person's figure in both runs. Null is undefined.</summary>
internal readonly record struct PairedValue(string Person, double? Baseline, double? Candidate);

/// <summary>
/// How one metric moved, by Student's t on each person's own difference. The gain is positive where the candidate is better.
/// A change counts if its interval excludes zero and its size passes the tolerance; "same" needs a loss of the tolerance ruled out.
/// </summary>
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
    public const double FalseAlarms = 0.05;

    /// <param name="scenario">Whose pairs they are.</param>
    /// <param name="detector">Likewise.</param>
    /// <param name="metric">What they measure.</param>
    /// <param name="pairs">A person who is in several counts once.</param>
    /// <param name="tolerance">The least change that matters.</param>
    /// <param name="tests">How many changes are judged together; Bonferroni's rule widens each interval for them.</param>
    public static Change Of(string scenario, string detector, Metric metric, IReadOnlyList<PairedValue> pairs, double tolerance, int tests)
    {
        var both = pairs.Where(pair => pair is { Baseline: not null, Candidate: not null }).ToList();
        double[] gains =
        [
            .. both.GroupBy(pair => pair.Person)
                .Select(own => own.Average(pair => metric.Badness(pair.Baseline) - metric.Badness(pair.Candidate))),
        ];
        int lost = pairs.Count(pair => pair is { Baseline: not null, Candidate: null });
        double? gain = gains.Length > 0 ? gains.Average() : null;
        double? reach =
            both.Count > 0 && both.TrueForAll(pair => pair.Baseline == pair.Candidate) ? 0
            : gains.Length > 1
                ? StudentT.InvCDF(0, 1, gains.Length - 1, 1 - (FalseAlarms / 2 / tests))
                    * ArrayStatistics.StandardDeviation(gains)
                    / Math.Sqrt(gains.Length)
            : null;
        var verdict =
            lost > 0 || (gain + reach < 0 && gain < -tolerance) ? ChangeVerdict.Worse
            : gain - reach > 0 && gain > tolerance ? ChangeVerdict.Better
            : gain - reach >= -tolerance ? ChangeVerdict.Same
            : ChangeVerdict.TooFewSubjects;
        string? note =
            lost > 0 ? Invariant($"undefined for {lost} who had a value")
            : gains.Length == 0 ? "the baseline has no value"
            : null;
        return new Change(
            scenario,
            detector,
            metric.Name,
            gains.Length,
            both.Average(pair => pair.Baseline),
            both.Average(pair => pair.Candidate),
            gain,
            gain - reach,
            gain + reach,
            tolerance,
            verdict,
            note
        );
    }
}
