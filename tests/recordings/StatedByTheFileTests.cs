using ParquetSharp.Arrow;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using Arrow = Apache.Arrow;

namespace SleepBench.Tests.Recordings;

/// <summary>What a file says about its own dates, zone and units wins.</summary>
internal sealed class StatedByTheFileTests : WithPsgFiles
{
    private ReadOptions InNewYork => Options with { TimeZone = TimeZones.Named("America/New_York") };

    private static string Banner(string format, string date, string download = "", int mode = 12) =>
        $"------------ Data File Created By ActiGraph GT1M ActiLife v4.4.1 {format} -----------\nSerial Number: X\nStart Time 22:00:00\n"
        + $"Start Date {date}\nEpoch Period (hh:mm:ss) 00:01:00\nDownload Time 09:00:00\nDownload Date {download}\n"
        + Invariant($"Current Memory Address: 0\nCurrent Battery Voltage: 4.1     Mode = {mode}\n------------------------------\n");

    [TestCase("date format yy/MM/dd Filter Normal", "21/03/14", "", "2021-03-14")]
    [TestCase("date format M/d/yyyy", "3/4/2021", "", "2021-03-04")]
    [TestCase("date format dd-MMM-yy", "04-Mar-21", "", "2021-03-04")]
    [TestCase("", "3/4/2021", "3/15/2021", "2021-03-04")]
    public void ActiLifesDates_AreInItsBannersOrder(string format, string date, string download, string day)
    {
        var dayFirst = Options with { DateOrder = DateOrder.Dmy };
        foreach (string rows in (string[])["1,2,3\n4,5,6\n", $"Date,Time,Axis1\n{date},22:00:00,1\n{date},22:01:00,4\n"])
        {
            Assert.That(
                FileSummary.Of(Write("counts.csv", Banner(format, date, download) + rows), dayFirst).Start,
                Is.EqualTo(day + "T22:00:00")
            );
        }
    }

    [Test]
    public void ActiLifesZ_IsLocalTime()
    {
        string rows = "TimeStamp,axis1\n2021-03-10T22:00:00Z,10\n2021-03-10T22:01:00Z,10\n";
        string path = Write("counts.csv", Banner("date format yyyy-MM-dd", "2021-03-10") + rows);
        Assert.That(FileSummary.Of(path, InNewYork).Start, Is.EqualTo("2021-03-10T22:00:00-05:00"));
    }

    [Test]
    public void AnOldDatFile_IsAStreamOfCounts_WithStepsBetween()
    {
        string path = Write("old.dat", Banner("", "6/16/2010", mode: 1) + "   10    1  200    2  300\n    3   40    4\n");
        Assert.That(Make.ReadOne(path).Samples().Single(), Is.EqualTo([10, 200, 300, 40]));
    }

    [TestCase("Asia/Shanghai", "2021-03-14T22:00:00+08:00", "2021-03-14T22:00:00+08:00")]
    [TestCase("+05:30", "2021-03-14T19:30:00+05:30", "2021-03-14T19:30:00+05:30")]
    [TestCase("UTC", "2021-03-14T14:00:00+00:00", "2021-03-14T10:00:00-04:00")]
    public void AParquetColumnsZone_GivesLocalTime(string zone, string start, string withAnotherZone)
    {
        var first = Make.Time("2021-03-14T14:00:00Z");
        var times = new Arrow.TimestampArray.Builder(Arrow.Types.TimeUnit.Millisecond, zone).Append(first).Append(first.AddSeconds(5));
        string path = Parquet(("timestamp", times.Build()), ("enmo", new Arrow.FloatArray.Builder().Append(0).Append(1).Build()));
        Assert.That((FileSummary.Of(path, Options).Start, FileSummary.Of(path, InNewYork).Start), Is.EqualTo((start, withAnotherZone)));
    }

    [Test]
    public void AParquetDuration_HasItsUnit()
    {
        Arrow.DurationArray Spans(long first) =>
            new Arrow.DurationArray.Builder(Arrow.Types.DurationType.Millisecond).Append(first).Build();
        string path = Parquet(
            ("onset", Spans(60_000)),
            ("duration", Spans(30_000)),
            ("stage", new Arrow.StringArray.Builder().Append("N2").Build())
        );
        Assert.That(StageTable.Read(path, Options).Single().Hypnogram.Extent, Is.EqualTo(new Interval(60, 90)));
    }

