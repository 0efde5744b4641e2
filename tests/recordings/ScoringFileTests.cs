using System.Text;
using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings;

internal sealed class ScoringFileTests : WithScratch
{
    private const string Nsrr = """
        <?xml version="1.0" encoding="UTF-8" standalone="no"?>
        <PSGAnnotation><SoftwareVersion>Compumedics</SoftwareVersion><EpochLength>30</EpochLength><ScoredEvents>
        <ScoredEvent><EventType/><EventConcept>Recording Start Time</EventConcept><Start>0</Start><Duration>150.0</Duration><ClockTime>00.00.00 23.59.00</ClockTime></ScoredEvent>
        <ScoredEvent><EventType>Respiratory|Respiratory</EventType><EventConcept>Obstructive apnea|Obstructive Apnea</EventConcept><Start>65.5</Start><Duration>12.5</Duration></ScoredEvent>
        <ScoredEvent><EventType>Respiratory|Respiratory</EventType><EventConcept>SpO2 desaturation|SpO2 desaturation</EventConcept><Start>80</Start><Duration>20</Duration></ScoredEvent>
        <ScoredEvent><EventType>Stages|Stages</EventType><EventConcept>Wake|0</EventConcept><Start>0.0</Start><Duration>60.0</Duration></ScoredEvent>
        <ScoredEvent><EventType>Stages|Stages</EventType><EventConcept>Stage 2 sleep|2</EventConcept><Start>60.0</Start><Duration>30.0</Duration></ScoredEvent>
        <ScoredEvent><EventType>Stages|Stages</EventType><EventConcept>Stage 4 sleep|4</EventConcept><Start>90.0</Start><Duration>30.0</Duration></ScoredEvent>
        <ScoredEvent><EventType>Stages|Stages</EventType><EventConcept>REM sleep|5</EventConcept><Start>120.0</Start><Duration>30.0</Duration></ScoredEvent>
        </ScoredEvents></PSGAnnotation>
        """;
    private const string Profusion = """
        <CMPStudyConfig><EpochLength>30</EpochLength><ScoredEvents>
        <ScoredEvent><Name>Obstructive Apnea</Name><Start>65.5</Start><Duration>12.5</Duration><Input>FLOW</Input></ScoredEvent>
        <ScoredEvent><Name>Arousal (ASDA)</Name><Start>78</Start><Duration>5</Duration></ScoredEvent>
        </ScoredEvents><SleepStages><SleepStage>0</SleepStage><SleepStage>0</SleepStage><SleepStage>2</SleepStage><SleepStage>4</SleepStage><SleepStage>5</SleepStage></SleepStages></CMPStudyConfig>
        """;
    private const string RemLogic =
        "RemLogic Event Export\nPatient:\tRoe, Jane\nRecording Date:\t10/06/2013\n\nEvents Included:\nSLEEP-S0\n\nSleep "
        + "Stage\tPosition\tTime [hh:mm:ss]\tEvent\tDuration[s]\n"
        + "W\tLeft\t23:59:00\tSLEEP-S0\t30\nW\tLeft\t23:59:30\tSLEEP-S0\t30\nS2\tSupine\t00:00:00\tSLEEP-S2\t30\n"
        + "S2\tSupine\t00:00:05.500\tAPNEA-OBSTRUCTIVE\t12.5\n"
        + "S4\tSupine\t00:00:30\tSLEEP-S4\t30\nR\tUnknown Position\t00:01:00\tSLEEP-REM\t30\n";
    private const string Intervals =
        "Onset;Duration;Annotation\n0;60;Sleep stage W\n60;30;Sleep stage N2\n65,5;12,5;Obstructive Apnoea\n"
        + "90;30;Sleep stage N3\n120;30;Sleep stage R\n";

    private readonly List<string> warnings = [];

