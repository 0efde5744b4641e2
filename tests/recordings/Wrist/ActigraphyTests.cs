using System.Text;
using Microsoft.Data.Sqlite;
using NodaTime;
using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings.Wrist;

internal sealed class ActigraphyTests : WithWristFiles
{
    private const string Awd = "Jane Doe\r\n22-Feb-2011\r\n12:00\r\n 4 \r\n43\r\nL11\r\nF\r\n";
    private const long Ticks = 634_763_912_400_000_000;

    [TestCase("eng", 20_160, new[] { 0, 1, 2, 3 }, 0)]
    [TestCase("fr", 11_581, new[] { 0, 1, 11_554 }, 26)]
    [Category("Slow")]
    public void Oakley_EqualsActiwaresColumn(string language, int epochs, int[] onlyOurs, int withoutCounts)
    {
        string path = Need.Data($"actiware/test_sample_rpx_{language}.csv.gz");
        string vendor = Open(path).Nights.Single().Findings.Letters(),
            ours = Make.ReadOne(path).Detect("oakley").Letters();
        Assert.That((vendor.Length, ours.Length), Is.EqualTo((epochs, epochs)));
        Assert.That(Enumerable.Range(0, epochs).Where(epoch => vendor[epoch] != ours[epoch]), Is.EqualTo(onlyOurs));
        Assert.That(onlyOurs.Select(epoch => vendor[epoch]), Is.All.EqualTo('?'));
        Assert.That(ours.Count(letter => letter == '?'), Is.EqualTo(withoutCounts));
        Assert.That(Warnings, Is.Empty);
    }

    [TestCase("utf-8", ",")]
    [TestCase("utf-16", "\t")]
    [TestCase("latin1", ";")]
    public void Actiware_IsReadByItsStructure(string encoding, string separator)
    {
        var text = Encoding.GetEncoding(encoding);
        var file = Open(
            Write(
                "night.txt",
                Gzip([
                    .. text.GetPreamble(),
                    .. text.GetBytes(Actiware("04.07.2015", "05.07.2015").Replace("|", separator).Replace("Actiware", "")),
                ])
            )
        );
        Assert.That((file.Format, file.Clock.Format(0)), Is.EqualTo(("actiware-csv", "2015-07-04T23:59:00")));
        Assert.That(file.Signals!.Samples(), Is.EqualTo(new float[][] { [0, 57, float.NaN, 3], [0.5f, 12.25f, 0, 1] }));
        Assert.That(file.ForDetectors!().Info.Channels.Single().Name, Is.EqualTo("axis1"));
        Assert.That(file.Nights.Single().Findings.Letters(), Is.EqualTo("?WSS"));
        Assert.That(file.Annotations.Single().StartS, Is.EqualTo(30));
    }

    [TestCase("04/07/2015", "05/07/2015", "2015-07-04")]
    [TestCase("04/07/2015", "04/08/2015", "2015-04-07")]
    [TestCase("2015/4/7", "2015/4/8", "2015-04-07")]
    public void Actiware_SettlesTheDateFromItsRows(string first, string second, string start) =>
        Assert.That(Open(Write("a.csv", Actiware(first, second).Replace('|', ','))).Clock.Format(0), Does.StartWith(start));

    [Test]
    public void Actiware_OfOneDay_NeedsTheDateOrder()
    {
        string path = Write(
            "a.csv",
            Actiware("04/07/2015", "04/07/2015").Replace("23:59", "11:59").Replace("\"0:00", "\"12:00").Replace('|', ',')
        );
        Tool.Run("inspect", path).IsRefused("--date-order");
        Assert.That(Open(path, new ReadOptions { DateOrder = DateOrder.Mdy }).Clock.Format(0), Is.EqualTo("2015-04-07T11:59:00"));
    }

    [Test]
    public void Actiware_NeverTakesMobilityForSleep()
    {
        var lines = Actiware("04.07.2015", "05.07.2015")
            .Split('\n')
            .Select(line => string.Join(',', line.Split('|').Where((_, column) => column != 7)));
        Assert.That(Open(Write("a.csv", string.Join('\n', lines))).Nights, Is.Empty);
    }

