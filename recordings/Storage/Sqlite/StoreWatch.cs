using SleepBench.Recordings.Algorithms;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Storage;

/// <summary>
/// Judges the nights of one command as they are found, before any is stored, so that a change can go into its night's notes.
/// Each is judged after the earlier ones of the store and of the command.
/// </summary>
internal sealed class StoreWatch(string path)
{
    private readonly Dictionary<string, Dictionary<SensorKey, Series>> people = [];
    private readonly HashSet<(string Person, string Fingerprint)> told = [];
    private readonly Dictionary<string, SensorNight> firstTold = [];

    /// <returns>The changes that this recording makes certain.</returns>
    public List<SensorChangeFound> Add(StoredRecording stored)
    {
        var sensors = people.TryGetValue(stored.Person, out var read) ? read : people[stored.Person] = Read(stored.Person);
        var nights = stored.SensorNights().ToList();
        var key = new SensorKey(Words.OrNull(stored.Findings.Bed!.Side), stored.UnixS(0) is not null);
        sensors.TryAdd(key, new Series([]));
        sensors[key].RemoveReplacedBy(nights);
        var changes = nights.Select(sensors[key].Add).OfType<SensorChangeFound>().ToList();
        foreach (var change in changes)
        {
            told.Add((stored.Person, change.ToldOn.Fingerprint));
            firstTold.TryAdd(stored.Person, change.ToldOn);
        }

        return changes;
    }

    /// <summary>Whether it is, or follows, a night of this command that told of a change.</summary>
    public bool IsAfterANewChange(StoredRecording stored) =>
        firstTold.TryGetValue(stored.Person, out var night) && !stored.EndsBefore(night);

    /// <summary>Nights that come out of order can make a change certain on a night that has its notes already.</summary>
    public IEnumerable<string> Untold(IEnumerable<(string Person, SensorChangeFound Change)> changes) =>
        changes
            .Where(one => !told.Contains((one.Person, one.Change.ToldOn.Fingerprint)))
            .Select(one => $"{one.Person}: {one.Change.Message}");

    private Dictionary<SensorKey, Series> Read(string person) =>
        File.Exists(path) && new FileInfo(path).Length > 0
            ? StoreFile.Read(path, store => SensorStore.Nights(store, person)).ToDictionary(one => one.Key, one => new Series(one.Value))
            : [];

    /// <summary>One sensor's nights. The watch goes on from where it stands, unless a night before that has changed.</summary>
    private sealed class Series(List<SensorNight> nights)
    {
        private SensorWatch watch = new();
        private int watched;

        // The store's own rule.
        public void RemoveReplacedBy(List<SensorNight> added)
        {
            bool IsReplaced(SensorNight old) =>
                added.Exists(one => one.Fingerprint == old.Fingerprint || (old.StartUnixS < one.EndUnixS && old.EndUnixS > one.StartUnixS));
            if (nights.FindIndex(IsReplaced) is >= 0 and var first)
            {
                nights.RemoveAll(IsReplaced);
                Rewind(first);
            }
        }

        public SensorChangeFound? Add(SensorNight night)
        {
            int place = nights.FindLastIndex(one => !(one.StartUnixS > night.StartUnixS)) + 1;
            nights.Insert(place, night);
            Rewind(place);
            while (watched < place)
            {
                watch.Next(nights[watched++]);
            }

            return watch.Next(nights[watched++]).Change;
        }

        private void Rewind(int changed) => (watch, watched) = changed < watched ? (new SensorWatch(), 0) : (watch, watched);
    }
}