    private static IEnumerable<TestCaseData> Scorings =>
        new[] { ("nsrr-xml", Nsrr), ("profusion-xml", Profusion), ("remlogic", RemLogic), ("annotations", Intervals) }.Select(one =>
            new TestCaseData(one.Item1, one.Item2).SetArgDisplayNames(one.Item1)
        );

    private Findings Read(string path, string? start = null)
    {
        var files = new FindingsFiles(path, new ReadOptions { Warn = warnings.Add }, isReference: true);
        string name = files.Names is [var first, ..] ? first : "";
        var anchor = files.AnchorOf(name);
        return files.For(
            name,
            start is null ? anchor : anchor with { Clock = new WallClock(Make.Time(start), [], ClockKind.Local) },
            StepNumbers.FromZero
        );
    }

    private static string Epochs(Findings findings) =>
        string.Join(
            ' ',
            findings.Hypnogram!.Spans.SelectMany(span => Enumerable.Repeat(span.Stage, (int)Math.Round(span.Interval.DurationS / 30)))
        );

    [TestCaseSource(nameof(Scorings))]
    public void EveryProgramsScoringOfOneNight_ReadsTheSame(string format, string text)
    {
        foreach (var encoding in new[] { new UTF8Encoding(false), Encoding.Unicode })
        {
            string path = Write("night.dat", [.. encoding.GetPreamble(), .. encoding.GetBytes(text)]);
            var found = Read(path);
            Assert.That(Epochs(found), Is.EqualTo("Wake Wake N2 N3 Rem"));
            Assert.That(
                found.Body!.Events!.Where(one => !EventKind.LaterTypes.Contains(one.Type)),
                Is.EqualTo([new BodyEvent(BodyEventType.Apnea, new Interval(65.5, 78), "obstructive")])
            );
            Assert.That((found.Body.Reports(BodyEventType.Hypopnea), found.Body.Reports(BodyEventType.Snore)), Is.EqualTo((true, false)));
            var inspected = Tool.Run("inspect", path, "--json");
            Assert.That((inspected.Json["format"]!.ToString(), inspected.Json["duration_s"].Number()), Is.EqualTo((format, 150)));
            Assert.That(inspected.Out + inspected.Error, Does.Not.Contain("Roe"));
        }
    }

    [Test]
    public void RemLogicsPositions_ArePostures() =>
        Assert.That(
            Read(Write("night.txt", RemLogic)).Body!.Postures!.Select(span => (span.Time.StartS, span.Pose.Posture)),
            Is.EqualTo([(0.0, Posture.Left), (30, Posture.Left), (60, Posture.Supine), (90, Posture.Supine)])
        );

    [Test]
    public void BoutsWithEndTimes_CrossMidnight() =>
        Assert.That(
            Epochs(
                Read(Write("night.csv", "Start,End,Stage\n23:59:00,00:00:00,Awake\n00:00:00,00:00:30,Stage 2\n00:00:30,00:01:30,REM\n"))
            ),
            Is.EqualTo("Wake Wake N2 Rem Rem")
        );

    [Test]
    public void XmlCutShort_KeepsItsWholeEvents()
    {
        Assert.That(
            Epochs(Read(Write("night.xml", Nsrr[..(Nsrr.IndexOf("90.0</Start><Duration>3", StringComparison.Ordinal) + 23)]))),
            Is.EqualTo("Wake Wake N2")
        );
        Assert.That(warnings, Has.Some.Contains("what follows is lost"));
    }

    [Test]
    public void Xml_LoadsNoOutsideEntity()
    {
        var outside = new Uri(Write("outside.txt", "Wake"));
        string path = Write(
            "night.xml",
            "<!DOCTYPE PSGAnnotation [<!ENTITY x SYSTEM "
                + $"\"{outside}\">]><PSGAnnotation><ScoredEvent><EventConcept>&x;</EventConcept><Start>0</Start><Duration>30</Duration></ScoredEvent></PSGAnnotation>"
        );
        Assert.That(() => Read(path), Throws.TypeOf<InputException>());
    }

