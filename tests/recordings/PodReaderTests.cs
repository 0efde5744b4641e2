using System.IO.Compression;
using SleepBench.Recordings.Formats;
using static SleepBench.Tests.Recordings.PodBytes;

namespace SleepBench.Tests.Recordings;

internal sealed class PodReaderTests : WithScratch
{
    private readonly List<string> warnings = [];

    private ReadOptions Options => new() { Warn = warnings.Add };

    private ISignalSource Open(byte[] bytes) => Make.ReadOne(Write("0000000A.RAW", bytes), Options);

    [TestCase("piezo-dual", 2)]
    [TestCase("capSense", 6)]
    [TestCase("bedTemp", 11)]
    [TestCase("blanketReadings", 0)]
    [TestCase("frzHealth", 0)]
    [TestCase("frzTemp", 0)]
    [TestCase("frzTherm", 0)]
    public void RealRecords_Open(string type, int channels)
    {
        var summary = FileSummary.Of(Need.Data($"pod/pod5-{type}.cbor"), Options);
        Assert.That((summary.Format, summary.Channels.Count, summary.Start![..10]), Is.EqualTo(("pod-records", channels, "2026-07-19")));
        Assert.That(warnings, Is.Empty);
    }

    [Test]
    public void RealRecords_HaveThePublishedValues()
    {
        var all = Channels(
            Open(
                Join(
                    "piezo-dual capSense bedTemp".Split(' ').Select(type => Envelope(File.ReadAllBytes(Need.Data($"pod/pod5-{type}.cbor"))))
                )
            )
        );
        Assert.That(all["left"][..2], Is.EqualTo(new[] { -379_878f, -388_062f }));
        Assert.That((all["left"][..500].Min(), all["right"][..500].Max()), Is.EqualTo((-744_212f, -294_817f)));
        Assert.That(
            (all["left_out"][0], all["right_in"][0], all["bed_0"][0], all["humidity"][0]),
            Is.EqualTo((3288f, 2232f, 27.98f, 62.98f))
        );
    }

    [Test]
    public void TheSequenceCounter_IsNotARecording() => Tool.Run("inspect", Need.Data("pod/SEQNO.RAW")).IsRefused("not a recording");

    [Test]
    public void AFolder_IsOneRecording_InOrderOfName()
    {
        Write("night/00000010.RAW", Seconds(6, 3));
        Write("night/0000000a.raw", Seconds(3, 3));
        Write("night/00000009.RAW", Seconds(0, 3));
        Write("night/00000011.RAW", []);
        Write("night/SEQNO.RAW", Convert.FromHexString("F41C3800000000007B09380000000000"));
        Write("night/photo.raw", "not a Pod's");
        Write("night/notes.txt", Seconds(50, 1));
        var source = Make.ReadOne(At("night"), Options);
        Assert.That(EachSecond(source), Is.EqualTo(Upto(9)));
        Assert.That((source.Info.Name, source.Info.Clock.Format(0)), Is.EqualTo(("night", "2026-07-19T17:34:09+00:00")));
        Assert.That(warnings, Is.Empty);
    }

    [Test]
    public void EmptyEnvelopes_Bundles_ZeroBytes_AndUnknownTypes_LoseNothing()
    {
        byte[] bytes = Join([
            Convert.FromHexString("A2637365711A00000001646461746140"),
            Seconds(0, 1),
            Convert.FromHexString("A2637365711A0000000164646174615800"),
            new byte[3],
            Envelope(Piezo(Start + 1, 1), Record("log", 3, ("msg", "hello")), Piezo(Start + 2, 2)),
            Convert.FromHexString("A26373657105646461746140" + "A2637365711B00000000000000016464617461" + "5B0000000000000000"),
            new byte[2_500_000],
            Seconds(3, 2),
        ]);
        Assert.That(EachSecond(Open(bytes)), Is.EqualTo(Upto(5)));
        Assert.That(warnings, Is.Empty);
    }

    [Test]
    [Category("Slow")]
    public void MixedSizes_OverManyReads_AreCountedExactly([Values] bool bare, [Values] bool gzipped)
    {
        var records = Enumerable
            .Range(0, 700)
            .SelectMany(i =>
                new[]
                {
                    Piezo(Start + i, i, 500),
                    CapSense(Start + i, i),
                    Record("log", Start, ("msg", new string('x', i))),
                    CapSense(Start + i, i),
                }
            );
        using (var file = File.Create(At("capture")))
        using (Stream stream = gzipped ? new GZipStream(file, CompressionLevel.Fastest) : file)
        {
            stream.Write(Join(records.Select(record => bare ? record : Envelope(record))));
        }

        var source = Make.ReadOne(At("capture"), Options);
        Assert.That(EachSecond(source), Is.EqualTo(Upto(700)));
        Assert.That(Channels(source)["left_out"], Is.EqualTo(Upto(700).SelectMany(value => new[] { value, value })));
        Assert.That(warnings, Is.Empty);
    }

