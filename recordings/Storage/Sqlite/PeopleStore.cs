using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Storage;

internal enum Sex
{
    Female,
    Male,
    Other,
}

/// <summary>What a user says of one person. Null leaves what the store has.</summary>
/// <param name="Name">As in the store.</param>
/// <param name="AgeYears">On their latest stored night.</param>
/// <param name="Sex">Theirs.</param>
internal sealed record PersonTraits(string Name, double? AgeYears, Sex? Sex)
{
    public const double MaxAgeYears = 120;
}

/// <summary>One of the store's people, with their age on their latest night.</summary>
internal sealed record StoredPerson(string Name, double? AgeYears, string? Sex, long Nights, IReadOnlyList<string> Evidence);

/// <summary>Keeps each person's age and sex, and says what their nights rest on.</summary>
internal static class PeopleStore
{
    public const string UnknownEvidence = "unknown";

    /// <summary>
    /// The SQL for the age on the night that starts at <c>start_unix_s</c>. No birthday is known, so the age is taken to be half a year
    /// from one.
    /// </summary>
    public const string AgeThen = "age_years + coalesce(round((start_unix_s - age_at_unix_s) / 31556952.0), 0)";

    /// <returns>False if the store has nobody of that name.</returns>
    public static bool Set(StoreFile store, PersonTraits traits)
    {
        const string Upsert = """
            INSERT INTO person_traits SELECT id, $1, $2, (SELECT max(start_unix_s) FROM sessions WHERE person_id = people.id)
            FROM people WHERE name = $0
            ON CONFLICT DO UPDATE SET sex = coalesce($1, sex), age_years = coalesce($2, age_years),
              age_at_unix_s = iif($2 IS NULL, age_at_unix_s, excluded.age_at_unix_s)
            RETURNING 1
            """;
        return store.Rows(Upsert, traits.Name, traits.Sex, traits.AgeYears).Count > 0;
    }

    /// <summary>Labels only the nights that have no evidence, so that a simulated one can never become recorded.</summary>
    /// <returns>How many those were.</returns>
    public static int LabelUnknown(StoreFile store, string name, Evidence evidence)
    {
        const string Label = """
            INSERT OR IGNORE INTO session_evidence SELECT sessions.id, $1 FROM sessions JOIN people ON people.id = person_id
            WHERE name = $0 RETURNING 1
            """;
        return store.Rows(Label, name, evidence).Count;
    }

    public static List<StoredPerson> All(StoreFile store)
    {
        const string Query = $"""
            SELECT name, {AgeThen}, sex, nights, evidence FROM (
              SELECT people.id, name, max(start_unix_s) AS start_unix_s, count(sessions.id) AS nights,
                group_concat(DISTINCT iif(sessions.id IS NULL, NULL, coalesce(evidence, '{UnknownEvidence}'))) AS evidence
              FROM people LEFT JOIN sessions ON person_id = people.id LEFT JOIN session_evidence ON session_id = sessions.id
              GROUP BY people.id
            ) LEFT JOIN person_traits ON person_id = id ORDER BY name
            """;
        return store
            .Rows(Query)
            .ConvertAll(row => new StoredPerson(
                Invariant($"{row[0]}"),
                row[1] as double?,
                row[2] as string,
                (long)row[3]!,
                [.. ((row[4] as string)?.Split(',') ?? []).Order(StringComparer.Ordinal)]
            ));
    }

    /// <summary>Refuses a name that the store lacks.</summary>
    public static void Require(StoreFile store, string path, string name)
    {
        var names = store.Rows("SELECT name FROM people ORDER BY name").ConvertAll(row => Invariant($"{row[0]}"));
        if (!names.Contains(name))
        {
            throw new InputException(path, names.Count == 0 ? "holds no people" : Words.Unknown("person", name, names));
        }
    }
}
