using System.Text.Json.Nodes;
using NodaTime;
using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings;

internal sealed class EdfTests : WithPsgFiles
{
    private const float Gap = float.NaN;

    private static readonly EdfBytes Interrupted = new()
    {
        Reserved = "EDF+D",
        Signals = [("EEG", 2, i => 10 * i), ("SaO2", 1, i => 900 + (10 * i))],
        Notes =
        [
            ["+0.5||;", "+1.5||;+2~30|Apnée|Arousal|;", "+4.5||Lights on@@EEG F4-A1|;"],
            ["", "", "-1|Before|;"],
        ],
    };

    [Test]
    public void RealPsg_HasTheExpectedHeaderAndPhysicalValues([Values("edf", "bdf")] string format)
    {
        var summary = FileSummary.Of(Need.Data($"edf/short_psg.{format}"), Options);
        var expected = JsonNode.Parse(File.ReadAllText(Need.Data("edf/short_psg_header_reference.json")))!.AsArray();
        Assert.That(
            summary.Channels.Select(channel => (channel.Name, channel.Unit, channel.RateHz)),
            Is.EqualTo(
                expected.Select(one => ((string)one!["label"]!, (string)one["physical_dimension"]!, one["sampling_frequency"].Number()))
            )
        );
        Assert.That((summary.Format, summary.Start, summary.DurationS), Is.EqualTo((format, "1989-04-24T16:13:00", 300.0)));
        Assert.That(summary.Channels.Single(channel => channel.Name == "Temp rectal").Mean, Is.EqualTo(37.2033).Within(1e-4));
        Assert.That(Warnings, Is.Empty);
    }

    [Test]
    public void RealHypnogram_HasOnlyAnnotations()
    {
        var file = Open(Need.Data("edf/SC4001EC-Hypnogram.edf"));
        Assert.That((file.Signals, file.DurationS, file.Annotations.Count), Is.EqualTo(((ISignalSource?)null, 86_400.0, 154)));
        Assert.That(file.Annotations[1], Is.EqualTo(new Annotation(30_630, 120, "Sleep stage 1")));
        Assert.That(file.ReferenceVitals!(), Is.Null);
    }

    [Test]
    public void RealSubsecondStart_GoesIntoTheClock()
    {
        var file = Open(Need.Data("edf/test_subsecond.edf"));
        Assert.That(file.Clock.Format(0), Is.EqualTo("2020-01-24T04:05:56.394"));
        Assert.That(file.Annotations[0], Is.EqualTo(new Annotation(1.9511719, 0, "XLSpike")));
    }

    [Test]
    public void Rate_IsSamplesOverRecordLength() =>
        Assert.That(Open(new EdfBytes { RecordS = 2, Signals = [("EEG", 512, _ => 0)] }).Signals!.Info.Channels[0].RateHz, Is.EqualTo(256));

    [Test]
    public void Bdf_HasSigned24BitSamples() =>
        Assert.That(
            Open(new EdfBytes { IsBdf = true, Signals = [("EEG", 1, i => (i - 1) * 8_000_000)] }).Signals!.Samples()[0],
            Is.EqualTo(new[] { -800_000f, 0, 800_000 })
        );

    [Test]
    public void Discontinuous_HasMissingSamplesInItsGaps_UnderAnyName([Values] bool isBdf, [Values] bool gzipped)
    {
        byte[] bytes = (Interrupted with { IsBdf = isBdf }).Bytes();
        var file = Open(Write("export.bin", gzipped ? Gzip(bytes) : bytes));
        Assert.That(file.Signals!.Samples(), Is.EqualTo(new float[][] { [0, 1, 2, 3, Gap, Gap, Gap, Gap, 4, 5], [90, 91, Gap, Gap, 92] }));
        Assert.That(
            file.Annotations,
            Is.EqualTo(new Annotation[] { new(-1.5, 0, "Before"), new(1.5, 30, "Apnée"), new(1.5, 30, "Arousal"), new(4, 0, "Lights on") })
        );
        Assert.That((file.Format, file.Clock.Format(0)), Is.EqualTo((isBdf ? "bdf+" : "edf+", "2026-03-02T22:30:00.5")));
        Assert.That(Warnings, Is.Empty);
    }

    [TestCase("+0||;")]
    [TestCase("+x||;")]
    public void ARecordThatCannotBePlaced_IsLeftOut(string stamp)
    {
        var file = Open(
            Interrupted with
            {
                Notes =
                [
                    ["+0||;", stamp, "+2||;"],
                ],
            }
        );
        Assert.That(file.Signals!.Samples()[1], Is.EqualTo(new[] { 90, Gap, 92 }));
        Assert.That(Warnings, Has.One.Contains("left out 1 record"));
    }

    [Test]
    public void AContinuousFileWhoseStampsJump_Warns()
    {
        Assert.That(Open(Interrupted with { Reserved = "EDF+C" }).Signals!.Samples()[1], Has.Count.EqualTo(3));
        Assert.That(Warnings, Has.One.Contains("by up to 2 s"));
    }

