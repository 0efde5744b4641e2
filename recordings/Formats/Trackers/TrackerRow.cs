using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>Named values, from a JSON object or a table's row. Where several names are given, the first that is there counts.</summary>
internal abstract class TrackerRow
{
    /// <summary>No sleep, and no stage of it, lasts longer.</summary>
    public const double LongestS = 2 * 86_400;

    /// <summary>Null if it is absent or empty.</summary>
    public abstract string? Text(params string[] names);

    public abstract double? Number(params string[] names);

    public abstract InputException Error(string message);

    public InputException Error(string[] names, string expected) =>
        Error($"found {(Text(names) is { } text ? Words.Quote(text) : "nothing")} as {Words.Quote(names[0])}, expected {expected}");

    public double? Seconds(params string[] names) =>
        Number(names) is not { } seconds ? null
        : seconds is >= 0 and <= LongestS ? seconds
        : throw Error(names, "a duration from 0 to two days");

    public double? MinutesOfSeconds(params string[] names) => Seconds(names) / 60;

    public int? Count(params string[] names) =>
        Number(names) is not { } count ? null
        : count is >= 0 and < 100_000 && double.IsInteger(count) ? (int)count
        : throw Error(names, "a whole number from 0");

    /// <summary>A date and time, or Unix time, as written.</summary>
    public TrackerTime Time(params string[] names) =>
        (
            Text(names) is not { } text ? null
            : Numbers.TryParsePlain(text, out double number) ? TrackerTime.OfUnix(number)
            : Stamp(text, names) is { HasDate: true } stamp ? TrackerTime.Of(stamp)
            : null
        ) ?? throw Error(names, "a date and time such as 2026-03-02T22:30:00+01:00, or Unix time");

    /// <summary>For values that are in UTC whether or not they say so.</summary>
    public TrackerTime UtcTime(params string[] names) => Time(names) is var time && time.Offset is null ? time.WithOffset(0) : time;

    public virtual Timestamp? Stamp(string text, string[] names) => Timestamp.NeedsOrder(text) ? null : Timestamp.Parse(text, null);
}

/// <summary>The current row of a table.</summary>
internal sealed class TableRow(Table table) : TrackerRow
{
    private readonly Dictionary<string, int> columns = [];
    private DateOrder? order = table.Options.DateOrder;
    private bool hasSoughtOrder;

    public Table Table => table;

    public override string? Text(params string[] names) => table.Text(Column(names)) is var text && !Numbers.IsMissing(text) ? text : null;

    public override double? Number(params string[] names) =>
        Column(names) is var column and not Header.Absent ? table.Number(column) : null;

    public override InputException Error(string message) => table.Error(message);

    // Rows are nights, which need not follow each other, so only a day over 12 settles the order of a date.
    public override Timestamp? Stamp(string text, string[] names)
    {
        if (order is null && Timestamp.NeedsOrder(text))
        {
            order = hasSoughtOrder ? null : FindOrder(Column(names));
            hasSoughtOrder = true;
            if (order is null && Timestamp.Parse(text, DateOrder.Dmy) != Timestamp.Parse(text, DateOrder.Mdy))
            {
                throw Error(
                    $"the date in {Words.Quote(text)} may be day first or month first. "
                        + "Settle it with --date-order dmy|mdy (in a scenario, date_order)"
                );
            }
        }

        return Timestamp.Parse(text, order);
    }

    private DateOrder? FindOrder(int column)
    {
        using var rows = table.Reopen();
        while (rows.Read())
        {
            bool isDayFirst = Timestamp.Parse(rows.Text(column), DateOrder.Dmy) is not null;
            if (isDayFirst != Timestamp.Parse(rows.Text(column), DateOrder.Mdy) is not null)
            {
                return isDayFirst ? DateOrder.Dmy : DateOrder.Mdy;
            }
        }

        return null;
    }

    private int Column(string[] names)
    {
        string key = string.Join('\n', names);
        return columns.TryGetValue(key, out int column) ? column : columns[key] = table.Header.Find(names);
    }
}
