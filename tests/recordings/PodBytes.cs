using System.Buffers.Binary;
using System.Formats.Cbor;

namespace SleepBench.Tests.Recordings;

/// <summary>Hand-made Pod records that owe nothing to the writer, and ways to look at what is read from them.</summary>
internal static class PodBytes
{
    /// <summary>2026-07-19T17:34:09Z.</summary>
    public const long Start = 1_784_482_449;

    public static byte[] Seconds(int from, int count) =>
        Join(Enumerable.Range(from, count).Select(second => Envelope(Piezo(Start + second, second))));

    public static IEnumerable<float> Upto(int count) => Enumerable.Range(0, count).Select(second => (float)second);

    public static Dictionary<string, List<float>> Channels(ISignalSource source) =>
        source.Info.Channels.Select(channel => channel.Name).Zip(source.Samples()).ToDictionary();

    public static float[] EachSecond(ISignalSource source) =>
        [.. Channels(source)["left"].Chunk((int)source.Info.Channels[0].RateHz).Select(second => second.Distinct().Single())];

    public static byte[] Join(IEnumerable<byte[]> parts) => [.. parts.SelectMany(part => part)];

    public static byte[] Envelope(params byte[][] records)
    {
        byte[] data = Join(records);
        return [0xA2, .. "cseq"u8, 0x1A, 0, 0, 0, 1, .. "ddata"u8, 0x59, (byte)(data.Length >> 8), (byte)data.Length, .. data];
    }

    public static byte[] Counts(params IEnumerable<int> counts) =>
        Join(
            counts.Select(count =>
            {
                var bytes = new byte[4];
                BinaryPrimitives.WriteInt32LittleEndian(bytes, count);
                return bytes;
            })
        );

    /// <summary>A second whose left samples are all this value, and whose right ones are its negative.</summary>
    public static byte[] Piezo(long stampS, int value, int rateHz = 2) =>
        Record(
            "piezo-dual",
            stampS,
            ("freq", rateHz),
            ("left1", Counts(Enumerable.Repeat(value, rateHz))),
            ("right1", Counts(Enumerable.Repeat(-value, rateHz)))
        );

    public static byte[] CapSense(long stampS, int counts, string rightStatus = "good") =>
        Record(
            "capSense",
            stampS,
            ("left", Map(("out", counts), ("cen", counts + 1), ("in", counts + 2), ("status", "good"))),
            ("right", Map(("out", 7), ("cen", 8), ("in", 9), ("status", rightStatus)))
        );

    public static (string, object)[] Map(params (string, object)[] entries) => entries;

    /// <summary>Maps have a stated length in even seconds, and none in odd ones.</summary>
    public static byte[] Record(string type, long stampS, params (string, object)[] entries)
    {
        var writer = new CborWriter(CborConformanceMode.Lax);
        Put(writer, Map([("type", type), ("ts", stampS), .. entries]), isDefinite: stampS % 2 == 0);
        return writer.Encode();
    }

    private static void Put(CborWriter writer, object value, bool isDefinite)
    {
        switch (value)
        {
            case (string, object)[] map:
                writer.WriteStartMap(isDefinite ? map.Length : null);
                foreach (var (key, inner) in map)
                {
                    writer.WriteTextString(key);
                    Put(writer, inner, isDefinite);
                }

                writer.WriteEndMap();
                break;
            case float[] numbers:
                writer.WriteStartArray(isDefinite ? numbers.Length : null);
                Array.ForEach(numbers, writer.WriteSingle);
                writer.WriteEndArray();
                break;
            case string text:
                writer.WriteTextString(text);
                break;
            case byte[] bytes:
                writer.WriteByteString(bytes);
                break;
            case float number:
                writer.WriteSingle(number);
                break;
            default:
                writer.WriteInt64(value is int whole ? whole : (long)value);
                break;
        }
    }
}