    [Test]
    public void ACutAtEveryOffset_KeepsWholeRecords_AndAppendingLosesNothing()
    {
        byte[] whole = Seconds(0, 3);
        int[] ends = [Seconds(0, 1).Length, Seconds(0, 2).Length];
        for (int cut = ends[0]; cut < whole.Length; cut++)
        {
            warnings.Clear();
            var before = Open(whole[..cut]);
            Assert.That(warnings, Has.Count.EqualTo(ends.Contains(cut) ? 0 : 1), $"cut at {cut}");
            File.AppendAllBytes(At("0000000A.RAW"), whole[cut..]);
            Assert.That(EachSecond(before), Is.EqualTo(Upto(ends.Count(end => end <= cut))));
            Assert.That(EachSecond(Make.ReadOne(At("0000000A.RAW"))), Is.EqualTo(Upto(3)));
        }
    }

    [Test]
    public void ACutRecord_NeverBorrowsTheBytesOfTheNext([Values] bool bare)
    {
        byte[] One(int second) => Piezo(Start + second, second, 8) is var record && bare ? record : Envelope(record);
        for (int cut = 1; cut < One(1).Length; cut++)
        {
            Assert.That(
                EachSecond(Open([.. One(0), .. One(1)[..cut], .. One(2), .. One(3)])),
                Is.EqualTo(new[] { 0, float.NaN, 2, 3 }),
                $"cut at {cut}"
            );
        }
    }

    [Test]
    public void DamageInABundle_CostsOneRecord() =>
        Assert.That(
            EachSecond(Open(Envelope(Piezo(Start, 0), Piezo(Start + 1, 1)[..^5], Piezo(Start + 2, 2)))),
            Is.EqualTo(new[] { 0, float.NaN, 2 })
        );

    [Test]
    public void TemperaturesWhoseStampsJitter_AreAllKept() =>
        Assert.That(
            Channels(Open(Envelope([.. new[] { 0, 10, 19, 30 }.Select(i => Record("bedTemp", Start + i, ("amb", 100 * i)))])))["ambient"],
            Is.EqualTo(new[] { 0, 10, 19, 30 })
        );

    [Test]
    public void Damage_AndAbsurdLengths_GiveOneWarning()
    {
        byte[] junk =
        [
            .. Enumerable.Repeat((byte)0xA2, 900),
            .. Convert.FromHexString("A2637365711A0000000164646174615A7FFFFFFF"),
            0xA2,
            .. "cseq"u8,
        ];
        var source = Open(Join(Enumerable.Range(0, 200).Select(second => Join([junk, Seconds(second, 1)]))));
        Assert.That(EachSecond(source), Is.EqualTo(Upto(200)));
        Assert.That(warnings, Has.Count.EqualTo(1).And.Some.Contains("skipped 185,000 bytes"));
    }

    [Test]
    public void AFileWithNoRecord_IsRefused() => Tool.Run("inspect", Write("0000000A.RAW", Envelope())).IsRefused("no whole record");

    [Test]
    public void LostSamples_AreMissing_AndSecondPiezosStandApart()
    {
        byte[] counts = Counts(-8_000_001, int.MaxValue, 0xA2);
        var source = Open(
            Envelope(Record("piezo-dual", Start, ("freq", 3), ("left1", counts), ("right1", counts), ("left2", counts), ("right2", counts)))
        );
        Assert.That(source.Samples(), Has.Length.EqualTo(4).And.All.EqualTo(new[] { -8_000_001, float.NaN, 162 }));
        Assert.That(
            source.Info.Channels.Where(channel => channel.Sensor == "piezo").Select(channel => channel.Name),
            Is.EqualTo(new[] { "left", "right" })
        );
    }

    [Test]
    public void TheSecondDialect_GivesTheSameChannels()
    {
        var pads = Map(("values", new[] { 14, 15, -1, 20, -1, -1, 1.16f, 1.16f }), ("status", "good"));
        var all = Channels(
            Open(
                Envelope(
                    Record("capSense2", Start, ("left", pads), ("right", pads)),
                    Record(
                        "bedTemp2",
                        Start,
                        ("mcu", 35f),
                        ("left", Map(("amb", 20f), ("hu", -327.68f), ("temps", new[] { 25, 26, 27, -327.68f }))),
                        ("right", Map(("amb", 22f), ("hu", 50f), ("temps", new[] { 31f, 32, 33, 34 })))
                    ),
                    Record("bedTemp", Start + 10, ("amb", -32768), ("left", Map(("out", 2650))))
                )
            )
        );
        Assert.That(
            string.Join(' ', all.Select(channel => Invariant($"{channel.Key}={channel.Value[0]}"))),
            Is.EqualTo(
                "left_out=14.5 left_cen=20 right_cen=20 right_out=14.5 bed_0=25 bed_1=26 bed_2=27 bed_4=34 bed_5=33 bed_6=32 bed_7=31 "
                    + "ambient=21 humidity=50 mcu=35"
            )
        );
        Assert.That((all["bed_1"][1], all["ambient"][1]), Is.EqualTo((26.5f, float.NaN)));
    }

