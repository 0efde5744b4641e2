using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats;

/// <summary>Reads a table of people's ages and sexes, such as a study's participants.</summary>
internal static class TraitTable
{
    private static readonly string[] NameColumns = ["person", "name", .. Table.SubjectColumns, "id"];
    private static readonly string[] AgeColumns = ["age", "age_years"];
    private static readonly string[] SexColumns = ["sex", "gender"];

    public static List<PersonTraits> Read(string path, ReadOptions options)
    {
        using var table = Table.Open(
            path,
            options,
            header => header.Has(NameColumns) && (header.Has(AgeColumns) || header.Has(SexColumns)),
            "a column person or subject, with age or sex"
        );
        var (name, age, sex) = (table.Header.Find(NameColumns), table.Header.Find(AgeColumns), table.Header.Find(SexColumns));
        if (age == Header.Absent || sex == Header.Absent)
        {
            table.Warn($"found no column {(age == Header.Absent ? "age" : "sex")}, so that stays as it was");
        }

        OrderedDictionary<string, PersonTraits> people = [];
        while (table.Read())
        {
            string who = table.Text(name) is [_, ..] own ? own : throw table.Error(name, "a person on every row");
            var traits = new PersonTraits(who, AgeOf(table, age), SexOf(table, sex));
            if (!people.TryAdd(who, traits) && people[who] != traits)
            {
                throw table.Error($"found another age or sex for {Words.Quote(who)}, expected one of each");
            }
        }

        return people.Count > 0 ? [.. people.Values] : throw new InputException(path, "found no rows");
    }

    private static bool IsEmpty(Table table, int column) => column == Header.Absent || Numbers.IsMissing(table.Text(column));

    // BIDS writes every age from 89 up as 89+.
    private static double? AgeOf(Table table, int column) =>
        IsEmpty(table, column) ? null
        : table.Text(column) == "89+" ? 89
        : table.Number(column) is >= 0 and <= PersonTraits.MaxAgeYears and var years ? years
        : throw table.Error(column, Invariant($"an age of 0 to {PersonTraits.MaxAgeYears} years"));

    private static Sex? SexOf(Table table, int column) =>
        IsEmpty(table, column)
            ? null
            : Words.Key(table.Text(column)) switch
            {
                "f" or "female" or "woman" => Sex.Female,
                "m" or "male" or "man" => Sex.Male,
                "o" or "other" => Sex.Other,
                _ => throw table.Error(column, "female, male or other, or their first letters; numeric codes differ between data sets"),
            };
}
