using Parquet;
using Parquet.Schema;

namespace SleepBench.Recordings.Tables;

/// <summary>Writes regular rows of figures as Parquet or CSV, one recording at a time. The first recording sets the columns, and NaN is an empty cell.</summary>
internal sealed class NumberTableWriter(Stream stream, bool asCsv) : IDisposable
{
    private const int GroupRows = 100_000;

    private TableWriter? csv;
    private ParquetWriter? parquet;
    private DataField[] fields = [];

    /// <param name="names">Columns of text, the same on every row.</param>
    /// <param name="stepS">The spacing of the column <c>start_s</c>, which follows them.</param>
    /// <param name="columns">The figures.</param>
    public void Write((string Name, string Text)[] names, double stepS, (string Name, float[] Values)[] columns)
    {
        if (!asCsv)
        {
            WriteParquetAsync(names, stepS, columns).GetAwaiter().GetResult();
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
        parquet?.DisposeAsync().AsTask().GetAwaiter().GetResult();
    }

    private async Task WriteParquetAsync((string Name, string Text)[] names, double stepS, (string Name, float[] Values)[] columns)
    {
        if (parquet is null)
        {
            fields =
            [
                .. names.Select(name => new DataField<string>(name.Name)),
                new DataField<double>("start_s"),
                .. columns.Select(column => new DataField<float?>(column.Name)),
            ];
            parquet = await ParquetWriter.CreateAsync(new ParquetSchema(fields), stream).ConfigureAwait(false);
        }

        foreach (int[] rows in Enumerable.Range(0, columns[0].Values.Length).Chunk(GroupRows))
        {
            using var group = parquet.CreateRowGroup();
            foreach (var (field, name) in fields.Zip(names))
            {
                await group.WriteAsync(field, Array.ConvertAll(rows, _ => name.Text)).ConfigureAwait(false);
            }

            await group
                .WriteAsync<double>(fields[names.Length], Array.ConvertAll(rows, row => row * stepS).AsMemory())
                .ConfigureAwait(false);
            foreach (var (field, (_, values)) in fields.Skip(names.Length + 1).Zip(columns))
            {
                await group
                    .WriteAsync<float>(field, Array.ConvertAll(rows, row => float.IsNaN(values[row]) ? (float?)null : values[row]))
                    .ConfigureAwait(false);
            }
        }
    }
}
