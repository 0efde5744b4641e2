using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace SleepBench.Recordings.Formats.Psg;

/// <summary>
/// One signal of an EDF file. A physical value is <c>Gain * digital + Offset</c>; the gain is NaN if the header gives no scale.
/// </summary>
internal sealed record EdfSignal(
    string Label,
    string Unit,
    int SamplesPerRecord,
    int FirstByte,
    double Gain,
    double Offset,
    EdfSignalNote? Note
)
{
    public bool IsAnnotations => Label.ToUpperInvariant() is "EDF ANNOTATIONS" or "BDF ANNOTATIONS";
}

/// <summary>What our own files say in a signal's transducer field, since EDF has no place for a true length or a missing sample.</summary>
internal sealed partial record EdfSignalNote(string Sensor, long Samples)
{
    public const short Missing = short.MinValue;

    public string Text => Invariant($"SleepBench {Sensor}, {Samples} samples, digital minimum is missing");

    public static EdfSignalNote? Parse(string text) =>
        Pattern().Match(text) is { Success: true, Groups: var parts }
            ? new EdfSignalNote(parts[1].Value, long.Parse(parts[2].Value, CultureInfo.InvariantCulture))
            : null;

    [GeneratedRegex("^SleepBench ([a-z0-9-]+), ([0-9]{1,15}) samples, digital minimum is missing$")]
    private static partial Regex Pattern();
}

/// <summary>
/// The header of EDF, EDF+ (edfplus.info/specs/edfplus.html) and their 24-bit form, BDF. It also takes decimal commas, NULs for spaces
/// and any separator in the start. The patient field is never decoded, and no message quotes a field, which damage may have shifted.
/// </summary>
internal sealed partial class EdfHeader
{
    public const int BlockBytes = 256;

    private EdfHeader(string path, ReadOnlySpan<byte> main, byte[] perSignal)
    {
        int count = perSignal.Length / BlockBytes;
        BytesPerSample = main[0] == 0xFF ? 3 : 2;
        (Start, HasTwoDates) = ParseStart(Text(main[168..176]), Text(main[176..184]), Text(main[88..168]));
        StatesItsLength = Number(main[184..192]) == BlockBytes * (count + 1);
        IsDiscontinuous = Text(main[192..197]) is "EDF+D" or "BDF+D";
        StatedRecords = Number(main[236..244]) is var records and >= 1 and < 1e9 ? (long)records : null;
        RecordS = Number(main[244..252]);
        if (RecordS is not (>= 0 and <= PsgLimits.LongestS))
        {
            throw new InputException(path, "found no usable record length in the EDF header, expected a number of seconds");
        }

        for (int i = 0; i < count; i++)
        {
            ReadOnlySpan<byte> Field(int before, int width) => perSignal.AsSpan((before * count) + (i * width), width);
            double samples = Number(Field(216, 8));
            if (samples < 0 || !double.IsInteger(samples) || RecordBytes + (samples * BytesPerSample) > PsgLimits.MaxRecordBytes)
            {
                throw new InputException(
                    path,
                    Invariant($"found no usable sample count for signal {i + 1}, expected a whole number, ")
                        + Invariant($"and records of at most {PsgLimits.MaxRecordBytes >> 20} MB")
                );
            }

            var (physicalMin, digitalMin) = (Number(Field(104, 8)), Number(Field(120, 8)));
            double gain = (Number(Field(112, 8)) - physicalMin) / (Number(Field(128, 8)) - digitalMin);
            double offset = physicalMin - (gain * digitalMin);
            bool hasScale = Math.Abs(gain) is > 0 and < 1e30 && Math.Abs(offset) < 1e30;
            var note = EdfSignalNote.Parse(Text(Field(16, 80)));
            Signals.Add(
                new EdfSignal(Text(Field(0, 16)), Text(Field(96, 8)), (int)samples, RecordBytes, hasScale ? gain : double.NaN, offset, note)
            );
            RecordBytes += (int)samples * BytesPerSample;
        }

        bool isPlus = Text(main[192..196]) is "EDF+" or "BDF+" || Signals.Exists(signal => signal.IsAnnotations);
        Format = (BytesPerSample == 3 ? "bdf" : "edf") + (isPlus ? "+" : "");
    }

