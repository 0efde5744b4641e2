namespace SleepBench.Recordings.Formats;

/// <summary>The time of each row of a sampled table: its own seconds, or the seconds since the first of its clock times.</summary>
internal sealed class SampleTimes(Table table, int column, bool mayBeStamps)
{
    private readonly TimeColumn? stamps = mayBeStamps ? new TimeColumn(table) : null;

    /// <summary>Null unless the rows give clock times, and one has been read.</summary>
    public WallClock? Clock { get; private set; }

    /// <summary>Null for an empty cell, or a table with no times.</summary>
    public double? Read()
    {
        if (stamps?.Read() is not { } moment || (stamps.Kind == ClockKind.Elapsed && column != Header.Absent))
        {
            return table.Number(column);
        }

        Clock ??= stamps.Kind == ClockKind.Elapsed ? null : new WallClock(moment.Time, [], stamps.Kind);
        return (moment.UnixMs - (Clock?.Start.ToUnixTimeMilliseconds() ?? 0)) / 1000.0;
    }

    public InputException Error(string expected) =>
        column == Header.Absent ? table.Error($"found a time out of place, expected {expected}") : table.Error(column, expected);
}
