using System.Globalization;
using ParquetSharp;
using SleepBench.Recordings;
using SleepBench.Scenarios;
using SleepBench.Simulator;

namespace SleepBench.Benchmarks;

/// <summary>
/// Simulates the size and layout of Kaggle's download: 277 series and 128 million rows, in row groups of 2²⁶ with optional columns.
/// </summary>
internal static class KaggleFile
{
    private const int SeriesCount = 277;
    private const int GroupRows = 1 << 26;
    private const int StepS = 5;

    public static void Write(string folder, int seriesCount = SeriesCount)
    {
        Directory.CreateDirectory(folder);
        var all = Enumerable.Range(0, seriesCount).AsParallel().AsOrdered().Select(Simulate).ToList();
        File.WriteAllLines(Path.Combine(folder, "train_events.csv"), ["series_id,night,event,step,timestamp", .. all.SelectMany(Events)]);
        using var writer = new ParquetFileWriter(
            Path.Combine(folder, "train_series.parquet"),
            [
                new Column<string>("series_id"),
                new Column<uint?>("step"),
                new Column<string>("timestamp"),
                new Column<float?>("anglez"),
                new Column<float?>("enmo"),
            ]
        );
        var rows = all.SelectMany(series => Enumerable.Range(0, series.Anglez.Length).Select(step => (Series: series, Step: step)));
        for (int first = 0; first < all.Sum(series => series.Anglez.Length); first += GroupRows)
        {
            using var group = writer.AppendRowGroup();
            void Column<T>(Func<Series, int, T> cell)
            {
                using var column = group.NextColumn().LogicalWriter<T>();
                foreach (T[] batch in rows.Skip(first).Take(GroupRows).Select(row => cell(row.Series, row.Step)).Chunk(4096))
                {
                    column.WriteBatch(batch);
                }
            }

            Column((series, _) => series.Name);
            Column((_, step) => (uint?)step);
            Column(Timestamp);
            Column((series, step) => (float?)MathF.Round(series.Anglez[step], 4));
            Column((series, step) => (float?)MathF.Round(series.Enmo[step], 4));
        }

        writer.Close();
    }

    /// <summary>
    /// The floor under any detector: the Parquet library decodes each of the file's columns into one buffer, on one thread.
    /// No string is made, and nothing is checked or kept.
    /// </summary>
    public static long ReadColumns(string path) =>
        EachColumn(path, column =>
            column switch
            {
                ColumnReader<ByteArray> texts => Drain(texts),
                ColumnReader<int> steps => Drain(steps),
                _ => Drain((ColumnReader<float>)column),
            }
        );

    /// <summary>The same columns as a program would read them: as the library's own strings and numbers, a batch at a time.</summary>
    public static long ReadValues(string path)
    {
        static long Count<T>(ColumnReader column)
        {
            using var reader = column.LogicalReader<T>();
            var (values, cells) = (new T[4096], 0L);
            while (reader.HasNext)
            {
                cells += reader.ReadBatch(values);
            }

            return cells;
        }

        return EachColumn(path, column =>
            column switch
            {
                ColumnReader<ByteArray> => Count<string>(column),
                ColumnReader<int> => Count<uint?>(column),
                _ => Count<float?>(column),
            }
        );
    }

    private static long EachColumn(string path, Func<ColumnReader, long> read)
    {
        using var properties = ReaderProperties.GetDefaultReaderProperties();
        properties.EnableBufferedStream();
        properties.BufferSize = 1 << 18;
        using var file = new ParquetFileReader(path, properties);
        long cells = 0;
        for (int index = 0; index < file.FileMetaData.NumRowGroups; index++)
        {
            using var group = file.RowGroup(index);
            for (int leaf = 0; leaf < file.FileMetaData.NumColumns; leaf++)
            {
                using var column = group.Column(leaf);
                cells += read(column);
            }
        }

        return cells;
    }

    private static long Drain<T>(ColumnReader<T> column)
        where T : unmanaged
    {
        var (levels, values, cells) = (new short[4096], new T[4096], 0L);
        while (column.HasNext)
        {
            cells += column.ReadBatch(values.Length, levels, default, values, out _);
        }

        return cells;
    }

    // From 14 to 40 days, and one of 83 days like Kaggle's longest.
    private static Series Simulate(int index)
    {
        int hours = index == 0 ? 83 * 24 : 330 + (index * 97 % 616);
        var plan = Scenario
            .Parse(Invariant($"name: kaggle\nstart: 2018-08-14T15:30:00-04:00\nduration: {hours}h\nsleeper: {{ profile: child }}"))
            .Plan;
        var source = new SimulatedRecording(plan, 277, Invariant($"{index:x12}"), chunkS: 300);
        var samples = new SampleCollector(source.Info, _ => true);
        source.Play(samples, CancellationToken.None);
        return new Series(
            source.Info.Name,
            source.Info.Clock.Start,
            [.. samples[source.Info.IndexOf("anglez")]],
            [.. samples[source.Info.IndexOf("enmo")]],
            source.Truth().SleepEvents!
        );
    }

    private static IEnumerable<string> Events(Series series) =>
        series.Edges.Select(
            (edge, index) =>
                Invariant(
                    $"{series.Name},{(index / 2) + 1},{(edge.Type == SleepEventType.Onset ? "onset" : "wakeup")},{(int)(edge.TimeS / StepS)},{Timestamp(series, (int)(edge.TimeS / StepS))}"
                )
        );

    private static string Timestamp(Series series, int step) =>
        series.Start.DateTime.AddSeconds(StepS * step).ToString("s", CultureInfo.InvariantCulture) + "-0400";

    private sealed record Series(string Name, DateTimeOffset Start, float[] Anglez, float[] Enmo, IReadOnlyList<SleepEvent> Edges);
}