    public string Format { get; }

    public int BytesPerSample { get; }

    /// <summary>Local time, to the second; null if the header has no valid time.</summary>
    public Timestamp? Start { get; }

    /// <summary>Whether the short date is another day than EDF+'s <c>Startdate</c>.</summary>
    public bool HasTwoDates { get; }

    /// <summary>Whether the header's own size agrees with its number of signals.</summary>
    public bool StatesItsLength { get; }

    public bool IsDiscontinuous { get; }

    /// <summary>Null when the writer never came back to fill it in.</summary>
    public long? StatedRecords { get; }

    public double RecordS { get; }

    public int RecordBytes { get; }

    public List<EdfSignal> Signals { get; } = [];

    /// <summary>
    /// Whether these bytes begin a header. The version field of EDF is a padded zero, which a text table may start with too.
    /// </summary>
    public static bool Begins(ReadOnlySpan<byte> head) =>
        (head.StartsWith((byte)0xFF) && head[1..].StartsWith("BIOSEMI"u8))
        || (head.Length >= BlockBytes && Text(head[..8]) == "0" && !head[168..BlockBytes].ContainsAny("\r\n"u8));

    public static EdfHeader Read(string path, ByteReader reader)
    {
        var main = new byte[BlockBytes];
        double count = reader.Read(main) == BlockBytes ? Number(main.AsSpan(252)) : double.NaN;
        if (!double.IsInteger(count) || count is < 1 or > PsgLimits.MaxSignals)
        {
            throw new InputException(
                path,
                Invariant($"found no usable number of signals in the EDF header, expected 1 to {PsgLimits.MaxSignals}")
            );
        }

        var perSignal = new byte[(int)count * BlockBytes];
        return reader.Read(perSignal) == perSignal.Length
            ? new EdfHeader(path, main, perSignal)
            : throw new InputException(
                path,
                Invariant($"found an EDF header that is cut short, expected {perSignal.Length + BlockBytes} bytes")
            );
    }

    /// <summary>The specification asks for ASCII in headers and UTF-8 in annotations; devices write Latin-1 in both.</summary>
    public static string Text(ReadOnlySpan<byte> field) =>
        (System.Text.Unicode.Utf8.IsValid(field) ? Encoding.UTF8 : Encoding.Latin1).GetString(field).Trim(' ', '\0');

    private static double Number(ReadOnlySpan<byte> field) =>
        double.TryParse(Text(field).Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : double.NaN;

    private static (Timestamp? Start, bool HasTwoDates) ParseStart(string date, string time, string recording)
    {
        static int Whole(Group digits) => int.Parse(digits.Value, CultureInfo.InvariantCulture);
        if (Triple().Match(time) is not { Success: true, Groups: var clock })
        {
            return (null, false);
        }

        // Two digits mean 1985 to 2084. EDF+ spells the year out as well, and that wins.
        string hours = Invariant($"{Whole(clock[1]):00}:{Whole(clock[2]):00}:{Whole(clock[3]):00}");
        var spelled =
            recording.Split(' ', StringSplitOptions.RemoveEmptyEntries) is ["Startdate", [.., >= '0' and <= '9', _, _, _] day, ..]
                ? Timestamp.Parse($"{day} {hours}", DateOrder.Dmy)
                : null;
        if (Triple().Match(date) is not { Success: true, Groups: var parts })
        {
            return (spelled ?? Timestamp.Parse(hours, null), false);
        }

        int digits = Whole(parts[3]);
        int year = spelled?.Local.Year % 100 == digits ? spelled!.Value.Local.Year : digits + (digits >= 85 ? 1900 : 2000);
        var brief = Timestamp.Parse(Invariant($"{year}-{Whole(parts[2]):00}-{Whole(parts[1]):00}T{hours}"), null);
        return (spelled ?? brief ?? Timestamp.Parse(hours, null), spelled is not null && brief is not null && spelled != brief);
    }

    [GeneratedRegex("^([0-9]{1,2})[^0-9]+([0-9]{1,2})[^0-9]+([0-9]{1,2})$")]
    private static partial Regex Triple();
}
