using System.Diagnostics;
using SleepBench.Hil.Protocol;

namespace SleepBench.Tests.Hil;

/// <summary>The example hub's link code, built for this machine.</summary>
[Category("Slow")]
internal sealed class FirmwareLinkTests : WithScratch
{
    private const string Main = """
        #include <stdio.h>
        #include "link.h"
        void port_set_baud(uint32_t baud) {}
        void port_write(uint8_t byte) {}
        void on_log(const uint8_t *text, uint32_t length) {}
        void on_piezo(int16_t left, int16_t right) { printf(left == INT16_MIN ? "_ " : "%d ", left); }
        int main(int count, char **paths) {
          FILE *wire = fopen(paths[1], "rb");
          for (int byte; (byte = getc(wire)) != EOF;) link_receive(byte);
        }
        """;

    // 126 and 125 are the start byte and the escape.
    private static byte[] Packet(Dialect dialect, uint counter, int first, int rateHz = 100)
    {
        ushort[] counts = [(ushort)(32_768 + first), 0x7E7D, (ushort)(32_768 + first + 1), 0];
        var payload = PiezoPacket.Write(new byte[Frames.LongestPayload], rateHz, counter, (400, 400), counts);
        return Frames.Encode(payload, dialect, new byte[Frames.LongestFrame]).ToArray();
    }

    [Test]
    public void LostAndDamagedPacketsLeaveTheirGaps_AndCopiesAreDropped_InEitherDialectAndWithEitherCounter()
    {
        string[] sources = [Write("main.c", Main), FirmwareTests.Example("link.c"), FirmwareTests.Example("frames.c")];
        Tool.Wait(new ProcessStartInfo(Need.Program("cc"), ["-I", FirmwareTests.Example(""), "-o", At("link"), .. sources])).Succeeded();
        foreach (var dialect in Enum.GetValues<Dialect>())
        {
            foreach (uint stride in (uint[])[1, 20])
            {
                // The counter wraps on the way.
                byte[] Numbered(int packet, int first) => Packet(dialect, unchecked((uint)(packet - 3) * stride), first);
                byte[] wire =
                [
                    .. Packet(dialect, 0, 99, rateHz: 500),
                    .. Numbered(0, 1),
                    .. Numbered(1, 125),
                    .. Numbered(1, 125),
                    .. Numbered(4, 5),
                    .. Numbered(5, 7)[..9],
                    .. Numbered(6, 9),
                    .. new byte[300],
                ];
                Assert.That(
                    Tool.Wait(new ProcessStartInfo(At("link"), [Write("wire.bin", wire)])).Succeeded().Out,
                    Is.EqualTo("1 2 125 126 _ _ _ _ 5 6 _ _ 9 10 "),
                    $"{dialect}, {stride}"
                );
            }
        }
    }
}
