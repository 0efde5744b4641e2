using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Study;

namespace SleepBench.Scenarios.Files;

/// <summary>A study's table of participants: who each subject is, and the traits by which they fall into subgroups.</summary>
internal sealed class ParticipantTable
{
    private const int MaxWordLevels = 8;

    // A column of numbers with so few values is a code, as for sex or site.
    private const int MaxCodes = 3;

    public static readonly string[] IdColumns = [.. Table.SubjectColumns, "id"];

    private readonly ParticipantSettings settings;
    private readonly List<string> columns;
    private readonly ILookup<string, Row> rows;

    public ParticipantTable(ParticipantSettings settings, string folder)
    {
        this.settings = settings;
        string[] ids = settings.SubjectColumn is { } named ? [named] : IdColumns;
        using var table = Open(Path.Combine(folder, settings.File!), settings.SubjectColumn);
        var header = table.Header;
        int Named(string? name) => name is null ? Header.Absent : header.Require(name);
        var (id, person, group) = (header.Find(ids), Named(settings.PersonColumn), Named(settings.GroupColumn));
        bool IsATrait(int column) =>
            column != id && column != person && header.Names[column].Length > 0 && !RecordingManifest.Reads(header.Names[column]);
        List<int> places =
        [
            .. settings.Columns.Count > 0
                ? settings.Columns.Select(header.Require)
                : header.Names.Select((_, column) => column).Where(IsATrait),
        ];
        columns =
        [
            .. places.Union(settings.Cuts.Select(cut => header.Require(cut.Column))).Select(place => header.Names[place]).Distinct(),
        ];
        places = columns.ConvertAll(header.Require);
        List<(string Subject, Row Row)> read = [];
        while (table.Read())
        {
            string subject = table.Text(id) is [_, ..] own ? own : throw table.Error(id, "a subject on every row");

            // A bare number would read as a subject's, so its column's name goes before it.
            string who =
                person == Header.Absent ? subject
                : Numbers.IsMissing(table.Text(person)) ? throw table.Error(person, "a person on every row")
                : table.Text(person).All(char.IsAsciiDigit) ? $"{header.Names[person]} {table.Text(person)}"
                : table.Text(person);
            read.Add((subject, new Row(who, table.Text(group), places.ConvertAll(place => CellOf(table, place)))));
        }

        rows = read.ToLookup(one => one.Subject, one => one.Row, StringComparer.OrdinalIgnoreCase);
        if (rows.FirstOrDefault(own => own.DistinctBy(row => row.Person, StringComparer.OrdinalIgnoreCase).Count() > 1) is { } twice)
        {
            throw new InputException(table.Path, $"found two people for the subject {Words.Quote(twice.Key)}, expected one");
        }
    }

    public static Table Open(string path, string? subjectColumn) =>
        Table.Open(
            path,
            new ReadOptions(),
            header => header.Has(subjectColumn is null ? IdColumns : [subjectColumn]),
            $"a column {subjectColumn ?? "subject or participant_id"}"
        );

    /// <summary>The person whom a recording's subject is.</summary>
    /// <exception cref="InputException">The table tells people apart and lacks this subject, who might then count twice.</exception>
    public string PersonOf(string subject) =>
        settings.PersonColumn is null
            ? subject
            : rows[subject].FirstOrDefault()?.Person
                ?? throw new InputException(
                    $"{FileNames.Portable(settings.File)} has no row for the subject {Words.Quote(subject)}, so the person is unknown"
                );

    /// <summary>Null if the table does not say.</summary>
    public string? GroupOf(string subject) => rows[subject].Select(row => row.Group).FirstOrDefault(group => group.Length > 0);

    /// <summary>The traits of a study's people. Someone with several rows has the mean of their numbers, and their first word.</summary>
    /// <param name="people">Each person, with the subjects under which their nights were listed.</param>
    /// <param name="warn">Told of all that the subgroups leave out.</param>
    public List<Trait> Traits(ILookup<string, string> people, Action<string> warn)
    {
        var own = people.ToDictionary(person => person.Key, person => person.Distinct().SelectMany(subject => rows[subject]).ToList());
        if (own.Where(person => person.Value.Count == 0).Select(person => person.Key).ToList() is [_, ..] unknown)
        {
            warn($"the participants' table has no row for {Words.Some(unknown)}, who are in no subgroup");
        }

        return
        [
            .. columns
                .Select(
                    (name, place) =>
                        TraitOf(name, own.ToDictionary(one => one.Key, one => one.Value.ConvertAll(row => row.Cells[place])), warn)
                )
                .OfType<Trait>(),
        ];
    }

    private static Cell CellOf(Table table, int column)
    {
        string text = table.Text(column);
        return Numbers.IsMissing(text)
            ? new Cell(null, null)
            : new Cell(text, Numbers.TryParsePlain(text.Replace(',', '.'), out _) ? table.Number(column) : null);
    }

    private Trait? TraitOf(string name, Dictionary<string, List<Cell>> all, Action<string> warn)
    {
        var known = all.Select(one => (Person: one.Key, Cells: one.Value.FindAll(cell => cell.Text is not null)))
            .Where(one => one.Cells.Count > 0)
            .ToList();
        var cells = known.SelectMany(one => one.Cells).ToList();
        var cuts = settings.Cuts.FirstOrDefault(cut => Words.Key(cut.Column) == Words.Key(name))?.At;
        int levels = cells.DistinctBy(cell => cell.Text, StringComparer.OrdinalIgnoreCase).Count();
        if (cells.Count > 0 && cells.TrueForAll(cell => cell.Number is not null) && (levels > MaxCodes || cuts is not null))
        {
            string key = Words.Key(name);
            cuts ??=
                key.StartsWith("bmi", StringComparison.Ordinal) ? [25, 30]
                : key.StartsWith("ahi", StringComparison.Ordinal) ? [5, 15, 30]
                : null;
            return Trait.OfNumbers(
                name,
                known.ToDictionary(one => one.Person, one => one.Cells.Average(cell => cell.Number!.Value)),
                all.Count,
                cuts
            );
        }

        if (cells.Count == 0 || cuts is not null || (levels > MaxWordLevels && settings.Columns.Count == 0))
        {
            string? word = cells.Find(cell => cell.Number is null).Text;
            string why = word is null ? "no values" : $"{levels} different values that are not all numbers, such as {Words.Quote(word)}";
            warn($"the participants' column {Words.Quote(name)} has {why}, so it gives no subgroups");
            return null;
        }

        if (known.FindAll(one => one.Cells.DistinctBy(cell => cell.Text, StringComparer.OrdinalIgnoreCase).Count() > 1) is [_, ..] mixed)
        {
            string who = Words.Some(mixed.Select(one => one.Person));
            warn($"the participants' column {Words.Quote(name)} differs between the rows of {who}; the first counts");
        }

        return Trait.OfWords(name, known.ToDictionary(one => one.Person, one => one.Cells[0].Text!), all.Count);
    }

    private readonly record struct Cell(string? Text, double? Number);

    private sealed record Row(string Person, string Group, List<Cell> Cells);
}
