using System.Text;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Html;
using SleepBench.Reports.Metrics;

namespace SleepBench.Reports.Mutation;

/// <summary>A mutation run's page and JSON. Opening them first finds an unusable folder before any work is done.</summary>
internal sealed class MutationFiles : IDisposable
{
    public const string PageName = "mutation.html";
    public const string Kind = "mutation";
    public const int Version = 1;

    private readonly StagedOutput output = new();
    private readonly Stream page;
    private readonly Stream json;

    public MutationFiles(string folder)
    {
        try
        {
            page = Page.Create(output, Path.Combine(folder, PageName));
            json = output.Create(Path.Combine(folder, "mutation.json"), path => VersionedJson.IsKind(path, Kind));
        }
        catch
        {
            output.Dispose();
            throw;
        }
    }

    public void Write(MutationResult result)
    {
        VersionedJson.Write(json, Kind, Version, result);
        var holes = result.Operators.Where(one => one.IsAHole).ToList();
        var sections = result
            .Operators.Except(holes)
            .GroupBy(one => (one.Detector, one.Table))
            .Select(same => Section($"{same.Key.Detector}: {Words.Of(same.Key.Table)}.csv", same))
            .Prepend(Section("Bugs that matter and pass", holes))
            .Skip(holes.Count == 0 ? 1 : 0);
        var model = new
        {
            Tone = result.HasHoles || result.UnchangedVerdict == Verdict.Failed ? "failed" : "passed",
            result.Tally,
            Evidence = Words.Of(result.Evidence),
            result.Warnings,
            Sections = sections.ToList(),
        };
        page.Write(Encoding.UTF8.GetBytes(Page.Render("mutation.liquid", result.Headline, model)));
        output.Commit();
    }

    public void Dispose() => output.Dispose();

    private static object Section(string title, IEnumerable<OperatorResult> operators) =>
        new { Title = title, Rows = operators.Select(Row).ToList() };

    private static object Row(OperatorResult one) =>
        new
        {
            one.Operator,
            one.Detector,
            one.Unit,
            Summary = char.ToUpperInvariant(one.Summary[0]) + one.Summary[1..],
            Rungs = one.Strengths.Select(Rung).ToList(),
            HasSurvivors = one.Survivors.Any(),
            one.Proposal,
            Figures = one.Proposal is { } gate && MetricCatalog.Find(gate.Metric) is { } metric
                ? $"{metric.Format(gate.Unchanged)} unchanged, {metric.Format(gate.WithBug)} with the bug"
                : null,
        };

    private static object Rung(MutantResult mutant) =>
        new
        {
            Text = Invariant($"{mutant.Strength}"),
            Style = (
                mutant.CaughtBy is not null ? "caught"
                : mutant.Matters ? "hole"
                : "small"
            ) + (mutant.Matters ? " matters" : ""),
            Mark = mutant.CaughtBy is null ? "" : "✓",
            Hint = mutant.CaughtBy is { } gate ? $"Caught in {gate.Scenario} by {gate.Metric} {gate.Scope}".TrimEnd() : "Passes",
        };
}
