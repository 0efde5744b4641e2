using SleepBench.Hil.Protocol;

namespace SleepBench.Tests.Hil;

/// <summary>The requests are the frames that opensleep's tests publish; the CRCs of the replies are calculated.</summary>
internal sealed class CodecTests
{
    private static readonly string[] InBothDialects =
    [
        "7E 01 01 DC BD",
        "7E 01 02 EC DE",
        "7E 01 04 8C 18",
        "7E 01 10 DE AD",
        "7E 05 21 00 00 03 E8 7A 5E",
        "7E 01 28 69 F6",
        "7E 05 2B 01 90 01 90 AB 80",
        "7E 01 2E 09 30",
        "7E 02 2F FF 8C E8",
        "7E 08 2C 01 64 00 00 00 00 14 38 8B",
        "7E 08 2C 00 32 00 00 00 00 32 39 3B",
        "7E 08 2C 00 32 01 00 00 00 00 85 7B",
        "7E 01 52 B6 2B",
        "7E 05 40 00 01 0E 10 E6 A8",
        "7E 05 4001010A14 1C5C",
        "7E 05 4000001194 13D9",
        "7E 05 40000010E0 1EFB",
        "7E 05 4000000D5C 0D83",
        "7E 05 4000000A8C 5F69",
        "7E 05 40000003E8 C9D3",
        "7E 05 4000000834 1FD8",
        "7E 03 81 00 42 75 E0",
        "7E 03 81 00 46 35 64",
        "7E 02 90 00 9C 2B",
        "7E 02 84 04 13 18",
        "7E 02 A1 00 AA 8F",
        "7E 02 A8 00 10 17",
        "7E 06 AB 00 01 95 01 95 16 E4",
        "7E 03 AE 00 02 97 D3",
        "7E 02 AC 01 CC F2",
        "7E 07 07 00 48 65 6C 6C 6F CA E0",
        "7E 0A 31 00 00 00 0C 00 00 1D 22 00 2C 72",
        Piezo,
        Temperatures,
    ];

    private const string Piezo = "7E 16 32 02 00 00 03 E8 00 00 00 01 01 90 01 90 08 00 07 FF 08 10 07 F0 4E E4";
    private const string Temperatures =
        "7E 23 AF 00 00 0A 28 01 0A 32 02 0A 3C 03 0A 46 04 0A 50 05 0A 5A 06 0A 64 07 0A 6E 08 08 98 09 11 94 0A 0C 80 3C 29";
    private const string Capacitance = "7E 1B 33 08 46 30 0C 00 00 00 00 00 00 7D 01 00 A3 02 00 FC 03 01 18 04 01 C3 05 01 00 F2 15";

    public static byte[] Bytes(string hex) => Convert.FromHexString(hex.Replace(" ", ""));

    private static byte[] PayloadOf(string plainFrame) => Bytes(plainFrame)[2..^2];

    private static byte[] Encode(byte[] payload, Dialect dialect) =>
        Frames.Encode(payload, dialect, new byte[Frames.LongestFrame]).ToArray();

    private static List<byte[]> Decode(FrameDecoder decoder, params IEnumerable<byte[]> pieces)
    {
        List<byte[]> payloads = [];
        foreach (byte[] piece in pieces.Append([]))
        {
            for (ReadOnlySpan<byte> rest = piece; decoder.TryRead(ref rest, out var payload, isLast: piece.Length == 0);)
            {
                payloads.Add(payload.ToArray());
            }
        }

        return payloads;
    }

    private static void IsAVector(byte[] payload, byte[] frame, Dialect dialect)
    {
        Assert.That(Encode(payload, dialect), Is.EqualTo(frame));
        byte[] twice = [.. frame, .. frame];
        foreach (
            var pieces in Enumerable
                .Range(1, twice.Length - 1)
                .Select(cut => new[] { twice[..cut], twice[cut..] })
                .Append([.. twice.Chunk(1)])
        )
        {
            var decoder = new FrameDecoder(dialect);
            Assert.That(Decode(decoder, pieces), Is.EqualTo(new[] { payload, payload }));
            Assert.That(decoder.DroppedBytes + decoder.DamagedFrames, Is.Zero);
        }
    }

    [Test]
    public void Crc_IsAugCcitt() => Assert.That(Frames.Crc("123456789"u8), Is.EqualTo(0xE5CC));

    [TestCaseSource(nameof(InBothDialects))]
    public void Vector_AtAnySplit(string frame) =>
        Array.ForEach(Enum.GetValues<Dialect>(), dialect => IsAVector(PayloadOf(frame), Bytes(frame), dialect));

    [TestCase("7E 05 2B 00 7E 00 7D 79 B6", "7E 05 2B 00 7D 5E 00 7D 5D 79 B6")]
    [TestCase("7E 08 2C 00 32 00 00 00 00 14 7D 9F", "7E 08 2C 00 32 00 00 00 00 14 7D 5D 9F")]
    [TestCase("7E 08 2C 00 32 00 00 00 00 D9 75 7E", "7E 08 2C 00 32 00 00 00 00 D9 75 7D 5E")]
    [TestCase(Capacitance, "7E 1B 33 08 46 30 0C 00 00 00 00 00 00 7D 5D 01 00 A3 02 00 FC 03 01 18 04 01 C3 05 01 00 F2 15")]
    public void Vector_WhereTheDialectsDiffer(string plain, string stuffed)
    {
        IsAVector(PayloadOf(plain), Bytes(plain), Dialect.Plain);
        IsAVector(PayloadOf(plain), Bytes(stuffed), Dialect.Stuffed);
    }

