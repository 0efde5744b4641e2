using SleepBench.Reports;

namespace SleepBench.Scenarios.Checkpoints;

/// <summary>One shard's share of a run, from an empty folder to one that <see cref="Shards"/> can merge.</summary>
internal sealed class ShardRun
{
    private readonly Selection selection;
    private readonly IReadOnlyList<Scenario> scenarios;
    private readonly RunOptions options;
    private readonly Dictionary<string, string> checksums;

    /// <param name="selection">What was asked for, which the merge loads again.</param>
    /// <param name="scenarios">What that gave.</param>
    /// <param name="options">With a shard and an output folder.</param>
    public ShardRun(Selection selection, IReadOnlyList<Scenario> scenarios, RunOptions options)
    {
        (this.selection, this.scenarios, this.options) = (selection, scenarios, options);
        Folder = Path.Combine(options.Output!, options.Shard!.FolderName);
        Journal = new Journal(Folder, options.Output!);

        // A finished shard is a result, and is never reused; until this one finishes too, no merge may take the folder.
        if (ShardManifest.Withdraw(Folder))
        {
            Journal.Clear();
        }

        checksums = InputFiles
            .Checksums(scenarios, options.Output!)
            .ToDictionary(file => Path.GetRelativePath(".", file.Key).Replace('\\', '/'), file => file.Value);
    }

    public string Folder { get; }

    public Journal Journal { get; }

    /// <summary>The first error of each scenario in which a detector broke.</summary>
    public IReadOnlyList<string> Errors { get; private set; } = [];

    /// <summary>A shard judges nothing, so it can only break.</summary>
    public Verdict Run(Running.TestedFiles tested, Action<RunProgress> progress, CancellationToken cancellation)
    {
        var runs = ScenarioRunner.Work(scenarios, options with { Progress = progress, Checkpoints = Journal }, cancellation);
        var recipes = runs.ConvertAll(run => Provenance.RecipeOf(run.Scenario, run.Seed));
        var (number, count) = options.Shard!;
        new ShardManifest(number, count, Provenance.Build, selection, options.Seed, recipes)
        {
            Checksums = checksums,
            Programs = tested.After([]),
        }.Write(Folder);
        Errors = [.. runs.SelectMany(run => run.Errors.Take(1))];
        return Errors.Count > 0 ? Verdict.Error : Verdict.NotJudged;
    }
}
