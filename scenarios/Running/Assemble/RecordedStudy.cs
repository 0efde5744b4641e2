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

    /// <summary>In the study's order. It is complete once all the trials have been asked for.</summary>
    public List<ExcludedNight> Excluded { get; } = [];

    /// <summary>The scenario's exclusions that have named no night.</summary>
    public List<ExclusionSettings> IdleExclusions { get; } = [.. scenario.Settings.Exclusions];

    public InputException? FirstError => unreadable.Values.FirstOrDefault().Error;

    private IReadOnlyList<RecordingSettings> Entries => scenario.Settings.Recordings;

    public IEnumerable<Trial> Trials(SensorUse use, Func<int, bool> opens, int jobs, CancellationToken cancellation)
    {
        Dictionary<(string, string), string> listed = [];
        var spellings = (Subjects: new Spellings(), Groups: new Spellings());
        HashSet<string> impliedSubjects = [];
        var wanted =
            from one in Entries.Index()
            where opens(one.Index)
            select new Listing(one.Index, one.Item, new(() => new RecordedTrials(one.Item, scenario.Folder, use, warn, cancellation)));

        // Reading its tables is most of the work on a night of stages. All that depends on the order is done below.
        foreach (var (index, entry, opened) in jobs == 1 ? wanted : Workers.InOrder(wanted, jobs, (one, _) => Opened(one), cancellation))
        {
            if (IsExcluded(entry.Name, entry.Excluded, entry.Subject))
            {
                continue;
            }

            HashSet<string> ownSubjects = [];
            IEnumerable<Trial> Open() => opened.Value.Trials().Select(Identified);
            foreach (var trial in Readable(index, Open).Where(one => !IsExcluded(one.Info.Name, null, one.Subject, one.ListedSubject)))
            {
                // Either slip would change the number of subjects, and with it every interval.
                var files = (string.Join('\n', entry.Paths), entry.Label is null || trial.Info.Name != entry.Label ? trial.Info.Name : "");
                if (!listed.TryAdd(files, trial.Info.Name))
                {
                    throw new InputException(
                        scenario.Target,
                        listed[files] == trial.Info.Name
                            ? $"the recording {Words.Quote(trial.Info.Name)} is listed twice"
                            : $"the night {Words.Quote(trial.Info.Name)} has the same files as {Words.Quote(listed[files])}"
                    );
                }

                if (entry.Subject is null && ownSubjects.Add(trial.ListedSubject) && !impliedSubjects.Add(trial.ListedSubject))
                {
                    throw new InputException(
                        scenario.Target,
                        $"two entries hold a recording named {Words.Quote(trial.ListedSubject)}; "
                            + "give each a 'subject' to say whether they are one person"
                    );
                }

                yield return trial with
                {
                    Entry = index,
                    Subject = spellings.Subjects.First(trial.Subject),
                    Group = spellings.Groups.First(trial.Group),
                };
            }
        }
    }

    /// <summary>Notes an entry's error; false if it is the only entry, so that there is nothing to go on with.</summary>
    public bool SetAside(int index, InputException error)
    {
        var entry = Entries[index];
        string reason = entry.Paths.Aggregate(error.Message, (text, path) =>
            text.Replace(Path.Combine(scenario.Folder, path), FileNames.Portable(path), StringComparison.Ordinal)
        );
        lock (unreadable)
        {
            unreadable.TryAdd(index, (new UnreadableNight(entry.Name, reason), error));
        }

        return Entries.Count > 1;
    }

    // An excluded night's files may be missing or broken, so where its name is known they are not opened.
    private Listing Opened(Listing listing)
    {
        var entry = listing.Entry;
        try
        {
            if (entry.Excluded is null && ExclusionsOf(entry.Name, entry.Subject) is [])
            {
                _ = listing.Files.Value;
            }
        }
        catch (InputException)
        {
            // The lazy value throws it again when the night's turn comes.
        }

        return listing;
    }

    private Trial Identified(Trial trial) =>
        scenario.Settings.People is { } people
            ? trial with
            {
                ListedSubject = trial.Subject,
                Subject = people.PersonOf(trial.Subject),
                Group = people.GroupOf(trial.Subject) ?? trial.Group,
            }
            : trial;

    private List<ExclusionSettings> ExclusionsOf(string night, params string?[] subjects) =>
        [.. scenario.Settings.Exclusions.Where(one => one.Covers(night, subjects))];

    private bool IsExcluded(string night, string? reason, params string?[] subjects)
    {
        var own = ExclusionsOf(night, subjects);
        IdleExclusions.RemoveAll(own.Contains);
        reason ??= own.FirstOrDefault()?.Reason;
        Excluded.AddRange(reason is null ? [] : [new ExcludedNight(night, reason)]);
        return reason is not null;
    }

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

    private sealed record Listing(int Index, RecordingSettings Entry, Lazy<RecordedTrials> Files);

    /// <summary>p01 and P01 are one person.</summary>
    private sealed class Spellings
    {
        private readonly Dictionary<string, string> first = new(StringComparer.OrdinalIgnoreCase);

        public string First(string name) => first.TryAdd(name, name) ? name : first[name];
    }
}
