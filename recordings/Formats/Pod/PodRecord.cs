using System.Formats.Cbor;

namespace SleepBench.Recordings.Formats.Pod;

/// <summary>One CBOR map from a Pod, with its values under paths such as <c>left.out</c> and <c>left.temps.0</c>.</summary>
internal sealed class PodRecord
{
    private const int DeepestUsed = 3;
    private const int MaxValues = 1000;
    private const int LongestKey = 64;
    private const double LargestStampS = 1e18;

    private readonly Dictionary<string, object> values = [];

    public string Type => Text("type")!;

    /// <summary>Unix seconds, by a clock that may be wrong.</summary>
    public long StampS => (long)Math.Floor(Number("ts"));

    /// <summary>How every record that has been seen in the field goes on after its first byte.</summary>
    public static ReadOnlySpan<byte> TypeKey => "dtype"u8;

    /// <summary>The record at the start of the bytes, and its length; null if it is not whole, or lacks a type or a time.</summary>
    public static PodRecord? TryDecode(ReadOnlyMemory<byte> bytes, out int length)
    {
        length = 0;
        if (bytes.IsEmpty || !StartsMap(bytes.Span[0]))
        {
            return null;
        }

        var reader = new CborReader(bytes, CborConformanceMode.Lax, allowMultipleRootLevelValues: true);
        var record = new PodRecord();
        try
        {
            record.ReadMap(reader, "", 1);
        }
        catch (Exception error) when (error is CborContentException or InvalidOperationException or OverflowException)
        {
            return null;
        }

        length = bytes.Length - reader.BytesRemaining;
        return record.Text("type") is not null && Math.Abs(record.Number("ts")) < LargestStampS ? record : null;
    }

    public static bool StartsMap(byte first) => first >> 5 == 5;

    /// <summary>NaN if there is none.</summary>
    public double Number(string path) => values.GetValueOrDefault(path) is double number && double.IsFinite(number) ? number : double.NaN;

    public string? Text(string path) => values.GetValueOrDefault(path) as string;

    public byte[]? Bytes(string path) => values.GetValueOrDefault(path) as byte[];

    private void ReadMap(CborReader reader, string prefix, int depth)
    {
        reader.ReadStartMap();
        while (reader.PeekState() != CborReaderState.EndMap)
        {
            if (reader.PeekState() != CborReaderState.TextString)
            {
                reader.SkipValue();
                reader.SkipValue();
            }
            else if (reader.ReadTextString() is { Length: <= LongestKey } key)
            {
                ReadValue(reader, prefix + key, depth);
            }
            else
            {
                reader.SkipValue();
            }
        }

        reader.ReadEndMap();
    }

    private void ReadValue(CborReader reader, string path, int depth)
    {
        switch (values.Count < MaxValues ? reader.PeekState() : CborReaderState.Undefined)
        {
            case CborReaderState.UnsignedInteger:
                values[path] = (double)reader.ReadUInt64();
                break;
            case CborReaderState.NegativeInteger:
                values[path] = -1.0 - reader.ReadCborNegativeIntegerRepresentation();
                break;
            case CborReaderState.HalfPrecisionFloat or CborReaderState.SinglePrecisionFloat or CborReaderState.DoublePrecisionFloat:
                values[path] = reader.ReadDouble();
                break;
            case CborReaderState.TextString or CborReaderState.StartIndefiniteLengthTextString:
                values[path] = reader.ReadTextString();
                break;
            case CborReaderState.ByteString or CborReaderState.StartIndefiniteLengthByteString:
                values[path] = reader.ReadByteString();
                break;
            case CborReaderState.StartMap when depth < DeepestUsed:
                ReadMap(reader, path + ".", depth + 1);
                break;
            case CborReaderState.StartArray when depth < DeepestUsed:
                reader.ReadStartArray();
                for (int index = 0; reader.PeekState() != CborReaderState.EndArray; index++)
                {
                    ReadValue(reader, Invariant($"{path}.{index}"), depth + 1);
                }

                reader.ReadEndArray();
                break;
            default:
                reader.SkipValue();
                break;
        }
    }
}
