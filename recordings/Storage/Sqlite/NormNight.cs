namespace SleepBench.Recordings.Storage;

/// <summary>A stored night as the norms read it.</summary>
/// <param name="Person">Whose it is.</param>
/// <param name="Recording">Its recording's name.</param>
/// <param name="Date">Of the evening; null if unknown.</param>
/// <param name="AgeYears">On that night; null if unknown.</param>
/// <param name="Sex">Null if unknown.</param>
/// <param name="Evidence">A word of <see cref="Recordings.Evidence"/>, or <see cref="PeopleStore.UnknownEvidence"/>.</param>
/// <param name="InBedMin">Its length.</param>
/// <param name="UnscoredMin">The part of that with no stage.</param>
/// <param name="Values">One for each of <see cref="Measures"/>; null is unknown.</param>
internal sealed record NormNight(
    string Person,
    string Recording,
    string? Date,
    double? AgeYears,
    string? Sex,
    string Evidence,
    double InBedMin,
    double UnscoredMin,
    IReadOnlyList<double?> Values
)
{
    private static readonly (string Name, string Sql)[] Columns =
    [
        Summary("total_sleep_min"),
        Summary("efficiency_percent"),
        Summary("latency_min"),
        Summary("waso_min"),
        Summary("awakenings"),
        Summary("deep_percent"),
        Summary("rem_percent"),
        Summary("ahi_all_events"),
        ("heart_rate_bpm", InSleep("heart_rate")),
        ("sdnn_ms", InSleep("hrv")),
        ("breathing_rate_bpm", InSleep("breathing_rate")),
    ];

    public static IReadOnlyList<string> Measures { get; } = Array.ConvertAll(Columns, column => column.Name);

    /// <summary>All of a store's, the oldest first.</summary>
    public static List<NormNight> Read(StoreFile store)
    {
        string query = $"""
            SELECT name, recording, date, {PeopleStore.AgeThen}, sex, coalesce(evidence, '{PeopleStore.UnknownEvidence}'),
              in_bed_min, unscored_min, {string.Join(", ", Columns.Select(column => column.Sql))}
            FROM sessions JOIN people ON people.id = sessions.person_id JOIN sleep_summary ON sleep_summary.session_id = sessions.id
              LEFT JOIN person_traits ON person_traits.person_id = people.id
              LEFT JOIN session_evidence ON session_evidence.session_id = sessions.id
              LEFT JOIN sleep_stages ON sleep_stages.session_id = sessions.id AND stage NOT IN ('wake', 'unscored')
              LEFT JOIN vitals ON vitals.session_id = sessions.id AND vitals.epoch_index = sleep_stages.epoch_index
            GROUP BY sessions.id ORDER BY start_unix_s, sessions.id
            """;
        return store
            .Rows(query)
            .ConvertAll(row => new NormNight(
                Invariant($"{row[0]}"),
                Invariant($"{row[1]}"),
                row[2] as string,
                Number(row[3]),
                row[4] as string,
                Invariant($"{row[5]}"),
                Number(row[6]) ?? 0,
                Number(row[7]) ?? 0,
                Array.ConvertAll(row[^Columns.Length..], Number)
            ));
    }

    private static (string, string) Summary(string column) => (column, column);

    // The mean over sleep, unless the vital is missing for most of it.
    private static string InSleep(string vital) => $"iif(2 * count({vital}) >= count(stage), avg({vital}), NULL)";

    private static double? Number(object? cell) =>
        cell switch
        {
            long whole => whole,
            double value when double.IsFinite(value) => value,
            _ => null,
        };
}
