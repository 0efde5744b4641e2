namespace SleepBench.Recordings.Formats;

/// <summary><c>indices.csv</c>: a row for each recording, with the figures of its whole night.</summary>
internal static class IndexTable
{
    public const string Columns = "rei odi3 odi4 t90_pct hypoxic_burden";

    // An event lasts 10 s or more.
    private const double MostPerHour = 360;
    private const double LargestBurden = 6000;

    private static readonly string[] Ahi = ["ahi", "rei", "pahi"],
        Odi3 = ["odi3", "odi_3_pct"],
        Odi4 = ["odi4", "odi_4_pct"];

    public static bool IsHeader(Header header) => header.Has([.. Ahi, .. Odi3, .. Odi4]);

    public static BodyTable<NightIndices> Read(string path, ReadOptions options)
    {
        using var table = Table.Open(path, options, IsHeader, "a column ahi, rei, odi3 or odi4");
        var header = table.Header;
        int recording = header.Find(Table.RecordingColumns.Where(name => header.Has(name)).Take(1));
        int subject = header.Find(Table.SubjectColumns);
        int night = recording == subject ? header.Find("night") : Header.Absent;
        int group = options.GroupColumn is { } named ? header.Require(named) : Header.Absent;
        double? Value(double highest, params string[] names) => UpTo(highest, table, header.Find(names));
        BodyTable<NightIndices> rows = [];
        while (table.Read())
        {
            var row = new NightIndices
            {
                Ahi = Value(MostPerHour, Ahi),
                Odi3 = Value(MostPerHour, Odi3),
                Odi4 = Value(MostPerHour, Odi4),
                T90Pct = Value(100, "t90_pct", "t90"),
                HypoxicBurden = Value(LargestBurden, "hypoxic_burden"),
            };
            string name = TableWriter.Unguard(table.Text(recording));
            name = night == Header.Absent ? name : $"{name}/{table.Text(night)}";
            rows.People[name] = (table.Text(subject), table.Text(group));
            if (!rows.TryAdd(name, [row]) && rows[name][0] != row)
            {
                throw table.Error("found a second row for one night, expected the columns 'subject' and 'night' to tell the rows apart");
            }
        }

        return rows;
    }

    public static double? PerHour(Table table, int column) => UpTo(MostPerHour, table, column);

    public static void Write(TableWriter table, NightIndices row) =>
        Array.ForEach(row.InOrder, value => table.Number(Math.Round(value ?? double.NaN, 3)));

    private static double? UpTo(double highest, Table table, int column) =>
        table.Number(column) is var value && !(value < 0 || value > highest)
            ? value
            : throw table.Error(column, Invariant($"a number from 0 to {highest}, or an empty cell for no result"));
}
