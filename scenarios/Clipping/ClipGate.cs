using SleepBench.Recordings;
using SleepBench.Reports;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Explaining;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Clipping;

/// <summary>A gate's figure on one night or clip, and whether it rests on enough coverage.</summary>
internal sealed record Figure(double? Value, double? Coverage, bool IsCovered)
{
    public static Figure? Of(Assessment? judged) => judged is null ? null : new(judged.Value, judged.Coverage, judged.IsCovered);
}

/// <summary>
/// One gate of a run, as a clip of one night can hold it: on that person alone, and with the gate's slice cut into the truth, since a
/// clip's hours and faults are not the night's.
/// </summary>
internal sealed class ClipGate
{
    // A detector that starts cold never gives quite the figure that it gave in the night.
    private const double SameFigureShare = 0.25;

    private readonly Exam exam;
    private readonly Findings findings;
    private readonly Assessment slice;
    private readonly Lazy<bool> truthPasses;

    private ClipGate(Exam exam, Findings findings, Assessment slice)
    {
        (this.exam, this.findings, this.slice) = (exam, findings, slice);
        Gate = slice.Gate with { Where = null, Each = null };
        truthPasses = new(() => Judge(exam, exam.Reference)?.Passes == true);
    }

    public Gate Gate { get; }

    public Metric Metric => slice.Summary.Metric;

    /// <summary>A gate on the mean may fail in a run although its worst night passes alone.</summary>
    public bool PassesOnTheNight => slice.Passes;

    /// <summary>Its errors in the night, the costliest first.</summary>
    public List<Episode> Episodes => field ??= Episode.Of(slice);

    /// <summary>
    /// Null for a gate that a clip cannot hold: one on a cohort, a link, a closed loop, a budget or what was known when, or with nothing
    /// to judge here.
    /// </summary>
    public static ClipGate? Of(RemadeNight night, Gate gate) =>
        MetricCatalog.Find(gate.Metric) is { Cohort: null, Needs: null } metric
        && gate.Answers == Answers.Final
        && metric.Name.Split('.')[0] is not ("link" or "mitigation")
        && night.Shown.Answers.FirstOrDefault(answer => answer.Name == gate.Detector) is { Score: { } score } answer
        && new Judgement(gate with { On = GateStatistic.Worst }, [score]).Deciding is { } slice
            ? new ClipGate(night.Exam, answer.Findings, slice)
            : null;

    /// <summary>The part of a range that it judges.</summary>
    public TimeSet TimeIn(Interval range) => slice.Scores[0].Window.And(new TimeSet([range]));

    /// <summary>
    /// What the run's own findings get on a range. Null if there is nothing to judge there, or so little that the truth itself would
    /// fail, as it fails kappa on a single stage: no mended detector could pass such a clip.
    /// </summary>
    public Figure? InTheNight(Interval range)
    {
        var time = TimeIn(range);
        var cut = new Exam(exam.Recording, exam.Subject, exam.Clock, exam.Reference.Within(time), exam.Rules);
        bool canPass = !truthPasses.Value || Judge(cut, cut.Reference)?.Passes == true;
        return time.DurationS > 0 && canPass ? Figure.Of(Judge(cut, findings.Within(time))) : null;
    }

    /// <summary>Whether a figure fails as the night does: beyond the same limit, or else for want of answers.</summary>
    public bool FailsAlike(Figure? figure) =>
        figure is not null
        && (
            slice.IsOnlyUncovered ? !figure.IsCovered
            : slice.Value is null ? figure.Value is null && figure.IsCovered == slice.IsCovered
            : figure.Value is { } value && !Gate.Admits(value) && (slice.Passes || value > Gate.Max == slice.Value > Gate.Max)
        );

    /// <summary>Whether a clip fails alike, and about as much as the night did there, so that its cold start is not why.</summary>
    public bool IsReproduced(Figure night, Figure? clip) =>
        FailsAlike(clip)
        && (clip!.IsCovered || !night.IsCovered)
        && (
            slice.IsOnlyUncovered || slice.Value is null
                ? Math.Abs((clip.Coverage ?? 0) - (night.Coverage ?? 0)) <= SameFigureShare / 2
                : Math.Abs(clip.Value!.Value - night.Value!.Value)
                    <= Math.Max(Metric.Tolerance, SameFigureShare * Math.Abs(night.Value.Value))
        );

    /// <summary>Whether it fails for want of answers or of events, as any detector does that has only just started.</summary>
    public bool IsOfSilence =>
        slice.IsOnlyUncovered
        || slice.Value is null
        || Metric.Name.Split('.')[1] is "coverage" or "class_coverage" or "longest_outage"
        || (IsOfEvents && Metric.Better == Better.Higher && Metric.Name.Split('.')[1] is not ("precision" or "specificity"));

    /// <summary>Whether a detector may state it for all the signal that it got, so that none of a clip can go unscored.</summary>
    public bool IsOfAllTheSignal => Metric.Reads.HasFlag(FindingsTable.Indices);

    private bool IsOfEvents => (Metric.Reads & (FindingsTable.Events | FindingsTable.ApneaMinutes | FindingsTable.Submission)) != 0;

    public string Words(Figure? figure) =>
        (figure?.Value is null ? "undefined" : Metric.WithUnit(Metric.Format(figure.Value)))
        + (figure is { IsCovered: false } ? $" with {Reports.Scoring.Coverage.Percent(figure.Coverage ?? 0)} scored" : "");

    private Assessment? Judge(Exam on, Findings found) => new Judgement(Gate, [new RecordingScore(on, found)]).Deciding;
}
