namespace SleepBench.Recordings.Formats;

/// <summary>
/// Writes regular rows of figures as Parquet or CSV, one recording at a time. The first recording sets the columns, and NaN is an empty
/// cell.
/// </summary>
internal sealed class NumberTableWriter(Stream stream, bool asCsv) : IDisposable
{
    private const int GroupRows = 100_000;

    private TableWriter? csv;
    private ParquetOutput? parquet;

    /// <param name="names">Columns of text, the same on every row.</param>
    /// <param name="stepS">The spacing of the column <c>start_s</c>, which follows them.</param>
    /// <param name="columns">The figures.</param>
    public void Write((string Name, string Text)[] names, double stepS, (string Name, float[] Values)[] columns)
    {
        if (!asCsv)
        {
            WriteParquet(names, stepS, columns);
            return;
        }

        csv ??= new TableWriter(stream, [.. names.Select(name => name.Name), "start_s", .. columns.Select(column => column.Name)]);
        for (int row = 0; row < columns[0].Values.Length; row++)
        {
            Array.ForEach(names, name => csv.Text(name.Text));
            csv.Number(row * stepS);
            Array.ForEach(columns, column => csv.Number(column.Values[row]));
            csv.EndRow();
        }
    }

    public void Dispose()
    {
        csv?.Dispose();
        parquet?.Dispose();
    }

    private void WriteParquet((string Name, string Text)[] names, double stepS, (string Name, float[] Values)[] columns)
    {
        parquet ??= new ParquetOutput(
            stream,
            [
                .. names.Select(name => (name.Name, typeof(string))),
                ("start_s", typeof(double)),
                .. columns.Select(column => (column.Name, typeof(float?))),
            ]
        );
        foreach (int[] rows in Enumerable.Range(0, columns[0].Values.Length).Chunk(GroupRows))
        {
            parquet.WriteGroup(
                names
                    .Select(Array (name) => Array.ConvertAll(rows, _ => name.Text))
                    .Append(Array.ConvertAll(rows, row => row * stepS))
                    .Concat(
                        columns.Select(column =>
                            Array.ConvertAll(rows, row => float.IsNaN(column.Values[row]) ? (float?)null : column.Values[row])
                        )
                    )
            );
        }
    }
}
