namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>Whose night a row of totals is, and when it was. A part that the table lacks is empty or null.</summary>
internal sealed record TotalsIdentity(string Name, string Subject, string Group)
{
    private const int NoonHour = 12;

    private static readonly string[] EveningNames = ["date", "night_of", "night_date", "study_date"];
    private static readonly string[] MorningNames = ["wake_date", "morning", "date_of_sleep"];
    private static readonly string[] StartNames = ["start", "start_time", "lights_off", "bedtime_start", "bedtime", "timestamp"];
    private static readonly string[] EndNames = ["end", "end_time", "lights_on", "bedtime_end"];

    public static IEnumerable<string> Columns =>
        [.. Table.RecordingColumns, "night", .. EveningNames, .. MorningNames, .. StartNames, .. EndNames];

    /// <summary>With only a date, this is noon before the night.</summary>
    public TrackerTime? Start { get; private init; }

    public bool HasTime { get; private init; }

    /// <summary>Whether a time of day after midnight was moved to the day after the row's date.</summary>
    public bool IsDayInferred { get; private init; }

    public double? LengthS { get; private init; }

    public static TotalsIdentity Read(TableRow row, string group)
    {
        var header = row.Table.Header;
        int nameColumn = header.Find(Table.RecordingColumns);
        string name = nameColumn == Header.Absent ? "" : row.Table.Text(nameColumn);
        if (name.Length == 0 && nameColumn != Header.Absent)
        {
            throw row.Table.Error(nameColumn, "a name on every row");
        }

        string subject = row.Table.Text(header.Find(Table.SubjectColumns)) is [_, ..] stated ? stated : name;
        bool isNumbered = header.Has("night") && nameColumn == header.Find(Table.SubjectColumns);
        return new TotalsIdentity(isNumbered ? $"{name}/{row.Text("night")}".TrimStart('/') : name, subject, group).Timed(row);
    }

    private static Timestamp? Stamp(TableRow row, string[] names, bool needsDate) =>
        row.Text(names) is not { } text ? null
        : row.Stamp(text, names) is { } stamp && (stamp.HasDate || !needsDate) ? stamp
        : throw row.Table.Error(row.Table.Header.Find(names), "a date such as 2026-03-02, or a time such as 2026-03-02T22:30:00+01:00");

    private TotalsIdentity Timed(TableRow row)
    {
        var zone = row.Table.Options.TimeZone;
        var (date, start) = (Stamp(row, EveningNames, needsDate: true), Stamp(row, StartNames, needsDate: false));

        // Either column may hold what the other is named for.
        if (start is { HasDate: true } && !row.Text(StartNames)!.Contains(':'))
        {
            (date, start) = (start, null);
        }

        start ??= date?.Local.TimeOfDay > TimeSpan.Zero ? date : null;
        var evening = date?.Local.Date
            ?? Stamp(row, MorningNames, needsDate: true)?.Local.Date.AddDays(-1)
            ?? (row.Text("night") is [_, _, _, _, '-', ..] night ? Timestamp.Parse(night, null)?.Local.Date : null);
        bool isAfterMidnight = start is { HasDate: false, Local.Hour: < NoonHour };
        if (start is { HasDate: false } time)
        {
            start = evening is { } day
                ? new Timestamp(day.AddDays(isAfterMidnight ? 1 : 0) + time.Local.TimeOfDay, time.Offset, true)
                : null;
        }

        if (start is null)
        {
            return this with { Start = evening is { } day ? TrackerTime.Of(new(day.AddHours(NoonHour), null, true)).In(zone) : null };
        }

        var from = TrackerTime.Of(start.Value).In(zone);
        double? lengthS = Stamp(row, EndNames, needsDate: false) switch
        {
            null => null,
            { HasDate: true } end => TrackerTime.Of(end with { Offset = end.Offset ?? start.Value.Offset }).In(zone).S - from.S,
            { } end => (end.Local.TimeOfDay - start.Value.Local.TimeOfDay + TimeSpan.FromDays(1)).TotalSeconds % 86_400,
        };
        return this with
        {
            Start = from,
            HasTime = true,
            IsDayInferred = isAfterMidnight && date is not null,
            LengthS = lengthS is > 0 and <= TrackerRow.LongestS ? lengthS : null,
        };
    }
}
