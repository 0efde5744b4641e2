using System.Globalization;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using ParquetSharp;

namespace SleepBench.Recordings.Formats;

/// <summary>One column of one row group, decoded a batch at a time into numbers or text, as Parquet's logical types say.</summary>
internal abstract class ParquetColumn : IDisposable
{
    public const int BatchRows = 4096;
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
            (ColumnReader<bool> flags, _) => new Typed<bool>(flags, Each<bool>(flag => flag ? 1 : 0)),
            (ColumnReader<float> floats, _) => new Typed<float>(floats, Widen),
            (ColumnReader<double> doubles, _) => new Typed<double>(doubles, Widen),
            (ColumnReader<int> days, DateLogicalType) => new Typed<int>(days, null, day =>
                DateTime.UnixEpoch.AddDays(day).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture)
            ),
            (ColumnReader<int> times, TimeLogicalType) => new Typed<int>(times, null, count => Clock(count)),
            (ColumnReader<int> whole, _) when divisor == 1 => new Typed<int>(
                whole,
                isUnsigned ? (values, numbers) => Widen(MemoryMarshal.Cast<int, uint>(values), numbers) : Widen
            ),
            (ColumnReader<int> whole, _) => new Typed<int>(whole, Each<int>(value => value / divisor)),
            (ColumnReader<long> times, TimeLogicalType) => new Typed<long>(times, null, Clock),
            (ColumnReader<long> stamps, TimestampLogicalType) => new Typed<long>(stamps, null, count => Iso(At(count, unit)) + zone),

            // An id may have more digits than a double holds.
            (ColumnReader<long> whole, _) => new Typed<long>(
                whole,
                Each<long>(value => (isUnsigned ? (ulong)value : (double)value) / divisor),
                divisor == 1 ? value => isUnsigned ? Invariant($"{(ulong)value}") : Invariant($"{value}") : null
            ),
            (ColumnReader<Int96> stamps, _) => new Typed<Int96>(stamps, null, stamp =>
                Iso(At(((long)stamp.B << 32) | (uint)stamp.A, TimeUnit.Nanos).AddDays(stamp.C - JulianDayOf1970))
            ),
            (ColumnReader<ByteArray> decimals, DecimalLogicalType) => new Pointed<ByteArray>(decimals, value =>
                Decimal(Bytes(value.Pointer, value.Length), divisor)
            ),
            (ColumnReader<ByteArray> texts, _) => new ParquetTexts(texts),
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

    private static void Widen<T>(ReadOnlySpan<T> values, Span<double> numbers)
        where T : INumberBase<T> => TensorPrimitives.ConvertTruncating(values, numbers);

    private static Action<ReadOnlySpan<T>, Span<double>> Each<T>(Func<T, double> number) =>
        (values, numbers) =>
        {
            for (int i = 0; i < values.Length; i++)
            {
                numbers[i] = number(values[i]);
            }
        };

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

    internal abstract class Paged<T>(ColumnReader<T> reader) : ParquetColumn
        where T : unmanaged
    {
        private readonly short presentLevel = reader.ColumnDescriptor.MaxDefinitionLevel;
        private readonly short[] levels = new short[BatchRows];

        /// <summary>A value for each row of the batch; the default for an empty cell.</summary>
        protected T[] Values { get; } = new T[BatchRows];

        public override void Dispose() => reader.Dispose();

        protected bool IsEmpty(int row) => levels[row] != presentLevel;

        protected override void Decode(long skipped, int count)
        {
            if (skipped > 0 && reader.Skip(skipped) < skipped)
            {
                throw new InvalidDataException("a column has too few rows");
            }

            for (int first = 0; first < count;)
            {
                var presence = presentLevel > 0 ? levels.AsSpan(first) : default;
                int rows = (int)reader.ReadBatch(count - first, presence, default, Values.AsSpan(first), out long read);
                _ = rows > 0 ? 0 : throw new InvalidDataException("a column has too few rows");

                // The library leaves out the empty cells.
                for (int row = first + rows - 1, from = first + (int)read - 1; row > from; row--)
                {
                    Values[row] = IsEmpty(row) || from < first ? default : Values[from--];
                }

                Take(first, rows, hasEmpty: read < rows);
                first += rows;
            }
        }

        /// <summary>Takes in some rows of one page.</summary>
        protected abstract void Take(int first, int count, bool hasEmpty);
    }

    /// <summary>Values that can be kept, and turned into text when that is asked for.</summary>
    private sealed class Typed<T> : Paged<T>
        where T : unmanaged
    {
        private readonly Action<ReadOnlySpan<T>, Span<double>>? toNumbers;
        private readonly Func<T, string>? text;

        public Typed(ColumnReader<T> reader, Action<ReadOnlySpan<T>, Span<double>>? toNumbers, Func<T, string>? text = null)
            : base(reader) => (this.toNumbers, this.text, Numbers) = (toNumbers, text, toNumbers is null ? null : new double[BatchRows]);

        public override string Text(int row) =>
            IsEmpty(row) ? ""
            : text is null ? Digits(Numbers![row])
            : text(Values[row]);

        protected override void Take(int first, int count, bool hasEmpty)
        {
            toNumbers?.Invoke(Values.AsSpan(first, count), Numbers.AsSpan(first, count));
            for (int row = first; hasEmpty && Numbers is not null && row < first + count; row++)
            {
                Numbers[row] = IsEmpty(row) ? double.NaN : Numbers[row];
            }
        }
    }

    /// <summary>Values that point into a page, which lasts only until the next is read.</summary>
    private sealed class Pointed<T>(ColumnReader<T> reader, Func<T, string> text) : Paged<T>(reader)
        where T : unmanaged
    {
        private readonly string[] texts = new string[BatchRows];

        public override string Text(int row) => texts[row];

        protected override void Take(int first, int count, bool hasEmpty)
        {
            for (int row = first; row < first + count; row++)
            {
                texts[row] = IsEmpty(row) ? "" : text(Values[row]);
            }
        }
    }
}
