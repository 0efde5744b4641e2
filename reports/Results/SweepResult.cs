using System.Text.Json.Serialization;
using SleepBench.Recordings.Settings;

namespace SleepBench.Reports;

/// <summary>A scenario key and the values that it takes. Numbers are null unless every value is one.</summary>
internal sealed record SweepAxis(string Key, IReadOnlyList<string> Values, [property: JsonIgnore] IReadOnlyList<double>? Numbers);

/// <summary>One value of each axis, and how the scenario went there.</summary>
internal sealed record SweepPoint(IReadOnlyList<string> Values, ScenarioResult Result);

/// <summary>Where a gate first fails along the first axis, at one setting of the others.</summary>
/// <param name="Gate">The detector, metric and limits.</param>
/// <param name="At">The other axes' values.</param>
/// <param name="LastPass">Null if it fails from the start.</param>
/// <param name="FirstFail">Null if it never fails.</param>
internal sealed record BreakingPoint(string Gate, IReadOnlyList<string> At, string? LastPass, string? FirstFail);

internal sealed record SweepResult(
    string Scenario,
    IReadOnlyList<SweepAxis> Axes,
    IReadOnlyList<SweepPoint> Points,
    IReadOnlyList<BreakingPoint> Breaks
)
{
    /// <summary>The points between those of the grid that the search for a breaking point tried.</summary>
    public IReadOnlyList<SweepPoint> Refinements { get; init; } = [];

    /// <summary>Each once, with the points that gave it unless all did.</summary>
    public IReadOnlyList<string> Warnings =>
        [
            .. Points
                .Concat(Refinements)
                .SelectMany(point => point.Result.Warnings.Distinct().Select(warning => (point.Result.Name, Warning: warning)))
                .GroupBy(one => one.Warning, one => one.Name)
                .Select(same => same.Count() == Points.Count + Refinements.Count ? same.Key : $"at {Words.Some(same, 3)}: {same.Key}"),
        ];

    /// <summary>The points at which a detector broke.</summary>
    public IEnumerable<ScenarioResult> Broken() => Points.Select(point => point.Result).Where(result => result.Verdict == Verdict.Error);

    /// <summary>A sweep looks for failing gates, so they do not fail it.</summary>
    public Verdict Outcome() => Broken().Any() ? Verdict.Error : Verdict.NotJudged;
}