    [Test]
    public void Actiware_WhoseClockGoesBackAnHour_KeepsEveryEpoch()
    {
        var file = Open(Write("a.csv", Actiware("04.07.2015", "04.07.2015").Replace("\"0:00", "\"23:00").Replace('|', ',')));
        Assert.That((file.Signals!.Samples()[0].Count, file.Clock.Format(60)), Is.EqualTo((4, "2015-07-04T23:00:00")));
    }

    [Test]
    public void Actiware_CutShort_KeepsItsWholeRows()
    {
        string text = Actiware("04.07.2015", "05.07.2015").Replace('|', ',');
        Assert.That(Open(Write("a.csv", text[..^24])).Signals!.Samples()[0], Has.Count.EqualTo(3));
        Assert.That(Warnings.Single(), Does.Contain("1 row"));
        Tool.Run("inspect", Write("b.csv", text[..text.IndexOf("Perioden", StringComparison.Ordinal)])).IsRefused("expected epochs");
    }

    [TestCase("test_sample", "2018-01-01T08:30:00", 11_718, 0, 1)]
    [TestCase("test_sample_aw4", "2011-02-22T12:00:00", 31_854, 29, 1)]
    [TestCase("test_sample_awl", "1996-11-10T16:22:00", 12_774, 0, 2)]
    public void Awd_HoldsEveryLine(string name, string start, int epochs, int markers, int channels)
    {
        var file = Open(Need.Data($"devices/{name}.AWD"));
        var samples = file.Signals!.Samples();
        Assert.That(
            (file.Clock.Format(0), samples[0].Count, file.Annotations.Count, samples.Length),
            Is.EqualTo((start, epochs, markers, channels))
        );
        Assert.That(Warnings, Is.Empty);
    }

    [TestCase("1", 15)]
    [TestCase("2", 30)]
    [TestCase("4", 60)]
    [TestCase("8", 120)]
    [TestCase("20", 300)]
    [TestCase("81", 2)]
    [TestCase("C1", 5)]
    [TestCase("c2", 10)]
    public void Awd_ReadsEachEpochCode_WithLightMarkersAndDamage(string code, int epochS)
    {
        var file = Open(Write("w", Awd.Replace(" 4 ", code).Replace("Feb", "févr.") + "7 , 1.5\r\n8 , 2 M\r\n#?\r\n9 M\r\n\r\n"));
        Assert.That(file.Signals!.Samples(), Is.EqualTo(new float[][] { [7, 8, float.NaN, 9], [1.5f, 2, float.NaN, float.NaN] }));
        Assert.That(file.Annotations.Select(marker => marker.StartS), Is.EqualTo(new[] { epochS, 3 * epochS }));
        Assert.That((file.Name, file.Clock.Format(0)), Is.EqualTo(("w", "2011-02-22T12:00:00")));
        Assert.That(Warnings.Single(), Does.Contain("1 line"));
    }

    [Test]
    public void Awd_WithAnUnknownCode_IsRefused() =>
        Tool.Run("inspect", Write("w.awd", Awd.Replace(" 4 ", "3") + "1\r\n")).IsRefused("epoch code '3'");

    [Test]
    public void Awd_WithABrokenHeader_IsRefusedWithoutTheWearersName()
    {
        var outcome = Tool.Run("inspect", Write("w.AWD", Awd.Replace("12:00", "noon") + "1\r\n"));
        outcome.IsRefused("no AWD header");
        Assert.That(outcome.Error, Does.Not.Contain("Jane"));
    }

    [Test]
    public void DeviceClock_RunsOnThroughAChangeOfTheClocks()
    {
        var options = new ReadOptions { TimeZone = DateTimeZoneProviders.Tzdb["Europe/Amsterdam"] };
        var file = Open(Write("w.awd", Awd.Replace("22-Feb-2011", "29-Mar-2025") + "1\r\n2\r\n"), options);
        Assert.That(file.Clock.Format(86_400), Is.EqualTo("2025-03-30T13:00:00+02:00"));
    }

