using System.Globalization;
using System.Text;
using static System.Buffers.Binary.BinaryPrimitives;

namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>
/// ActiGraph's GT3X, after the maker's GT3X-File-Format and NHANES-GT3X-File-Format documents. Values are rounded to a thousandth
/// of a g, as they say. Gaps follow ActiLife's export: the last sample holds, except from a USB connection on. A gap with damage in it is
/// missing.
/// </summary>
internal sealed class Gt3xFile
{
    public const string OldSamples = "activity.bin";
    private const string Log = "log.bin";
    private const byte Activity = 0x00,
        Event = 0x03,
        Parameters = 0x15,
        Activity2 = 0x1A;
    private const byte EnterIdleSleep = 0x08;
    private readonly string path;
    private readonly Dictionary<string, string> info;
    private readonly bool isOld;
    private readonly double rateHz;
    private readonly double unitsPerG;

    private Gt3xFile(string path, Dictionary<string, string> info, bool isOld, CancellationToken cancellation)
    {
        (this.path, this.info, this.isOld) = (path, info, isOld);
        var logged = new Lazy<(double? RateHz, double? UnitsPerG)>(() => isOld ? default : LoggedSettings(cancellation));
        rateHz = Number("Sample Rate")
            ?? logged.Value.RateHz
            ?? throw new InputException(path, "found a GT3X with no sample rate, expected one in info.txt");
        double? scale = Number("Acceleration Scale") is > 0 and var stated ? stated : logged.Value.UnitsPerG ?? ScaleOfModel();
        unitsPerG = scale is >= 16 and <= 32_768
            ? scale.Value
            : throw new InputException(path, "found a GT3X with no usable acceleration scale, expected one in info.txt or a known model");
    }

    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options)
    {
        if (!head.StartsWith("PK\u0003\u0004"u8))
        {
            return null;
        }

        bool isOld = !Holds(path, Log);
        if (isOld && !Holds(path, OldSamples))
        {
            return Path.GetFileName(path).Contains(".gt3x", StringComparison.OrdinalIgnoreCase)
                ? throw new InputException(path, $"found a zip archive with no readable {Log} or {OldSamples}, expected a GT3X")
                : null;
        }

        var file = new Gt3xFile(path, ReadInfo(path, options.Cancellation), isOld, options.Cancellation);
        var offset = DeviceClock.OffsetIn(file.info.GetValueOrDefault("TimeZone"));
        return RawRecording.Open(path, options, new RawDevice("gt3x", file.rateHz, file.Blocks) { RateIsExact = true, Offset = offset });
    }

    private static bool Holds(string path, string entry)
    {
        using var archive = new Gt3xArchive(path);
        using var stream = archive.Open(entry);
        return stream is not null;
    }

    private static Dictionary<string, string> ReadInfo(string path, CancellationToken cancellation)
    {
        using var archive = new Gt3xArchive(path);
        using var window = new ByteWindow(archive.Open("info.txt") ?? Stream.Null, path, new Losses(), cancellation);
        Dictionary<string, string> info = new(StringComparer.OrdinalIgnoreCase);
        string text = Encoding.UTF8.GetString(window.Peek(1 << 16)).TrimStart('\uFEFF');

        // Where the archive is cut short, so may the last line be.
        foreach (string line in text.Split('\n').SkipLast(archive.IsDamaged ? 1 : 0))
        {
            if (line.Split(':', 2, StringSplitOptions.TrimEntries) is [var key, var value])
            {
                info.TryAdd(key, value);
            }
        }

        return info;
    }

    private double? Number(string key) =>
        Numbers.TryParsePlain(info.GetValueOrDefault(key, "").Replace(',', '.'), out double value) ? value : null;

    private double? TimeS(string key) =>
        long.TryParse(info.GetValueOrDefault(key), CultureInfo.InvariantCulture, out long ticks) ? DeviceClock.FromTicks(ticks) : null;

    private double? ScaleOfModel() =>
        string.Concat(info.GetValueOrDefault("Serial Number", "").Take(3)) switch
        {
            "NEO" or "CLE" or "MRA" => 341,
            "MOS" or "TAS" => 256,
            _ => isOld ? 341 : null,
        };

    // A parameter is an address space, an identifier and a value. The scale is a 24-bit fraction under an 8-bit exponent.
    private (double? RateHz, double? UnitsPerG) LoggedSettings(CancellationToken cancellation)
    {
        using var archive = new Gt3xArchive(path);
        using var window = new ByteWindow(archive.Open(Log) ?? Stream.Null, path, new Losses(), cancellation);
        byte[] payload = Gt3xLog.Records(window, new Losses()).Take(100).FirstOrDefault(record => record.Type == Parameters).Payload ?? [];
        int? Value(int space, int identifier) =>
            payload.Chunk(8).FirstOrDefault(pair => pair.Length == 8 && ReadInt32LittleEndian(pair) == (space | (identifier << 16)))
                is { } found
                ? ReadInt32LittleEndian(found.AsSpan(4))
                : null;
        return (Value(1, 10), Value(0, 55) is { } scale and not 0 ? Math.ScaleB(scale << 8 >> 8, (scale >> 24) - 23) : null);
    }

    private IEnumerable<RawBlock> Blocks(Losses losses, CancellationToken cancellation)
    {
        using var archive = new Gt3xArchive(path);
        using var window = new ByteWindow(archive.Open(isOld ? OldSamples : Log) ?? Stream.Null, path, losses, cancellation);
        if (archive.IsDamaged)
        {
            losses.Note("the zip archive is damaged or cut short; its samples are read as far as they go");
        }

        foreach (var block in isOld ? Unframed(window) : Logged(window, losses))
        {
            yield return block;
        }
    }

    private IEnumerable<RawBlock> Unframed(ByteWindow window)
    {
        double startS = TimeS("Start Date") ?? throw new InputException(path, "found a GT3X with no start date, expected one in info.txt");
        for (long samples = 0; Packed(window.Peek(4500)) is { Length: > 0 } xyz; samples += xyz.Length / 3)
        {
            window.Skip(4500);
            yield return new RawBlock(startS + (samples / rateHz), xyz, Seam.Joined);
        }
    }

    private IEnumerable<RawBlock> Logged(ByteWindow window, Losses losses)
    {
        double? endS = null;
        var seam = Seam.Missing;
        bool asleep = false;
        foreach (var record in Gt3xLog.Records(window, losses))
        {
            seam = record.AfterDamage ? Seam.Missing : seam;
            asleep |= record is { Type: Event, Payload: [EnterIdleSleep] };
            if (record.Type is not (Activity or Activity2))
            {
                continue;
            }

            // A payload of one byte marks a USB connection.
            float[] xyz = record.Type == Activity ? Packed(record.Payload) : Plain(record.Payload);
            if (endS is null && record.TimeS - TimeS("Start Date") is > 0 and < DeviceClock.DayS and var lateS)
            {
                yield return new RawBlock(record.TimeS - lateS, [], Seam.Missing);
            }

            if (xyz.Length > 0 && Math.Abs((xyz.Length / 3) - rateHz) >= 1)
            {
                losses.Note(Invariant($"some records do not hold the {rateHz} samples of one second"));
            }

            if (xyz.Length > 0 || record.TimeS >= endS)
            {
                yield return new RawBlock(record.TimeS, xyz, seam);
                endS = record.TimeS + (xyz.Length > 0 ? 1.0 : 0.5);
            }

            (seam, asleep) = (xyz.Length / 3 >= rateHz ? Seam.Idle : Seam.Missing, false);
        }

        if (TimeS("Last Sample Time") is { } lastS && lastS - endS is > 0.5 and < 31 * DeviceClock.DayS)
        {
            yield return new RawBlock(lastS, [], asleep ? seam : Seam.Missing);
        }
    }

    // Twelve bits a value, the highest first, in the order y, x, z.
    private float[] Packed(ReadOnlySpan<byte> bytes)
    {
        var xyz = new float[3 * (bytes.Length * 2 / 9)];
        for (int i = 0; i < xyz.Length; i++)
        {
            int pair = ReadInt16BigEndian(bytes[(i * 3 / 2)..]);
            xyz[
                i
                    + (i % 3) switch
                    {
                        0 => 1,
                        1 => -1,
                        _ => 0,
                    }
            ] = InG(i % 2 == 0 ? pair >> 4 : pair << 20 >> 20);
        }

        return xyz;
    }

    private float[] Plain(ReadOnlySpan<byte> bytes)
    {
        var xyz = new float[3 * (bytes.Length / 6)];
        for (int i = 0; i < xyz.Length; i++)
        {
            xyz[i] = InG(ReadInt16LittleEndian(bytes[(2 * i)..]));
        }

        return xyz;
    }

    private float InG(int units) => (float)(Math.Round(units * 1000 / unitsPerG, MidpointRounding.AwayFromZero) / 1000);
}
