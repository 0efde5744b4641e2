using System.Text.Json;
using SleepBench.Recordings.Algorithms;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Storage;

/// <summary>Which of a person's sensors a night belongs to. Nights with no date have no place among dated ones, so they go apart.</summary>
internal readonly record struct SensorKey(string? Side, bool IsDated);

/// <summary>Keeps each session's reading of the sensor. The changes are worked out from those, anew with each write.</summary>
internal static class SensorStore
{
    public static void Add(StoreFile store, object session, SensorReading? reading)
    {
        if (reading is null)
        {
            return;
        }

        store.Insert("sensor_readings", session, reading.CardiacSqi);
        foreach (var (index, one) in reading.Templates.Index())
        {
            store.Insert("session_templates", session, index + 1, one.Share, one.Height, JsonSerializer.Serialize(one.Shape));
        }
    }

    /// <summary>The fingerprints of the nights on which a change was told.</summary>
    public static HashSet<string> Known(StoreFile store, object person)
    {
        const string Query = "SELECT fingerprint FROM sensor_changes JOIN sessions ON id = session_id WHERE person_id = $0";
        return [.. store.Rows(Query, person).Select(row => row[0]).OfType<string>()];
    }

    /// <summary>Works out a person's changes from all their readings, and stores them.</summary>
    public static List<SensorChangeFound> Review(StoreFile store, object person, string name)
    {
        var changes = Nights(store, name).Values.SelectMany(Verdicts).Select(one => one.Change).OfType<SensorChangeFound>().ToList();
        store.Run("DELETE FROM sensor_changes WHERE session_id IN (SELECT id FROM sessions WHERE person_id = $0)", person);
        changes.ForEach(change => store.Insert("sensor_changes", change.ToldOn.Session, change.Kind, change.Since.Label, change.Message));
        return changes;
    }

    public static List<SensorVerdict> Verdicts(List<SensorNight> nights) => nights.ConvertAll(new SensorWatch().Next);

    /// <summary>A person's readings of each sensor, in order of time, or else in the order in which they were stored.</summary>
    public static OrderedDictionary<SensorKey, List<SensorNight>> Nights(StoreFile store, string name)
    {
        const string Own = "JOIN sessions ON sessions.id = session_id JOIN people ON people.id = person_id";
        const string Readings = $"""
            SELECT session_id, sessions.side, recording, fingerprint, date, start_unix_s, end_unix_s, cardiac_sqi
            FROM sensor_readings LEFT JOIN sleep_summary USING (session_id) {Own} WHERE name = $0 ORDER BY start_unix_s, session_id
            """;
        var templates = store
            .Rows($"SELECT session_id, share, beat_height, shape FROM session_templates {Own} WHERE name = $0 ORDER BY rank", name)
            .ToLookup(row => row[0], row => Template(row) ?? throw Damaged(name));
        OrderedDictionary<SensorKey, List<SensorNight>> sensors = [];
        foreach (object?[] row in store.Rows(Readings, name))
        {
            var reading = new SensorReading(row[7] is double sqi and >= 0 and <= 1 ? sqi : throw Damaged(name), [.. templates[row[0]]]);
            var key = new SensorKey(row[1] as string, row[5] is double);
            sensors.TryAdd(key, []);
            sensors[key]
                .Add(
                    new SensorNight(
                        (row[2] as string)!,
                        (row[3] as string)!,
                        row[4] as string,
                        row[5] as double?,
                        row[6] as double?,
                        reading
                    )
                    {
                        Session = (long)row[0]!,
                    }
                );
        }

        return sensors;
    }

    private static InputException Damaged(string name) =>
        new($"the store has a damaged row in sensor_readings or session_templates for {Words.Quote(name)}; delete that row");

    private static NightTemplate? Template(object?[] row)
    {
        try
        {
            return
                row is [_, double share, double height, string shape]
                && new NightTemplate(share, height, JsonSerializer.Deserialize<double[]>(shape)!) is var template
                && template.IsSound()
                ? template
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
