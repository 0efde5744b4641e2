using System.IO.Compression;
using System.Text;
using SleepBench.Hil.Protocol;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Formats.Journal;
using SleepBench.Recordings.Storage;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Proposing;
using SleepBench.Tests.Recordings.Wrist;

namespace SleepBench.Tests.Recordings;

/// <summary>Small files that stand for huge jobs. Each is refused, or costs no more than its size.</summary>
internal sealed class SmallFileTests : WithPsgFiles
{
    private const string Gaps = "Did the clock jump?";
    private const string Lengths = "one more for each row";

    private static string Repeat(int count, Func<int, FormattableString> line) =>
        string.Concat(Enumerable.Range(0, count).Select(i => Invariant(line(i))));

    private static void IsRefused(Action read, string saying) =>
        Assert.That(read, Throws.TypeOf<InputException>().With.Message.Contains(saying));

    private static long MegabytesOf(Action work)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        work();
        return (GC.GetAllocatedBytesForCurrentThread() - before) / 1_000_000;
    }

    private static byte[] Journal(byte[] rest) =>
        [
            .. JournalRecords.Signature,
            .. BitConverter.GetBytes(1),
            .. JournalRecords.Frame(
                """
                {"name": "a", "start": "2026-01-01T00:00:00Z", "side": null,
                 "channels": [{"sensor": "piezo", "name": "left", "rate_hz": 500, "unit": ""}]}
                """u8,
                []
            ),
            .. rest,
        ];

    private void IsRefused(string name, byte[] bytes, string saying) =>
        IsRefused(() => FileSummary.Of(Write(name, bytes), Options), saying);

    [TestCase("time_s,ecg\n0,1\n0.0001,1\n0.0002,1\n80000,1", Gaps)]
    [TestCase("time_s,enmo\n0,0\n1,0\n2,0\n34000000,0", Gaps)]
    [TestCase("series,time_s,enmo\na,0,0\na,1,0\na,2,0\na,400000,0\nb,0,0\nb,1,0\nb,2,0\nb,400000,0", Gaps)]
    [TestCase("time_s,x,y,z\n0,0,0,1\n0.01,0,0,1\n0.02,0,0,1\n2600000,0,0,1", Gaps)]
    [TestCase("start_s,apnea\n0,1\n34000020,0", Gaps)]
    [TestCase("start_s,duration_s,stage\n0,34000000,wake", Lengths)]
    [TestCase("type,start_s,duration_s\napnea,0,2000000\napnea,1,2000000", Lengths)]
    public void AStrayTimeOrLength_IsRefused(string table, string saying) => IsRefused("a.csv", Encoding.UTF8.GetBytes(table), saying);

    [Test]
    public void ARowOfStrayQuotationMarks_IsRefused_AtTheCostOfItsLength()
    {
        byte[] table = Encoding.UTF8.GetBytes("start_s,stage\n" + Repeat(20_000, _ => $"1\",") + "\n");
        Assert.That(MegabytesOf(() => IsRefused("a.csv", table, "stray quotation mark")), Is.LessThan(200));
    }

    [Test]
    public void ThreeNightsInOneTable_AreRead()
    {
        string table = "time_s,spo2\n" + Repeat(30, row => $"{(row / 10 * 86_400) + (row % 10)},97\n");
        Assert.That(FileSummary.Of(Write("a.csv", table), Options).DurationS, Is.EqualTo((2 * 86_400) + 10));
    }

    [TestCase(604_800 + 300, true)]
    [TestCase(604_800 + 301, false)]
    public void Gaps_MayBeAWeek_AndAHundredTimesTheData(double gapsS, bool isAllowed) =>
        Assert.That(() => new GapLimit("a").Add(3, gapsS, 0.2), isAllowed ? Throws.Nothing : Throws.TypeOf<InputException>());

    [TestCase("beats.csv", "time_s\n1\n2\n34000000", "stray")]
    [TestCase("in-bed.csv", "start_s,duration_s\n0,1e15", Lengths)]
    [TestCase("in-bed.csv", "start_s,duration_s\n1e15,60", "seconds from the first sample")]
    public void AStrayTimeAmongFindings_IsRefused(string name, string table, string saying)
    {
        Write("epochs.csv", "start_s,stage\n0,W");
        Write(name, table);
        IsRefused(() => _ = new FindingsFiles(Scratch, Options, isReference: true), saying);
    }

    [Test]
    public void AStageThatHoldsForAYear_IsRefused() =>
        IsRefused(() => StageTable.Read(Write("a.csv", "onset,duration,event\n0,0,Wake\n34000000,0,N2"), Options), Lengths);

    [Test]
    public void AStrayRecordOfAnEdf_IsRefused() =>
        IsRefused("a.edf", new EdfBytes { Reserved = "EDF+D", Notes = [["+0||;", "+1||;", "+34000000||;"]] }.Bytes(), Gaps);

    [TestCase("~ 30000000\n", 1)]
    [TestCase("part 50\n", 13_000)]
    public void WfdbSegments_ThatAddTimeButNoData_AreRefused(string line, int times)
    {
        Write("part.hea", "part 1 1 50\npart.dat 16");
        Write("part.dat", RawFiles.Shorts(Enumerable.Range(0, 50)));
        string header = Invariant($"all/{times + 1} 1 1\npart 50\n") + Repeat(times, _ => $"{line}");
        IsRefused("all.hea", Encoding.UTF8.GetBytes(header), Gaps);
    }

    [Test]
    public void AStrayWfdbBeat_IsRefused()
    {
        Write("r.hea", "r 0 1");
        IsRefused("r.qrs", RawFiles.Shorts(1025, 1025, 59 << 10, 500, 0, 1025, 0), "stray");
    }

    [Test]
    public void TwoPodRecordsADayApart_AreRefused() =>
        IsRefused("a.raw", [.. PodBytes.Piezo(PodBytes.Start, 1, 4000), .. PodBytes.Piezo(PodBytes.Start + 86_000, 1, 4000)], Gaps);

    [Test]
    public void AJournal_WithAStraySample_OrFullOfFalseStarts_IsRefused()
    {
        byte[] chunk = [0, 0, .. BitConverter.GetBytes(17_000_000_000), .. BitConverter.GetBytes(1), 0];
        IsRefused("a", Journal(JournalRecords.Frame([], chunk)), Gaps);
        byte[] start = [.. JournalRecords.Frame([], [])[..4], .. BitConverter.GetBytes(100_000), 0, 0, 0, 0];
        IsRefused("b", Journal([.. Enumerable.Repeat(start, 20_000).SelectMany(bytes => bytes)]), "false starts");
    }

    [Test]
    [Category("Slow")]
    public void AWireWhoseCountersKeepLeaping_IsRefused()
    {
        static byte[] Packet(int index) =>
            Frames
                .Encode(
                    PiezoPacket.Write(new byte[255], 50, (uint)((index / 4 * 3_500_000) + (index % 4 * 40)), (1, 1), [1, 2, 3, 4]),
                    Dialect.Plain,
                    new byte[Frames.LongestFrame]
                )
                .ToArray();
        string wire = Write("wire.bin", [.. Enumerable.Range(0, 2000).SelectMany(Packet)]);
        Tool.Run("hil", "reprocess", wire, "--signals-only", "--out", At("out")).IsRefused(Gaps);
    }

    [TestCase("rr_s\n", "1\n", "lines")]
    [TestCase("n\n22-Feb-2011\n12:00\n81\n1\nV1\nM\n", "0\n", "lines")]
    [TestCase("[\"bedtime_start\",", "{},", "values")]
    [TestCase("<PSGAnnotation>", "<a/>", "parts of XML")]
    [Category("Slow")]
    public void PackedRowsBeyondNumber_AreRefused(string head, string row, string noun)
    {
        using (var text = new StreamWriter(new GZipStream(File.Create(At("a.gz")), CompressionLevel.Optimal)))
        {
            text.Write(head + string.Concat(Enumerable.Repeat(row, noun == "lines" ? 2_500_000 : 1_000_000)));
        }

        IsRefused(() => FileSummary.Of(At("a.gz"), Options), $"{noun} or more in");
    }

    [Test]
    public void AParquetFileOfOneRepeatedValue_IsRefusedBeforeItsFirstRow()
    {
        using (var file = File.Create(At("a.parquet")))
        using (var output = new ParquetOutput(file, [("rr_s", typeof(float?))]))
        {
            output.WriteGroup([new float?[4_000_000]]);
        }

        IsRefused(() => FileSummary.Of(At("a.parquet"), Options), "4,000,000 rows or more");
    }

    [Test]
    [Category("Slow")]
    public void ALargeGzipThatSwellsTooFar_IsRefusedAtItsFirstFlatStretch()
    {
        using var member = new MemoryStream();
        using (var gzip = new GZipStream(member, CompressionLevel.Optimal))
        {
            gzip.Write(new byte[10_000_000]);
        }

        // 7 MB that stand for 7 GB.
        using var file = InputFile.Open(Write("a.gz", [.. Enumerable.Repeat(member.ToArray(), 700).SelectMany(bytes => bytes)]));
        IsRefused(() => file.ReadExactly(new byte[4_000_000]), "over 200 times");
    }

    [Test]
    public void ShortRowsUnderAHugeHeader_AreRefused()
    {
        string columns = Repeat(5000, i => $",c{i}");
        IsRefused(() => StageTable.Read(Write("a.csv", $"stage{columns}\n" + Repeat(3000, _ => $"W\n")), Options), "header's 5,001 cells");
        IsRefused("b.csv", Encoding.UTF8.GetBytes($"time_s,pillow_x{columns}\n0,1\n0.1,1"), "5,001 channels");
    }

    [Test]
    public void ALabelThatCanBePartedInManyWays_IsPartedOnce()
    {
        Assert.That(ScoringWords.EventOf("microarousal")?.Type, Is.EqualTo(BodyEventType.Arousal));
        Assert.That(MegabytesOf(() => ScoringWords.EventOf(Repeat(16, _ => $"microarousal") + "x")), Is.LessThan(5));
    }

    [Test]
    public void ATimeWithHundredsOfSpaces_IsNoTime() =>
        Assert.That(Timestamp.Parse("mon" + new string(' ', 200) + "2026-03-02", null), Is.Null);

    [Test]
    public void EventsOfManyRecordings_AreEachLookedAtOnce()
    {
        string path = Write("a.csv", "recording,type,start_s,duration_s\n" + Repeat(3000, i => $"r{i},apnea,1,10\n"));
        Assert.That(MegabytesOf(() => FileSummary.Of(path, Options)), Is.LessThan(100));
    }

    [Test]
    public void ASheetWithAStrayCell_IsSearchedOnlyAtItsTop() =>
        Assert.That(
            MegabytesOf(() =>
                IsRefused("a.xlsx", WorkbookTests.Xlsx("<row r='1000000'><c r='CA1000000'><v>1</v></c></row>"), "a workbook with no cells")
            ),
            Is.LessThan(100)
        );

    [Test]
    public void ALiveRowAYearAway_IsRefused() =>
        Assert.That(
            () => new LiveAnswers().Add(60, [LiveRow.Epoch(0, 34_000_000, Stage.Wake)]),
            Throws.TypeOf<LiveException>().With.Message.Contains("over 31 days outside")
        );

    [Test]
    public void ALiveAnswer_MayBeginWithAByteOrderMark() =>
        Assert.That(
            LiveLines.Parse(Encoding.UTF8.GetBytes("\uFEFF[{\"table\": \"beats\", \"time_s\": 1}]"), StepNumbers.FromZero),
            Has.Count.EqualTo(1)
        );

    [Test]
    [Category("Slow")]
    public void AScenarioOfTooManyKeysGatesOrFragments_IsRefused()
    {
        IsRefused(() => Scenario.Parse("name: a\nevent_labels:\n" + Repeat(1001, i => $"  k{i}: apnea\n")), "over 1,000 keys");
        string detectors = Repeat(101, i => $"- {{ name: d{i}, type: van-hees }}\n");
        string gates = Repeat(100, _ => $"- {{ metric: sleep_wake.f1, min: 0.5 }}\n");
        IsRefused(() => Scenario.Parse($"name: a\ndetectors:\n{detectors}gates:\n{gates}"), "gates: found 10,100");
        Write("f.fragment.yaml", "tags: a\n" + new string('#', 500_000));
        IsRefused(() => Scenario.Load(Write("a.yaml", $"name: a\ninclude: [{Repeat(9, _ => $"f.fragment.yaml,")}]")), "with its fragments");
    }

    [Test]
    public void TooManyFilesInTheLastFolderOfASurvey_AreRefused()
    {
        Array.ForEach(["z/a", "z/b", "z/c"], name => Write(name, "a note"));
        Assert.That(new FolderSurvey(Scratch, default, maxFiles: 3).Unknown, Has.Count.EqualTo(3));
        IsRefused(() => _ = new FolderSurvey(Scratch, default, maxFiles: 2), "over 2 files");
    }
}
