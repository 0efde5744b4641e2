using System.Text;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using SleepBench.Reports.Explaining;
using SleepBench.Reports.Html;

namespace SleepBench.Scenarios.Running;

/// <summary>The pages of a run's failed nights. They are chosen first, so that the report can link to them, and written last.</summary>
internal sealed class RunPages(RunResult run, int most)
{
    public const int UsualMost = 12;

    /// <summary>The failed scenarios take turns, each from its most telling night down.</summary>
    public IReadOnlySet<(string Scenario, string Night)> Chosen { get; } =
        run
            .Scenarios.Where(scenario => scenario.Recipe is { IsUnrepeatable: false })
            .SelectMany(scenario => scenario.FailedNights.Where(night => night.Kept).Select((night, turn) => (scenario, night, turn)))
            .OrderBy(one => one.turn)
            .Take(most)
            .Select(one => (one.scenario.Name, one.night.Name))
            .ToHashSet();

    public int Jobs { get; init; } = 1;

    /// <summary>An earlier run's folder or results; null for none.</summary>
    public string? Baseline { get; init; }

    /// <summary>Removes the pages of an earlier run, which would be taken for this one's.</summary>
    public static void Clear(string output)
    {
        string folder = Path.Combine(output, NightLinks.Folder);
        if (Directory.Exists(folder) && KeptFiles.Clear(folder) && !Directory.EnumerateFileSystemEntries(folder).Any())
        {
            Directory.Delete(folder);
        }
    }

    public void Write(string output, RunIndex index, CancellationToken cancellation)
    {
        if (Chosen.Count == 0)
        {
            return;
        }

        using var staged = new StagedOutput();
        var files = new FolderWriter(staged, Path.Combine(output, NightLinks.Folder), simulatedAs: null);
        var baseline = BaselineIndex();
        var nights =
            from listed in index.Scenarios
            let chosen = listed.Nights.Where(night => Chosen.Contains((listed.Name, night.Name))).ToList()
            where chosen.Count > 0
            let scenario = new RevisitedScenario(output, listed, cancellation)
            {
                Baseline = baseline is null ? null : new BaselineNights(RunIndex.FolderOf(Baseline!), baseline, listed.Name, cancellation),
            }
            from one in scenario.Trials(chosen)
            select (Scenario: scenario, one.Night, one.Trial);
        foreach (
            var (name, html) in Workers.InOrder(nights, Jobs, (one, stop) => Render(one.Scenario, one.Night, one.Trial, stop), cancellation)
        )
        {
            using var page = files.Create(name);
            page.Write(Encoding.UTF8.GetBytes(html));
        }

        files.Finish(KeptFiles.SourceOf(run.Scenarios[0].Name, run.Scenarios[0].Seed));
        staged.Commit();
    }

    private (string Name, string Html) Render(RevisitedScenario scenario, RunNight night, Trial trial, CancellationToken cancellation)
    {
        using var remade = scenario.Remake(night, trial);
        var episodes = run
            .Scenarios.Single(one => one.Name == scenario.Listed.Name)
            .Gates.SelectMany(gate => gate.Episodes.Value.Take(Episode.MostListed))
            .Where(episode => episode.Score.Night == night.Name);
        var page = remade.Page with { Report = $"../{RunFiles.Report}", LinkedS = [.. episodes.Select(episode => episode.Peak.MiddleS)] };
        return (NightLinks.FileOf(scenario.Listed.Name, night.Name), page.Render(cancellation));
    }

    // Results alone are a baseline too, but have no findings to show.
    private RunIndex? BaselineIndex()
    {
        try
        {
            return Baseline is null ? null : RunIndex.Read(RunIndex.FolderOf(Baseline));
        }
        catch (InputException)
        {
            return null;
        }
    }
}
