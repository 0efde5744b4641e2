using SleepBench.Recordings.Settings;
using SleepBench.Reports.Explaining;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports;

/// <summary>Puts a judgement into words. It decides nothing.</summary>
internal static class GateWording
{
    private const int MaxExtraDigits = 12;

    /// <param name="judgement">The gate's.</param>
    /// <param name="detector">The one that it judged.</param>
    /// <param name="baseline">An earlier run's scores on the same nights. Its value is null if they cannot be had.</param>
    public static GateResult Result(Judgement judgement, DetectorResult detector, Lazy<List<RecordingScore>?>? baseline = null)
    {
        var (gate, metric, deciding) = (judgement.Gate, judgement.Metric, judgement.Deciding);
        int digits = DigitsToTell(gate, metric, deciding?.Value);
        string? where = deciding is { Passes: false } ? Whereabouts.Of(deciding) : null;
        string scope = string.Concat(new[] { deciding?.Slice, gate.Where?.ToString() }.OfType<string>().Select(part => " " + part));
        string names = string.Join(", ", gate.Requirement.Prepend(gate.Id).OfType<string>());
        string whose = gate.Answers == Answers.First ? $"{detector.Name}'s first answers" : detector.Name;
        string subject = $"{(names.Length == 0 ? "" : names + ": ")}{whose}, {metric.Title} [{metric.Name}]{scope}";
        string?[] sentences =
        [
            deciding?.Value is null
                ? $"{subject} is undefined, which never passes: {WhyUndefined(judgement, detector)}."
                : $"{subject} is {Figure(deciding, digits)}.",
            deciding?.Value is null ? null : OfCoverage(deciding),
            judgement.TrainingPeople.Count == 0
                ? null
                : $"It is scored on its own training people ({Words.Some(judgement.TrainingPeople, 3)}), "
                    + "which fails unless the scenario sets 'allow_training_people: true'.",
            where is null || deciding?.Value is null || IsNamedAlready(deciding, where) ? null : $"Worst: {where}.",
        ];
        var better = new Lazy<BetterBaseline?>(() => metric.Needs is null ? CauseSearch.IfBetter(judgement, baseline?.Value) : null);
        Cause? FindCause() =>
            CauseSearch.Of(judgement, gate.Choose(detector.Scores), better.Value) is { } cause
                ? cause with
                {
                    LacksBaselineFindings = baseline is { Value: null },
                }
                : null;
        return new GateResult
        {
            Value = deciding?.Value,
            ValueText = metric.Format(deciding?.Value, digits),
            Coverage = deciding?.Coverage,
            Passed = judgement.Passes,
            WorstSubject = deciding?.Worst?.Subject,
            WorstSlice = deciding?.Slice,
            FailedAt = where,
            ThinSlices = [.. judgement.ThinSlices],
            Gate = gate with { Detector = detector.Name, Metric = metric.Name },
            Message = string.Join(' ', sentences.OfType<string>()),
            Cause = judgement.Passes || metric.Needs is not null ? new((Cause?)null) : new(FindCause),
            Episodes = judgement.Passes ? new([]) : new(() => Episode.Of(judgement, better.Value)),
            BySubject = BySubject(judgement),
        };
    }

    private static List<(string, double?, bool)> BySubject(Judgement judgement)
    {
        var (failed, worst) = (judgement.FailedSubjects.ToHashSet(), judgement.Deciding?.Worst?.Subject);
        return
        [
            .. judgement
                .Slices.SelectMany(slice => slice.Summary.BySubject)
                .OrderBy(one => (one.Subject != worst, judgement.Gate.Margin(one.Reading.Value)))
                .Select(one => (one.Subject, one.Reading.Value))
                .Concat(failed.Select(subject => (Subject: subject, Value: (double?)null)))
                .DistinctBy(one => one.Subject)
                .Select(one => (one.Subject, one.Value, failed.Contains(one.Subject))),
        ];
    }

