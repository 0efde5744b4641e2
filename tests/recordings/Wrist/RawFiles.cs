using System.IO.Compression;
using System.Text;

namespace SleepBench.Tests.Recordings.Wrist;

/// <summary>Builds raw wrist files from their specifications. All start on 17 September 2019 at 18:40.</summary>
internal static class RawFiles
{
    public const string Start = "2019-09-17T18:40:00";
    private const uint StartS = 1_568_745_600;

    public static byte[] Bytes(Action<BinaryWriter> write)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        write(writer);
        return stream.ToArray();
    }

    public static byte[] Shorts(params IEnumerable<int> values) =>
        [.. values.SelectMany(value => new[] { (byte)value, (byte)(value >> 8) })];

    public static byte[] Record(byte type, uint second, byte[] payload)
    {
        byte[] record = [0x1E, type, .. Bytes(writer => writer.Write(StartS + second)), .. Shorts(payload.Length), .. payload];
        return [.. record, (byte)~record.Aggregate(0, (sum, one) => sum ^ one)];
    }

    public static byte[] Gt3x(string entry, byte[] content, string info, CompressionLevel level = CompressionLevel.NoCompression)
    {
        using var stream = new MemoryStream();
        using (var zip = new ZipArchive(stream, ZipArchiveMode.Create))
        {
            foreach (
                var (name, bytes) in new[]
                {
                    (entry, content),
                    ("info.txt", Encoding.UTF8.GetBytes($"{info}\r\nStart Date: 637043424000000000\r\n")),
                }
            )
            {
                using var file = zip.CreateEntry(name, level).Open();
                file.Write(bytes);
            }
        }

        return stream.ToArray();
    }

    /// <summary>A CWA set to 100 Hz, each of whose blocks holds the same samples.</summary>
    public static byte[] Cwa(int blocks, byte layout, int count, byte[] samples, int scale = 0, Func<int, double>? timeOfSample = null) =>
        [
            .. "MD"u8,
            .. Shorts(1020),
            .. new byte[1020],
            .. Enumerable
                .Range(0, blocks)
                .SelectMany(index =>
                {
                    // As in the firmware: the stamp is of a later sample, and the offset is moved back to the whole second.
                    double timeS = (timeOfSample ?? (sample => sample / 100.0))((index * count) + 30);
                    int whole = (int)timeS,
                        fraction = (int)((timeS - whole) * 32_768);
                    byte[] block = Bytes(writer =>
                    {
                        writer.Write([.. "AX"u8, .. Shorts(508, 0x8000 | fraction, 0, 0)]);
                        writer.Write(index);
                        writer.Write((19 << 26) | (9 << 22) | (17 << 17) | (18 << 12) | ((40 + (whole / 60)) << 6) | (whole % 60));
                        writer.Write([
                            .. Shorts(scale << 13, 0, 0),
                            0x4A,
                            layout,
                            .. Shorts(30 - (fraction * 100 / 32_768), count),
                            .. samples,
                            .. new byte[480 - samples.Length],
                        ]);
                    });
                    return (byte[])[.. block, .. Shorts(-block.Chunk(2).Sum(pair => pair[0] + (pair[1] << 8)))];
                }),
        ];

    /// <summary>Pages at 100 Hz whose samples are all (256, −256, 1) before calibration.</summary>
    public static string GeneActiv(params int[] pageSeconds) =>
        "Device Identity\r\nMeasurement Frequency:100 Hz\r\nSubject Code:Jane\r\nx gain:25000\r\nx offset:600\r\ny gain:20000\r\ny "
        + "offset:-15600\r\nz gain:25600\r\nz offset:100\r\n\r\n"
        + string.Concat(
            pageSeconds.Select(second =>
                Invariant($"Recorded Data\r\nPage Time:2019-09-17 18:40:{second:00}:000\r\nMeasurement Frequency:100,0\r\n")
                + Invariant($"{string.Concat(Enumerable.Repeat("100F00001FFE", 300))}\r\n")
            )
        );
}
