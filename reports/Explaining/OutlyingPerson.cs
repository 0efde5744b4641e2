using MathNet.Numerics.Statistics;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Explaining;

/// <summary>
/// Finds the one person in whom a figure goes wrong: by Cochran's (1941) test of the largest of several variances or, for a figure that
/// is a mean of many moments, by Grubbs's (1950) of one value far from the rest. Each person's error is one draw, however many nights.
/// </summary>
internal static class OutlyingPerson
{
    private const int MinPeople = 3;
    private const double Significance = 0.01;
    private const double MinLogSd = 0.1;

    /// <summary>Null if nobody stands out. One for whom there is no value at all does, if everyone else has one.</summary>
    /// <param name="failed">The slice that failed.</param>
    /// <param name="baseline">The same of an earlier run, to take each person's excess over; null to take all their error.</param>
    public static (string Subject, Cause Cause)? Of(Assessment failed, Assessment? baseline)
    {
        var (metric, people) = (failed.Summary.Metric, failed.Summary.BySubject);
        if (people.Count < MinPeople || metric.Cohort is not null)
        {
            return null;
        }

        if (failed.Value is null || failed.IsOnlyUncovered)
        {
            var lacking = people.Where(one => one.Reading.Value is null || !one.Reading.Coverage.Meets(1)).ToList();
            return lacking is [var (only, _)] ? (only, new Cause($"in {only}", "missing answers", 1, 1.0 / people.Count)) : null;
        }

        double ErrorOf(Reading reading) =>
            metric.Better == Better.Higher ? metric.Highest - reading.Value!.Value : Math.Abs(reading.Value!.Value);
        var earlier = (baseline?.Summary.BySubject ?? [])
            .Where(one => one.Reading.Value is not null)
            .ToDictionary(one => one.Subject, one => ErrorOf(one.Reading));
        var errors = people
            .Where(one => one.Reading.Value is not null)
            .Select(one => (one.Subject, Error: ErrorOf(one.Reading) - earlier.GetValueOrDefault(one.Subject)))
            .ToList();
        if (errors.Count < MinPeople)
        {
            return null;
        }

        var (worst, largest) = errors.MaxBy(one => one.Error);

        // Those who got better show how far a figure moves too.
        double[] others = [.. errors.Where(one => one.Subject != worst).Select(one => Math.Abs(one.Error))];

        // Whoever alone has a rare kind of event has all of its errors, wherever the bug is.
        bool standsOut = ErrorSamples.Of(failed) is null
            ? IsLargestSquare(largest, others)
            : !metric.Reads.HasFlag(FindingsTable.Events) && IsFarFrom(largest, others);
        return standsOut && largest > metric.Tolerance && !people.First(one => one.Subject == worst).Reading.IsPrecarious
            ? (worst, new Cause($"in {worst}", "error", largest / errors.Sum(one => Math.Max(0, one.Error)), 1.0 / errors.Count))
            : null;
    }

    private static bool IsLargestSquare(double largest, double[] others) =>
        largest > Student.Quantile(others.Length, 1 - (Significance / (others.Length + 1) / 2)) * others.RootMeanSquare();

    // Errors are skewed, so their logarithms are compared. A few people can be alike by chance, so their spread has a floor.
    private static bool IsFarFrom(double largest, double[] others)
    {
        var (mean, sd) = others.Select(error => Math.Log(Math.Max(error, largest / 100))).MeanStandardDeviation();
        double limit = Student.Quantile(others.Length - 1, 1 - (Significance / (others.Length + 1)));
        return Math.Log(largest) - mean > limit * Math.Max(sd, MinLogSd) * Math.Sqrt(1 + (1.0 / others.Length));
    }
}