    /// <summary>The subjects on whom a scenario's gates say less than they seem to.</summary>
    public static IEnumerable<string> Caveats(IReadOnlyList<(Judgement Judgement, DetectorResult Detector)> gates)
    {
        var thin = gates
            .Where(gate => gate.Judgement.Deciding is not null)
            .SelectMany(gate => gate.Judgement.ThinSlices)
            .Distinct()
            .ToList();
        return gates
            .SelectMany(gate => Caveats(gate.Judgement, gate.Detector))
            .Concat(thin.Count == 0 ? [] : [$"too thin to judge, and left out of a gate on slices: {Words.Some(thin)}"])
            .Distinct();
    }

    private static bool IsNamedAlready(Assessment slice, string where) =>
        slice.Gate.On == GateStatistic.Worst && !slice.IsOnlyUncovered && where == slice.Worst?.Subject;

    private static IEnumerable<string> Caveats(Judgement judgement, DetectorResult detector)
    {
        var (gate, judged) = (judgement.Gate, judgement.Slices.Where(slice => slice.IsJudged).ToList());
        var measured = judgement.Slices.SelectMany(slice =>
            slice.Summary.BySubject.Select(entry => entry.Subject).Concat(slice.Summary.ThinSubjects)
        );
        var asked = judgement.Slices.SelectMany(slice => slice.Scores).Select(score => score.Subject);

        // A sensitivity is of the positive people alone, and a statistic of the cohort names nobody.
        if (judgement.Metric.Cohort is { } cohort)
        {
            var scores = judgement.Slices.SelectMany(slice => slice.Scores);
            measured = ScreenedPerson.Of([.. scores], cohort.Of.Read).Select(person => person.Subject);
        }

        if (judged.Count > 0 && asked.Except(measured).ToList() is [_, ..] leftOut)
        {
            yield return $"the gates on {gate.Metric}{(gate.Where is null ? "" : $" {gate.Where}")} leave out {Words.Some(leftOut)}, "
                + "whose reference has nothing to measure it against"
                + (
                    judgement.Metric.Reads.HasFlag(FindingsTable.Events) && detector.Analysis is not null
                        ? ". If events were scored there and none found, say so with 'scored_events'"
                        : ""
                );
        }

        var bare = judged
            .Where(_ => gate.On != GateStatistic.Worst && gate.Each is null && judgement.Metric.Cohort is null)
            .SelectMany(slice => slice.Summary.BySubject)
            .Where(entry => entry.Reading.Value is not null && entry.Reading.Coverage.Share < gate.MinCoverage)
            .Select(entry => entry.Subject)
            .ToList();
        if (bare.Count > 0)
        {
            yield return Invariant($"{detector.Name} scored under {gate.MinCoverage * 100:0.##}% of {Words.Some(bare)}; ")
                + "only a gate on the worst subject fails for that alone";
        }
    }

    // 0.6499 must not be shown as 0.650 beside a limit of 0.65.
    private static int DigitsToTell(Gate gate, Metric metric, double? value) =>
        value is null || gate.Admits(value)
            ? 0
            : Enumerable
                .Range(0, MaxExtraDigits)
                .FirstOrDefault(
                    extra => metric.Format(-gate.Margin(value), extra).Any(digit => digit is >= '1' and <= '9'),
                    MaxExtraDigits
                );

    private static string Figure(Assessment slice, int digits)
    {
        var (gate, metric) = (slice.Gate, slice.Summary.Metric);
        string needs = (gate.Min, gate.Max) switch
        {
            ({ } min, { } max) => Invariant($"{min} to {max}"),
            ({ } min, null) => Invariant($"at least {min}"),
            _ => Invariant($"at most {gate.Max}"),
        };
        string miss = gate.Admits(slice.Value)
            ? ""
            : $", {(slice.Value < gate.Min ? "short" : "over")} by {metric.WithUnit(metric.Format(-gate.Margin(slice.Value), digits))}";
        return $"{metric.WithUnit(metric.Format(slice.Value, digits))} ({Basis(slice)}); needs {metric.WithUnit(needs)}{miss}";
    }

