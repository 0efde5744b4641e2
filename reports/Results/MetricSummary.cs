using MathNet.Numerics.Statistics;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports;

/// <summary>One metric of one detector across subjects. Null is undefined.</summary>
public sealed class MetricSummary
{
    internal MetricSummary(Metric metric, ILookup<string, RecordingScore> subjects)
    {
        Metric = metric;
        BySubject =
        [
            .. subjects
                .Select(nights => (nights.Key, Reading: metric.Measure([.. nights])))
                .Where(entry => entry.Reading is not null)
                .Select(entry => (entry.Key, entry.Reading!)),
        ];
        double[] values = [.. BySubject.Select(entry => entry.Reading.Value).OfType<double>()];
        UndefinedSubjects = BySubject.Count - values.Length;
        SubjectsWithoutReference = subjects.Count - BySubject.Count;
        var pooled = metric.Measure([.. subjects.SelectMany(nights => nights)]);
        (Together, Pooled, Coverage) = (pooled, pooled?.Value, pooled?.Coverage);
        if (values.Length > 0)
        {
            Mean = values.Average();
            Min = values.Min();
            Max = values.Max();
            Sd = values.Length > 1 ? ArrayStatistics.StandardDeviation(values) : null;
            var bounds = Bootstrap.OfMean(values)?.Clamp(metric.Lowest, metric.Highest);
            (LowerBound, UpperBound) = (bounds?.Lower, bounds?.Upper);
        }
    }

    /// <summary>The mean over the subjects that have a value.</summary>
    public double? Mean { get; }

    /// <summary>The lower end of the mean's 95% interval, which needs two subjects.</summary>
    public double? LowerBound { get; }

    /// <summary>The upper end of that interval.</summary>
    public double? UpperBound { get; }

    /// <summary>The standard deviation between subjects.</summary>
    public double? Sd { get; }

    /// <summary>The lowest subject's value.</summary>
    public double? Min { get; }

    /// <summary>The highest subject's value.</summary>
    public double? Max { get; }

    /// <summary>The value over all subjects' epochs, events or nights together.</summary>
    public double? Pooled { get; }

    /// <summary>The share of what could be scored that the detector scored.</summary>
    public double? Coverage { get; }

    /// <summary>How many subjects have a reference that supports the metric.</summary>
    public int Subjects => BySubject.Count;

    /// <summary>How many of those have no value because of the detector. Any at all fails a gate.</summary>
    public int UndefinedSubjects { get; }

    /// <summary>How many subjects are left out because even a flawless detector would have no value.</summary>
    public int SubjectsWithoutReference { get; }

    internal Metric Metric { get; }

    internal Reading? Together { get; }

    internal IReadOnlyList<(string Subject, Reading Reading)> BySubject { get; }
}
