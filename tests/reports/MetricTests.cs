using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;
using static SleepBench.Tests.Support.Paper;

namespace SleepBench.Tests.Reports;

/// <summary>Metrics, with their coverage and slices, against hand calculations.</summary>
internal sealed class MetricTests
{
    private static readonly Findings Hour = Staged("S", 3600);

    private static Slice Seconds(double fromS, double toS) => new() { Hours = [fromS / 3600, toS / 3600] };

    private static void Are(double?[] values, params double?[] expected) => Assert.That(values, Is.EqualTo(expected).Within(1e-9));

    private static Findings Edges(params (SleepEventType Type, double TimeS, double Score)[] edges) =>
        new() { SleepEvents = [.. edges.Select(edge => new SleepEvent(edge.Type, edge.TimeS, edge.Score))] };

    [Test]
    public void Vitals_HaveTailsAndOutages()
    {
        var score = Score(Hearts(60, 60, 60, None, 60, 60, 60, 60), Hearts(61, None, None, 99, None, 39, 80, None));
        Are(
            score.Values("heart_rate.mae heart_rate.bias heart_rate.max_error heart_rate.p99_error heart_rate.gross_per_hour"),
            14,
            0,
            21,
            20.98,
            40
        );
        Are(score.Values("heart_rate.coverage heart_rate.longest_outage"), 3.0 / 7, 1.5);
        Assert.That(
            score.Read("heart_rate.max_error"),
            Is.EqualTo(new Reading(21, score.Read("heart_rate.mae")!.Coverage) { At = new("ann", 150) })
        );
        Assert.That(
            (score.Read("heart_rate.mae")!.Coverage.ScorableS, score.Read("heart_rate.mae")!.Coverage.ScoredS),
            Is.EqualTo((210, 90))
        );
        Assert.That(
            (score.Read("heart_rate.mae")!.At, score.Read("heart_rate.longest_outage")!.At),
            Is.EqualTo(((RecordingTime?)null, new RecordingTime("ann", 30)))
        );
        Are(score.Values("heart_rate.mae heart_rate.coverage heart_rate.longest_outage", Seconds(150, 240)), 20.5, 2.0 / 3, 0.5);
        Assert.That(score.Read("sdnn.mae") ?? score.Read("sdnn.coverage"), Is.Null);
    }

    [Test]
    public void AVitalThatIsNeverGiven_IsUndefined_AndOneRowHasNoLimit()
    {
        Are(Score(Hearts(60, 60), new Findings()).Values("heart_rate.max_error heart_rate.coverage heart_rate.longest_outage"), null, 0, 1);
        Are(Score(Hearts(60, 60), Hearts(61)).Values("heart_rate.limit"), [null]);
        Are(Score(Hearts(60, 60), Hearts(59, 57)).Values("heart_rate.limit"), 2 + (1.96 * Math.Sqrt(2)));
    }

    [TestCase(15, 1.0)]
    [TestCase(15.5, null)]
    [TestCase(-14.5, 1.0)]
    [TestCase(-15, null)]
    public void AReferenceRow_TakesTheRowThatHoldsItsMiddle(double lateS, double? error) =>
        Are(Score(Hearts(60), Hearts(61).Shift(lateS)).Values("heart_rate.mae"), error);

    // Within people the variance is 4 / 3. Between them the mean square is 19.2, and a usual person has 2.4 rows.
    [Test]
    public void TheSdOfRepeatedDifferences_ByHand()
    {
        DifferenceSums[] people = [DifferenceSums.Of([0, 2]), DifferenceSums.Of([4, 5, 6])];
        Assert.That(DifferenceSums.Bias(people), Is.EqualTo(3.4).Within(1e-9));
        Assert.That(DifferenceSums.Variances(people), Is.EqualTo(((19.2 - (4.0 / 3)) / 2.4, 4.0 / 3)).Within(1e-9));
        Assert.That(
            DifferenceSums.Sd([DifferenceSums.Of([1]), DifferenceSums.Of([3]), DifferenceSums.Of([5])]),
            Is.EqualTo(2).Within(1e-9)
        );
        Assert.That(DifferenceSums.Sd([DifferenceSums.Of([0, 2]), DifferenceSums.Of([2, 0])]), Is.EqualTo(Math.Sqrt(2)).Within(1e-9));
        Assert.That(DifferenceSums.Sd([DifferenceSums.Of([1])]), Is.NaN);
    }

