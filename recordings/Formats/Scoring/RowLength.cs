namespace SleepBench.Recordings.Formats;

/// <summary>How long each row of a scoring lasts, from a column of durations or of ends.</summary>
internal sealed class RowLength(Table table)
{
    private static readonly string[] Durations =
    [
        "duration_s",
        .. Glossary.Columns["duration"].SelectMany(name => (string[])[name, name + "_s", name + "_sec"]),
        "length_s",
        "duration_ms",
        "duration_min",
    ];
    private static readonly string[] Ends = ["end_s", "end", "end_time", "stop", "stop_time", "epoch_end", .. Glossary.Columns["end"]];

    private readonly int duration = table.Header.Find(Durations);
    private readonly int end = table.Header.Find(Ends);
    private long rows;
    private double allS;

    private double UnitS { get; } =
        table.Header.Find(Durations) switch
        {
            Header.Absent => 1,
            var column when column == table.Header.Find("duration_ms") => 0.001,
            var column when column == table.Header.Find("duration_min") => 60,
            _ => 1,
        };

    public static bool IsIn(Header header) => header.Has([.. Durations, .. Ends]);

    /// <summary>Seconds; null if the table or the cell does not say.</summary>
    public double? Read(Moment start)
    {
        int column = duration == Header.Absent ? end : duration;
        string text = table.Text(column);
        double? lengthS =
            text.Contains(':') ? FromClock(text, column, duration == Header.Absent ? start : null)
            : duration == Header.Absent ? table.Number(end) - (start.UnixMs / 1000.0)
            : BorneOutByTheEnd(text, start) ?? (table.Number(duration) * UnitS);
        if (lengthS is < 0 or > RecordingInfo.MaxDurationS)
        {
            throw table.Error(column, Invariant($"a length from 0 s to {RecordingInfo.MaxDays} days"));
        }

        allS += lengthS ?? 0;
        return LengthLimit.Problem(++rows, allS) is { } problem ? throw table.Error(problem) : lengthS;
    }

    // Noxturnal's "9,333" could be thousands, but for the row's end, which it gives to the second.
    private double? BorneOutByTheEnd(string text, Moment start) =>
        text is [.., '.' or ',', _, _, _]
        && table.Text(end).Contains(':')
        && Numbers.TryParsePlain(text.Replace(',', '.'), out double lengthS)
        && Math.Abs(FromClock(table.Text(end), end, start) - lengthS) <= 1
            ? lengthS
            : null;

    // No bout lasts a day, so the time of day of its end is enough, whatever order its date is written in.
    private double FromClock(string text, int column, Moment? start)
    {
        var time = Timestamp.Parse(text, DateOrder.Dmy)
            ?? Timestamp.Parse(text, DateOrder.Mdy)
            ?? throw table.Error(column, "a time such as 23:41:30");
        var from = start is { } moment ? moment.Time.ToOffset(time.Offset ?? moment.Offset).TimeOfDay : TimeSpan.Zero;
        return ((time.Local.TimeOfDay - from).TotalSeconds + 86_400) % 86_400;
    }
}
