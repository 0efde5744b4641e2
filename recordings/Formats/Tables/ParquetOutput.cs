using ParquetSharp;

namespace SleepBench.Recordings.Formats;

/// <summary>Writes Parquet a row group at a time, with Snappy.</summary>
internal sealed class ParquetOutput : IDisposable
{
    private readonly ParquetFileWriter writer;

    public ParquetOutput(Stream stream, IEnumerable<(string Name, Type Type)> columns)
    {
        // Only names repeat enough to gain from a dictionary.
        using var builder = new WriterPropertiesBuilder().Compression(Compression.Snappy).DisableDictionary();
        Array.ForEach(Table.RecordingColumns, name => builder.EnableDictionary(name));
        using var properties = builder.Build();
        Column[] described = [.. columns.Select(column => new Column(column.Type, column.Name))];
        ParquetFileWriter? opened = null;
        Guard(() => opened = new ParquetFileWriter(stream, described, LogicalTypeFactory.Default, properties, null, leaveOpen: true));
        writer = opened!;
    }

    /// <summary>An array for each column, made only when its turn comes.</summary>
    public void WriteGroup(IEnumerable<Array> columns) =>
        Guard(() =>
        {
            using var group = writer.AppendRowGroup();
            foreach (var values in columns)
            {
                using var column = group.NextColumn();
                using var logical = column.LogicalWriter();
                logical.Apply(new Batch(values));
            }
        });

    public void Dispose()
    {
        using (writer)
        {
            Guard(writer.Close);
        }
    }

    // A full disk comes back from the native library under another name.
    private static void Guard(Action write)
    {
        try
        {
            write();
        }
        catch (ParquetException error)
        {
            throw new IOException($"Parquet could not be written: {ParquetErrors.CauseOf(error)}", error);
        }
    }

    private sealed class Batch(Array values) : ILogicalColumnWriterVisitor<int>
    {
        public int OnLogicalColumnWriter<TValue>(LogicalColumnWriter<TValue> columnWriter)
        {
            columnWriter.WriteBatch((TValue[])values);
            return values.Length;
        }
    }
}