    [Test]
    public void Beats_AreCountedInTheirSlice()
    {
        double[] truth = [.. Enumerable.Range(1, 59).Select(second => (double)second)];
        var score = Score(
            Beats(truth),
            Beats([.. truth.Where(timeS => timeS is not (40 or 50)).Append(44.5).Order().Select(timeS => timeS + 0.3)])
        );
        Are(score.Values("beats.f1 beats.precision beats.coverage beats.interval_error"), 114.0 / 117, 57.0 / 58, 54.0 / 58, 100.0 / 55);
        Are(score.Values("beats.f1 beats.coverage beats.interval_error", Seconds(0, 30)), 1, 1, 0);
        Assert.That(
            (score.Read("beats.f1")!.Coverage.Share, score.Read("beats.precision")!.Coverage.Share),
            Is.EqualTo((1, 54.0 / 58)).Within(1e-9)
        );
    }

    [TestCase(0.14, 1)]
    [TestCase(-0.14, 1)]
    [TestCase(0.16, 0.8)]
    [TestCase(-0.16, 0.8)]
    public void ABeat_MatchesWithin150Ms(double offS, double f1) =>
        Are(Score(Beats(1, 2, 3, 4, 5), Beats(1, 2, 3 + offS, 4, 5)).Values("beats.f1"), f1);

    [TestCase(0.55, 1)]
    [TestCase(0.65, 0)]
    [TestCase(-0.09, 1)]
    [TestCase(-0.2, 0)]
    public void OnlyAPlausibleLag_IsRemoved(double lagS, double f1) =>
        Are(Score(Beats(2, 4, 6), Beats(2, 4, 6).Shift(lagS)).Values("beats.f1"), f1);

    [Test]
    public void RepeatedBeats_AndAGapInTheReference_CostNothing()
    {
        Are(Score(Beats(1, 2, 2, 5, 6), Beats(1, 1, 2, 5, 6)).Values("beats.f1 beats.coverage"), 1, 1);
        Assert.That(Score(Beats(1, 2, 5, 7.5), Beats()).Read("beats.coverage")!.Coverage.ScorableS, Is.EqualTo(3.5));
        Are(Score(Beats(1, 3, 5), Beats(1, 3.1, 5)).Values("beats.interval_error"), 5);
        Assert.That(Score(Beats(1), Beats(1)).Read("beats.f1"), Is.Null);
    }

    [Test]
    public void Postures_AreCutWhereEitherSideChanges()
    {
        var score = Score(
            Lying((Posture.Left, 0, 300), (Posture.Prone, 300, 500), (Posture.Left, 600, 700)),
            Lying((Posture.Left, 30, 330), (Posture.Prone, 330, 400), (Posture.Right, 650, 800))
        );
        Are(score.Values("posture.accuracy posture.coverage posture.class_coverage posture.longest_outage"), 340.0 / 420, 0.7, 0.5, 2.5);
        Are(score.Values("posture.f1"), ((540.0 / 620) + (140.0 / 170)) / 2);
        Are(score.Values("posture.accuracy posture.longest_outage", new Slice { Posture = [Posture.Prone] }), 0.7, 100.0 / 60);
        Assert.That(score.Read("posture.longest_outage")!.At!.TimeS, Is.EqualTo(400));
    }

    [Test]
    public void Epochs_BelongToTheSliceThatHoldsTheirMiddle()
    {
        var score = Score(Staged("W W W W N2 N2 ? N2 N2 R"), Staged("W W W N2 N2 ? W ? N2 N2"));
        Are(
            score.Values("sleep_wake.accuracy sleep_wake.coverage sleep_wake.class_coverage sleep_wake.longest_outage"),
            6.0 / 7,
            7.0 / 9,
            0.6,
            1
        );
        Are(score.Values("stages.accuracy stages.class_coverage stages.rem_f1"), 5.0 / 7, 0.5, 0);
        Are(score.Values("sleep_wake.accuracy", Seconds(44, 106)), 2.0 / 3);
        Are(score.Values("sleep_wake.accuracy", Seconds(46, 104)), 1);
        Assert.That(score.Read("sleep_wake.specificity", new Slice { Stage = [Stage.Sleep] }), Is.Null, "no wake to find");
        Assert.That(score.Read("stages.wake_f1", new Slice { Stage = [Stage.Sleep] }), Is.Null);
    }

