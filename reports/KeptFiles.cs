using System.Text.Json;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Storage;

namespace SleepBench.Reports;

/// <summary>
/// Writes a run's kept nights: for each scenario the paired tables, and a findings folder for each detector. What an earlier run kept is
/// removed, since it would be taken for this run's.
/// </summary>
internal static class KeptFiles
{
    public const string Folder = "kept";

    public static void Write(string output, RunResult run, TableFormat format, CancellationToken cancellation)
    {
        string root = Path.Combine(output, Folder);
        var earlier = Subfolders(root).SelectMany(scenario => Subfolders(scenario).Append(scenario)).ToList();
        HashSet<string> written = [];
        using (var staged = new StagedOutput())
        {
            foreach (var scenario in run.Scenarios.Where(scenario => scenario.KeptCount > 0))
            {
                written.UnionWith(Write(staged, FolderOf(output, scenario.Name), scenario, format, cancellation));
            }

            staged.Commit();
        }

        // On some file systems a name that differs only in its case is the folder that was just written.
        var cleared = earlier.Except(written, StringComparer.OrdinalIgnoreCase).Where(Clear).ToList();
        foreach (string folder in cleared.Count == 0 ? [] : cleared.Append(root))
        {
            if (!Directory.EnumerateFileSystemEntries(folder).Any())
            {
                Directory.Delete(folder);
            }
        }
    }

    public static string FolderOf(string output, string scenario) => Path.Combine(output, Folder, FileNames.Safe(scenario));

    /// <summary>What a folder's manifest says of its source, by which <see cref="Clear"/> knows it.</summary>
    public static object SourceOf(string keptFrom, long seed) => new Source(keptFrom, seed, Product.Version);

    private static IEnumerable<string> Subfolders(string folder) =>
        Directory.Exists(folder) ? Directory.GetDirectories(folder).Where(path => new DirectoryInfo(path).LinkTarget is null) : [];

    /// <returns>The folders that it wrote.</returns>
    private static List<string> Write(
        StagedOutput staged,
        string folder,
        ScenarioResult scenario,
        TableFormat format,
        CancellationToken cancellation
    )
    {
        var pairs = new FolderWriter(staged, folder, simulatedAs: null);
        OrderedDictionary<string, (FolderWriter Folder, FindingsWriter Tables)> detectors = [];
        try
        {
            using var tables = new PairedTables(pairs, format);
            foreach (var night in scenario.Kept)
            {
                cancellation.ThrowIfCancellationRequested();
                foreach (var answer in night.Answers)
                {
                    string path = Path.Combine(folder, FileNames.Safe(answer.Detector));
                    if (!detectors.TryGetValue(path, out var own))
                    {
                        var files = new FolderWriter(staged, path, simulatedAs: null);
                        detectors[path] = own = (files, new FindingsWriter(files));
                    }

                    // A night that the findings lacked must not read back as one in which nothing was found.
                    if (!answer.Findings.IsAbsent)
                    {
                        own.Tables.Add(night.Recording, answer.Findings, FileNames.Safe(night.Recording.Name) + ".");
                    }

                    tables.Add(night, answer);
                }
            }
        }
        finally
        {
            detectors.Values.ToList().ForEach(own => own.Tables.Dispose());
        }

        WriteEpisodes(pairs, scenario, format);
        var source = SourceOf(scenario.Name, scenario.Seed);
        foreach (var files in detectors.Values.Select(own => own.Folder).Append(pairs))
        {
            files.Finish(source, inputEvidence: scenario.Evidence);
        }

        return [folder, .. detectors.Keys];
    }

    private static void WriteEpisodes(FolderWriter folder, ScenarioResult scenario, TableFormat format)
    {
        using var table = new TidyTable(
            folder,
            "episodes",
            format,
            ["gate", "subject", "recording", "stage", "posture", "fault", "movement", "signal"],
            ["rank", "start_s", "duration_s", "error_share"]
        );
        foreach (var gate in scenario.Gates)
        {
            foreach (var (place, episode) in gate.Episodes.Value.Index())
            {
                var (score, time, share, around) = episode;
                table.Add(
                    [gate.Label, score.Subject, score.Night, around.Stage, around.Posture, around.Fault, around.Movement, episode.Signal],
                    [place + 1, Math.Round(time.StartS, 3), Math.Round(time.DurationS, 3), Math.Round(share, 4)]
                );
            }
        }
    }

    /// <summary>Removes the files that a run kept in a folder; false if no run kept any there.</summary>
    public static bool Clear(string folder)
    {
        FolderManifest? manifest;
        try
        {
            manifest = FolderManifest.Read(folder);
        }
        catch (InputException)
        {
            return false;
        }

        // A folder that 'detect' or 'simulate' wrote here is the user's.
        if (manifest?.Tool != Product.Name || manifest.Source is not JsonElement { ValueKind: JsonValueKind.Object } source)
        {
            return false;
        }

        if (!source.TryGetProperty("kept_from", out _))
        {
            return false;
        }

        // Listing the folder, not the manifest, keeps an edited manifest from reaching outside it.
        string[] ours = [.. manifest.Files ?? [], FolderManifest.FileName];
        Array.ForEach(Array.FindAll(Directory.GetFiles(folder), path => ours.Contains(Path.GetFileName(path))), File.Delete);
        return true;
    }

    private sealed record Source(string KeptFrom, long Seed, string Version);
}
