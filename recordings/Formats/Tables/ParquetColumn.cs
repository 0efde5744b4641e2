using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using ParquetSharp;

namespace SleepBench.Recordings.Formats;

/// <summary>One column of one row group, decoded a batch at a time into numbers or text, as Parquet's logical types say.</summary>
internal abstract class ParquetColumn : IDisposable
{
    public const int BatchRows = 4096;
    private const int LongestCellBytes = 1 << 16;
    private const int JulianDayOf1970 = 2_440_588;

    public static ParquetColumn Of(ColumnReader reader)
    {
        using var logical = reader.ColumnDescriptor.LogicalType;
        int width = reader.ColumnDescriptor.TypeLength;
        double divisor = logical is DecimalLogicalType scaled ? Math.Pow(10, scaled.Scale) : 1;
        bool isUnsigned = logical is IntLogicalType { IsSigned: false };
        var unit = (logical as TimestampLogicalType)?.TimeUnit ?? (logical as TimeLogicalType)?.TimeUnit;
        string zone = logical is TimestampLogicalType { IsAdjustedToUtc: true } ? "Z" : "";
        string Clock(long count) => At(count, unit).ToString("HH:mm:ss.FFF", CultureInfo.InvariantCulture);
        return (reader, logical) switch
        {
            (ColumnReader<bool> flags, _) => new Typed<bool>(flags, flag => flag ? 1 : 0),
            (ColumnReader<float> floats, _) => new Typed<float>(floats, value => value),
            (ColumnReader<double> doubles, _) => new Typed<double>(doubles, value => value),
            (ColumnReader<int> days, DateLogicalType) => new Typed<int>(days, null, day =>
                DateTime.UnixEpoch.AddDays(day).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture)
            ),
            (ColumnReader<int> times, TimeLogicalType) => new Typed<int>(times, null, count => Clock(count)),
            (ColumnReader<int> whole, _) => new Typed<int>(whole, value => (isUnsigned ? (uint)value : (double)value) / divisor),
            (ColumnReader<long> times, TimeLogicalType) => new Typed<long>(times, null, Clock),
            (ColumnReader<long> stamps, TimestampLogicalType) => new Typed<long>(stamps, null, count => Iso(At(count, unit)) + zone),

            // An id may have more digits than a double holds.
            (ColumnReader<long> whole, _) => new Typed<long>(
                whole,
                value => (isUnsigned ? (ulong)value : (double)value) / divisor,
                divisor == 1 ? value => isUnsigned ? Invariant($"{(ulong)value}") : Invariant($"{value}") : null
            ),
            (ColumnReader<Int96> stamps, _) => new Typed<Int96>(stamps, null, stamp =>
                Iso(At(((long)stamp.B << 32) | (uint)stamp.A, TimeUnit.Nanos).AddDays(stamp.C - JulianDayOf1970))
            ),
            (ColumnReader<ByteArray> decimals, DecimalLogicalType) => new Pointed<ByteArray>(decimals, value =>
                Decimal(Bytes(value.Pointer, value.Length), divisor)
            ),
            (ColumnReader<ByteArray> texts, _) => new Pointed<ByteArray>(texts, value =>
                value.Length == 0 ? ""
                : value.Length > LongestCellBytes ? throw new InvalidDataException("a cell has over 65,536 bytes")
                : Marshal.PtrToStringUTF8(value.Pointer, value.Length).Trim()
            ),
            (ColumnReader<FixedLenByteArray> fixedWidth, DecimalLogicalType) => new Pointed<FixedLenByteArray>(fixedWidth, value =>
                Decimal(Bytes(value.Pointer, width), divisor)
            ),
            (ColumnReader<FixedLenByteArray> halves, Float16LogicalType) => new Pointed<FixedLenByteArray>(halves, value =>
                Digits((double)BitConverter.ToHalf(Bytes(value.Pointer, 2)))
            ),
            _ => new Pointed<FixedLenByteArray>((ColumnReader<FixedLenByteArray>)reader, value =>
                Convert.ToHexStringLower(Bytes(value.Pointer, width))
            ),
        };
    }

    /// <summary>Of the batch, with NaN for an empty cell; null for a column of text.</summary>
    public double[]? Numbers { get; private init; }

    /// <summary>The row of the group at which the batch starts.</summary>
    public long FirstRow { get; private set; } = -1;

    public abstract string Text(int row);

    /// <summary>Batches are loaded in order, though some may be passed over.</summary>
    public void Load(long firstRow, int count)
    {
        Decode(FirstRow < 0 ? firstRow : firstRow - FirstRow - BatchRows, count);
        FirstRow = firstRow;
    }

    public abstract void Dispose();

    protected abstract void Decode(long skipped, int count);

    private static DateTime At(long count, TimeUnit? unit) =>
        DateTime.UnixEpoch.AddTicks(
            unit switch
            {
                TimeUnit.Millis => checked(count * TimeSpan.TicksPerMillisecond),
                TimeUnit.Micros => checked(count * TimeSpan.TicksPerMicrosecond),
                _ => count / TimeSpan.NanosecondsPerTick,
            }
        );

    private static string Iso(DateTime time) => time.ToString("yyyy-MM-ddTHH:mm:ss.FFF", CultureInfo.InvariantCulture);

    private static string Digits(double value) => double.IsNaN(value) ? "" : value.ToString(CultureInfo.InvariantCulture);

    private static string Decimal(byte[] bigEndian, double divisor) =>
        Digits((double)new BigInteger(bigEndian, isBigEndian: true) / divisor);

    private static byte[] Bytes(nint pointer, int count)
    {
        var bytes = new byte[count];
        Marshal.Copy(pointer, bytes, 0, count);
        return bytes;
    }

    private abstract class Paged<T>(ColumnReader<T> reader) : ParquetColumn
        where T : unmanaged
    {
        private readonly short presentLevel = reader.ColumnDescriptor.MaxDefinitionLevel;
        private readonly short[] levels = new short[BatchRows];
        private readonly T[] values = new T[BatchRows];

        public override void Dispose() => reader.Dispose();

        protected override void Decode(long skipped, int count)
        {
            if (skipped > 0 && reader.Skip(skipped) < skipped)
            {
                throw new InvalidDataException("a column has too few rows");
            }

            for (int row = 0; row < count;)
            {
                long rows = reader.ReadBatch(count - row, presentLevel > 0 ? levels : default, default, values, out _);
                for (int i = 0, next = 0; i < rows; i++)
                {
                    Take(row++, presentLevel == 0 || levels[i] == presentLevel ? values[next++] : null, isFirstOfPage: i == 0);
                }

                _ = rows > 0 ? 0 : throw new InvalidDataException("a column has too few rows");
            }
        }

        protected abstract void Take(int row, T? value, bool isFirstOfPage);
    }

    /// <summary>Values that can be kept, and turned into text when that is asked for.</summary>
    private sealed class Typed<T> : Paged<T>
        where T : unmanaged
    {
        private readonly Func<T, double>? number;
        private readonly Func<T, string>? text;
        private readonly T?[] kept = new T?[BatchRows];

        public Typed(ColumnReader<T> reader, Func<T, double>? number, Func<T, string>? text = null)
            : base(reader) => (this.number, this.text, Numbers) = (number, text, number is null ? null : new double[BatchRows]);

        public override string Text(int row) =>
            kept[row] is not { } value ? ""
            : text is null ? Digits(Numbers![row])
            : text(value);

        protected override void Take(int row, T? value, bool isFirstOfPage)
        {
            kept[row] = value;
            Numbers?[row] = value is { } present ? number!(present) : double.NaN;
        }
    }

    /// <summary>Values that point into a page, which lasts only until the next is read.</summary>
    private sealed class Pointed<T>(ColumnReader<T> reader, Func<T, string> text) : Paged<T>(reader)
        where T : unmanaged, IEquatable<T>
    {
        private readonly string[] texts = new string[BatchRows];
        private T? last;

        public override string Text(int row) => texts[row];

        // A name is repeated on every row, from one entry of the page's dictionary.
        protected override void Take(int row, T? value, bool isFirstOfPage)
        {
            texts[row] =
                value is not { } present ? ""
                : !isFirstOfPage && last is { } before && before.Equals(present) ? texts[row - 1]
                : text(present);
            last = value;
        }
    }
}
