using System.Collections.Concurrent;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Checkpoints;

/// <summary>What marks a shard's folder as complete, and says which run it is part of.</summary>
internal sealed record ShardManifest(int Number, int Of, string Build, Selection Selection, long? Seed, IReadOnlyList<string> Recipes)
{
    public const string FileName = "shard.json";
    public const string Kind = "shard";
    public const int Version = 1;

    /// <summary>Of its inputs and the files around them, by path from the folder that it ran in.</summary>
    public Dictionary<string, string> Checksums { get; init; } = [];

    /// <summary>For the record, as they were when the shard ran.</summary>
    public IReadOnlyList<TestedFile> Programs { get; init; } = [];

    public static ShardManifest Read(string path) => VersionedJson.Read<ShardManifest>(path, Kind, Version, isStrict: true);

    /// <returns>Whether there was one.</returns>
    public static bool Withdraw(string folder)
    {
        string path = Path.Combine(folder, FileName);
        bool isOurs = File.Exists(path) && VersionedJson.IsKind(path, Kind);
        if (isOurs)
        {
            File.Delete(path);
        }

        return isOurs;
    }

    public void Write(string folder)
    {
        using var output = new StagedOutput();
        VersionedJson.Write(output.Create(Path.Combine(folder, FileName), path => VersionedJson.IsKind(path, Kind)), Kind, Version, this);
        output.Commit();
    }
}

/// <summary>The outcomes of all shards of one run. A part that is missing, or of another run, is refused.</summary>
internal sealed class Shards : ICheckpoints
{
    private readonly List<(string Folder, ShardManifest Manifest)> parts;
    private readonly ConcurrentDictionary<ScenarioRun, (string Recipe, string Inputs)> seen = [];
    private readonly ConcurrentDictionary<(ScenarioRun, int), TrialOutcome> local = [];

    public Shards(IEnumerable<string> folders)
    {
        parts =
        [
            .. folders
                .SelectMany(folder =>
                    Directory.Exists(folder)
                        ? Directory.GetFiles(
                            folder,
                            ShardManifest.FileName,
                            new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 3 }
                        )
                        : throw new InputException($"no such folder: {Words.Quote(folder)}")
                )
                .Select(Path.GetFullPath)
                .Distinct()
                .Select(file => (Path.GetDirectoryName(file)!, ShardManifest.Read(file))),
        ];
        First =
            parts.Count > 0
                ? parts[0].Manifest
                : throw new InputException("found no finished shard, expected the folders that 'run --shard' wrote");
        foreach (var (folder, manifest) in parts)
        {
            string? problem =
                manifest.Build != Provenance.Build ? "another build of SleepBench wrote it; merge with that one"
                : manifest.Of != First.Of || !manifest.Recipes.SequenceEqual(First.Recipes)
                    ? $"it is of another run than {parts[0].Folder}"
                : parts.Count(part => part.Manifest.Number == manifest.Number) > 1 ? Invariant($"shard {manifest.Number} is there twice")
                : null;
            _ = problem is null ? 0 : throw new InputException(folder, problem);
        }

        if (
            Enumerable.Range(1, Math.Clamp(First.Of, 1, 10_000)).Except(parts.Select(part => part.Manifest.Number)).ToList()
            is [_, ..] absent
        )
        {
            throw new InputException(
                Invariant($"of {First.Of} shards, these are missing or unfinished: {string.Join(", ", absent.Take(20))}")
            );
        }

        static IEnumerable<TestedFile> Named(ShardManifest shard) => shard.Programs.Where(file => file.Detector is null);
        if (parts.Find(part => !Named(part.Manifest).ToHashSet().SetEquals(Named(First))).Folder is { } odd)
        {
            throw new InputException(odd, $"its --program is not the one that {parts[0].Folder} tested");
        }

        Programs = TestedFiles.Together(parts.SelectMany(part => part.Manifest.Programs));
        foreach (var file in parts.SelectMany(part => part.Manifest.Checksums).GroupBy(file => file.Key, file => file.Value))
        {
            string? problem =
                file.Distinct().Count() > 1 ? "the shards ran with different contents of this file, which their detector may load"
                : File.Exists(file.Key) && InputFiles.ContentOf(file.Key) != file.First() ? "this file has changed since the shards ran"
                : null;
            _ = problem is null ? 0 : throw new InputException(file.Key, problem);
        }
    }

    public List<TestedFile> Programs { get; }

    public ShardManifest First { get; }

    public List<Scenario> Scenarios => field ??= LoadScenarios();

    /// <summary>Judges them together, as if one process had run them all.</summary>
    public RunResult Merge(Reports.Keep keep, string? baselinePath, CancellationToken cancellation) =>
        ScenarioRunner.Run(
            Scenarios,
            new RunOptions
            {
                Seed = First.Seed,
                Checkpoints = this,
                Keep = keep,
                BaselinePath = baselinePath,
            },
            cancellation
        );

    // A real night that no shard could read is tried again here, which records why.
    public TrialOutcome? Find(ScenarioRun run, int index, Trial trial) =>
        Read(run, index)
        ?? (
            trial.Entry is not null
                ? null
                : throw new InputException($"no shard has a whole outcome for {Words.Quote(trial.Info.Name)} of {run.Scenario.Name}")
        );

    public void Keep(ScenarioRun run, int index, TrialOutcome outcome) => local[(run, index)] = outcome;

    public TrialOutcome Reload(ScenarioRun run, int index) => Read(run, index) ?? local[(run, index)];

    private List<Scenario> LoadScenarios() =>
        First.Selection.Load() is var scenarios
        && scenarios.Select(scenario => Provenance.RecipeOf(scenario, First.Seed ?? scenario.Settings.Seed)).SequenceEqual(First.Recipes)
            ? scenarios
            : throw new InputException(
                $"{Words.Some(First.Selection.Targets)} here is not what the shards ran. Merge from the same folder and commit"
            );

    private TrialOutcome? Read(ScenarioRun run, int index)
    {
        string recipe = seen.TryGetValue(run, out var known) ? known.Recipe : Provenance.RecipeOf(run.Scenario, run.Seed);
        var kept = parts.Select(part => Journal.Read(part.Folder, recipe, index)).FirstOrDefault(one => one is not null);
        return kept is null || seen.GetOrAdd(run, (recipe, kept.From.Inputs)).Inputs == kept.From.Inputs
            ? kept?.Outcome
            : throw new InputException($"the shards ran {run.Scenario.Name} with different programs, models or recordings");
    }
}