    [TestCase("onset,duration,stage\n[s],[s],[]\n60,30,N2")]
    [TestCase("onset,duration,stage\ns,s,\n60,30,N2")]
    [TestCase("onset;duration;stage\n(ms);(min);-\n60000;0,5;N2")]
    [TestCase("onset,duration,stage\n-,-,-\n60,30,N2")]
    [TestCase("start_s,duration_min,stage\n60,0.5,N2")]
    public void ARowOfUnits_IsNoData_AndGivesTheUnits(string table) =>
        Assert.That(StageTable.Read(Write("t.csv", table), Options).Single().Hypnogram.Extent, Is.EqualTo(new Interval(60, 90)));

    [Test]
    public void ARowOfUnits_GivesTheOrderOfDates_AndTheScaleOfSignals()
    {
        string path = Write("w.csv", "date,time,enmo\nmm/dd/yyyy,hh:mm:ss,mg\n03/04/2021,22:00:00,20\n03/04/2021,22:00:05,40\n");
        var summary = FileSummary.Of(path, Options with { DateOrder = DateOrder.Dmy });
        Assert.That(summary.Start, Is.EqualTo("2021-03-04T22:00:00"));
        Assert.That(summary.Channels.Single().Mean, Is.EqualTo(0.03).Within(1e-6));
        Tool.Run("inspect", Write("t.csv", "onset,duration,stage\n[s],[epochs],[]\n0,2,N2")).IsRefused("'epochs'");
        Assert.That(StageTable.Read(Write("s.csv", "stage\nS\nW\n"), Options).Single().Hypnogram.Extent.DurationS, Is.EqualTo(60));
    }

    [TestCase("Startdate 02-MAR-2021 X X X", "2021-03-02T22:30:00", 1)]
    [TestCase("Startdate 01-JAN-2185 X X X", "2185-01-01T22:30:00", 0)]
    [TestCase("Startdate X X X X", "1985-01-01T22:30:00", 0)]
    public void TheFourDigitYearOfEdfPlus_Wins(string recording, string start, int warnings)
    {
        var file = Open(new EdfBytes { Recording = recording, Start = "01.01.8522.30.00" });
        Assert.That((file.Clock.Format(0), Warnings.Count), Is.EqualTo((start, warnings)));
    }

    [TestCase("rr_ms\n1000\nNA\nNA\n1000\n1000\n", "line 3 to 4")]
    [TestCase("rr_ms\n1000\n\n1000\n1000\n", "line 3.")]
    [TestCase("timestamp,rr_ms\n22:00:00,1000\n22:00:01,\n22:00:02,1000\n22:00:03,1000\n", "line 3.")]
    public void MissingIntervals_AreNeverJoinedInSilence(string table, string place)
    {
        BodyTables.Beats(Write("strap.csv", table), Options);
        Assert.That(Warnings, Has.Count.EqualTo(1).And.One.Contains("1 gap").And.One.Contains(place));
    }

    [TestCase("devices/TAS1H30182785_2019-09-17.gt3x", "-04:00")]
    [TestCase("devices/GENEActiv_testfile.bin", "+01:00")]
    [TestCase("actiware/test_sample_rpx_eng.csv.gz", "+01:00")]
    [Category("Slow")]
    public void ADevicesOwnOffset_WinsOverAnotherZone(string file, string offset)
    {
        Assert.That(Open(Need.Data(file), Options with { TimeZone = TimeZones.Named("Asia/Tokyo") }).Clock.Format(0), Does.EndWith(offset));
        Assert.That(Warnings, Has.One.Contains("Asia/Tokyo was not used"));
    }

    private string Parquet(params (string Name, Arrow.IArrowArray Values)[] columns)
    {
        var schema = new Arrow.Schema(columns.Select(column => new Arrow.Field(column.Name, column.Values.Data.DataType, true)), null);
        using var builder = new ArrowWriterPropertiesBuilder().StoreSchema();
        using var properties = builder.Build();
        using var writer = new FileWriter(At("t.parquet"), schema, arrowProperties: properties);
        writer.WriteRecordBatch(new Arrow.RecordBatch(schema, columns.Select(column => column.Values), columns[0].Values.Length));
        writer.Close();
        return At("t.parquet");
    }
}
