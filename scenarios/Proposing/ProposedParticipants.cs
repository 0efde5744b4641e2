using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Files;

namespace SleepBench.Scenarios.Proposing;

/// <summary>The table of participants that a folder has, and how it spells the subjects of the files' names.</summary>
internal sealed class ProposedParticipants
{
    private static readonly string[] FileWords = ["participants", "subjects", "demographics", "patients"];
    private static readonly string[] PersonColumns = ["pid", "person_id", "person", "individual"];

    private readonly Dictionary<string, string> people = new(StringComparer.OrdinalIgnoreCase);
    private readonly ILookup<string, string> byKey;

    public ProposedParticipants(string folder, string path)
    {
        Path = path;
        using var table = ParticipantTable.Open(System.IO.Path.Combine(folder, path), null);
        var header = table.Header;
        var (id, person) = (header.Find(ParticipantTable.IdColumns), header.Find(PersonColumns));
        PersonColumn = person == Header.Absent || person == id ? null : header.Names[person];
        Traits = [.. header.Names.Where((name, column) => column != id && column != person && name.Length > 0)];
        while (table.Read())
        {
            people.TryAdd(table.Text(id), table.Text(PersonColumn is null ? id : person));
        }

        byKey = people.Keys.ToLookup(KeyOf);
    }

    public string Path { get; }

    /// <summary>The column that says which subjects are one person; null if there is none.</summary>
    public string? PersonColumn { get; }

    public IReadOnlyList<string> Traits { get; }

    // BIDS keeps a participants.json beside the table, which only describes its columns.
    public static bool IsNamedSo(string path) =>
        FileWords.Contains(Words.Key(FileNames.Stem(path))) && !path.EndsWith(".json", StringComparison.OrdinalIgnoreCase);

    /// <summary>The table's spelling of a subject; null if it has no row that can only be theirs.</summary>
    public string? Spelling(string subject) =>
        byKey[KeyOf(subject)].ToList() is var alike && alike is [var only]
            ? only
            : alike.Find(one => Words.Key(one) == Words.Key(subject));

    public string PersonOf(string subject) => people.GetValueOrDefault(subject, subject);

    private static string KeyOf(string subject) => string.Join(' ', PathToken.OfName(subject).Select(token => token.Key));
}
