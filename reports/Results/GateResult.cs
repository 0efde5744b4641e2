using SleepBench.Recordings.Settings;
using SleepBench.Reports.Explaining;

namespace SleepBench.Reports;

/// <summary>One gate and how it went.</summary>
public sealed class GateResult
{
    internal GateResult() { }

    /// <summary>The detector that it judges.</summary>
    public string Detector => Gate.Detector ?? "";

    /// <summary>The metric's name.</summary>
    public string Metric => Gate.Metric;

    /// <summary>The figure that was tested.</summary>
    public GateStatistic On => Gate.On;

    /// <summary>The least value that passes.</summary>
    public double? Min => Gate.Min;

    /// <summary>The greatest value that passes.</summary>
    public double? Max => Gate.Max;

    /// <summary>The least coverage that passes.</summary>
    public double MinCoverage => Gate.MinCoverage;

    /// <summary>The figure; null if undefined, which never passes.</summary>
    public double? Value { get; internal set; }

    /// <summary>The coverage that was tested: the lowest subject's for a gate on the worst, and otherwise all subjects'.</summary>
    public double? Coverage { get; internal init; }

    /// <summary>Whether it passed.</summary>
    public bool Passed { get; internal init; }

    /// <summary>Whether it failed, and a waiver excuses that. Such a gate has not passed.</summary>
    public bool Waived => Waiver is not null;

    /// <summary>The subject that did worst on it.</summary>
    public string? WorstSubject { get; internal set; }

    /// <summary>Its <c>where</c> and <c>each</c> in words, such as "each hour, in REM"; null if it has neither.</summary>
    public string? Scope => Gate.Scope;

    /// <summary>The slice of <c>each</c> that decided it, such as "from hour 6 to 7".</summary>
    public string? WorstSlice { get; internal set; }

    /// <summary>Who failed it and when, in words; null if it passed, or there is nobody to name.</summary>
    public string? FailedAt { get; internal set; }

    /// <summary>The subjects' slices that were too thin to judge.</summary>
    public IReadOnlyList<string> ThinSlices { get; internal init; } = [];

    /// <summary>The requirements that the scenario says it tests, as one text; null if there are none.</summary>
    public string? Requirement => Requirements.Count == 0 ? null : string.Join(", ", Requirements);

    /// <summary>Each of those requirements.</summary>
    public IReadOnlyList<string> Requirements => Gate.Requirement;

    /// <summary>The name that the scenario gives it.</summary>
    public string? Id => Gate.Id;

    /// <summary>What the scenario says it is for.</summary>
    public string? Description => Gate.Description;

    /// <summary>Whether it judges a live detector's first answers, and not its final ones.</summary>
    public bool FirstAnswers => Gate.Answers == Judging.Answers.First;

    /// <summary>A sentence with the figure, the limit and the distance between them.</summary>
    public string Message { get; internal set; } = "";

    internal Judging.Gate Gate { get; init; } = new();

    internal Waiver? Waiver { get; private set; }

    /// <summary>Whether it keeps its scenario from being accepted.</summary>
    internal bool Fails => Verdict == Verdict.Failed;

    internal Verdict Verdict =>
        Passed ? Verdict.Passed
        : Waived ? Verdict.Waived
        : Verdict.Failed;

    /// <summary>The message with the waiver's terms.</summary>
    internal string Excuse =>
        Invariant($"{Message} Waived as far as {Waiver!.Bound}, until {Waiver.Expires:yyyy-MM-dd}: {Waiver.Reason}");

    internal bool IsOfTheMachine => Metrics.MetricCatalog.Find(Metric)?.IsOfTheMachine == true;

    /// <summary>Whether some minutes of a night can show its failure.</summary>
    internal bool CanBeClipped => !FirstAnswers && Metrics.MetricCatalog.Find(Metric)?.Needs is null;

    /// <summary>What its errors share, if it failed and anything stands out. A sweep never asks, so it is found only when wanted.</summary>
    internal Lazy<Cause?> Cause { get; init; } = new((Cause?)null);

    internal Lazy<List<Episode>> Episodes { get; init; } = new([]);

    /// <summary>Each subject's value in their worst slice, the worst first. Those whom a failed gate names are marked.</summary>
    internal IReadOnlyList<(string Subject, double? Value, bool Fails)> BySubject { get; init; } = [];

    /// <summary>The message, with the cause.</summary>
    internal string Explained => Cause.Value is { } cause ? $"{Message} {cause.Sentence}" : Message;

    /// <summary>Its statistic and slices, such as "worst, each hour".</summary>
    internal string Basis => Words.Of(On) + (Scope is null ? "" : $", {Scope}") + (FirstAnswers ? ", first answers" : "");

    /// <summary>What tells it from a scenario's other gates.</summary>
    internal string Label => $"{Detector} {Metric} {Basis} {Limits}";

    /// <summary>The limits in symbols, such as "≥ 0.65".</summary>
    internal string Limits =>
        (Min, Max) switch
        {
            ({ } min, { } max) => Invariant($"{min} to {max}"),
            ({ } min, null) => Invariant($">= {min}"),
            _ => Invariant($"<= {Max}"),
        };

    internal string CoverageText => Coverage is { } coverage ? Scoring.Coverage.Percent(coverage) : "none";

    /// <summary>The value with as many digits as it takes to tell it from the limit.</summary>
    internal string ValueText { get; init; } = "undefined";

    internal GateResult WaivedBy(Waiver waiver)
    {
        var copy = (GateResult)MemberwiseClone();
        copy.Waiver = waiver;
        return copy;
    }

    /// <summary>Without what was measured on the machine, so that equal verdicts give equal bytes.</summary>
    internal GateResult Repeatable()
    {
        if (!IsOfTheMachine || Value is null)
        {
            return this;
        }

        var copy = (GateResult)MemberwiseClone();
        (copy.Value, copy.WorstSubject, copy.WorstSlice, copy.FailedAt) = (null, null, null, null);
        copy.Message = $"{Detector} is {(Passed ? "within" : "outside")} its budget [{Metric}]. The figure is in {Budgets.File.Name}.";
        return copy;
    }
}