    [Test]
    public void ClassCoverage_HasAFloor_ThatRareClassesAreSpared()
    {
        static Coverage Of(double scorableS, double scoredS) =>
            Coverage.OfClasses([new("sleep", 5000, 5000), new("wake", scorableS, scoredS), new("sleep", 5000, 4000), new("rem", 0, 0)]);
        Assert.That(Of(120, 60).Classes, Is.EqualTo(new ClassCoverage[] { new("sleep", 10_000, 9000), new("wake", 120, 60) }));
        Assert.That(
            new[] { Of(120, 60).Meets(0.7), Of(120, 59).Meets(0.7), Of(119, 0).Meets(0.7), Of(120, 36).Meets(0.3) },
            Is.EqualTo([true, false, true, true])
        );
        Assert.That(
            new[] { new Coverage(10, 7).Meets(0.7), new Coverage(10, 6.9).Meets(0.7), new Coverage(0, 0).Meets(1) },
            Is.EqualTo([true, false, true])
        );
    }

    [Test]
    public void TheTimesOfOnsetAndWaking_AndTheCountOfAwakenings()
    {
        var score = Score(Staged("W S W S S W S S W W", 60), Staged("W W W S S S S W W W", 60));
        Are(score.Values("sleep_onset.bias final_waking.bias final_waking.mae awakenings.bias awakenings.mae"), 2, -1, 1, -2, 2);
        Assert.That(
            (score.Read("sleep_onset.mae")!.At, score.Read("tst.mae")!.At),
            Is.EqualTo((new RecordingTime("ann", 60), (RecordingTime?)null))
        );
    }

    [TestCase(MeasuredOver.WholeNight, 4, 1, 1)]
    [TestCase(MeasuredOver.BothScored, 2, 1, 0)]
    public void UnscoredTime_IsNotSleep_UnlessOnlyEpochsThatBothScoredAreAskedFor(
        MeasuredOver measures,
        double reference,
        double device,
        double latencyError
    )
    {
        var score = Score(Staged("W S S S S ?", 60), Staged("W ? S W ? S", 60), rules: new ExamRules { Measures = measures });
        var night = score.Nights.Single();
        Assert.That((night.Reference.TotalSleepMin, night.Predicted.TotalSleepMin), Is.EqualTo((reference, device)));
        Are(score.Values("tst.bias sleep_latency.bias"), device - reference, latencyError);
        Assert.That((score.Read("tst.mae")!.Coverage.ScorableS, score.Read("tst.mae")!.Coverage.ScoredS), Is.EqualTo((300, 180)));
    }

    [Test]
    public void TheSurestOnsetOfEachNight_IsTimed()
    {
        const SleepEventType onset = SleepEventType.Onset;
        var truth = Edges((onset, 3600, 1), (SleepEventType.Wakeup, 30_000, 1), (onset, 90_000, 1));
        var score = Score(truth, Edges((onset, 3660, 0.5), (onset, 3300, 0.9), (onset, 90_060, 0.7), (onset, 90_600, 0.7)));
        Are(score.Values("events.onset_error events.onset_median_bias events.wakeup_error events.coverage"), 7.5, 2.5, null, 2.0 / 3);
        Assert.That(score.Read("events.onset_error")!.At!.TimeS, Is.EqualTo(90_000));
        Are(Score(truth, new Findings()).Values("events.ap events.coverage"), null, 0);
        var threeNights = Edges((onset, 3600, 1), (onset, 90_000, 1), (onset, 176_400, 1));
        var oneAstray = Edges((onset, 3660, 1), (onset, 90_120, 1), (onset, 194_400, 1));
        Are(Score(threeNights, oneAstray).Values("events.onset_error events.onset_median_bias"), 101, 2);
        Assert.That(Score(Hour, truth).Read("events.ap") ?? Score(Hour, truth).Read("events.coverage"), Is.Null);
    }

    [Test]
    public void Events_ThatOverlapAreOne_AndThoseThatTouchAreTwo() =>
        Assert.That(
            EventKind.Pauses.In(
                Events(
                    Apnea(40, 50, Confidence.Low),
                    Apnea(0, 20, Confidence.Low),
                    Event(BodyEventType.Hypopnea, 5, 15),
                    Apnea(20, 30, Confidence.Low),
                    Apnea(29, 35, Confidence.Low),
                    Event(BodyEventType.Snore, 35, 40),
                    Apnea(60, 60),
                    Apnea(60, 60)
                ).Body
            ),
            Is.EqualTo(
                new MergedEvent[] { new(new(0, 20), true), new(new(20, 35), false), new(new(40, 50), false), new(new(60, 60), true) }
            )
        );

