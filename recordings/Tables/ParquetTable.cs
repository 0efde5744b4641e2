using System.Globalization;
using Parquet;
using Parquet.Schema;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Tables;

/// <summary>A Parquet file as a table. It holds one row group at a time, and only the columns that are asked for.</summary>
internal sealed class ParquetTable : Table
{
    /// <summary>A row group is decoded whole, so its size is bounded.</summary>
    public const int MostGroupRows = 70_000_000;

    private readonly ParquetReader reader;
    private readonly DataField[] fields;
    private readonly Array?[] columns;
    private int group = -1;
    private int groupRows;
    private int row;
    private long rowsRead;

    private ParquetTable(string path, ParquetReader reader, DataField[] fields, ReadOptions options)
        : base(path, new Header(path, [.. fields.Select(field => field.Name)]), options)
    {
        this.reader = reader;
        this.fields = fields;
        columns = new Array?[fields.Length];
    }

    public override long Line => rowsRead;

    public static bool Recognises(string path) => InputFile.Head(path, 4).AsSpan().SequenceEqual("PAR1"u8);

    public static new ParquetTable? TryOpen(string path, ReadOptions options, Func<Header, bool> isHeader)
    {
        var stream = InputFile.OpenSeekable(path);
        ParquetTable? table = null;
        try
        {
            var reader = Decode(path, () => ParquetReader.CreateAsync(stream, leaveStreamOpen: false).GetAwaiter().GetResult());
            var opened = new ParquetTable(path, reader, Decode(path, () => reader.Schema.Fields.OfType<DataField>().ToArray()), options);
            return table = isHeader(opened.Header) ? opened : null;
        }
        finally
        {
            if (table is null)
            {
                stream.Dispose();
            }
        }
    }

    public override bool Read()
    {
        Options.Cancellation.ThrowIfCancellationRequested();
        for (row++; row >= groupRows; row = 0)
        {
            if (++group >= reader.RowGroupCount)
            {
                return false;
            }

            long rows = Decode(Path, () => reader.RowGroups[group].RowCount);
            groupRows = rows is >= 0 and <= MostGroupRows
                ? (int)rows
                : throw new InputException(Path, Invariant($"found a row group of {rows:N0} rows, expected at most {MostGroupRows:N0}"));
            Array.Clear(columns);
        }

        rowsRead++;
        return true;
    }

    public override string Text(int column) =>
        column == Header.Absent
            ? ""
            : Column(column) switch
            {
                string?[] texts => texts[row]?.Trim() ?? "",
                var numbers => ((double[])numbers)[row] is var value && double.IsNaN(value)
                    ? ""
                    : value.ToString(CultureInfo.InvariantCulture),
            };

    public override double? Number(int column, bool usuallyWhole = false)
    {
        if (column == Header.Absent || Column(column) is not double[] numbers)
        {
            return Numbers.Parse(this, column, Options.Decimal, usuallyWhole, pointIsUsual: true);
        }

        return double.IsNaN(numbers[row]) ? null
            : double.IsFinite(numbers[row]) ? numbers[row]
            : throw Error(column, "a finite number");
    }

    public override Table Reopen() => TryOpen(Path, Options, _ => true)!;

    public override InputException ErrorAt(long line, string message) => new(Path, Invariant($"row {line}: {message}"));

    public override void Dispose() => reader.DisposeAsync().AsTask().GetAwaiter().GetResult();

    // Parquet.Net reports damage with whichever exception the bad bytes lead to.
    private static T Decode<T>(string path, Func<T> decode)
    {
        try
        {
            return decode();
        }
        catch (Exception error) when (error is not (InputException or OperationCanceledException))
        {
            throw new InputException(path, $"the Parquet data is damaged or cut short ({Words.Printable(error.Message)})");
        }
    }

    private Array Column(int column) => columns[column] ??= Load(fields[column]);

    private Array Load(DataField field) => Decode<Array>(Path, () => Type.GetTypeCode(field.ClrType) switch
            {
                TypeCode.Single => Values<float, double>(field, value => value, double.NaN),
                TypeCode.Double => Values<double, double>(field, value => value, double.NaN),
                TypeCode.Decimal => Values<decimal, double>(field, value => (double)value, double.NaN),
                TypeCode.SByte => Values<sbyte, double>(field, value => value, double.NaN),
                TypeCode.Byte => Values<byte, double>(field, value => value, double.NaN),
                TypeCode.Int16 => Values<short, double>(field, value => value, double.NaN),
                TypeCode.UInt16 => Values<ushort, double>(field, value => value, double.NaN),
                TypeCode.Int32 => Values<int, double>(field, value => value, double.NaN),
                TypeCode.UInt32 => Values<uint, double>(field, value => value, double.NaN),
                TypeCode.Int64 => Values<long, double>(field, value => value, double.NaN),
                TypeCode.UInt64 => Values<ulong, double>(field, value => value, double.NaN),
                TypeCode.DateTime => Instants(field),
                _ when field.ClrType == typeof(ReadOnlyMemory<char>) || field.ClrType == typeof(string) => Texts(field),
                _ => throw new InputException(
                    Path,
                    $"column {Words.Quote(field.Name)} holds {field.ClrType.Name}, expected numbers, text or timestamps"
                ),
            });

    private string[] Instants(DataField field)
    {
        string suffix = field is DateTimeDataField { IsAdjustedToUTC: true } ? "Z" : "";
        return Values<DateTime, string>(field, time => time.ToString("yyyy-MM-ddTHH:mm:ss.FFF", CultureInfo.InvariantCulture) + suffix, "");
    }

    private string?[] Texts(DataField field)
    {
        using var rows = reader.OpenRowGroupReader(group);
        var texts = new string?[groupRows];
        rows.ReadAsync(field, texts.AsMemory()).AsTask().GetAwaiter().GetResult();
        return texts;
    }

    private TOut[] Values<TIn, TOut>(DataField field, Func<TIn, TOut> convert, TOut missing)
        where TIn : struct
    {
        using var rows = reader.OpenRowGroupReader(group);
        if (field.IsNullable)
        {
            var optional = new TIn?[groupRows];
            rows.ReadAsync(field, optional.AsMemory()).AsTask().GetAwaiter().GetResult();
            return Array.ConvertAll(optional, value => value is { } present ? convert(present) : missing);
        }

        var values = new TIn[groupRows];
        rows.ReadAsync(field, values.AsMemory()).AsTask().GetAwaiter().GetResult();
        return Array.ConvertAll(values, value => convert(value));
    }
}
