using System.IO.Compression;
using System.Text;
using SleepBench.Reports.Metrics;
using static SleepBench.Tests.Recordings.Wrist.RawFiles;

namespace SleepBench.Tests.Recordings.Wrist;

internal sealed class RawFormatTests : WithWristFiles
{
    private const float NaN = float.NaN;
    private const string Banner = """
        ------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.3 date format dd/MM/yyyy at 30 Hz  Filter Normal -----------
        Start Time 18:40:00
        Start Date 17/09/2019
        Epoch Period (hh:mm:ss) 00:00:00
        --------------------------------------------------

        """;

    // The example in ActiGraph's documents.
    private static readonly byte[] PackedExample = Convert.FromHexString("006008EBD007009EBF007008EBF0");

    [Test]
    [Category("Slow")]
    public void Gt3x_EqualsActiLifesExport()
    {
        var (binary, text) = (
            Open(Need.Data("devices/TAS1H30182785_2019-09-17.gt3x")),
            Open(Need.Data("devices/TAS1H30182785_2019-09-17.csv.gz"))
        );
        var samples = binary.Signals!.Samples();
        Assert.That(samples.Zip(text.Signals!.Samples(), (ours, theirs) => ours.SequenceEqual(theirs)), Is.All.True);
        Assert.That((samples[0].Count, samples[0].Count(float.IsNaN), samples[2][0]), Is.EqualTo((240_500, 25_200, 0.996f)));
        Assert.That(new[] { binary.Clock.Format(0), text.Clock.Format(0) }, Is.All.EqualTo(Start));
        Assert.That(Warnings, Has.Count.EqualTo(3).And.Some.Contain("30.4 min of idle sleep"));
    }

    [Test]
    public void Gt3x_UnpacksTwelveBitsInTheOrderYxz([Values] bool old)
    {
        const string Info = "Serial Number: NEO1\r\nSample Rate: 3";
        var file = Open(
            Write(
                "w",
                Gzip(
                    old
                        ? Gt3x("activity.bin", PackedExample, Info)
                        : Gt3x("log.bin", Record(0, 0, PackedExample), Info, CompressionLevel.Optimal)
                )
            )
        );
        Assert.That(
            file.Signals!.Samples(),
            Is.EqualTo(new float[][] { [0.023f, 0.026f, 0.023f], [0.018f, 0.021f, 0.021f], [-0.947f, -0.941f, -0.941f] })
        );
        Assert.That(file.Clock.Format(0), Is.EqualTo(Start));
    }

    [Test]
    public void Gt3x_HoldsThroughIdleSleep_ButNotThroughDamageOrUsb()
    {
        byte[] bad = Second(4, 99);
        bad[9] ^= 1;
        byte[] log = [.. Second(1, 64), 0, 0, .. Second(3, 128), .. bad, .. Second(5, 192), .. Record(0x1A, 7, [0x5A]), .. Second(9, 256)];
        var file = Open(Write("w.gt3x", Gt3x("log.bin", log, "Sample Rate: 1\r\nAcceleration Scale: 256,0")));
        Assert.That(file.Signals!.Samples()[0], Is.EqualTo(new[] { NaN, 0.25f, 0.25f, 0.5f, NaN, 0.75f, 0.75f, NaN, NaN, 1 }));
        Assert.That(Warnings, Has.One.Contain("wrong checksum"));
    }

    [Test]
    public void Gt3x_CutShort_TakesItsSettingsFromTheLog()
    {
        var file = Open(Write("cut.gt3x", File.ReadAllBytes(Need.Data("devices/TAS1H30182785_2019-09-17.gt3x"))[..5000]));
        Assert.That((file.Signals!.Samples()[2].Count, file.Signals!.Samples()[2][0]), Is.EqualTo((500, 0.996f)));
        Assert.That(Warnings, Has.Some.Contain("zip archive is damaged"));
    }

    [Test]
    public void Gt3x_ThatUnpacksWithoutEnd_IsRefused()
    {
        using (var zip = ZipFile.Open(At("bomb.gt3x"), ZipArchiveMode.Create))
        using (var log = zip.CreateEntry("log.bin", CompressionLevel.Optimal).Open())
        {
            var zeros = new byte[1 << 20];
            for (int megabyte = 0; megabyte < 320; megabyte++)
            {
                log.Write(zeros);
            }
        }

        Tool.Run("inspect", At("bomb.gt3x")).IsRefused("unpacks to over");
    }

    [Test]
    public void Gt3x_WhoseClockLeapsAYear_IsRefused() =>
        Tool.Run(
                "inspect",
                Write(
                    "w.gt3x",
                    Gt3x(
                        "log.bin",
                        [.. Second(0, 1), .. Second(1, 1), .. Second(30_000_000, 1), .. Second(30_000_001, 1)],
                        "Sample Rate: 100\r\nSerial Number: TAS1"
                    )
                )
            )
            .IsRefused("Did the clock jump?");

