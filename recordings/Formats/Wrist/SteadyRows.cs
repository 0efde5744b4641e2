using System.Buffers.Binary;

namespace SleepBench.Recordings.Formats;

/// <summary>
/// Takes in bulk the rows of a Parquet file that only go on from the one before: the same name, the next step, the next time of the same
/// hour in the same spelling, and values in range. Any other row is left to <see cref="WristReader"/>, so this has no errors of its own.
/// </summary>
internal sealed class SteadyRows(ParquetTable table, int nameColumn, int stepColumn, IReadOnlyList<WristColumn> columns, int[] positions)
{
    // Places in 2026-03-02T22:30:05+0100.
    private const int HourAt = 11;
    private const int MinuteAt = 14;
    private const int ZoneAt = 19;
    private const int FewestTried = 8;

    // The five bytes of "30:05", for each second of an hour.
    private static readonly ulong[] MinutesAndSeconds =
    [
        .. Enumerable
            .Range(0, 3600)
            .Select(second => Invariant($"{second / 60:00}:{second % 60:00}").Reverse().Aggregate(0UL, (all, one) => (all << 8) | one)),
    ];

    private static readonly Dictionary<ulong, int> SecondsOfHour = MinutesAndSeconds
        .Index()
        .ToDictionary(one => one.Item, one => one.Index);

    private readonly float[][] samples = [.. columns.Select(_ => new float[ParquetColumn.BatchRows])];

    // Looking ahead no further than twice what was last taken keeps the work in proportion, in a file with few steady rows.
    private int tried = FewestTried;

    /// <summary>Adds the steady rows after the current one, which must have been added, and moves the table to the last of them.</summary>
    public void AddTo(SeriesBuilder series, TimeColumn? times)
    {
        int count = Math.Min(Math.Min(tried, table.RowsLeftInBatch), series.RoomToGoOn);
        count = times is null ? count : CountTimes(times, series.SpacingMs, count);
        count = nameColumn == Header.Absent ? count : CountNames(count);
        count = stepColumn == Header.Absent ? count : CountSteps(count);
        for (int i = 0; i < samples.Length; i++)
        {
            count = table.Column(positions[i]).Numbers is { } numbers
                ? columns[i].ReadValid(numbers.AsSpan(table.RowInBatch + 1, count), samples[i])
                : 0;
        }

        series.GoOn(samples, count);
        table.Skip(count);
        tried = FewestTried + (2 * count);
    }

    private static ulong EightAt(ReadOnlySpan<byte> text, int at) => BinaryPrimitives.ReadUInt64LittleEndian(text[at..]);

    private static ulong MinuteAndSecond(ReadOnlySpan<byte> text) => EightAt(text, HourAt) >> (8 * (MinuteAt - HourAt));

    private int CountNames(int limit) => (table.Column(nameColumn) as ParquetTexts)?.CountRepeats(table.RowInBatch, limit) ?? 0;

    private int CountSteps(int limit)
    {
        if (table.Column(stepColumn).Numbers is not { } numbers)
        {
            return 0;
        }

        var steps = numbers.AsSpan(table.RowInBatch, 1 + (int)Math.Min(limit, uint.MaxValue - numbers[table.RowInBatch]));
        int row = 1;
        while (row < steps.Length && steps[row] == steps[row - 1] + 1)
        {
            row++;
        }

        return row - 1;
    }

    private int CountTimes(TimeColumn times, long spacingMs, int limit)
    {
        if (limit == 0 || times.SelfContainedColumn is not { } column || table.Column(column) is not ParquetTexts texts)
        {
            return 0;
        }

        // 24:00:00 is a time, and 24:00:05 is not.
        var own = texts[table.RowInBatch];
        if (
            own is not [_, _, _, _, (byte)'-', _, _, (byte)'-', _, _, (byte)'T' or (byte)' ', _, _, (byte)':', ..]
            || own.Length is < ZoneAt or > ZoneAt + sizeof(ulong)
            || own[HourAt..].StartsWith("24"u8)
            || spacingMs % 1000 != 0
            || !SecondsOfHour.TryGetValue(MinuteAndSecond(own), out int second)
        )
        {
            return 0;
        }

        var (spacingS, first, endAt) = ((int)(spacingMs / 1000), table.RowInBatch + 1, own.Length - sizeof(ulong));
        ulong zoneBits = own.Length == ZoneAt ? 0 : ulong.MaxValue << (8 * (ZoneAt - endAt));
        var (date, hour, zone) = (EightAt(own, 0), EightAt(own, MinuteAt - sizeof(ulong)), EightAt(own, endAt) & zoneBits);
        limit = Math.Min(limit, (MinutesAndSeconds.Length - 1 - second) / spacingS);
        for (int count = 0; count < limit; count++)
        {
            var text = texts[first + count];
            second += spacingS;
            if (
                text.Length != own.Length
                || EightAt(text, 0) != date
                || EightAt(text, MinuteAt - sizeof(ulong)) != hour
                || MinuteAndSecond(text) != MinutesAndSeconds[second]
                || (EightAt(text, endAt) & zoneBits) != zone
            )
            {
                return count;
            }
        }

        return limit;
    }
}
