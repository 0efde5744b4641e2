using System.Globalization;
using System.Text;
using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings;

internal sealed class WfdbTests : WithPsgFiles
{
    private const float Gap = float.NaN;

    private static readonly byte[] Marks =
    [
        .. Word(22, 0),
        .. Aux("## time resolution: 1000"),
        .. Skip(-1),
        .. Word(0, 1),
        .. Word(1, 500),
        .. Word(60, 3),
        .. Word(61, 2),
        .. Word(62, 1),
        .. Word(28, 100),
        .. Aux("(AFIB"),
        .. Skip(100_000),
        .. Word(5, 400),
        .. Word(0, 0),
    ];

    private static byte[] Word(int code, int value) => BitConverter.GetBytes((ushort)((code << 10) | value));

    private static byte[] Aux(string text) => [.. Word(63, text.Length), .. Encoding.ASCII.GetBytes(text), .. new byte[text.Length % 2]];

    private static byte[] Skip(int ticks) =>
        [.. Word(59, 0), .. BitConverter.GetBytes((short)(ticks >> 16)), .. BitConverter.GetBytes((short)ticks)];

    private static byte[] Shorts(params int[] values) => [.. values.SelectMany(value => BitConverter.GetBytes((short)value))];

    private static IEnumerable<string[]> Expected(string name) =>
        File.ReadLines(Need.Data($"wfdb/{name}")).Select(line => line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries));

    [Test]
    public void RealSamples_EqualTheExpectedOnes([Values("hea", "dat")] string named)
    {
        var channels = Open(Need.Data($"wfdb/test01_00s.{named}")).Signals!.Samples();
        Assert.That(
            channels[0].Select((_, row) => channels.Select(channel => Invariant($"{(int)Math.Round(100 * channel[row])}"))),
            Is.EqualTo(Expected("record-1a"))
        );
        Assert.That(Warnings, Is.Empty);
    }

    [Test]
    public void RealAnnotations_EqualTheExpectedOnes_AndPackedSamplesMeetTheirChecksums()
    {
        var file = Open(Need.Data("wfdb/100.atr"));
        Assert.That(
            file.Annotations.Select(note => ((int)Math.Round(note.StartS * 360), note.Text)),
            Is.EqualTo(Expected("ann-1").Select(row => (int.Parse(row[1], CultureInfo.InvariantCulture), row.Length > 6 ? row[6] : row[2])))
        );
        Assert.That(file.BeatsS, Has.Count.EqualTo(2273));
        Assert.That(
            file.Signals!.Samples().Select(channel => (channel.Count, channel[0])),
            Is.EqualTo(new[] { (650_000, -0.145f), (650_000, -0.065f) })
        );
        Assert.That(Warnings, Is.Empty);
    }

    [Test]
    public void EveryRealApneaRecord_OpensWithAnnotationsAlone()
    {
        string[] headers = Directory.GetFiles(Need.Data("apnea-ecg"), "*.hea");
        Assert.That(headers, Has.Length.EqualTo(47));
        foreach (string header in headers)
        {
            var minutes = Open(Path.ChangeExtension(header, "apn"));
            Assert.That(minutes.BeatsS, Is.Null);
            Assert.That(
                minutes
                    .Annotations.Index()
                    .All(one => one.Item.StartS == 60 * one.Index && one.Item is { DurationS: 60, Text: "apnea minute" or "normal minute" })
            );
        }

        Assert.That(Warnings, Is.Empty);
        var (whole, beats) = (Open(Need.Data("apnea-ecg/a01.hea")), Open(Need.Data("apnea-ecg/a01.qrs")));
        Assert.That(whole.Annotations.Count(note => note.Text == "apnea minute"), Is.EqualTo(470));
        Assert.That((whole.Annotations.Count, whole.DurationS), Is.EqualTo((beats.Annotations.Count + 489, 29_570.0)));
        Assert.That(whole.BeatsS!.SequenceEqual(beats.BeatsS!));
        Assert.That(Make.ReadOne(Need.Data("apnea-ecg/a01.hea")).Info.Channels[0].Sensor, Is.EqualTo(SensorKind.Beats.Name));
    }

    // Each holds 5, -3, the invalid value and 100; the packed formats end inside a group.
    [TestCase(16, "0500 FDFF 0080 6400")]
    [TestCase(61, "0005 FFFD 8000 0064")]
    [TestCase(160, "0580 FD7F 0000 6480")]
    [TestCase(80, "85 7D 00 E4")]
    [TestCase(24, "050000 FDFFFF 000080 640000")]
    [TestCase(32, "05000000 FDFFFFFF 00000080 64000000")]
    [TestCase(212, "05F0FD 000864")]
    [TestCase(310, "0A00FA87 C800")]
    [TestCase(311, "05F40F20 6400")]
    public void SignalFormats_AreUnpacked(int format, string hex)
    {
        Write("r.dat", Convert.FromHexString(hex.Replace(" ", "", StringComparison.Ordinal)));
        Assert.That(
            Open(Write("r.hea", Invariant($"r 1 100\nr.dat {format} 1\n"))).Signals!.Samples()[0],
            Is.EqualTo(new[] { 5, -3, Gap, 100 })
        );
    }

    [Test]
    public void Differences_AddUpForEachSignal()
    {
        Write("r.dat", [0, 0, 0x80, 2, 1, 3]);
        var file = Open(Write("r.hea", "r 2 100 3\nr.dat 8 1 10 0 500 0 0 A\nr.dat 8 1 10 0 -7 0 0 B\n"));
        Assert.That(file.Signals!.Samples(), Is.EqualTo(new float[][] { [500, 372, 373], [-7, -5, -2] }));
    }

    [Test]
    public void Frames_Skew_Offset_AndBaseline_AreHonoured_OverSeveralFiles([Values("r.hea", "slow.dat.gz")] string named)
    {
        Write("r.dat", [9, 9, 9, .. Shorts(12, 14, 200, 16, 18, 400, 20, 22, 600)]);
        Write("slow.dat.gz", Gzip(Shorts(7, 8, 9)));
        Write(
            "r.hea",
            "# Jo Bloggs\r\nr 3 50/1000(3) 3 23:7:0 19/1/1989\r\nr.dat 16x2+3 2(10)/uV 16 99 0 0 0 Fast one\r\nr.dat "
                + "16:1+3\r\nslow.dat 16 1/% 12 5\r\n"
        );
        var file = Open(At(named));
        Assert.That(file.Signals!.Samples(), Is.EqualTo(new float[][] { [1, 2, 3, 4, 5, 6], [2, 3, Gap], [2, 3, 4] }));
        Assert.That(
            file.Signals!.Info.Channels.Select(channel => (channel.Name, channel.Unit, channel.RateHz)),
            Is.EqualTo(new[] { ("Fast one", "uV", 100.0), ("signal 2", "mV", 50), ("signal 3", "%", 50) })
        );
        Assert.That((file.Name, file.Clock.Format(0), Warnings.Count), Is.EqualTo(("r", "1989-01-19T23:07:00", 0)));
    }

    [TestCase("r 1 100 9\nr.dat 16 1", "holds 4 of 9 frames")]
    [TestCase("r 1 100 4\nr.dat 16 1 16 0 1 11 0 ECG", "checksum")]
    [TestCase("r 2 100 4\nr.dat 16 1\nlost.dat 16 1", "'lost.dat' is missing")]
    public void Damage_IsToldOnce(string header, string warning)
    {
        Write("r.dat", Shorts(1, 2, 3, 4));
        var signals = Open(Write("r.hea", header)).Signals!;
        signals.Samples();
        Assert.That(signals.Samples().Single(), Is.EqualTo(new[] { 1, 2, 3, 4 }));
        Assert.That(Warnings, Has.Count.EqualTo(1).And.One.Contains(warning));
    }

    [TestCase("r 2 100 2\nr.dat 16 1", "lacks a usable line")]
    [TestCase("r 1 100 2\nr.dat 516 1", "formats")]
    [TestCase("r/2 1 100 4\na 2\nb 2", "segments")]
    [TestCase("r 1 0", "record line")]
    public void SamplesThatWouldBeMisread_AreRefused(string header, string saying)
    {
        Write("r.dat", Shorts(1, 2, 3, 4));
        Tool.Run("inspect", Write("r.hea", header)).IsRefused(saying);
    }

    [Test]
    public void Annotations_HaveTheirOwnResolution_AndNeedNoHeaderThen()
    {
        var file = Open(Write("r.atr", Marks));
        Assert.That(file.Annotations, Is.EqualTo(new Annotation[] { new(0.5, 0, "N"), new(0.6, 0, "(AFIB"), new(101, 0, "V") }));
        Assert.That(file.BeatsS, Is.EqualTo(new[] { 0.5, 101 }));
        Assert.That(Warnings, Is.Empty);
        Assert.That(Open(Write("r.atr", Marks[..^7])).Annotations, Has.Count.EqualTo(2));
        Assert.That(Warnings, Has.One.Contains("cut short"));
        Tool.Run("inspect", Write("bare.qrs", [.. Word(1, 5), 0, 0])).IsRefused("no .hea");
    }

    [Test]
    public void AFewOddBeats_DoNotHideTheFullList_AndABeatOnTwoLeadsIsOne()
    {
        Write("r.atr", [.. Word(5, 500), 0, 0]);
        Write("r.qrs", [.. Word(1, 250), .. Word(1, 5), .. Word(1, 245), .. Word(1, 250), 0, 0]);
        Assert.That(Open(Write("r.hea", "r 0 250 1000\n")).BeatsS, Is.EqualTo(new[] { 1.0, 2, 3 }));
    }

    [Test]
    public void AHeader_GivesEveryAnnotator_AndTheBestBeats()
    {
        Write("r.ecg", [.. Word(1, 250), .. Word(1, 250), 0, 0]);
        Write("r.mine", [.. Word(14, 750), 0, 0]);
        Write("r.st", [.. Word(22, 1), .. Aux("W"), .. Skip(7499), .. Word(22, 0), .. Aux("2 OA"), 0, 0]);
        string table = Write("r.csv", "time_s\n1\n2\n");
        string header = Write("r.hea", "r 0 250 15000");
        Assert.That(
            Open(header).Annotations,
            Is.EqualTo(new Annotation[] { new(0, 30, "W"), new(1, 0, "N"), new(2, 0, "N"), new(3, 0, "~"), new(30, 30, "2 OA") })
        );
        Write("r.atr", Marks);
        Assert.That(Open(header).BeatsS, Is.EqualTo(new[] { 0.5, 101 }));
        Assert.That(Open(At("r.ecg")).BeatsS, Is.EqualTo(new[] { 1, 2 }));
        Assert.That(FileFormats.TryOpen(table, Options), Is.Null);
    }

    [Test]
    public void AnArousalFile_HoldsEachStage_AndPairsItsBrackets()
    {
        static byte[] After(int seconds, string text) => [.. Word(22, seconds), .. Aux(text)];
        Write("r.hea", "r 0 1 180");
        string path = Write(
            "r.arousal",
            [
                .. After(30, "W"),
                .. After(30, "N2"),
                .. After(10, "(resp_centralapnea"),
                .. After(15, "resp_centralapnea)"),
                .. After(35, "R"),
                .. After(5, "(resp_hypopnea"),
                0,
                0,
            ]
        );
        var night = AnnotatedNight.Of(Open(path), path, Options);
        Assert.That(
            night.Hypnogram!.Spans,
            Is.EqualTo(new StageSpan[] { new(30, 60, Stage.Wake), new(60, 120, Stage.N2), new(120, 180, Stage.Rem) })
        );
        Assert.That(night.Body!.Events, Is.EqualTo(new[] { new BodyEvent(BodyEventType.Apnea, new Interval(70, 85), "central") }));
        Assert.That(Warnings, Has.Some.Contain("1 event with no start or no end"));
    }

    [TestCase("SLEEP-S0 30 W ROC-LOC", "Wake")]
    [TestCase("SLEEP-S2 30 S2 ROC-LOC", "N2")]
    [TestCase("SLEEP-S4 30 S4 ROC-LOC", "N3")]
    [TestCase("SLEEP-REM 30 R ROC-LOC", "Rem")]
    public void TheCapDatabasesLabels_AreStages_AndItsPhasesAreNot(string label, string stage)
    {
        Write("r.hea", "r 0 1 180");
        string path = Write("r.st", [.. Word(22, 30), .. Aux(label), .. Word(22, 4), .. Aux("MCAP-A1 4 S2 O2-A1"), 0, 0]);
        Assert.That(
            AnnotatedNight.Of(Open(path), path, Options).Hypnogram!.Spans,
            Is.EqualTo(new StageSpan[] { new(30, 60, Enum.Parse<Stage>(stage)) })
        );
    }

    [TestCase("W,1 LA,2 L,2 OA,R HA,MT", "0,1,1")]
    [TestCase("W,1 A,2 CAA,2,?,?,3", "0,1,,0")]
    [TestCase("W,1 LA,2,2 A", null)]
    public void TheEventsAfterAStage_GiveMinutesOfApnea(string labels, string? minutes)
    {
        Write("r.hea", "r 0 10 3000");
        var marks = labels
            .Split(',')
            .SelectMany(
                (label, i) =>
                    (byte[])
                        [
                            .. Word(
                                22,
                                i switch
                                {
                                    0 => 1,
                                    1 => 299,
                                    _ => 300,
                                }
                            ),
                            .. Aux(label),
                        ]
            );
        string path = Write("r.st", [.. marks, 0, 0]);
        Assert.That(
            AnnotatedNight.Of(Open(path), path, Options).Body?.ApneaMinutes,
            Is.EqualTo(minutes?.Split(',').Select(minute => minute == "" ? (bool?)null : minute == "1"))
        );
    }
}