    [TestCase("02.03.8422.30.00", "", "2084-03-02T22:30:00")]
    [TestCase("02.03.8522:30:00", "", "1985-03-02T22:30:00")]
    [TestCase("02.03.7922.30.00", "Startdate 02-MAR-1979 X", "1979-03-02T22:30:00")]
    [TestCase("02.03.yy22.30.00", "Startdate 02-MAR-2090 X", "2090-03-02T22:30:00")]
    [TestCase("00.00.0022.30.00", "Startdate X", "22:30:00")]
    [TestCase("02.03.2625.61.00", "", null)]
    public void Start_FollowsTheSpecification(string start, string recording, string? expected) =>
        Assert.That(Open(new EdfBytes { Start = start, Recording = recording }).Clock.Format(0), Is.EqualTo(expected));

    [Test]
    public void ATimeZone_GivesTheOffsetAndItsChanges()
    {
        var clock = Open(
            new EdfBytes { Start = "25.10.2601.30.00" },
            Options with
            {
                TimeZone = DateTimeZoneProviders.Tzdb["Europe/Amsterdam"],
            }
        ).Clock;
        Assert.That((clock.Format(3600), clock.Format(7200)), Is.EqualTo(("2026-10-25T02:30:00+02:00", "2026-10-25T02:30:00+01:00")));
    }

    [Test]
    public void AManifest_NeverMovesTheStart()
    {
        Write("recording.json", """{ "start": "2026-03-02T21:30:00+01:00" }""");
        Assert.That(Open(new EdfBytes()).Clock.Format(0), Is.EqualTo("2026-03-02T22:30:00"));
        Assert.That(Warnings, Has.One.Contains("was not used"));
    }

    [TestCase("-1", 0, 12, null)]
    [TestCase("-1", 3, 8, "left out 5 bytes")]
    [TestCase("3", 3, 8, "read 2 of 3 records")]
    [TestCase("99999999", 0, 12, "cut short")]
    [TestCase("2", 0, 8, "left out 8 bytes")]
    public void WholeRecords_AreRead_AndTheLossIsToldOnce(string stated, int cutBytes, int samples, string? warning)
    {
        var signals = Open(Write("cut.edf", new EdfBytes { StatedRecords = stated }.Bytes()[..^cutBytes])).Signals!;
        signals.Samples();
        Assert.That(signals.Samples()[0], Is.EqualTo(Enumerable.Range(0, samples)));
        Assert.That(Warnings, warning is null ? Is.Empty : Has.Count.EqualTo(1).And.One.Contains(warning));
    }

    [Test]
    public void ACutGzip_KeepsWhatCameBefore()
    {
        byte[] packed = Gzip(new EdfBytes { Records = 3000, Signals = [("EEG", 10, i => i)] }.Bytes());
        var samples = Open(Write("cut.edf.gz", packed[..(packed.Length / 2)])).Signals!.Samples()[0];
        Assert.That(samples, Has.Count.InRange(5000, 20_000));
        Assert.That(samples.Select(value => (int)Math.Round(10 * value)), Is.EqualTo(Enumerable.Range(0, samples.Count)));
        Assert.That(Warnings, Has.One.Contains("gzip"));
    }

    [Test]
    public void AChannelWithNoScale_IsLeftOut_AndEqualLabelsStayApart()
    {
        var summary = FileSummary.Of(
            Write("a.edf", new EdfBytes { Signals = [("EEG", 1, _ => 10), ("flat", 3, _ => 0), ("EEG", 1, _ => 20)] }.Bytes()),
            Options
        );
        Assert.That(
            summary.Channels.Select(channel => (channel.Name, channel.Mean)),
            Is.EqualTo(new[] { ("EEG", (double?)1), ("EEG (2)", 2) })
        );
        Assert.That(Warnings, Has.One.Contains("'flat'"));
    }

    [Test]
    public void AGapPastTheLimit_IsRefused()
    {
        var file = new EdfBytes
        {
            Reserved = "EDF+D",
            Records = 2,
            Signals = [("EEG", 1000, _ => 0)],
            Notes =
            [
                ["+0||;", "+30000000||;"],
            ],
        };
        Assert.That(() => Open(file), Throws.TypeOf<InputException>().With.Message.Contains("Did the clock jump?"));
    }

    [TestCase(100, 2)]
    [TestCase(300, 2)]
    [TestCase(512, 2)]
    [TestCase(530, 0)]
    public void ThePatient_IsNeverShown(int keptBytes, int exit)
    {
        var outcome = Tool.Run("inspect", Write("a.edf", new EdfBytes().Bytes()[..keptBytes]), "--json");
        Assert.That(outcome.Exit, Is.EqualTo(exit));
        Assert.That(outcome.Out + outcome.Error, Does.Not.Contain("Haagse").And.Not.Contain("MCH-"));
    }
}