    [Test]
    public void Packets_MeanWhatTheVectorsSay()
    {
        var buffer = new byte[Frames.LongestPayload];
        float[] degrees = [26, 26.1f, 26.2f, 26.3f, 26.4f, 26.5f, 26.6f, 26.7f, 22, 45, 32];
        float[] pads = [125, 163, 252, 280, 451, 256];
        Assert.That(PiezoPacket.Write(buffer, 1000, 1, (400, 400), [2048, 2047, 2064, 2032]).ToArray(), Is.EqualTo(PayloadOf(Piezo)));
        Assert.That(new PiezoPacket(PayloadOf(Piezo)).Read(new float[4]).ToArray(), Is.EqualTo(new float[] { 2048, 2047, 2064, 2032 }));
        Assert.That(TaggedPacket.Temperatures.Write(buffer, null, degrees).ToArray(), Is.EqualTo(PayloadOf(Temperatures)));
        Assert.That(TaggedPacket.Temperatures.Read(PayloadOf(Temperatures), new float[11]).ToArray(), Is.EqualTo(degrees));
        Assert.That(TaggedPacket.Capacitance.Write(buffer, 0x0846300C, pads).ToArray(), Is.EqualTo(PayloadOf(Capacitance)));
        Assert.That(TaggedPacket.Capacitance.Read(PayloadOf(Capacitance), new float[6]).ToArray(), Is.EqualTo(pads));
        Assert.That(
            MotionPacket.Write(buffer, Opcode.Pillow, 50, 1000, [0.5f, float.NaN, -1]).ToArray(),
            Is.EqualTo(Bytes("60 01 0032 000003E8 2000 01 1000 8000 E000"))
        );
    }

    [Test]
    public void HardwareInfo_IsThePublishedExample()
    {
        byte[] payload = Messages.HardwareInfo(1, 0x16010D, 1, 0x0500, 20_600, 0x0001089C);
        Assert.That((payload.Length, Frames.Crc(payload)), Is.EqualTo((0x82, 0x588F)));
        Assert.That(Messages.ParseHardwareInfo(payload)["pn"], Is.EqualTo(20_600));
        Assert.That(Messages.ParseHardwareInfo(payload.AsSpan(0, 40)).Keys, Is.EqualTo(["sku", "datecode", "factoryline"]));
    }

    [Test]
    public void AFrameBehindAFalseStart_IsFound()
    {
        var decoder = new FrameDecoder(Dialect.Plain);
        Assert.That(Decode(decoder, Bytes("00 7E 00 7E FF 7E 01 01 DC BD 7E 01")), Is.EqualTo(new[] { new byte[] { 1 } }));
        Assert.That((decoder.DamagedFrames, decoder.DroppedBytes), Is.EqualTo((3, 7)));
    }

    [Test]
    [Category("Slow")]
    public void AMillionMutatedFrames_LoseNoWholeOne_CountEveryByte_AndAllocateNothing([Values] Dialect dialect)
    {
        var random = new RandomStream(1, "mutations");
        var decoder = new FrameDecoder(dialect);
        var (payload, frame, stream) = (new byte[24], new byte[Frames.LongestFrame], new byte[2 * Frames.LongestFrame]);
        byte[] whole = Bytes("7E 02 A8 00 10 17");
        long sent = 0,
            framed = 0,
            wholes = 0,
            others = 0,
            allocated = 0;
        const int count = 1_000_000;
        for (int i = 0; i <= count; i++)
        {
            allocated = i == 1000 ? GC.GetAllocatedBytesForCurrentThread() : allocated;
            var own = payload.AsSpan(0, 3 + random.Index(20));
            foreach (ref byte value in own)
            {
                value = (byte)(random.Chance(0.1) ? 0x7D + random.Index(2) : random.Index(256));
            }

            var damaged = Frames.Encode(own, dialect, stream);
            damaged[random.Index(damaged.Length)] ^= (byte)(1 + random.Index(255));
            int length = random.Chance(0.3) ? random.Index(damaged.Length) : damaged.Length;
            whole.CopyTo(stream, length);
            ReadOnlySpan<byte> rest = stream.AsSpan(0, i < count ? length + whole.Length : 0);
            for (sent += rest.Length; decoder.TryRead(ref rest, out var found, isLast: i == count);)
            {
                framed += Frames.Encode(found, dialect, frame).Length;
                _ = found is [0xA8, 0] ? wholes++ : others++;
            }
        }

        Assert.That(GC.GetAllocatedBytesForCurrentThread() - allocated, Is.LessThan(10_000));

        // A few damaged frames pass a 16-bit CRC by chance, and in the plain dialect may swallow what follows.
        Assert.That(others, Is.LessThan(count / 2000));
        Assert.That(wholes, Is.InRange(count - (dialect == Dialect.Plain ? 15 * others : 0), count));
        Assert.That(framed + decoder.DroppedBytes, Is.EqualTo(sent).Within(dialect == Dialect.Plain ? 0 : others));
    }
}