    [Test]
    public void Agd_SummedToMinutes_EqualsActiLifesExport([Values] bool gzipped)
    {
        byte[] bytes = File.ReadAllBytes(Need.Data("actilife/GT3XPlus-RawData-Day01.agd"));
        var file = Open(Write("a 100% #1.agd", gzipped ? Gzip(bytes) : bytes));
        var minutes = Make.ReadOne(Need.Data("actilife/GT3XPlus-RawData-Day01-10sec60sec.csv")).Samples();
        Assert.That(file.Signals!.Samples().Take(3).Select(axis => axis.Chunk(6).Select(epochs => epochs.Sum())), Is.EqualTo(minutes));
        Assert.That(file.Clock.Format(0), Is.EqualTo("2012-06-27T10:54:00"));
        Assert.That(Directory.GetFiles(Scratch), Has.Length.EqualTo(1));
    }

    [Test]
    public void Agd_CutShort_KeepsTheEpochsBeforeTheCut()
    {
        string path = Need.Data("actilife/GT3XPlus-RawData-Day01.agd");
        var kept = Open(Write("cut.agd", File.ReadAllBytes(path)[..200_000])).Signals!.Samples();
        Assert.That(kept[0], Has.Count.InRange(3500, 4500));
        Assert.That(kept, Is.EqualTo(Open(path).Signals!.Samples().Select(channel => channel.Take(kept[0].Count))));
        Assert.That(Warnings.Single(), Does.Contain("cut short"));
    }

    [Test]
    public void Agd_PlacesRowsByTime_AndDropsAStrayOne()
    {
        var file = Open(
            Write(
                "gap.agd",
                Agd(8, "DELETE FROM data WHERE axis1 = 1; UPDATE data SET dataTimestamp = dataTimestamp + 9000000000000000 WHERE axis1 = 4")
            )
        );
        Assert.That(file.Signals!.Samples()[0], Is.EqualTo(new[] { 0, float.NaN, 2, 3, float.NaN, 5, 6, 7 }));
        Assert.That(Warnings, Has.Some.Contain("out of order").And.Some.Contain("2 min"));
    }

    // A made-up language, so that no word can be what finds a column. Bars stand for the separator.
    private static string Actiware(string firstDate, string secondDate) =>
        $"""
            "Actiware Exportfil (Version 05.00)"
            "-------------------- Person --------------------"
            "Navn:"|"Jane Doe"
            "-------------------- Mærker --------------------"
            "Nr"|"Dag"|"Tid"|"Mærke"|"Status"|

            "1"|"{firstDate}"|"23:59:30"|"Mærke!"|"HVILE"|

            "-------------------- Perioden --------------------"
            "Søjle"|"Noter"
            "------------------"|"---------"
            "Søvn/Vågen:"|"(0=Søvn; 1=Vågen)"
            "Rørlig:"|"(0 = nej; 1 = ja)"

            "Nr"|"Dag"|"Tid"|"Aftaget"|"Bevægelse"|"Mærke"|"Lys"|"Søvn/Vågen"|"Rørlig"|"Status"|

            "1"|"{firstDate}"|"23:59:00"|"0"|"0"|"0"|"0,50"|"NaN"|"0"|"HVILE"|
            "2"|"{firstDate}"|"23:59:30"|"0"|"57"|"1"|"12,25"|"1"|"1"|"HVILE"|
            "3"|"{secondDate}"|"0:00:00"|"1"|"n. def."|"0"|"0,00"|"0"|"NaN"|"HVILE"|
            "4"|"{secondDate}"|"0:00:30"|"0"|"3"|"0"|"1,00"|"0"|"1"|"HVILE"|
            """;

    private byte[] Agd(int epochs, string then = "")
    {
        using (var connection = new SqliteConnection($"Data Source={At("made.agd")};Pooling=false"))
        {
            connection.Open();
            using var command = new SqliteCommand(
                Invariant(
                    $"""
                    PRAGMA page_size = 512; PRAGMA synchronous = OFF;
                    CREATE TABLE settings (settingName, settingValue); INSERT INTO settings VALUES ('epochlength', '60');
                    CREATE TABLE data (dataTimestamp INTEGER, axis1 REAL);
                    WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n LIMIT {epochs}) INSERT INTO data SELECT {Ticks} + i * 600000000, i FROM n;
                    {then}
                    """
                ),
                connection
            );
            command.ExecuteNonQuery();
        }

        return File.ReadAllBytes(At("made.agd"));
    }
}