    [Test]
    public void Apneas_HaveTheirTimingAndConfidenceScored()
    {
        var score = Score(
            Hour.Or(Events(Apnea(100, 120), Apnea(200, 220), Apnea(300, 320), Apnea(2000, 2020))),
            Hour.Or(Events(Apnea(102, 120), Apnea(196, 226, Confidence.Low), Apnea(1000, 1020), Apnea(3700, 3720)))
        );
        Are(
            score.Values("apnea.sensitivity apnea.confident_sensitivity apnea.precision apnea.f1 apnea.false_per_hour"),
            0.5,
            0.25,
            2.0 / 3,
            4.0 / 7,
            1
        );
        Are(score.Values("apnea.onset_error apnea.duration_error ahi.bias ahi.mae confident_ahi.mae"), 3, 6, -1, 1, 2);
        Are(score.Values("apnea.sensitivity apnea.false_per_hour ahi.bias", Seconds(0, 1800)), 2.0 / 3, 2, 0);
        Assert.That((score.Read("apnea.onset_error")!.Coverage.Share, score.Read("apnea.f1")!.Coverage.Share), Is.EqualTo((0.5, 1)));
    }

    // Widened by half a second at each end, these share 3 s of 10.
    [TestCase(102, 1)]
    [TestCase(101.9, 0)]
    public void APair_MustShareThreeTenths(double endS, double found) =>
        Are(Score(Hour.Or(Events(Apnea(100, 109))), Events(Apnea(100, endS))).Values("apnea.sensitivity"), found);

    [Test]
    public void OfTwoClaims_TheBetterOneIsPaired() =>
        Are(
            Score(Hour.Or(Events(Apnea(100, 120))), Events(Apnea(100, 108), Apnea(108, 120))).Values("apnea.onset_error apnea.precision"),
            8,
            0.5
        );

    [Test]
    public void AnApneaInWake_NeedNotBeFound_AndFindingItIsNoMistake()
    {
        var truth = Staged("W S", 1800)
            .Or(Events(Apnea(100, 120), Apnea(1790, 1810), Event(BodyEventType.Snore, 5, 6)))
            .Or(Minutes(false, true, false));
        Are(Score(truth, truth).Values("apnea.precision apnea.false_per_hour ahi.mae"), 1, 0, 0);
        var score = Score(truth, Staged("W S", 1800).Or(Events(Apnea(1790, 1810))));
        Are(score.Values("apnea.sensitivity ahi.mae apnea.minute_accuracy snoring.recall"), 1, 0, 1, 0);
        Assert.That(score.Body!.ReferenceAhi!.PerHour(TimeSet.All), Is.EqualTo(2));
    }

    [Test]
    public void AnIndex_NeedsTenMinutesOfSleep_AndBothTables()
    {
        var truth = Staged("S", 600).Or(Events(Apnea(100, 120)));
        Are(Score(truth, truth).Values("ahi.mae"), 0);
        Assert.That(Score(truth, truth).Read("ahi.mae", Seconds(0, 599)), Is.Null);
        Assert.That(
            Score(truth, Events(Apnea(100, 120))).Read("ahi.mae"),
            Has.Property("Value").Null.And.Property("Coverage").Property("Share").Zero
        );
        Are(Score(truth, Staged("S", 600)).Values("ahi.mae apnea.sensitivity"), null, null);
    }

    [Test]
    public void AnIndex_IsCoveredNoBetterThanItsSleepOrItsMinutes()
    {
        var events = Events(Apnea(100, 120));
        var truth = Staged("S S S S", 600).Or(events).Or(Minutes(false, true, false, false));
        double Share(Findings found) => Score(truth, found.Or(events)).Read("ahi.mae")!.Coverage.Share;
        Assert.That((Share(Staged("S S S ?", 600)), Share(Staged("S S S S", 600).Or(Minutes(false, true)))), Is.EqualTo((0.75, 0.5)));
    }