    [Test]
    public void XmlNestedTooDeep_IsRefused() =>
        Tool.Run("inspect", Write("night.xml", "<PSGAnnotation>" + string.Concat(Enumerable.Repeat("<a>", 100_000))))
            .IsRefused("nested over 32");

    [Test]
    public void TwoScoringsInOneFile_AreRefused() =>
        Assert.That(
            () => Read(Write("night.csv", Intervals + "60;30;Sleep stage W\n")),
            Throws.TypeOf<InputException>().With.Message.Contains("two stages at 60 s")
        );

    [Test]
    [Category("Slow")]
    public void EveryRealRemLogicExport_HasAnEpochForEachRow()
    {
        string[] files = Directory.GetFiles(Need.Data("hypnograms/remlogic"));
        Assert.That(files, Has.Length.EqualTo(21));
        foreach (string file in files)
        {
            string[] rows =
            [
                .. File.ReadLines(file)
                    .SkipWhile(line => !line.StartsWith("Sleep Stage", StringComparison.Ordinal))
                    .Skip(1)
                    .Where(line => line.Trim().Length > 0),
            ];
            var found = Read(file);
            Assert.That(found.Hypnogram!.Extent.DurationS, Is.EqualTo(30 * rows.Length), file);
            Assert.That(2 * found.Minutes(Stage.Rem), Is.EqualTo(rows.Count(row => row.StartsWith("R\t", StringComparison.Ordinal))), file);
        }
    }

    [Test]
    public void ReadingsByTheClock_BecomeRowsOnTheReferencesGrid()
    {
        string path = Write(
            "pulse.csv",
            "Time,HR\n"
                + string.Concat(
                    Enumerable
                        .Range(0, 50)
                        .Select(second =>
                            Invariant($"{Make.Time("2026-03-02T23:59:40Z").AddSeconds(second):HH:mm:ss},{(second < 20 ? 60 : 70)}\n")
                        )
                )
        );
        Assert.That(
            Read(path, "2026-03-02T23:59:00Z").Body!.Vitals!.Select(row => (row.StartS, row.HeartRateBpm)),
            Is.EqualTo([(30.0, 60.0), (60, 70)])
        );
    }

    [Test]
    public void AReadingEachMinute_StandsForTwoRows_ButNotForAGap() =>
        Assert.That(
            Read(Write("pulse.csv", "time_s,heart_rate\n0,60\n60,61\n120,62\n600,63\n"))
                .Body!.Vitals!.Select(row => (row.StartS, row.HeartRateBpm)),
            Is.EqualTo([(0.0, 60.0), (30, 60), (60, 61), (90, 61), (120, 62), (150, 62), (600, 63), (630, 63)])
        );

    [Test]
    public void AStrapsIntervals_StartAtTheirStamp_AndSkipLostBeats() =>
        Assert.That(
            Read(
                Write(
                    "rr.csv",
                    "timestamp,rr_ms\n2026-03-02 23:00:10,800\n2026-03-02 23:00:10,900\n2026-03-02 23:00:11,700\n2026-03-02 23:01:00,800\n"
                ),
                "2026-03-02T23:00:00Z"
            ).Body!.BeatsS,
            Is.EqualTo([10, 10.9, 11.6, 60]).Within(1e-9)
        );

    [Test]
    public void ATableOfStagesAndVitals_GivesBoth()
    {
        var found = Read(
            Write("device.csv", "timestamp,stage,heart_rate_bpm\n2026-03-02 23:01:00,wake,70\n2026-03-02 23:01:30,light,60\n"),
            "2026-03-02T23:00:00Z"
        );
        Assert.That(
            (Epochs(found), found.Hypnogram!.Extent.StartS, found.Body!.Vitals![1].StartS, found.Body.Vitals[1].HeartRateBpm),
            Is.EqualTo(("Wake Light", 60, 90, 60))
        );
    }
}
