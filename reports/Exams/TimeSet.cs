using SleepBench.Recordings;
using SleepBench.Reports.Metrics;

namespace SleepBench.Reports.Exams;

/// <summary>A set of moments, as ordered, separate, half-open intervals.</summary>
internal sealed class TimeSet
{
    private readonly Interval[] spans;

    /// <summary>Takes intervals in any order. They may overlap, or be empty.</summary>
    public TimeSet(IEnumerable<Interval> intervals) =>
        spans = [.. SleepPeriods.Join(intervals.Where(time => time.DurationS > 0).OrderBy(time => time.StartS), 0)];

    public static TimeSet All { get; } = new([new Interval(double.NegativeInfinity, double.PositiveInfinity)]);

    public static TimeSet None { get; } = new([]);

    public IReadOnlyList<Interval> Spans => spans;

    public double DurationS => spans.Sum(span => span.DurationS);

    public bool IsAll => spans is [{ StartS: double.NegativeInfinity, EndS: double.PositiveInfinity }];

    public static TimeSet OfStages(Hypnogram? hypnogram, Func<Stage, bool> counts) =>
        new(hypnogram?.Spans.Where(span => counts(span.Stage)).Select(span => span.Interval) ?? []);

    public bool Contains(double timeS) => Touches(new Interval(timeS, timeS));

    /// <summary>Whether it holds any part of an interval, or the moment of one that has no length.</summary>
    public bool Touches(Interval time) => spans.CoveredS(time with { EndS = Math.Max(time.EndS, time.StartS + 1e-6) }) > 0;

    public double CoveredS(Interval time) => spans.CoveredS(time);

    /// <summary>The parts of an interval that it holds.</summary>
    public IEnumerable<Interval> Clip(Interval time) =>
        spans
            .Overlapping(time, span => span)
            .Select(span => new Interval(Math.Max(span.StartS, time.StartS), Math.Min(span.EndS, time.EndS)));

    public TimeSet And(TimeSet other) =>
        IsAll ? other
        : other.IsAll ? this
        : new(other.spans.SelectMany(Clip));

    public TimeSet Without(TimeSet other) => new(spans.Without(other.spans));

    /// <summary>The items that lie in it, of a list in order of time.</summary>
    public IEnumerable<T> Pick<T>(IReadOnlyList<T> items, Func<T, double> timeS) =>
        IsAll ? items : spans.SelectMany(span => items.Within(span, timeS));
}