    [Test]
    public void Cwa_EqualsItsCsv()
    {
        var (binary, text) = (
            Open(Need.Data("devices/ax3_testfile.cwa")).Signals!,
            Open(Need.Data("devices/ax3_testfile.csv.gz")).Signals!
        );
        foreach (var (ours, theirs) in binary.Samples().Zip(text.Samples()))
        {
            // The CSV lacks one row, which its times show.
            Assert.That((ours.Count, theirs.Count, theirs[22]), Is.EqualTo((17_400, 17_400, NaN)));
            Assert.That(Enumerable.Range(0, ours.Count).Where(i => ours[i] != theirs[i]), Is.EqualTo(new[] { 22 }));
        }

        Assert.That(binary.Info.Channels[0].RateHz, Is.EqualTo(text.Info.Channels[0].RateHz).Within(0.01).And.LessThan(99));
        Assert.That(binary.Info.Clock.Start, Is.EqualTo(text.Info.Clock.Start).Within(TimeSpan.FromMilliseconds(1)));
    }

    [TestCase(0x30, 0)]
    [TestCase(0x32, 0)]
    [TestCase(0x62, 4)]
    [TestCase(0x92, 3)]
    public void Cwa_ReadsEachLayout(byte layout, int scale)
    {
        int[] xyz = [128 << scale, -64 << scale, -256 << scale];
        byte[] sample = layout switch
        {
            0x30 => Bytes(writer => writer.Write((2u << 30) | ((1024 - 64) << 20) | ((1024 - 16) << 10) | 32)),
            0x32 => Shorts(xyz),
            0x62 => Shorts([7, 8, 9, .. xyz]),
            _ => Shorts([7, 8, 9, .. xyz, 1, 2, 3]),
        };
        int count = 480 / sample.Length;
        var file = Open(Write("w", Cwa(9, layout, count, [.. Enumerable.Repeat(sample, count).SelectMany(bytes => bytes)], scale)));
        Assert.That(file.Signals!.Samples(), Is.EqualTo(new[] { 0.5f, -0.25f, -1 }.Select(value => Enumerable.Repeat(value, 9 * count))));
        Assert.That((file.Clock.Format(0), file.Signals!.Info.Channels[0].RateHz), Is.EqualTo((Start, 100.0)));
    }

    [Test]
    public void Cwa_WithABadBlock_KeepsTheRestInPlace()
    {
        byte[] bytes = Cwa(6, 0x32, 80, Ramp());
        bytes[1024 + (2 * 512) + 100] ^= 1;
        var x = Open(Write("w.cwa", bytes[..^9])).Signals!.Samples()[0];
        Assert.That(x, Is.EqualTo(Enumerable.Range(0, 400).Select(i => i / 80 == 2 ? NaN : i % 80 / 256f)));
        Assert.That(Warnings, Has.One.Contain("wrong checksum").And.One.Contain("cut short"));
    }

    [Test]
    public void Cwa_WhoseLastBlockHasLostItsMark_SaysSo()
    {
        byte[] bytes = Cwa(3, 0x32, 80, Ramp());
        bytes[^512] = 0;
        Assert.That(Open(Write("w.cwa", bytes)).Signals!.Samples()[0], Has.Count.EqualTo(160));
        Assert.That(Warnings.Single(), Does.Contain("1 block"));
    }

    [Test]
    public void Cwa_WhoseRateWanders_StaysOnTheDevicesClock()
    {
        // 97 Hz and then 99 Hz: on an even grid alone, the middle would be 4 s off.
        static double TimeS(int sample) => (Math.Min(sample, 40_000) / 97.0) + (Math.Max(0, sample - 40_000) / 99.0);
        var signals = Open(Write("w.cwa", Cwa(1000, 0x32, 80, Ramp(), timeOfSample: TimeS))).Signals!;
        var x = signals.Samples()[0];
        int middle = Enumerable.Range(1, x.Count - 1).Where(i => x[i] < x[i - 1]).ElementAt(499);
        Assert.That(middle / signals.Info.Channels[0].RateHz, Is.EqualTo(TimeS(40_000)).Within(0.13));
        Assert.That(signals.Info.Channels[0].RateHz, Is.EqualTo(98).Within(0.05));
    }

