using SleepBench.Reports.Exams;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Tests.Reports;

internal sealed class LiveMetricTests
{
    // Fifty minutes asleep at 60 bpm. The sleeper comes at 60 s, turns until 600 s, and is up from 1,800 to 2,100 s.
    private static readonly Exam Night = new(
        "r",
        "p",
        WallClock.Unknown,
        new Findings { Hypnogram = Make.Bouts(30, (Stage.Sleep, 50)) }
            .WithVitals(Enumerable.Range(0, 100).Select(row => new VitalSigns(row is < 2 or (>= 60 and < 70) ? null : 60)))
            .WithEvents([
                new(0, 60, BodyEventType.BedExit),
                new(595, 600, BodyEventType.PosturalShift),
                new(1800, 2100, BodyEventType.BedExit),
            ])
    );

    private static IEnumerable<(double, LiveRow)> Epochs(Func<int, double?> lateS, Stage stage = Stage.Sleep) =>
        from row in Enumerable.Range(0, 100)
        where lateS(row) is not null
        select ((30 * row) + 30 + lateS(row)!.Value, LiveRow.Epoch(30 * row, 30, stage));

    private static IEnumerable<(double, LiveRow)> Rates(Func<int, double?> bpm) =>
        Enumerable.Range(0, 100).Select(row => ((30.0 * row) + 35, LiveRow.Vitals(30 * row, new(bpm(row)))));

    private static RecordingScore Score(params IEnumerable<(double GivenS, LiveRow Row)> rows)
    {
        var answers = new LiveAnswers();
        rows.OrderBy(one => one.GivenS).ToList().ForEach(one => answers.Add(one.GivenS, [one.Row]));
        return new RecordingScore(Night, answers.ToFindings());
    }

    private static double? Measure(string metric, RecordingScore score) => MetricCatalog.Find(metric)!.Measure([score])?.Value;

    private static bool Passes(Gate gate, RecordingScore score) => new Judgement(gate, [score]).Passes;

    [TestCase(5, 10)]
    [TestCase(6, 500)]
    public void Latency_IsThe95thPercentile(int lateRows, int expectedS) =>
        Assert.That(Measure("latency.epochs", Score(Epochs(row => row < lateRows ? 500 : 10))), Is.EqualTo(expectedS));

    [Test]
    public void RowsOutsideTheReference_DiluteNothing()
    {
        var padding = Enumerable.Range(100, 5000).Select(row => (0.0, LiveRow.Epoch(30 * row, 30, Stage.Sleep)));
        Assert.That(Measure("latency.epochs", Score(Epochs(_ => 60).Concat(padding))), Is.EqualTo(60));
    }

    // Firmware that stamps each row with the time of sending would seem to be 30 s early, however late it is.
    [Test]
    public void RowsOfTimeThatHasNotCome_HaveNoLatency() =>
        Assert.That(
            (Measure("latency.epochs", Score(Epochs(_ => -30))), Measure("latency.epochs", Score(Epochs(_ => -29)))),
            Is.EqualTo(((double?)null, -29))
        );

    [Test]
    public void AFewQuickAnswers_PassNoGate() =>
        Assert.That(Passes(new Gate { Metric = "latency.epochs", Max = 5 }, Score(Epochs(row => row < 10 ? 0 : null))), Is.False);

    [Test]
    public void AQuickGuess_AndALateTruth_NeverPassTogether()
    {
        var score = Score(Epochs(_ => 0, Stage.Wake).Concat(Epochs(_ => 600)));
        (bool, bool) Gates(Answers answers) =>
            (
                Passes(
                    new Gate
                    {
                        Metric = "latency.epochs",
                        Max = 30,
                        Answers = answers,
                    },
                    score
                ),
                Passes(
                    new Gate
                    {
                        Metric = "sleep_wake.accuracy",
                        Min = 0.9,
                        Answers = answers,
                    },
                    score
                )
            );
        Assert.That((Gates(Answers.First), Gates(Answers.Final)), Is.EqualTo(((true, false), (false, true))));
    }