    [Test]
    public void Minutes_AreCalledByTheTable_OrByEvents()
    {
        var truth = Minutes(true, true, false, false, null, false);
        const string all = "apnea.minute_sensitivity apnea.specificity apnea.minute_accuracy apnea.coverage apnea.class_coverage";
        Are(Score(truth, Minutes(true, null, true, false, true, false)).Values(all), 1, 2.0 / 3, 0.75, 0.8, 0.5);
        Are(Score(truth, Events(Apnea(40, 65), Apnea(176, 200))).Values(all), 1, 2.0 / 3, 0.8, 1, 1);
        Are(
            Score(truth, Minutes(false, false, false, false).Or(Events(Apnea(40, 65), Apnea(130, 131)))).Values(all),
            0,
            0.5,
            0.25,
            0.8,
            2.0 / 3
        );
        Are(Score(truth, Minutes(true, false, false).Shift(60)).Values("apnea.minute_accuracy apnea.coverage"), 1, 0.6);
        Are(Score(truth.Shift(60), Minutes(false, true, true, false, false)).Values("apnea.minute_accuracy"), 1);
    }

    [Test]
    public void FalseMovements_AreCountedOverTheHoursThatWereScoredForThem()
    {
        var twitch = Event(BodyEventType.MicroMovement, 100, 101);
        var found = Events(twitch, Event(BodyEventType.MicroMovement, 200, 201), Event(BodyEventType.PosturalShift, 300, 310));
        var scored = Score(Hour.Or(Events(twitch)) with { InBed = [new(0, 1800)] }, found);
        Are(scored.Values("movement.false_per_hour micro_movement.false_per_hour bed_exit.false_per_hour movement.f1"), 4, 2, 0, 1.0 / 3);
        Assert.That(new[] { scored, Score(Hour.Or(Hearts(60)), found) }.Read("movement.false_per_hour")!.Value, Is.EqualTo(4));
        Assert.That(Score(Hour.Or(Events(twitch)), Events()).Read("bed_exit.recall"), Is.Null, "none to find");
    }

    [Test]
    public void AnEmptyBed_IsJudgedOnTheRowsThatLieWhollyInIt()
    {
        var truth = Hour.Or(Events(Event(BodyEventType.BedExit, 20, 150)));
        var found = Staged("S S W W W S")
            .Or(Hearts(60, None, 60, None, None, 60))
            .Or(Beats(30.5, 100, 149.5))
            .Or(Lying((Posture.Left, 0, 61), (Posture.Left, 149, 200)))
            .Or(Events(Apnea(50, 70), Event(BodyEventType.Snore, 125, 126), Event(BodyEventType.MicroMovement, 100, 101)));
        var score = Score(truth, found);
        Are(score.Values("empty_bed.vitals empty_bed.sleep empty_bed.posture empty_bed.events"), 0.5, 0.25, 0.25, 0.75);
        Assert.That((score.Read("empty_bed.vitals")!.At!.TimeS, score.Read("empty_bed.vitals")!.Coverage.ScorableS), Is.EqualTo((60, 120)));
        Are(
            Score(truth, new Findings()).Values("empty_bed.vitals empty_bed.sleep empty_bed.posture empty_bed.events"),
            null,
            null,
            null,
            null
        );
    }

    [Test]
    public void ANightThatTheFindingsLack_LeavesThePersonWithoutAValue()
    {
        var (given, lacking) = (Score(Hearts(60), Hearts(61)), Score(Hearts(60), new Findings { IsAbsent = true }));
        Assert.That(new[] { given, lacking }.Read("heart_rate.mae")!.Value, Is.Null);
        Assert.That(new[] { given, Score(Hour, new Findings { IsAbsent = true }) }.Read("heart_rate.mae")!.Value, Is.EqualTo(1));
    }

    [Test]
    public Task TheCatalog_SaysAllOfEachMetric() =>
        Snapshot.Match(
            string.Join(
                '\n',
                MetricCatalog.All.Select(metric =>
                    Invariant($"{metric.Name} | {metric.TitleWithUnit} | {metric.Better} in {metric.Lowest}..{metric.Highest}, by ")
                    + Invariant($"{metric.Tolerance} | {metric.Reads} | {metric.CoverageName} | {metric.SliceStandIn} | ")
                    + Invariant($"{metric.WithUnit(metric.Format(1.23456))}")
                    + (metric.IsOfWholeNights ? " | whole nights" : "")
                    + (metric.IsSteady ? " | steady" : "")
                    + (metric.IsOfTheBody ? " | body" : "")
                    + (MetricCatalog.Headlines.Contains(metric.Name) ? " | headline" : "")
                )
            )
        );
}
