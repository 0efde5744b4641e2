using ParquetSharp;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats;

/// <summary>A Parquet file as a table. It holds a page of each column that is asked for, however large the row groups are.</summary>
internal sealed class ParquetTable : Table
{
    private readonly Stream stream;
    private readonly ParquetFileReader reader;
    private readonly int groups;
    private readonly int[] leaves;
    private readonly ParquetColumn?[] columns;
    private Dictionary<string, (string? Zone, string? Unit)> types = [];
    private RowGroupReader? group;
    private int nextGroup;
    private long groupRows;
    private long row = -1;
    private long rowsRead;

    private ParquetTable(string path, Stream stream, ParquetFileReader reader, List<(int Leaf, string Name)> flat, ReadOptions options)
        : base(path, new Header(path, [.. flat.Select(column => column.Name)]), options)
    {
        (this.stream, this.reader, groups) = (stream, reader, reader.FileMetaData.NumRowGroups);
        leaves = [.. flat.Select(column => column.Leaf)];
        columns = new ParquetColumn?[leaves.Length];
    }

    public override long Line => rowsRead;

    /// <summary>The current row's place in the columns that <see cref="Column"/> gives.</summary>
    public int RowInBatch => (int)(row & (ParquetColumn.BatchRows - 1));

    /// <summary>How many rows follow it there.</summary>
    public int RowsLeftInBatch => (int)Math.Min(ParquetColumn.BatchRows - RowInBatch, groupRows - row) - 1;

    /// <summary>Whether <see cref="Number"/> converts any column from another unit.</summary>
    public bool HasUnits => types.Values.Any(type => type.Unit is not null);

    public static bool Recognises(string path) => InputFile.Head(path, 4).AsSpan().SequenceEqual("PAR1"u8);

    public static new ParquetTable? TryOpen(string path, ReadOptions options, Func<Header, bool> isHeader)
    {
        var stream = InputFile.OpenSeekable(path);
        ParquetFileReader? reader = null;
        ParquetTable? table = null;
        try
        {
            using var properties = ReaderProperties.GetDefaultReaderProperties();
            properties.EnableBufferedStream();
            properties.BufferSize = 1 << 18;
            properties.EnablePageChecksumVerification();
            reader = new ParquetFileReader(stream, properties, leaveOpen: true);
            var opened = new ParquetTable(path, stream, reader, FlatColumns(reader.FileMetaData.Schema), options);
            return table = isHeader(opened.Header) ? opened.WithTypes() : null;
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw Damaged(path, error);
        }
        finally
        {
            if (table is null)
            {
                reader?.Dispose();
                stream.Dispose();
            }
        }
    }

    public override bool Read()
    {
        Options.Cancellation.ThrowIfCancellationRequested();
        for (row++; row >= groupRows; row = 0)
        {
            if (nextGroup >= groups)
            {
                return false;
            }

            CloseGroup();
            try
            {
                group = reader.RowGroup(nextGroup++);
                groupRows = group.MetaData.NumRows is var rows and >= 0 ? rows : throw new InvalidDataException("a negative count of rows");
            }
            catch (Exception error) when (IsDamage(error))
            {
                throw Damaged(Path, error);
            }

            long allRows = Math.Max(groupRows, rowsRead + groupRows);
            Swelling.Check(Path, FileChecksum.TargetOf(Path).Length, allRows, "rows", Swelling.FreeRows);
        }

        rowsRead++;
        return true;
    }

    /// <summary>Moves on by some of the <see cref="RowsLeftInBatch"/>.</summary>
    public void Skip(int rows) => (row, rowsRead) = (row + rows, rowsRead + rows);

    /// <summary>The batch of a column that holds the current row.</summary>
    public ParquetColumn Column(int column) =>
        columns[column] is { } loaded && loaded.FirstRow == row - RowInBatch ? loaded : Load(column);

    public override string Text(int column)
    {
        try
        {
            return column == Header.Absent ? "" : Column(column).Text(RowInBatch);
        }
        catch (Exception error) when (error is ArgumentOutOfRangeException or OverflowException)
        {
            throw Error($"found a date outside the years 1 to 9999 in column {Words.Quote(Header.Names[column])}");
        }
    }

    public override double? Number(int column, bool usuallyWhole = false)
    {
        if (column == Header.Absent || Column(column).Numbers is not { } numbers)
        {
            return Numbers.Parse(this, column, Options.Decimal, usuallyWhole, pointIsUsual: true);
        }

        double value = numbers[RowInBatch];
        return double.IsNaN(value) ? null
            : double.IsFinite(value) ? InUsualUnit(column, value)
            : throw Error(column, "a finite number");
    }

    public override StatedTimes TimesOf(int column) =>
        column != Header.Absent && types.GetValueOrDefault(Header.Names[column]).Zone is [_, ..] zone
            ? new StatedTimes { Zone = ParquetTypes.Zone(zone, Path) }
            : base.TimesOf(column);

    public override Table Reopen() => TryOpen(Path, Options, _ => true)!;

    public override InputException ErrorAt(long line, string message) => new(Path, Invariant($"row {line}: {message}"));

    public override void Dispose()
    {
        CloseGroup();
        reader.Dispose();
        stream.Dispose();
    }

    // Lists and nested records are no columns of a table.
    private static List<(int Leaf, string Name)> FlatColumns(SchemaDescriptor schema)
    {
        List<(int Leaf, string Name)> flat = [];
        for (int leaf = 0; leaf < schema.NumColumns; leaf++)
        {
            var column = schema.Column(leaf);
            using var path = column.Path;
            flat.AddRange(column.MaxRepetitionLevel == 0 && path.ToDotVector().Length == 1 ? [(leaf, column.Name)] : []);
        }

        return flat;
    }

    private static bool IsDamage(Exception error) => error is ParquetException or InvalidDataException or ArgumentException;

    private static InputException Damaged(string path, Exception error) =>
        new(path, $"the Parquet data is damaged or cut short ({ParquetErrors.CauseOf(error)})");

    private ParquetTable WithTypes()
    {
        types = ParquetTypes.Of(reader.FileMetaData.KeyValueMetadata, Path);
        if (HasUnits)
        {
            SetUnits([.. Header.Names.Select(name => types.GetValueOrDefault(name).Unit ?? "")]);
        }

        return this;
    }

    private ParquetColumn Load(int column)
    {
        try
        {
            var values = columns[column] ??= ParquetColumn.Of(group!.Column(leaves[column]));
            values.Load(row - RowInBatch, (int)Math.Min(ParquetColumn.BatchRows, groupRows - (row - RowInBatch)));
            return values;
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw Damaged(Path, error);
        }
    }

    private void CloseGroup()
    {
        Array.ForEach(columns, column => column?.Dispose());
        Array.Clear(columns);
        group?.Dispose();
    }
}
