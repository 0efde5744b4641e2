using System.Collections.Concurrent;
using System.IO.Compression;
using System.Text.Json;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Checkpoints;

/// <summary>One recording's outcome, with what it came from.</summary>
internal sealed record Checkpoint(Provenance From, TrialOutcome Outcome);

/// <summary>A file for each finished recording, so that a run that is killed can go on where it stopped.</summary>
/// <param name="folder">Its own.</param>
/// <param name="output">The run's.</param>
/// <param name="compression">Of its files. With none, they still have gzip's checksum.</param>
internal sealed class Journal(string folder, string output, CompressionLevel compression = CompressionLevel.Fastest) : ICheckpoints
{
    public const string FolderName = ".sleepbench-progress";
    public const string Ending = ".outcome";

    private readonly ConcurrentDictionary<ScenarioRun, Lazy<Provenance>> provenances = [];
    private int reused;

    public int Reused => reused;

    public int Count => Directory.Exists(folder) ? Directory.GetFiles(folder, "*" + Ending).Length : 0;

    // These files last only as long as the run, so halving them is not worth the time.
    public static Journal In(string output) => new(Path.Combine(output, FolderName), output, CompressionLevel.NoCompression);

    /// <summary>Null if it is absent or damaged.</summary>
    public static Checkpoint? Read(string folder, string recipe, int index)
    {
        try
        {
            string path = PathOf(folder, recipe, index);
            using var text = File.Exists(path) ? new GZipStream(File.OpenRead(path), CompressionMode.Decompress) : null;
            return
                text is not null
                && JsonSerializer.Deserialize<Checkpoint>(text, OutcomeJson.Options) is { } kept
                && kept.From?.Recipe == recipe
                ? kept
                : null;
        }
        catch (Exception error) when (error is JsonException or InvalidDataException or IOException)
        {
            return null;
        }
    }

    // What broke is tried again.
    public TrialOutcome? Find(ScenarioRun run, int index, Trial trial)
    {
        if (
            Read(folder, From(run).Recipe, index) is not { } kept
            || kept.From != From(run)
            || kept.Outcome.Detectors.Any(one => one.Error is not null)
        )
        {
            return null;
        }

        Interlocked.Increment(ref reused);
        return kept.Outcome;
    }

    public void Keep(ScenarioRun run, int index, TrialOutcome outcome)
    {
        using var staged = new StagedOutput();
        using (var text = new GZipStream(staged.Create(PathOf(folder, From(run).Recipe, index), _ => true), compression))
        {
            JsonSerializer.Serialize(text, new Checkpoint(From(run), outcome), OutcomeJson.Options);
        }

        staged.Commit();
    }

    public TrialOutcome Reload(ScenarioRun run, int index) =>
        Read(folder, From(run).Recipe, index)?.Outcome
        ?? throw new IOException($"{folder} lost a file during the run; is another run writing to the same folder?");

    /// <summary>Removes the outcomes, and the folder if nothing else is in it.</summary>
    public void Clear()
    {
        if (Directory.Exists(folder))
        {
            Array.ForEach(Directory.GetFiles(folder, $"*{Ending}*"), File.Delete);
            if (!Directory.EnumerateFileSystemEntries(folder).Any())
            {
                Directory.Delete(folder);
            }
        }
    }

    private static string PathOf(string folder, string recipe, int index) => Path.Combine(folder, Invariant($"{recipe}-{index}{Ending}"));

    private Provenance From(ScenarioRun run) =>
        provenances.GetOrAdd(run, _ => new(() => Provenance.Of(run.Scenario, run.Seed, output))).Value;
}