    [Test]
    public void CapacitanceAtOneHertz_KeepsItsRate_AndABadStatusIsMissing()
    {
        var source = Open(Join(Enumerable.Range(0, 20).Select(i => Envelope(CapSense(Start + i, i, i == 1 ? "bad" : "good")))));
        Assert.That(Channels(source)["left_out"], Is.EqualTo(Upto(20)));
        Assert.That(Channels(source)["right_out"][..3], Is.EqualTo(new[] { 7, float.NaN, 7 }));
    }

    [Test]
    public void RepeatedLateAndMisshapenSeconds_AreSortedOut_AndToldOnce()
    {
        var source = Open(
            Envelope(
                Piezo(Start, 0),
                Piezo(Start + 2, 2),
                Piezo(Start + 1, 1),
                Piezo(Start + 2, 99),
                Piezo(Start + 3, 99, 4),
                Piezo(Start + 4, 4),
                Record("piezo-sub", Start)
            )
        );
        source.Samples();
        Assert.That(EachSecond(source), Is.EqualTo(new[] { 0, 1, 2, float.NaN, 4 }));
        Assert.That(warnings, Has.Count.EqualTo(4).And.Some.Contains("already had one").And.Some.Contains("missing for 1 of 5 s"));
    }

    [TestCase(0, 40, -Start + 3, TestName = "AClockThatStartsNearZero")]
    [TestCase(70, 100, -Start - 67, TestName = "AClockThatRestarts")]
    [TestCase(60, 61, 4_000_000_000, TestName = "OneStampFarInTheFuture")]
    [TestCase(60, 61, 3600, TestName = "OneStampAnHourAhead")]
    [TestCase(70, 100, 40_000_000, TestName = "AClockThatJumpsFarForward")]
    [TestCase(70, 100, -3600, TestName = "AClockThatJumpsBack")]
    [TestCase(10, 40, 120, TestName = "AClockThatJumpsForwardAndBack")]
    public void AWrongClock_MovesNoSample(int from, int to, long errorS)
    {
        long Stamp(int second) => Start + second + (second >= from && second < to ? errorS : 0);
        var source = Open(Join(Enumerable.Range(0, 100).Select(i => Envelope(Piezo(Stamp(i), i), CapSense(Stamp(i), i)))));
        Assert.That(EachSecond(source), Is.EqualTo(Upto(100)));
        Assert.That(Channels(source)["left_out"], Is.EqualTo(Upto(100)));
        Assert.That(source.Info.Clock.Start.ToUnixTimeSeconds(), Is.EqualTo(Start));
        Assert.That(warnings, Has.Count.EqualTo(1).And.Some.Contains("the clock jumps"));
    }

    [Test]
    public void AFarFutureTemperature_BlocksNothing()
    {
        byte[] Ambient(int i) => Record("bedTemp", i == 20 ? 9_000_000_000 : Start + i, ("amb", 100 * i));
        var source = Open(
            Join(Enumerable.Range(0, 50).Select(i => i % 10 == 0 ? Envelope(Piezo(Start + i, i), Ambient(i)) : Seconds(i, 1)))
        );
        Assert.That(EachSecond(source), Is.EqualTo(Upto(50)));
        Assert.That(Channels(source)["ambient"], Is.EqualTo(new[] { 0, 10, 20, 30, 40 }));
    }

    [Test]
    public void ARealGap_IsMissingTime() =>
        Assert.That(
            EachSecond(Open([.. Seconds(0, 5), .. Seconds(3600, 5)])),
            Is.EqualTo(Upto(3605).Select(second => second is < 5 or >= 3600 ? second : float.NaN))
        );

    [Test]
    public void GapsAreBounded() =>
        Assert.That(EachSecond(Open(Join(Enumerable.Range(0, 500).Select(i => Seconds(i * 80_000, 1))))), Has.Length.LessThan(90_000));

    [Test]
    public void AClockThatIsNeverSet_GivesNoDate() => Assert.That(Open(Envelope(Piezo(3, 0))).Info.Clock.Format(0), Is.Null);
}