    [Test]
    public void GeneActiv_CutShort_KeepsItsWholeSamples()
    {
        var file = Open(Need.Data("devices/GENEActiv_testfile.bin"));
        var samples = file.Signals!.Samples();
        Assert.That((file.Clock.Format(0), samples[0].Count), Is.EqualTo(("2013-05-30T10:12:54.5", (16 * 300) + 231)));
        Assert.That(
            samples.Select(axis => axis[0]),
            Is.EqualTo(new[] { (19_600 - 439) / 25_875.0, (-300 + 662) / 25_734.0, (-19_500 + 3056) / 25_538.0 }).Within(1e-6)
        );
        Assert.That(Warnings, Has.One.Contain("231 of its 300").And.One.Contain("17 of the 222,048"));
    }

    [Test]
    public void GeneActiv_WithDigitsLostFromAPage_LosesThatPage()
    {
        string text = GeneActiv(0, 3, 6, 12);
        var samples = Open(Write("w", text.Remove(text.IndexOf("40:03", StringComparison.Ordinal) + 500, 4))).Signals!.Samples();
        Assert.That(samples.Select(axis => axis[0]), Is.EqualTo(new[] { 1, -0.5f, 0 }));
        Assert.That(samples[0], Is.EqualTo(new[] { 1, NaN, 1, NaN, 1 }.SelectMany(value => Enumerable.Repeat(value, 300))));
        Assert.That(Warnings, Has.One.Contain("1 page").And.One.Contain("6 s has no samples"));
    }

    [TestCase("", "1568745600.{0}00,0.{0},0,1", Start + "+00:00")]
    [TestCase("", "1568745600,{0};0,{0};0;1", Start + "+00:00")]
    [TestCase("", "2019-09-17 18:40:00.{0}00,0.{0},0,1", Start)]
    [TestCase("Timestamp,Z (g),X (g),Y (g),activity\n", "2019-09-17T18:40:00.{0}+02:00,1,0.{0},0,walk", Start + "+02:00")]
    [TestCase("time_s\tacc_x\tacc_y\tacc_z\n", "0.{0}\t0.{0}\t0\t1", null)]
    [TestCase(Banner + "Timestamp,Accelerometer X,Accelerometer Y,Accelerometer Z\n", "17/09/2019 18:40:00.{0}00,0.{0},0,1", Start)]
    public void RawTable_PlacesRowsByTime(string header, string row, string? start)
    {
        var file = Open(Write("w.csv", header + string.Join('\n', "012367".Select(tenth => row.Replace("{0}", $"{tenth}")))));
        Assert.That(file.Signals!.Samples()[0], Is.EqualTo(new[] { 0, 0.1f, 0.2f, 0.3f, NaN, NaN, 0.6f, 0.7f }));
        Assert.That((file.Clock.Format(0), file.Signals!.Info.Channels[0].RateHz), Is.EqualTo((start, 10.0)));
    }

    [TestCase("")]
    [TestCase("Accelerometer X,Accelerometer Y,Accelerometer Z\n")]
    public void ActiLifeRawExport_KeepsThePlaceOfABadRow(string header)
    {
        var file = Open(Write("w.csv", Banner + header + "\"0,5\",0,1\n0,0,0\nbad,0,1\n\"0,25\",0,1\n"));
        Assert.That(file.Signals!.Samples()[0], Is.EqualTo(new[] { 0.5f, NaN, NaN, 0.25f }));
        Assert.That(Warnings, Has.One.Contain("1 row").And.One.Contain("(0, 0, 0)"));
    }

    [Test]
    [CancelAfter(30_000)]
    public void RawTable_WhoseGzipIsCutShort_EndsThere(CancellationToken cancellation)
    {
        byte[] bytes = Gzip(
            Encoding.UTF8.GetBytes(Banner + string.Concat(Enumerable.Range(0, 60_000).Select(i => Invariant($"{i}e-5,0,1\n"))))
        );
        var x = Open(Write("w.gz", bytes[..(bytes.Length * 2 / 3)]), new() { Cancellation = cancellation }).Signals!.Samples()[0];
        Assert.That(x, Has.Count.InRange(20_000, 45_000).And.Ordered);
        Assert.That(Warnings.Single(), Does.Contain("cut off"));
    }

    [Test]
    public void RawTable_SkipsARowThatIsTooWide() =>
        Assert.That(Open(Write("w.csv", Banner + "1,0,1\n1,0,1,0,1\n2,0,1\n")).Signals!.Samples()[0], Is.EqualTo(new[] { 1, NaN, 2 }));

    [Test]
    public void RawTable_InOtherUnits_NeverReachesADetector() =>
        Tool.Run("detect", Write("w.csv", "time_s,x,y,z\n0,0,0,9.81\n0.1,0,0,9.81\n"), "--detector", "van-hees", "--out", At("out"))
            .IsRefused("9.81", "in g");

    private static byte[] Second(uint second, int x) => Record(0x1A, second, Shorts(x, 0, 256));

    private static byte[] Ramp() => Shorts(Enumerable.Range(0, 80).SelectMany(i => new[] { i, 0, 256 }));
}
