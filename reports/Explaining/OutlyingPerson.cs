using SleepBench.Reports.Judging;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Explaining;

/// <summary>
/// Finds the one person in whom a figure of whole nights goes wrong, by Cochran's (1941) test of the largest of several variances.
/// Each person's error is taken as one draw, whatever their number of nights.
/// </summary>
internal static class OutlyingPerson
{
    private const int MinPeople = 3;
    private const double Significance = 0.01;

    /// <summary>Null if nobody stands out. One for whom there is no value at all does, if everyone else has one.</summary>
    public static (string Subject, Cause Cause)? Of(Assessment failed)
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
        var errors = people.Where(one => one.Reading.Value is not null).Select(one => (one.Subject, Error: ErrorOf(one.Reading))).ToList();
        if (errors.Count < MinPeople)
        {
            return null;
        }

        var (worst, largest) = errors.MaxBy(one => one.Error);
        double usualSquare = errors.Where(one => one.Subject != worst).Average(one => one.Error * one.Error);
        double ratio = largest * largest / Math.Max(usualSquare, double.Epsilon);
        return largest > metric.Tolerance && ratio > Math.Pow(Student.Quantile(errors.Count - 1, 1 - (Significance / errors.Count / 2)), 2)
            ? (worst, new Cause($"in {worst}", "error", largest / errors.Sum(one => one.Error), 1.0 / errors.Count))
            : null;
    }
}
