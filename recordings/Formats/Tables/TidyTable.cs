using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

internal enum TableFormat
{
    Csv,
    Parquet,
}

/// <summary>Writes rows of texts followed by numbers, as CSV or Parquet. A null is an empty cell in one, and a null in the other.</summary>
internal sealed class TidyTable : IDisposable
{
    private const int GroupRows = 100_000;

    private readonly Stream stream;
    private readonly TableWriter? csv;
    private readonly ParquetOutput? parquet;
    private readonly List<string?>[] texts;
    private readonly List<double?>[] numbers;

    /// <param name="folder">Where it goes.</param>
    /// <param name="name">The file's, without its ending.</param>
    /// <param name="format">Its form.</param>
    /// <param name="textColumns">At least one.</param>
    /// <param name="numberColumns">They follow the texts.</param>
    public TidyTable(FolderWriter folder, string name, TableFormat format, string[] textColumns, string[] numberColumns)
    {
        stream = folder.Create($"{name}.{Words.Of(format)}");
        texts = [.. textColumns.Select(_ => new List<string?>())];
        numbers = [.. numberColumns.Select(_ => new List<double?>())];
        csv = format == TableFormat.Csv ? new TableWriter(stream, [.. textColumns, .. numberColumns]) : null;
        parquet = csv is null
            ? new ParquetOutput(
                stream,
                [.. textColumns.Select(one => (one, typeof(string))), .. numberColumns.Select(one => (one, typeof(double?)))]
            )
            : null;
    }

    public void Add(ReadOnlySpan<string?> rowTexts, ReadOnlySpan<double?> rowNumbers)
    {
        for (int column = 0; column < texts.Length; column++)
        {
            texts[column].Add(rowTexts[column]);
        }

        for (int column = 0; column < numbers.Length; column++)
        {
            numbers[column].Add(rowNumbers[column] is double.NaN ? null : rowNumbers[column]);
        }

        if (texts[0].Count == GroupRows)
        {
            Flush();
        }
    }

    public void Dispose()
    {
        using (stream)
        using (csv)
        using (parquet)
        {
            Flush();
        }
    }

    private void Flush()
    {
        if (texts[0].Count > 0)
        {
            parquet?.WriteGroup(texts.Select(Array (cells) => cells.ToArray()).Concat(numbers.Select(cells => cells.ToArray())));
        }

        for (int row = 0; csv is not null && row < texts[0].Count; row++)
        {
            foreach (var cells in texts)
            {
                csv.Text(cells[row] ?? "");
            }

            foreach (var cells in numbers)
            {
                csv.Number(cells[row] ?? double.NaN);
            }

            csv.EndRow();
        }

        Array.ForEach(texts, cells => cells.Clear());
        Array.ForEach(numbers, cells => cells.Clear());
    }
}
