using System.IO.Compression;
using System.Text;
using CsCheck;
using Parquet;
using Parquet.Schema;
using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings;

internal sealed class WristReaderTests : WithScratch
{
    private const string Clean =
        "series_id,timestamp,anglez,enmo\nZoë,2024-03-13T23:59:55,-1.5,0.25\nZoë,2024-03-14T00:00:00,2.125,0.5\n"
        + "Zoë,2024-03-14T00:00:05,3,0\n";

    private const string Banner = """
        ------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13 date format d/M/yyyy Filter Normal -----------
        Serial Number: X
        Start Time 09:00:00
        Start Date 3/4/2020
        Epoch Period (hh:mm:ss) 00:00:30
        Download Time 10:00:00
        Download Date 4/4/2020
        Current Memory Address: 0
        Current Battery Voltage: 4.03     Mode = MODE
        --------------------------------------------------

        """;

    private static byte[] Gzip(string text)
    {
        using var bytes = new MemoryStream();
        using (var gzip = new GZipStream(bytes, CompressionMode.Compress))
        {
            gzip.Write(Encoding.UTF8.GetBytes(text));
        }

        return bytes.ToArray();
    }

    private static IEnumerable<TestCaseData> Spellings()
    {
        static TestCaseData Text(string name, string text) => Bytes(name, Encoding.UTF8.GetBytes(text));
        static TestCaseData Bytes(string name, byte[] bytes) => new TestCaseData(bytes).SetArgDisplayNames(name);
        yield return Text("clean", Clean);
        yield return Text("mark and CRLF", "\uFEFF" + Clean.Replace("\n", "\r\n"));
        yield return Text("CR", Clean.Replace('\n', '\r'));
        yield return Bytes("UTF-16", [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Clean.Replace(',', '\t'))]);
        yield return Bytes("UTF-16 unmarked", Encoding.BigEndianUnicode.GetBytes(Clean));
        yield return Bytes("Windows-1252", Encoding.Latin1.GetBytes(Clean));
        yield return Bytes("gzip", Gzip(Clean));
        yield return Text("decimal commas", "sep=;\n" + Clean.Replace(',', ';').Replace('.', ','));
        yield return Text("title and empty rows", "Export of ward 3, week 11\n\n" + Clean.Replace("\n", "\n,,,\n\n"));
        yield return Text(
            "header spelling",
            Clean.Replace("series_id,timestamp,anglez,enmo", "\"Series ID\", Time , AngleZ (deg),ENMO [g]")
        );
        yield return Text(
            "month first",
            Clean
                .Replace("2024-03-13T23:59:55", "3/13/2024 11:59:55 PM")
                .Replace("2024-03-14T00", "3/14/2024 12")
                .Replace(":00,", ":00 AM,")
                .Replace(":05,", ":05 AM,")
        );
        yield return Text(
            "date and time apart",
            Clean.Replace("timestamp", "Date,Time").Replace("2024-03-13T", "13.03.2024,").Replace("2024-03-14T", "14.03.2024,")
        );
        yield return Text("mg", Clean.Replace("enmo", "ENMO (mg)").Replace("0.25", "250").Replace("0.5", "500"));
        yield return Text("repeated header and row", Clean + Clean.Split('\n')[0] + "\n" + Clean.Split('\n')[3]);
    }

    [TestCaseSource(nameof(Spellings))]
    public void AFileAsUsersSaveIt_ReadsLikeTheCleanOne(byte[] bytes)
    {
        var source = Make.ReadOne(Write("wrist.csv", bytes));
        Assert.That(
            (source.Info.Name, source.Info.Clock.Format(0), source.Info.Channels[0].RateHz),
            Is.EqualTo(("Zoë", "2024-03-13T23:59:55", 0.2))
        );
        Assert.That(source.Samples(), Is.EqualTo(new float[][] { [-1.5f, 2.125f, 3], [0.25f, 0.5f, 0] }));
    }

    [TestCase("", "no lines")]
    [TestCase("time,anglez,enmo\n", "no rows")]
    [TestCase("a,b\n1,2\n", "found the columns 'a', 'b'")]
    [TestCase("step,anglez,enmo\n0,1,0\n1,abc,0\n", ":3: found 'abc' in column 'anglez', expected a number")]
    [TestCase("step,anglez,enmo\n0,1,Infinity\n", "expected a number")]
    [TestCase("step,anglez,enmo\n0,-999,0\n", "a value from -180 to 180")]
    [TestCase("step,anglez,enmo\n0,1,25\n1,1,30\n", "enmo_mg")]
    [TestCase("step,anglez,enmo\n0,1,5,0,2\n", "decimal commas")]
    [TestCase("step;anglez;enmo\n0;1,234;0\n", "--decimal")]
    [TestCase("step;anglez;enmo\n0;1.234;0\n", "--decimal")]
    [TestCase("step,anglez,enmo,note\n0,1,0,\"a\n1,1,0,b\n", ":2: found a quotation mark")]
    [TestCase("step,anglez,enmo,enmo\n0,1,0,0\n", "2 columns named 'enmo'")]
    [TestCase("time,anglez,enmo\n01/02/2024 10:00:00,1,0\n", "--date-order")]
    [TestCase("time,anglez,enmo\n2024-01-02 10:00,1,0\n2024-01-02 10:00,2,0\n", "drop the seconds")]
    [TestCase("time,anglez,enmo\n1970-01-01 00:00:03,1,0\n2026-01-01 00:00:00,2,0\n", "Did the clock jump?")]
    [TestCase("time,anglez,enmo\n2024-01-02 10:00:00Z,1,0\n2024-01-02 10:00:05,2,0\n", "like the first row's")]
    [TestCase("time_s,anglez,enmo\n0,1,0\n0.01,1,0\n", "a row every 0.01 s")]
    [TestCase("series_id,step,anglez,enmo\na,0,1,0\nb,0,1,0\na,1,1,0\n", "Sort the rows")]
    [TestCase("PAR1 and nothing more", "Parquet data is damaged")]
    public void BadInput_NamesThePlaceAndTheCause(string text, string message) =>
        Tool.Run("inspect", Write("bad.csv", text)).IsRefused("bad.csv", message);

    [TestCase("time_s;axis1\n0;1.465\n60;7\n")]
    [TestCase("time_s,axis1\n0,\"1,465\"\n60,7\nTotal,1472\n")]
    public void CountsWithThousandsMarks_AreWhole(string text) =>
        Assert.That(Make.ReadOne(Write("w.csv", text)).Samples()[0], Is.EqualTo(new[] { 1465, 7 }));

    [Test]
    public async Task ParquetWithTypedTimesAndNulls_ReadsAcrossRowGroups()
    {
        DataField[] fields =
        [
            new DataField<long>("series_id"),
            new DateTimeDataField("timestamp", DateTimeFormat.DateAndTime),
            new DataField<double?>("enmo"),
        ];
        await using (var stream = File.Create(At("w.parquet")))
        {
            await using var writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), stream);
            foreach (var (second, enmo) in new (int, double?)[] { (0, 0.5), (5, null), (10, 0.25) })
            {
                using var group = writer.CreateRowGroup();
                await group.WriteAsync<long>(fields[0], new long[] { 7 });
                await group.WriteAsync<DateTime>(fields[1], new[] { new DateTime(2024, 3, 13, 22, 0, second, DateTimeKind.Utc) });
                await group.WriteAsync<double>(fields[2], new[] { enmo });
            }
        }

        var source = Make.ReadOne(At("w.parquet"));
        Assert.That((source.Info.Name, source.Info.Clock.Format(0)), Is.EqualTo(("7", "2024-03-13T22:00:00+00:00")));
        Assert.That(source.Samples()[0], Is.EqualTo(new[] { 0.5f, float.NaN, 0.25f }));
    }

    [Test]
    [Category("Slow")]
    public void GzipCutShort_GivesItsWholeRows_ButOtherDamageIsRefused()
    {
        byte[] whole = Gzip(new WristDay("2025-01-01T12:00Z").Awake(600).Csv());
        var cut = Tool.Wait(Tool.Process("inspect", Write("cut.csv.gz", whole[..(whole.Length / 2)]), "--json"));
        Assert.That(cut.Json["duration_s"].Number(), Is.EqualTo(18_000).Within(1000));
        Assert.That(cut.Error, Does.Contain("cut short at line"));
        var samples = Make.ReadOne(At("cut.csv.gz")).Samples()[1];
        Assert.That(samples, Is.EqualTo(Make.ReadOne(Write("whole.csv.gz", whole)).Samples()[1][..samples.Count]));
        whole[^6]++;
        Tool.Wait(Tool.Process("inspect", Write("damaged.csv.gz", whole))).IsRefused("damaged");
    }

    [Test]
    public void ALastRowCutShort_IsDroppedWithAWarning()
    {
        var cut = Tool.Run(
            "inspect",
            Write("cut.csv", "timestamp,anglez,enmo\n2025-01-01T12:00:00Z,1,0\n2025-01-01T12:00:05Z,1,0\n2025-01-01T12:0"),
            "--json"
        );
        Assert.That(
            (cut.Json["duration_s"].Number(), cut.Error.Contains("cut short at line 4", StringComparison.Ordinal)),
            Is.EqualTo((10, true))
        );
    }

    [Test]
    public void DayAndMonth_AreSettledByTheNextDay() =>
        Assert.That(
            Make.ReadOne(Write("w.csv", "time,enmo\n01/02/2024 23:59:55,0\n02/02/2024 00:00:00,0\n")).Info.Clock.Format(0),
            Is.EqualTo("2024-02-01T23:59:55")
        );

    [TestCase("23:59:55", "00:00:00", "23:59:55")]
    [TestCase("1700000000", "1700000005", "2023-11-14T22:13:20+00:00")]
    [TestCase("1700000000000", "1700000005000", "2023-11-14T22:13:20+00:00")]
    [TestCase("0", "5", null)]
    public void TimesWithoutDatesAndNumbers_AreFiveSecondsApart(string first, string second, string? start)
    {
        var info = Make.ReadOne(Write("w.csv", $"time,enmo\n{first},0\n{second},0\n")).Info;
        Assert.That((info.Clock.Format(0), info.Channels[0].RateHz), Is.EqualTo((start, 0.2)));
    }

    [Test]
    public void AbsentRows_BecomeMissingSamples_AndStepsAreKeptAsGiven()
    {
        var source = Make.ReadOne(Write("w.csv", "step,time_s,enmo\n700,0,0.1\n701,5,\n702,10,0.2\n703,25,0.3\n705,35,0.4\n"));
        Assert.That(source.Samples()[0], Is.EqualTo(new[] { 0.1f, float.NaN, 0.2f, float.NaN, float.NaN, 0.3f, float.NaN, 0.4f }));
        Assert.That(new double[] { 0, 10, 25, 35 }.Select(source.Info.Steps.StepAt), Is.EqualTo(new[] { 700, 702, 703, 705 }));
        Assert.That(source.Info.Steps.TimeOf(703), Is.EqualTo(25));
    }

    [TestCase("13", "axis1,axis2,axis3")]
    [TestCase("1", "axis1")]
    public void ActiLifeBanner_GivesStartEpochAndAxes(string mode, string channels)
    {
        var source = Make.ReadOne(Write("counts.csv", Banner.Replace("MODE", mode) + "10,20,30,1\n11,21,31,2\n"));
        Assert.That(string.Join(',', source.Info.Channels.Select(channel => channel.Name)), Is.EqualTo(channels));
        Assert.That((source.Info.Clock.Format(30), source.Samples()[0][1]), Is.EqualTo(("2020-04-03T09:00:30", 11f)));
    }

    [Test]
    public void ActiLifeRawExport_IsNamedAsSuch() =>
        Tool.Run("inspect", Write("raw.csv", Banner.Replace("00:00:30", "00:00:00") + "0,0,1\n")).IsRefused("raw acceleration");

    [Test]
    [Category("Slow")]
    public void DamagedText_IsReadOrRefused_NeverACrash()
    {
        string[] samples =
        [
            Clean,
            Banner.Replace("MODE", "13") + "1,2,3,4\n",
            "series_id,step,event,score\na,1,onset,0.5\n",
            "start_s,duration_s,stage\n0,30,W\n30,30,N2\n",
        ];
        Gen.Select(Gen.Int[0, 3].Select(index => samples[index]), Gen.Select(Gen.Int[0, 999], Gen.Char["\"\n,;-:.e09T/ \0"]).Array[1, 4])
            .Always(
                (sample, edits) =>
                {
                    char[] text = [.. sample];
                    Array.ForEach(edits, edit => text[edit.Item1 % text.Length] = edit.Item2);
                    return Tool.Run("inspect", Write("fuzz.csv", new string(text))).Exit is 0 or 2;
                }
            );
    }

    [TestCase("=1+1", "'=1+1")]
    [TestCase("'@x", "''@x")]
    [TestCase("'plain", "'plain")]
    public void NamesThatLookLikeFormulas_StayTextAndReadBack(string name, string cell)
    {
        using (var writer = new TableWriter(File.Create(At("t.csv")), "series_id", "step", "event"))
        {
            writer.Text(name).Number(-1).Text("onset").EndRow();
        }

        Assert.That(File.ReadLines(At("t.csv")).Last(), Is.EqualTo(cell + ",-1,onset"));
        Assert.That(EventTable.Read(At("t.csv"), new ReadOptions(), withScores: false).Series, Is.EqualTo([name]));
    }

    [Test]
    [Category("Slow")]
    public void KagglesOwnParquet_MatchesItsCsv()
    {
        var series = SignalFiles.Read(Need.Data("kaggle/test_series.parquet"), new ReadOptions()).ToList();
        var whole = Make.ReadOne(Need.Data("kaggle/series.csv.gz"));
        Assert.That(series.Select(one => one.Info.Name), Is.EqualTo(["038441c925bb", "03d92c9f6f8a", "0402a003dae9"]));
        Assert.That(series[0].Info.Clock.Format(0), Is.EqualTo("2018-08-14T15:30:00-04:00"));
        Assert.That(series[0].Samples(), Is.EqualTo(whole.Samples().Select(channel => channel[..150])).Within(1e-4));
    }

    [TestCase("kaggle/series.csv.gz", "kaggle-csv", 222_120 * 5, 0)]
    [TestCase("kaggle/train_events.csv", "kaggle-events", null, 9585)]
    [TestCase("wrist-unlabelled/output_three_nights.csv.gz", "wrist-csv", 48_141 * 5, 0)]
    [TestCase("actilife/GT3XPlus-RawData-Day01-Sadeh.csv", "actilife-csv", 1500 * 60, 0)]
    [TestCase("devices/ActiGraph13.csv", "actilife-csv", 990 * 15, 0)]
    [TestCase("devices/ActiGraph13_timestamps_headers.csv", "actilife-csv", 1000, 0)]
    public void Inspect_OpensRealFiles(string file, string format, int? durationS, int annotations)
    {
        var json = Tool.Run("inspect", Need.Data(file), "--json").Json;
        Assert.That(
            ((string?)json["format"], (int?)json["duration_s"], (int)json["annotations"]!),
            Is.EqualTo((format, durationS, annotations))
        );
    }
}