    [Test]
    public void Revisions_AreTheShareOfTimeThatChanged() =>
        Assert.That(
            Measure(
                "revisions.epochs",
                Score(Epochs(_ => 0).Concat(Epochs(row => row < 25 ? 60 : null, Stage.Wake)).Concat(Epochs(row => row > 50 ? 60 : null)))
            ),
            Is.EqualTo(0.25)
        );

    [Test]
    public void ADetectorThatIsNotLive_PassesNoGateOfTime()
    {
        var flawless = new RecordingScore(Night, Night.Reference);
        Assert.That(
            Passes(
                new Gate
                {
                    Metric = "sleep_wake.accuracy",
                    Min = 0.9,
                    Answers = Answers.First,
                },
                flawless
            ),
            Is.False
        );
        Assert.That(
            MetricCatalog.All.Where(one => one.Needs is not null && Passes(new Gate { Metric = one.Name, Max = 1e9 }, flawless)),
            Is.Empty
        );
    }

    // Row 2 is the first after lying down, and row 70 after coming back. Each row comes 35 s after its start.
    [TestCase(2, 70, 35)]
    [TestCase(5, 70, 125)]
    [TestCase(2, 80, 335)]
    [TestCase(2, 100, 3000)]
    public void TheFirstVitals_AreWaitedForAfterEachArrival(int firstRow, int rowAfterReturn, int expectedS) =>
        Assert.That(
            Measure("response.first_vitals", Score(Rates(row => (row >= firstRow && row < 60) || row >= rowAfterReturn ? 60 : null))),
            Is.EqualTo(expectedS)
        );

    [Test]
    public void AWrongRate_IsNoResponse() =>
        Assert.That(Measure("response.after_movement", Score(Rates(row => row is >= 20 and < 23 ? 90 : 60))), Is.EqualTo(125));

    [Test]
    public void ABedExit_IsNoticedWhenItIsFirstTold()
    {
        (double, LiveRow) Exit(double givenS, double startS, double lengthS) =>
            (givenS, LiveRow.Happening(startS, lengthS, BodyEventType.BedExit));
        Assert.That(Measure("response.bed_exit", Score(Exit(1840, 1805, 35), Exit(2110, 1805, 295))), Is.EqualTo(40));
        Assert.That(Measure("response.bed_exit", Score(Exit(2110, 1805, 295))), Is.EqualTo(310));
        Assert.That(Measure("response.bed_exit", Score(Exit(10, 0, 3000))), Is.EqualTo(3000), "A guess made before it is no notice");
    }

    [Test]
    public void Lookahead_RunsFromTheFirstAnswerThatACutChanges()
    {
        Findings Stages(string labels) => new() { Hypnogram = Make.Stages(labels) };
        double AheadS(string cut) => Lookahead.Of(Stages("W W N2 N2 N2 R"), [(120, Stages(cut))])[LiveTrack.Epochs].AheadS;
        Assert.That((AheadS("W W N2 N2"), AheadS("W W N2 R"), AheadS("W W"), AheadS("N2 W N2 N2")), Is.EqualTo((0, 30, 60, 120)));
    }

    [Test]
    public void AnEvent_ThatTheCutCutsShort_IsNoLookAhead()
    {
        Findings Events(params TimedEvent[] events) => new Findings().WithEvents(events);
        var whole = Events(new(10, 20, BodyEventType.Apnea), new(100, 140, BodyEventType.Apnea));
        double AheadS(Findings cut) => Lookahead.Of(whole, [(120, cut)])[LiveTrack.Events].AheadS;
        Assert.That(AheadS(Events(new(10, 20, BodyEventType.Apnea), new(100, 120, BodyEventType.Apnea))), Is.Zero);
        Assert.That(AheadS(Events()), Is.EqualTo(100));
    }
}
