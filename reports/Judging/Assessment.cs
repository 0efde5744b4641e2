using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Judging;

/// <summary>A gate on one slice. It passes only if its figure is defined, within the limits, and rests on enough coverage.</summary>
internal sealed class Assessment
{
    public Assessment(Gate gate, Metric metric, string? slice, IReadOnlyList<RecordingScore> scores)
    {
        (Gate, Slice, Scores) = (gate, slice, scores);
        double minReferenceS = gate.IsOfTime ? gate.MinSlice.TotalSeconds : 0;
        var bySubject = scores.ToLookup(score => score.Subject);
        Summary = new MetricSummary(metric, bySubject, minReferenceS);
        bool isPooledSlice = gate.On == GateStatistic.Pooled && gate.IsOfTime;
        IsJudged = isPooledSlice ? Summary.Together?.Coverage.ScorableS >= minReferenceS : Summary.Subjects > 0;

        // One person may have nothing in a pooled slice, which its coverage then shows. Nobody may have nothing at all.
        bool HasNothingAtAll(string subject) => metric.Measure([.. bySubject[subject].Select(score => score.Whole())]) is { Value: null };
        var withoutValue = Summary.BySubject.Where(entry => entry.Reading.Value is null).Select(entry => entry.Subject);
        Undefined = [.. isPooledSlice ? withoutValue.Where(HasNothingAtAll) : withoutValue];

        // Such a night may be a healthy control's, and leaving it out would hide every false alarm on healthy people.
        var unmarked = scores.Where(score => metric.Figure == NightFigure.Index && score.Body?.Indices.IsUnmarked != false);
        Unmarked = [.. unmarked.Select(score => score.Subject).Distinct()];
        if (!IsJudged)
        {
            return;
        }

        bool isOfEach = gate.On == GateStatistic.Worst && metric.IsOfEachPerson;
        List<Reading> tested = isOfEach ? [.. Summary.BySubject.Select(entry => entry.Reading)] : [Summary.Together!];
        Coverage = tested.Min(reading => reading.Coverage.Share);
        IsCovered = tested.TrueForAll(reading => reading.Coverage.Meets(gate.MinCoverage));
        ThinnestClass = tested.Select(reading => reading.Coverage.Thinnest).MinBy(one => one?.Share ?? 1);
        Value = Undefined.Count + Unmarked.Count > 0 ? null : Statistic(gate.On);
    }

    public Gate Gate { get; }

    /// <summary>Which of <c>each</c>'s slices it is; null without that key.</summary>
    public string? Slice { get; }

    public IReadOnlyList<RecordingScore> Scores { get; }

    public MetricSummary Summary { get; }

    /// <summary>False where the reference has nothing to measure, or too little.</summary>
    public bool IsJudged { get; }

    /// <summary>The subjects for whom the detector gave no value.</summary>
    public IReadOnlyList<string> Undefined { get; }

    /// <summary>Those who cannot be screened, because a reference of theirs gives no index and does not say why.</summary>
    public IReadOnlyList<string> Unmarked { get; }

    public double? Value { get; }

    /// <summary>The lowest subject's for a gate on the worst, and otherwise all subjects'.</summary>
    public double? Coverage { get; }

    public ClassCoverage? ThinnestClass { get; }

    public bool IsCovered { get; }

    public bool Passes => Gate.Admits(Value) && IsCovered;

    /// <summary>Whether coverage alone fails it.</summary>
    public bool IsOnlyUncovered => Gate.Admits(Value) && !IsCovered;

    /// <summary>The subject who did most to fail it, or came nearest to that.</summary>
    public (string Subject, Reading Reading)? Worst =>
        Summary.BySubject.Count == 0 ? null
        : IsOnlyUncovered
            ? Summary.BySubject.MinBy(entry =>
                Coverage < Gate.MinCoverage ? entry.Reading.Coverage.Share : entry.Reading.Coverage.Thinnest?.Share ?? 1
            )
        : Summary.BySubject.MinBy(entry =>
            (!Undefined.Contains(entry.Subject), entry.Reading.Value is null, Gate.Margin(entry.Reading.Value))
        );

    /// <summary>The worst, and all who would fail it alone. Where it names nobody, as a figure of the cohort does, everyone.</summary>
    public IEnumerable<string> FailedSubjects =>
        Worst is not var (worst, _)
            ? Scores.Select(score => score.Subject)
            : Summary
                .BySubject.Where(entry => !Gate.Admits(entry.Reading.Value) || !entry.Reading.Coverage.Meets(Gate.MinCoverage))
                .Select(entry => entry.Subject)
                .Append(worst);

    /// <summary>Those whose own share of the slice was too thin to be judged.</summary>
    public IEnumerable<string> ThinSubjects => IsJudged && Gate.On == GateStatistic.Pooled ? [] : Summary.ThinSubjects;

    private double? Statistic(GateStatistic on) =>
        on switch
        {
            GateStatistic.Mean => Summary.Mean,
            GateStatistic.Worst => Summary.BySubject.Select(entry => entry.Reading.Value).MinBy(Gate.Margin),
            GateStatistic.LowerBound => Summary.LowerBound,
            GateStatistic.UpperBound => Summary.UpperBound,
            GateStatistic.Pooled => Summary.Pooled,
            _ => throw new ArgumentOutOfRangeException(nameof(on), on, "Expected a statistic."),
        };
}
