using SleepBench.Recordings.Settings;
using SleepBench.Reports.Explaining;

namespace SleepBench.Reports;

/// <summary>One gate and how it went.</summary>
public sealed class GateResult
{
    internal GateResult() { }

    /// <summary>The detector that it judges.</summary>
    public string Detector { get; internal init; } = "";

    /// <summary>The metric's name.</summary>
    public string Metric { get; internal init; } = "";

    /// <summary>The figure that was tested.</summary>
    public GateStatistic On { get; internal init; }

    /// <summary>The least value that passes.</summary>
    public double? Min { get; internal init; }

    /// <summary>The greatest value that passes.</summary>
    public double? Max { get; internal init; }

    /// <summary>The least coverage that passes.</summary>
    public double MinCoverage { get; internal init; }

    /// <summary>The figure; null if undefined, which never passes.</summary>
    public double? Value { get; internal init; }

    /// <summary>The coverage that was tested: the lowest subject's for a gate on the worst, and otherwise all subjects'.</summary>
    public double? Coverage { get; internal init; }

    /// <summary>Whether it passed.</summary>
    public bool Passed { get; internal init; }

    /// <summary>The subject that did worst on it.</summary>
    public string? WorstSubject { get; internal init; }

    /// <summary>Its <c>where</c> and <c>each</c> in words, such as "each hour, in REM"; null if it has neither.</summary>
    public string? Scope { get; internal init; }

    /// <summary>The slice of <c>each</c> that decided it, such as "from hour 6 to 7".</summary>
    public string? WorstSlice { get; internal init; }

    /// <summary>Who failed it and when, in words; null if it passed, or there is nobody to name.</summary>
    public string? FailedAt { get; internal init; }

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
    public string Message { get; internal init; } = "";

    internal Judging.Gate Gate { get; init; } = new();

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
}
