using SleepBench.Recordings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Html;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Study;

namespace SleepBench.Reports;

/// <summary>The files of a run over many seeds. Opening them first finds an unusable folder before any work is done.</summary>
internal sealed class SeedFiles : IDisposable
{
    public const string PageName = "seeds.html";
    public const string Kind = "seeds";
    public const int Version = 1;
    private const int MostSeedsNamed = 8;

    private readonly StagedOutput output = new();
    private readonly Stream json;
    private readonly Stream junit;
    private readonly Stream page;

    public SeedFiles(string folder)
    {
        try
        {
            output.Reserve(folder);
            json = output.Create(Path.Combine(folder, "seeds.json"), path => VersionedJson.IsKind(path, Kind));
            junit = JUnitXml.Create(output, Path.Combine(folder, RunFiles.JUnit));
            page = Page.Create(output, Path.Combine(folder, PageName));
        }
        catch
        {
            output.Dispose();
            throw;
        }
    }

    public static ReportTable Table(PassRates rates) =>
        new(
            "Pass rates",
            2,
            ["scenario", "gate", "passed", "rate", "95% interval", "lowest", "highest", "failed on"],
            [
                .. from gate in rates.Gates
                let metric = MetricCatalog.Find(gate.Metric)!
                select new[]
                {
                    gate.Scenario,
                    gate.Gate,
                    Count(gate),
                    Scoring.Coverage.Percent(gate.Rate),
                    Invariant($"{100 * gate.Interval.Lower:0}% to {100 * gate.Interval.Upper:0}%"),
                    metric.Format(gate.Outcomes.Min(one => one.Value)),
                    metric.Format(gate.Outcomes.Max(one => one.Value)),
                    Failures(gate),
                },
            ]
        );

    public void Write(PassRates rates)
    {
        VersionedJson.Write(json, Kind, Version, rates);
        var checks = rates.Gates.Select(gate => new CheckResult(
            $"{gate.Scenario} {gate.Gate}",
            gate.FailedSeeds.Count > 0 ? CheckOutcome.Failed
                : gate.Waived > 0 ? CheckOutcome.Skipped
                : CheckOutcome.Passed,
            $"passed on {Count(gate)}{(gate.FailedSeeds.Count > 0 ? $"; failed on {Failures(gate)}" : "")}"
        ));
        var whole = new CheckResult(
            "every seed",
            rates.Verdict == Verdict.Error ? CheckOutcome.Error : CheckOutcome.Failed,
            string.Join(' ', rates.Problems)
        );
        JUnitXml.Write(junit, "seeds", rates.Problems.Count > 0 ? checks.Append(whole) : checks);
        var figures = new FigurePage(
            Invariant($"seeds {rates.FirstSeed} to {rates.LastSeed}"),
            rates.Headline,
            [.. rates.Problems, .. rates.Warnings]
        );
        figures.Section("Each gate").Tables.Add(Table(rates));
        figures.Write(page);
        output.Commit();
    }

    public void Dispose() => output.Dispose();

    private static string Count(PassRate gate) =>
        Invariant($"{gate.Passed} of {gate.Seeds}") + (gate.Waived > 0 ? Invariant($", {gate.Waived} waived") : "");

    private static string Failures(PassRate gate) =>
        string.Join(", ", gate.FailedSeeds.Take(MostSeedsNamed).Select(seed => Invariant($"{seed}")))
        + (gate.FailedSeeds.Count > MostSeedsNamed ? ", …" : "");
}
