using System.Globalization;
using System.Text.RegularExpressions;
using ParquetSharp;
using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings.Wrist;

/// <summary>Parquet rows are taken in bulk and those of a CSV one by one, so the same rows must give the same series or error.</summary>
internal sealed class SteadyRowsTests : WithScratch
{
    private static readonly Dictionary<string, Func<Row, int, Row?>> Changes = new()
    {
        ["none"] = (row, _) => row,
        ["another series"] = (row, _) => row with { Name = "b" },
        ["a stray name"] = (row, after) => after == 0 ? row with { Name = "b" } : row,
        ["no name"] = (row, after) => after == 0 ? row with { Name = null } : row,
        ["rows absent"] = (row, after) => after < 30 ? null : row,
        ["empty cells"] = (row, after) => after % 7 == 0 ? row with { Enmo = null } : row,
        ["a marker"] = (row, after) => after == 0 ? row with { Anglez = -999 } : row,
        ["a step back"] = (row, _) => row with { Step = row.Step - 1 },
        ["a step over"] = (row, _) => row with { Step = row.Step + 1 },
        ["no step"] = (row, after) => after == 0 ? row with { Step = null } : row,
        ["a second late"] = (row, after) => after == 0 ? row with { Time = row.Time.AddSeconds(1) } : row,
        ["a minute back"] = (row, _) => row with { Time = row.Time.AddMinutes(-1) },
        ["an hour on"] = (row, _) => row with { Time = row.Time.AddHours(1) },
        ["a day on"] = (row, _) => row with { Time = row.Time.AddDays(1) },
        ["years on"] = (row, _) => row with { Time = row.Time.AddYears(10) },
        ["another offset"] = (row, _) => row with { Zone = "-0500" },
        ["no offset"] = (row, _) => row with { Zone = "" },
        ["clocks forward"] = (row, _) => row with { Time = row.Time.AddHours(1), Zone = row.Zone == "" ? "" : "-0300" },
    };

    [Test]
    [Category("Slow")]
    public void EachOddRow_IsSeen([Values("-0400", "")] string zone, [Values(null, "America/St_Johns")] string? timeZone)
    {
        var options = new ReadOptions { TimeZone = timeZone is null ? null : NodaTime.DateTimeZoneProviders.Tzdb[timeZone] };
        HashSet<string> outcomes = [];
        foreach (var (name, change) in Changes)
        {
            // Within an hour, and at the first row of a batch.
            foreach (int at in (int[])[333, ParquetColumn.BatchRows])
            {
                var start = new DateTime(2018, 3, 10, 23, 40, 0);
                var rows = Enumerable
                    .Range(0, at + 200)
                    .Select(step => new Row("a", (uint)step, start.AddSeconds(5 * step), zone, step % 90, step % 4 / 8f))
                    .Select((row, index) => index < at ? row : change(row, index - at))
                    .OfType<Row>()
                    .ToList();
                string read = Outcome(Parquet(rows, dictionary: at == 333), options, headerLines: 0);
                Assert.That(read, Is.EqualTo(Outcome(Csv(rows), options, headerLines: 1)), $"{name} at {at}");
                outcomes.Add(read);
            }
        }

        Assert.That(outcomes, Has.Count.GreaterThan(Changes.Count / 2));
    }

    [Test]
    public void KagglesOwnFile_IsTakenInBulk()
    {
        using var table = ParquetTable.TryOpen(Need.Data("kaggle/test_series.parquet"), new ReadOptions(), _ => true)!;
        var columns = WristColumn.In(table.Header);
        var (series, times) = (new SeriesBuilder(table, "a", columns), new TimeColumn(table));
        var steady = new SteadyRows(table, 0, 1, columns, [3, 4]);
        int singly = 0;
        for (; table.Line < 150 && table.Read(); singly++)
        {
            series.Add(times.Read(), times.Kind, (long?)table.Number(1), [0, 0]);
            steady.AddTo(series, times);
        }

        Assert.That(table.Line, Is.EqualTo(150));
        Assert.That(singly, Is.LessThan(10));
    }

    private static string Outcome(string path, ReadOptions options, int headerLines)
    {
        try
        {
            using var reader = WristReader.TryOpen(path, options)!;
            return string.Concat(
                reader
                    .Read()
                    .Select(series =>
                    {
                        var (info, samples) = (series.Info, new SampleCollector(series.Info, _ => true));
                        series.Play(samples, CancellationToken.None);
                        var steps = samples[0].Select((_, epoch) => info.Steps.StepAt(5.0 * epoch));
                        return $"{info.Name} {info.Clock.Format(0)} {string.Concat(info.Clock.Offsets)} {steps.Sum()} "
                            + string.Join(' ', samples[0].Concat(samples[1]));
                    })
            );
        }
        catch (InputException error)
        {
            var parts = Regex.Match(error.Message[path.Length..], @"^:(?: row )?(\d+): (.*)").Groups;
            return $"{int.Parse(parts[1].Value, CultureInfo.InvariantCulture) - headerLines} {parts[2].Value}";
        }
    }

    private string Csv(List<Row> rows) =>
        Write(
            "rows.csv",
            "series_id,step,timestamp,anglez,enmo\n"
                + string.Concat(rows.Select(row => Invariant($"{row.Name},{row.Step},{row.Timestamp},{row.Anglez},{row.Enmo}\n")))
        );

    private string Parquet(List<Row> rows, bool dictionary)
    {
        using var builder = new WriterPropertiesBuilder();
        using var properties = (dictionary ? builder : builder.DisableDictionary()).DataPagesize(10_000).WriteBatchSize(100).Build();
        Column[] columns =
        [
            new Column<string>("series_id"),
            new Column<uint?>("step"),
            new Column<string>("timestamp"),
            new Column<float?>("anglez"),
            new Column<float?>("enmo"),
        ];
        using var writer = new ParquetFileWriter(At("rows.parquet"), columns, properties);
        using (var group = writer.AppendRowGroup())
        {
            void Add<T>(Func<Row, T> cell)
            {
                using var column = group.NextColumn().LogicalWriter<T>();
                column.WriteBatch([.. rows.Select(cell)]);
            }

            Add(row => row.Name);
            Add(row => row.Step);
            Add(row => row.Timestamp);
            Add(row => row.Anglez);
            Add(row => row.Enmo);
        }

        writer.Close();
        return At("rows.parquet");
    }

    private sealed record Row(string? Name, uint? Step, DateTime Time, string Zone, float? Anglez, float? Enmo)
    {
        public string Timestamp => Time.ToString("s", CultureInfo.InvariantCulture) + Zone;
    }
}
