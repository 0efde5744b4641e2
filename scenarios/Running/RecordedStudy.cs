using System.Security.Cryptography;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Reports;
using SleepBench.Scenarios.Files;

namespace SleepBench.Scenarios.Running;

/// <summary>The trials of a scenario's recordings. Among several nights, one that cannot be read is set aside and the rest go on.</summary>
internal sealed class RecordedStudy(Scenario scenario, Action<string> warn)
{
    private readonly SortedDictionary<int, (UnreadableNight Night, InputException Error)> unreadable = [];

    public List<UnreadableNight> Unreadable => [.. unreadable.Values.Select(one => one.Night)];

    public InputException? FirstError => unreadable.Values.FirstOrDefault().Error;

    private IReadOnlyList<RecordingSettings> Entries => scenario.Settings.Recordings;

    public IEnumerable<Trial> Trials(CancellationToken cancellation)
    {
        HashSet<(string, string)> listed = [];
        HashSet<string> impliedSubjects = [];
        var use = scenario.Settings.Detectors.Aggregate((SensorUse)0, (all, detector) => all | detector.Use);
        foreach (var (index, entry) in Entries.Index())
        {
            HashSet<string> ownSubjects = [];
            foreach (var trial in Readable(index, () => new RecordedTrials(entry, scenario.Folder, use, warn, cancellation).Trials()))
            {
                // Either slip would change the number of subjects, and with it every interval.
                if (
                    !listed.Add(
                        (string.Join('\n', entry.Paths), entry.Label is null || trial.Info.Name != entry.Label ? trial.Info.Name : "")
                    )
                )
                {
                    throw new InputException(scenario.Target, $"the recording {Words.Quote(trial.Info.Name)} is listed twice");
                }

                if (entry.Subject is null && ownSubjects.Add(trial.Subject) && !impliedSubjects.Add(trial.Subject))
                {
                    throw new InputException(
                        scenario.Target,
                        $"two entries hold a recording named {Words.Quote(trial.Subject)}; give each a 'subject' to say whether they are one person"
                    );
                }

                yield return trial with
                {
                    Entry = index,
                };
            }
        }
    }

    /// <summary>Notes an entry's error; false if it is the only entry, so that there is nothing to go on with.</summary>
    public bool SetAside(int index, InputException error)
    {
        var entry = Entries[index];
        string reason = entry.Paths.Aggregate(error.Message, (text, path) =>
            text.Replace(Path.Combine(scenario.Folder, path), Portable(path), StringComparison.Ordinal)
        );
        lock (unreadable)
        {
            unreadable.TryAdd(index, (new UnreadableNight(entry.Label ?? Portable(entry.Reference[0]), reason), error));
        }

        return Entries.Count > 1;
    }

    /// <summary>The SHA-256 of every file that was named, or that lies in a folder that was.</summary>
    public List<InputChecksum> Checksums(CancellationToken cancellation)
    {
        List<InputChecksum> sums = [];
        foreach (string name in Entries.SelectMany(entry => entry.Paths).Distinct())
        {
            string path = Path.Combine(scenario.Folder, name);
            bool isFolder = Directory.Exists(path);
            foreach (
                string file in isFolder
                    ? Directory
                        .GetFiles(path, "*", new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 1 })
                        .Order(StringComparer.Ordinal)
                    : (IEnumerable<string>)[path]
            )
            {
                cancellation.ThrowIfCancellationRequested();
                try
                {
                    using var stream = File.OpenRead(file);
                    string shown = isFolder ? Path.Join(Portable(name), Path.GetRelativePath(path, file)) : Portable(name);
                    sums.Add(new InputChecksum(shown.Replace('\\', '/'), stream.Length, Convert.ToHexStringLower(SHA256.HashData(stream))));
                }
                catch (Exception error) when (error is IOException or UnauthorizedAccessException or NotSupportedException)
                {
                    // Its night is already listed as unreadable, or did not need it.
                }
            }
        }

        return [.. sums.Distinct()];
    }

    // Results hold no absolute paths.
    private static string Portable(string path) =>
        Path.IsPathRooted(path) ? Path.GetFileName(Path.TrimEndingDirectorySeparator(path)) : path;

    private IEnumerable<Trial> Readable(int index, Func<IEnumerable<Trial>> open)
    {
        using var trials = Enumerable.Repeat(0, 1).SelectMany(_ => open()).GetEnumerator();
        while (true)
        {
            try
            {
                if (!trials.MoveNext())
                {
                    yield break;
                }
            }
            catch (InputException error) when (SetAside(index, error))
            {
                yield break;
            }

            yield return trials.Current;
        }
    }
}
