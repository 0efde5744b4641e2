using System.Text.Json;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Storage;

/// <summary>
/// Keeps each stay in bed as a session. One of the same person and side, at the same time or from the same samples, is replaced.
/// </summary>
internal static class NightStore
{
    private const string UnknownPosture = "unknown";

    /// <returns>How many sessions were replaced.</returns>
    public static int Add(StoreFile store, StoredRecording stored) => Add(store, [stored]).Replaced;

    /// <returns>How many sessions were replaced, and the changes of sensors that the store did not yet hold.</returns>
    public static (int Replaced, List<(string Person, SensorChangeFound Change)> Changes) Add(
        StoreFile store,
        IReadOnlyList<StoredRecording> recordings
    )
    {
        int replaced = 0;
        List<(string, SensorChangeFound)> found = [];
        foreach (var own in recordings.GroupBy(stored => stored.Person))
        {
            store.Run("INSERT OR IGNORE INTO people (name) VALUES ($0)", own.Key);
            object person = store.Rows("SELECT id FROM people WHERE name = $0", own.Key)[0][0]!;
            var known = SensorStore.Known(store, person);
            replaced += own.Sum(stored => AddSessions(store, person, stored));
            var changes = SensorStore.Review(store, person, own.Key);
            var news = changes.FindAll(change => !known.Contains(change.ToldOn.Fingerprint));
            found.AddRange(news.Select(change => (own.Key, change)));
            if (news.Count > 0)
            {
                store.Run("DELETE FROM templates WHERE person_id = $0; DELETE FROM normalisation WHERE person_id = $0", person);
            }

            foreach (var stored in own.Where(stored => IsCurrent(stored, changes, news.Count > 0)))
            {
                AddLearned(store, person, stored.Findings.Bed!);
            }
        }

        return (replaced, found);
    }

    /// <summary>The smallest effective angle of the person's latest session that had one.</summary>
    public static double? SmallestEffectiveDeg(string path, string person)
    {
        StoreFile.Check(path);
        const string Query = """
            SELECT torso_angle_deg FROM interventions JOIN sessions ON sessions.id = session_id JOIN people ON people.id = person_id
            WHERE name = $0 AND resolved_after_sec IS NOT NULL AND recurred = 0 AND torso_angle_deg > 0
            ORDER BY start_unix_s DESC, torso_angle_deg LIMIT 1
            """;
        return File.Exists(path)
            ? StoreFile.Read(path, store => store.Rows(Query, person) is [[double angleDeg]] ? angleDeg : (double?)null)
            : null;
    }

    /// <summary>What the store has learned of a person; null if it does not know them.</summary>
    public static PersonFile? Recall(string path, string person) => !File.Exists(path) ? null : StoreFile.Read(path, store =>
            {
                List<object?[]> Of(string columns, string table) =>
                    store.Rows($"SELECT {columns} FROM {table} JOIN people ON id = person_id WHERE name = $0 ORDER BY 1", person);
                PersonFile? known = null;
                try
                {
                    known = new PersonFile(
                        Of("posture, period_s, peak_offset_s, shape", "templates")
                            .ConvertAll(row => new SavedTemplate(
                                Enum.TryParse((string)row[0]!, true, out Posture posture) ? posture : null,
                                (double)row[1]!,
                                (double)row[2]!,
                                JsonSerializer.Deserialize<double[]>((string)row[3]!)!
                            )),
                        Of("feature, mean, sd", "normalisation")
                            .ToDictionary(row => (string)row[0]!, row => new FeatureScale((double)row[1]!, (double)row[2]!))
                    );
                }
                catch (Exception error) when (error is JsonException or InvalidCastException)
                {
                    // Reported below, with values that are out of range.
                }

                return known?.IsSound() != true
                        ? throw new InputException(path, $"found a damaged template or scale for {Words.Quote(person)}")
                    : known.Normalisation.Count > 0 ? known
                    : null;
            });

    // A night from before the last change has the old sensor's templates. One that started from those hands on any that it did not use.
    private static bool IsCurrent(StoredRecording stored, List<SensorChangeFound> changes, bool hasNewChange) =>
        !(hasNewChange && stored.StartedFromTemplates)
        && !changes.Exists(change => stored.EndsBefore(change.ToldOn))
        && !(hasNewChange && stored.UnixS(0) is null && !changes.Exists(change => change.ToldOn.Fingerprint == stored.Fingerprint));

