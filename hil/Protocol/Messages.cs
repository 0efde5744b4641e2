using System.Buffers.Binary;
using System.Formats.Cbor;
using System.Text;

namespace SleepBench.Hil.Protocol;

/// <summary>The payloads that carry no samples, and the protocol's fixed numbers.</summary>
internal static class Messages
{
    public const int BootloaderBaud = 38_400;
    public const int FirmwareBaud = 115_200;
    public const int UsualRateHz = 1000;
    public const int LowestRateHz = 50;
    public const int HighestRateHz = 4000;
    public const ushort UsualGain = 400;
    public const byte InBootloader = (byte)'B';
    public const byte InFirmware = (byte)'F';

    /// <summary>The log text with which the emulator ends, so that a host can tell that from a death.</summary>
    public const string EndOfNight = "SleepBench: end of night";
    private const int HardwareInfoBytes = 130;

    public static string[] HardwareKeys { get; } = ["sku", "datecode", "factoryline", "hwrev", "pn", "devicesn"];

    public static byte[] ReadTemperatures => [(byte)Opcode.ReadTemperatures, 0xFF];

    public static byte[] Bare(Opcode opcode) => [(byte)opcode];

    public static byte ReplyTo(Opcode request) => (byte)(request + 0x80);

    public static byte[] SetRate(int rateHz) =>
        [(byte)Opcode.SetRate, (byte)(rateHz >> 24), (byte)(rateHz >> 16), (byte)(rateHz >> 8), (byte)rateHz];

    public static byte[] SetGain(int left, int right) =>
        [(byte)Opcode.SetGain, (byte)(left >> 8), (byte)left, (byte)(right >> 8), (byte)right];

    public static byte[] Log(string text) => [(byte)Opcode.Log, 0, .. Encoding.UTF8.GetBytes(text)];

    public static string LogText(ReadOnlySpan<byte> payload) => Encoding.UTF8.GetString(payload[Math.Min(2, payload.Length)..]);

    /// <summary>Which program a pong says is running; 0 for any other payload.</summary>
    public static byte ModeOf(ReadOnlySpan<byte> payload) => payload is [(byte)Opcode.Pong, _, var mode, ..] ? mode : (byte)0;

    public static ushort U16(this ReadOnlySpan<byte> payload, int offset) => BinaryPrimitives.ReadUInt16BigEndian(payload[offset..]);

    public static uint U32(this ReadOnlySpan<byte> payload, int offset) => BinaryPrimitives.ReadUInt32BigEndian(payload[offset..]);

    /// <summary>The reply for values in the order of <see cref="HardwareKeys"/>.</summary>
    public static byte[] HardwareInfo(params ulong[] values)
    {
        var map = new CborWriter(CborConformanceMode.Lax);
        map.WriteStartMap(values.Length);
        foreach (var (key, value) in HardwareKeys.Zip(values))
        {
            map.WriteTextString(key);
            map.WriteUInt64(value);
        }

        map.WriteEndMap();
        return
        [
            (byte)Opcode.HardwareInfoReply,
            0,
            .. map.Encode(),
            .. Enumerable.Repeat((byte)0xFF, HardwareInfoBytes - 2 - map.BytesWritten),
        ];
    }

    /// <summary>The unsigned entries of the reply's map, as far as it can be read.</summary>
    public static OrderedDictionary<string, ulong> ParseHardwareInfo(ReadOnlySpan<byte> payload)
    {
        OrderedDictionary<string, ulong> entries = [];
        try
        {
            var map = new CborReader(payload[Math.Min(2, payload.Length)..].ToArray(), CborConformanceMode.Lax);
            for (map.ReadStartMap(); map.PeekState() != CborReaderState.EndMap;)
            {
                string key = map.ReadTextString();
                if (map.PeekState() == CborReaderState.UnsignedInteger)
                {
                    entries[key] = map.ReadUInt64();
                }
                else
                {
                    map.SkipValue();
                }
            }
        }
        catch (Exception error) when (error is CborContentException or InvalidOperationException)
        {
            // The caller sees which keys are missing.
        }

        return entries;
    }
}
