using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports;

namespace SleepBench.Scenarios.Running;

/// <summary>The SHA-256 of every file that a study names, or that lies in a folder that it names, and the copies among them.</summary>
internal sealed class StudyInputs
{
    private readonly OrderedDictionary<string, List<InputChecksum>> sums = [];

    private readonly string folder;

    public StudyInputs(Scenario scenario, IReadOnlyList<ExcludedNight> excluded, CancellationToken cancellation)
    {
        var leftOut = excluded.Select(night => night.Night).ToHashSet();
        var entries = scenario.Settings.Recordings.Where(entry => !leftOut.Contains(entry.Name)).ToList();
        folder = scenario.Folder;
        foreach (
            string name in entries.SelectMany(entry => entry.Paths).Append(scenario.Settings.Participants.File).OfType<string>().Distinct()
        )
        {
            sums[name] = Read(name, Path.Combine(scenario.Folder, name), cancellation);
        }

        // A night that counts twice narrows every interval, and may bring a study up to its 20 nights.
        foreach (
            var same in entries
                .Where(entry => entry.Series is null && entry.Paths.All(path => sums[path].Count > 0))
                .GroupBy(entry => (string.Join('|', entry.Paths.Select(Content)), entry.ReferenceColumn, entry.FindingsColumn, entry.Side))
        )
        {
            if (same.Count() > 1 && !IsAFewNumbers(same.First().Reference[0]))
            {
                throw new InputException(
                    scenario.Target,
                    $"the nights {Words.Some(same.Select(entry => entry.Name))} are copies of " + "one another, byte for byte"
                );
            }
        }
    }

    public List<InputChecksum> Checksums => [.. sums.Values.SelectMany(files => files).Distinct()];

    public IEnumerable<string> Warnings =>
        sums
            .Keys.Where(name => sums[name].Count > 0)
            .GroupBy(Content)
            .Where(same => same.Count() > 1 && !IsAFewNumbers(same.First()))
            .Select(same =>
                $"{Words.Some(same.Select(name => FileNames.Portable(name)))} are the same, byte for byte; "
                + "check that one is not a copy by mistake"
            );

    private static List<InputChecksum> Read(string name, string path, CancellationToken cancellation)
    {
        bool isFolder = Directory.Exists(path);
        string[] files = isFolder
            ? Directory.GetFiles(path, "*", new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 1 })
            : [path];
        List<InputChecksum> found = [];
        foreach (string file in files.Order(StringComparer.Ordinal))
        {
            cancellation.ThrowIfCancellationRequested();

            // The night of one that cannot be read is already listed as unreadable, or did not need it.
            if (FileChecksum.TryOf(file) is { } sum)
            {
                string shown = isFolder ? Path.Join(FileNames.Portable(name), Path.GetRelativePath(path, file)) : FileNames.Portable(name);
                found.Add(new InputChecksum(shown.Replace('\\', '/'), sum.Bytes, sum.Sha256));
            }
        }

        return found;
    }

    // Two people's indices are often equal by chance.
    private bool IsAFewNumbers(string name)
    {
        try
        {
            return BodyFiles.TryOpen(Path.Combine(folder, name), new ReadOptions(), isReference: true)
                is { Kind: "indices", Names.Count: 1 };
        }
        catch (InputException)
        {
            return false;
        }
    }

    private string Content(string name) => string.Concat(sums[name].Select(file => file.Sha256));
}