    private static int AddSessions(StoreFile store, object person, StoredRecording stored)
    {
        var bed = stored.Findings.Bed!;
        var clock = stored.Recording.Clock;
        const string Replace =
            "DELETE FROM sessions WHERE person_id = $0 AND side IS $1 AND (fingerprint = $2 OR (start_unix_s < $4 AND "
            + "end_unix_s > $3)) RETURNING id";
        int replaced = bed.Nights.Sum(night =>
            store.Rows(Replace, person, bed.Side, stored.Fingerprint, stored.UnixS(night.StartS), stored.UnixS(night.EndS)).Count
        );
        foreach (var (index, night) in bed.Nights.Index())
        {
            store.Insert(
                "sessions",
                null,
                person,
                bed.Side,
                stored.Recording.Name,
                stored.Fingerprint,
                clock.Format(night.StartS),
                clock.Format(night.EndS),
                stored.UnixS(night.StartS),
                stored.UnixS(night.EndS),
                night.StartS,
                night.EndS,
                Product.Version,
                stored.Options
            );
            object session = store.Rows("SELECT last_insert_rowid()")[0][0]!;
            AddEpochs(store, session, stored, night.Time);
            AddEvents(store, session, stored, night.Time);
            AddSummary(store, session, stored, night);
            SensorStore.Add(store, session, bed.Readings.ElementAtOrDefault(index));
            if (stored.Evidence is { } evidence)
            {
                store.Insert("session_evidence", session, evidence);
            }

            foreach (var move in (stored.Findings.Interventions ?? []).Within(night.Time, move => move.StartS))
            {
                store.Insert(
                    "interventions",
                    session,
                    move.StartS,
                    clock.Format(move.StartS),
                    move.AngleDeg,
                    move.SnoresPerHourBefore,
                    move.SnoresPerHourAfter,
                    move.ApneasPerHourBefore,
                    move.ApneasPerHourAfter,
                    move.ResolvedAfterS,
                    move.Recurred
                );
            }
        }

        return replaced;
    }

    private static void AddLearned(StoreFile store, object person, BedAnalysis bed)
    {
        foreach (var template in bed.Person.Templates)
        {
            store.Insert(
                "templates",
                person,
                Words.OrNull(template.Posture) ?? UnknownPosture,
                template.PeriodS,
                template.PeakOffsetS,
                JsonSerializer.Serialize(template.Shape)
            );
        }

        foreach (var (feature, scale) in bed.Person.Normalisation.Where(_ => bed.Nights.Count > 0))
        {
            store.Insert("normalisation", person, feature, scale.Mean, scale.Sd);
        }
    }

    private static void AddEpochs(StoreFile store, object session, StoredRecording stored, Interval time)
    {
        var bed = stored.Findings.Bed!;
        foreach (var row in stored.Findings.Body!.Vitals!.Overlapping(time, row => row.Time))
        {
            int epoch = (int)(row.StartS / VitalsRow.LengthS);
            string? timestamp = stored.Recording.Clock.Format(row.StartS);
            var call = bed.Epochs[epoch];
            store.Insert(
                "vitals",
                session,
                epoch,
                row.StartS,
                timestamp,
                bed.Side,
                row.HeartRateBpm,
                row.SdnnMs,
                row.BreathingRateBpm,
                row.Quality?.CardiacSqi,
                row.Quality?.RespiratorySqi
            );
            store.Insert(
                "sleep_stages",
                session,
                epoch,
                row.StartS,
                timestamp,
                call.Stage,
                call.Confidence,
                call.Method,
                row.Quality?.CardiacSqi
            );
        }
    }

    // The exit that ends a session starts at its very end.
    private static void AddEvents(StoreFile store, object session, StoredRecording stored, Interval time)
    {
        foreach (var one in stored.Findings.Body!.Events!.Within(time.Widen(0.5), one => one.Time.StartS))
        {
            object?[] common = [session, one.Time.StartS, stored.Recording.Clock.Format(one.Time.StartS), one.Time.DurationS];
            var detail = one.Detail ?? new EventDetail();
            (string Table, object?[] Values) row = EventKind.Of(one.Type).Family switch
            {
                EventFamily.Snoring => ("snoring_events", [detail.Intensity, one.Kind, detail.PeakHz, detail.Posture]),
                EventFamily.Breathing => (
                    "apnea_events",
                    [one.Type, detail.Confidence, detail.Posture, detail.Arousal, detail.HeartRateChangeBpm]
                ),
                EventFamily.Movement => ("movement_events", [one.Type, detail.Intensity, detail.Posture, detail.ToPosture]),
                var family => throw new InvalidOperationException($"The store has no table for {family} events."),
            };
            store.Insert(row.Table, [.. common, .. row.Values]);
        }
    }

    private static void AddSummary(StoreFile store, object session, StoredRecording stored, NightSummary night)
    {
        Stage[] stages = [Stage.Light, Stage.Deep, Stage.Rem];

        // While some sleep is unstaged, a stage that was never named is unknown and not absent.
        IEnumerable<object?> Each(IReadOnlyDictionary<Stage, double> values) =>
            stages.Select(stage =>
                (object?)(
                    values.TryGetValue(stage, out double value) ? value
                    : night.StageMin.ContainsKey(Stage.Sleep) ? null
                    : 0.0
                )
            );
        store.Insert(
            "sleep_summary",
            [
                session,
                stored.DateOf(night),
                stored.Findings.Bed!.Side,
                night.InBedMin,
                night.OutOfBedMin,
                night.BedExits,
                night.UnscoredMin,
                night.TotalSleepMin,
                night.StageMin.GetValueOrDefault(Stage.Wake),
                night.StageMin.GetValueOrDefault(Stage.Sleep),
                .. Each(night.StageMin),
                .. Each(night.StagePercent),
                night.EfficiencyPercent,
                night.LatencyMin,
                night.RemLatencyMin,
                night.Awakenings,
                night.WasoMin,
                night.Ahi,
                night.AhiAllEvents,
                night.Snores,
            ]
        );
    }
}
