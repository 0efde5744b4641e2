using System.Text.Json.Serialization;
using MathNet.Numerics.Statistics;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports;

/// <summary>One metric of one detector across subjects. Null is undefined.</summary>
public sealed class MetricSummary
{
    private readonly Lazy<Bounds?> interval;

    /// <param name="metric">What is measured.</param>
    /// <param name="subjects">Each subject's recordings.</param>
    /// <param name="minReferenceS">A subject with less reference than this counts only in the pooled figure.</param>
    internal MetricSummary(Metric metric, ILookup<string, RecordingScore> subjects, double minReferenceS = 0)
    {
        Metric = metric;
        if (metric.Cohort is { } cohort)
        {
            List<RecordingScore> all = [.. subjects.SelectMany(nights => nights)];
            interval = new(() => Pooled is null ? null : cohort.Interval(ScreenedPerson.Of(all, cohort.Of.Read), all[0].Screening));
            if (!metric.IsOfEachPerson)
            {
                (Together, BySubject, ThinSubjects) = (metric.Measure(all), [], []);
                Subjects = Together is null ? 0 : ScreenedPerson.Of(all, cohort.Of.Read).Length;
                (Mean, SubjectsWithoutReference) = (Pooled, subjects.Count - Subjects);
                return;
            }
        }

        var readings = subjects
            .Select(nights => (Subject: nights.Key, Reading: metric.Measure([.. nights])!))
            .Where(entry => entry.Reading is not null)
            .ToList();
        BySubject = readings.FindAll(entry => entry.Reading.Coverage.ScorableS >= minReferenceS);
        ThinSubjects = [.. readings.Where(entry => entry.Reading.Coverage.ScorableS < minReferenceS).Select(entry => entry.Subject)];
        double[] values = [.. BySubject.Select(entry => entry.Reading.Value).OfType<double>()];
        (Subjects, UndefinedSubjects) = (BySubject.Count, BySubject.Count - values.Length);
        SubjectsWithoutReference = subjects.Count - readings.Count;
        Together = subjects.Count == 1 ? readings.FirstOrDefault().Reading : metric.Measure([.. subjects.SelectMany(nights => nights)]);
        interval ??= new(() => Bootstrap.OfMean(values)?.Clamp(metric.Lowest, metric.Highest));
        if (values.Length > 0)
        {
            Mean = metric.Cohort is null ? values.Average() : Pooled;
            Min = values.Min();
            Max = values.Max();
            Sd = values.Length > 1 ? ArrayStatistics.StandardDeviation(values) : null;
        }
    }

    /// <summary>The mean over the subjects that have a value.</summary>
    public double? Mean { get; }

    /// <summary>The lower end of the mean's 95% interval, which needs two subjects.</summary>
    public double? LowerBound => interval.Value?.Lower;

    /// <summary>The upper end of that interval. A likelihood ratio may have none.</summary>
    public double? UpperBound => interval.Value?.Upper is { } upper && double.IsFinite(upper) ? upper : null;

    /// <summary>The standard deviation between subjects.</summary>
    public double? Sd { get; }

    /// <summary>The lowest subject's value.</summary>
    public double? Min { get; }

    /// <summary>The highest subject's value.</summary>
    public double? Max { get; }

    /// <summary>The value over all subjects' epochs, events or nights together.</summary>
    public double? Pooled => Together?.Value;

    /// <summary>The share of what could be scored that the detector scored.</summary>
    public double? Coverage => Together?.Coverage.Share;

    /// <summary>The same for each of the reference's classes, such as its stages; null for a metric that has none.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, double>? CoverageByClass =>
        Together?.Coverage.Classes is [_, ..] classes
            ? new OrderedDictionary<string, double>(classes.Select(one => KeyValuePair.Create(one.Name, one.Share)))
            : null;

    /// <summary>How many subjects have a reference that supports the metric.</summary>
    public int Subjects { get; }

    /// <summary>How many of those have no value because of the detector. Any at all fails a gate.</summary>
    public int UndefinedSubjects { get; }

    /// <summary>How many subjects are left out because even a flawless detector would have no value.</summary>
    public int SubjectsWithoutReference { get; }

    internal Metric Metric { get; }

    internal Reading? Together { get; }

    internal IReadOnlyList<(string Subject, Reading Reading)> BySubject { get; }

    internal IReadOnlyList<string> ThinSubjects { get; }
}
