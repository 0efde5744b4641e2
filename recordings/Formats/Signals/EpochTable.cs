using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>A table with a row for each epoch, whose columns of numbers become channels. Labels, times and names never do.</summary>
internal static class EpochTable
{
    public const string Sensor = "table";

    private static readonly string[] NeverFeatures =
    [
        .. Table.RecordingColumns,
        .. StageTable.StageColumns,
        "start_s",
        "duration_s",
        "end_s",
        "epoch",
        "night",
        "group",
        "apnea",
        "asleep",
        "onset",
        "wakeup",
        "reference",
    ];

    public static IEnumerable<ISignalSource> Read(string path, ReadOptions options)
    {
        using var table = Table.OpenWithColumns(path, options, "start_s");
        var (start, recording) = (table.Header.Require("start_s"), table.Header.Find(Table.RecordingColumns));
        var barred = NeverFeatures.Append(options.LabelColumn ?? "").Select(Words.Key).Append("").ToHashSet();
        var columns = table
            .Header.Names.Index()
            .Where(column => !barred.Contains(Words.Key(column.Item)))
            .DistinctBy(column => column.Item)
            .ToList();
        if (columns.Count == 0)
        {
            throw new InputException(path, "found no column of figures beside the times and labels");
        }

        OrderedDictionary<string, List<(double StartS, float[] Values)>> rows = [];
        while (table.Read())
        {
            string name = table.Text(recording);
            rows.TryAdd(name, []);
            double startS =
                table.Number(start) is { } timeS and >= 0 and < RecordingInfo.MaxDurationS
                && !(rows[name] is [.., var last] && timeS < last.StartS + 1)
                    ? timeS
                    : throw table.Error(start, "rising seconds from 0, at least 1 s apart");
            rows[name]
                .Add(
                    (
                        startS,
                        [
                            .. columns.Select(column =>
                                table.Number(column.Index) is var value && !(Math.Abs(value ?? 0) > 1e12)
                                    ? (float)(value ?? double.NaN)
                                    : throw table.Error(column.Index, "a figure within ±1e12, or an empty cell")
                            ),
                        ]
                    )
                );
        }

        double stepS = rows
            .Values.SelectMany(own => own.Zip(own.Skip(1), (row, next) => Math.Round(next.StartS - row.StartS, 3)))
            .DefaultIfEmpty(StageTable.DefaultEpochS)
            .Min();
        var gaps = new GapLimit(path);
        return rows.Select(one =>
        {
            int count = (int)Math.Round(one.Value[^1].StartS / stepS) + 1;
            if (count > 10_000 + (20L * one.Value.Count))
            {
                throw new InputException(
                    path,
                    $"found almost only gaps in {Words.Quote(one.Key)}, expected start_s to count from the start of each recording"
                );
            }

            gaps.Add(one.Value.Count * stepS, (count - one.Value.Count) * stepS, columns.ConvertAll(_ => 1 / stepS));
            foreach (var row in one.Value.Where(row => Math.Abs(Math.IEEERemainder(row.StartS, stepS)) > stepS / 10))
            {
                throw new InputException(
                    path,
                    Invariant($"found a row at {row.StartS} s in {Words.Quote(one.Key)}, ")
                        + Invariant($"expected whole multiples of the rows' {stepS} s. Count start_s from each recording's first row")
                );
            }

            var channels = columns.ConvertAll(_ => Enumerable.Repeat(float.NaN, count).ToArray());
            foreach (var (startS, values) in one.Value)
            {
                for (int column = 0; column < values.Length; column++)
                {
                    channels[column][(int)Math.Round(startS / stepS)] = values[column];
                }
            }

            var info = new RecordingInfo(
                one.Key.Length > 0 ? one.Key : FileNames.Stem(path),
                WallClock.Unknown,
                [.. columns.Select(column => new Channel(Sensor, column.Item, 1 / stepS, ""))]
            );
            return new EpochSeries(info, channels);
        });
    }
}