    private static string? OfCoverage(Assessment slice)
    {
        var (share, needed) = (slice.Coverage!.Value, slice.Gate.MinCoverage);
        string? overall =
            share < needed ? Invariant($"It scored only {Coverage.Percent(share)} of what could be scored; needs {needed * 100:0.##}%.")
            : share < 1 ? $"The figure is over the {Coverage.Percent(share)} that it scored."
            : null;
        return share >= needed && !slice.IsCovered && slice.ThinnestClass is { } thinnest
            ? Invariant($"{overall} It scored only {Coverage.Percent(thinnest.Share)} of the reference's {thinnest.Name}; ")
                + Invariant($"every class needs {Coverage.ClassFloor(needed) * 100:0.##}%.").TrimStart()
            : overall;
    }

    private static string Basis(Assessment slice)
    {
        var summary = slice.Summary;
        bool isPooled = slice.Gate.On == GateStatistic.Pooled;
        string subjects =
            Words.Count(summary.Subjects + (isPooled ? summary.ThinSubjects.Count : 0), "subject")
            + (
                summary is { SubjectsWithoutReference: > 0, Metric.Cohort: null }
                    ? Invariant($", {summary.SubjectsWithoutReference} more with no reference for it")
                    : ""
            );
        return slice.Gate.On switch
        {
            GateStatistic.Mean => $"{(summary.Metric.Cohort is null ? "mean of" : "over")} {subjects}",
            GateStatistic.Worst =>
                $"{summary.BySubject.MinBy(entry => slice.Gate.Margin(entry.Reading.Value)).Subject}, the worst of {subjects}",
            GateStatistic.LowerBound => $"lower 95% bound over {subjects}",
            GateStatistic.UpperBound => $"upper 95% bound over {subjects}",
            _ => $"pooled over {subjects}",
        };
    }

    private static string WhyUndefined(Judgement judgement, DetectorResult detector) =>
        judgement switch
        {
            _ when detector.Error is not null => "the detector broke",
            { Metric.Needs: { } needs } when !detector.Scores.Any(needs.Holds) => needs.Lack,
            { Gate.Answers: Answers.First } when detector.Scores.Any(score => score.Live is null) =>
                "the detector is not live, so it has no first answers",
            { Metric.IsOfTheMachine: true, Deciding.Undefined: [_, ..] } =>
                "it could not be measured. The program may have ended too soon, and only a live one shows its growth",
            { Deciding: { } slice }
                when slice.Summary.BySubject.Select(one => one.Reading.WhyUndefined).FirstOrDefault(why => why is not null) is { } why =>
                why,
            { Deciding: null } when judgement.ThinSlices.Any() => Invariant(
                $"the slice is too thin to judge, with under {judgement.Gate.MinSlice.TotalMinutes:0.##} min of reference ('min_slice')"
            ),
            { Deciding: null } =>
                $"the reference has nothing to measure it against{(judgement.Gate.Scope is null ? "" : " in that slice")}",
            { Deciding.Unmarked: [_, ..] unmarked } => $"the reference marks no apneas for {Words.Some(unmarked, 3)}. "
                + "If they were scored and none found, say so with 'scored_events: [apnea]'; otherwise leave those nights out",
            { Metric.Cohort: not null } when detector.Scores.Where(score => score.IsAbsent).ToList() is [_, ..] absent =>
                $"the findings lack {Words.Some(absent.Select(score => score.Recording), 3)}. "
                    + "For no result, give a row with an empty index",
            { Metric.IsOfTheBody: true } when detector.Bed is null => "the detector gives no beats, vitals, postures or events",
            { Metric: { Reads: FindingsTable.Submission, Needs: null } } when !detector.Scores.Any(score => score.Edges?.IsGiven == true) =>
                "the findings have no onsets and wakeups (submission.csv)",
            { Deciding: { Undefined: [var first, ..] undefined } slice } => Invariant(
                $"the findings give no value for {undefined.Count} of {Words.Count(slice.Summary.Subjects, "subject")}, such as {first}"
            ),
            { Gate.On: GateStatistic.Pooled, Deciding: var slice } =>
                $"the findings give no value there, for {Words.Some(slice.Scores.Select(score => score.Subject).Distinct(), 3)}",
            { Metric.Cohort: not null, Deciding.Summary.Pooled: null } => "the findings give no index, or one that leaves it undefined",
            { Metric.Cohort: not null } => "so few people give it no such bound",
            _ => "an interval needs at least two subjects",
        };
}
