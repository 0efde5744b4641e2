using SleepBench.Reports;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Scoring;
using static SleepBench.Tests.Support.Paper;

namespace SleepBench.Tests.Reports;

/// <summary>The judge and its words, on two hours of a heart at 60 bpm whose last half hour is REM, lying left.</summary>
internal sealed class JudgeTests
{
    private const int Rows = 240;

    private static readonly Findings Truth = Staged("N2 N2 N2 R", 1800)
        .Or(Hearts(Enumerable.Repeat(60.0, Rows)))
        .Or(Lying((Posture.Supine, 0, 5400), (Posture.Left, 5400, 7200)));

    private static readonly Gate Mae = new() { Metric = "heart_rate.mae", Max = 2 };
    private static readonly Slice InRem = new() { Stage = [Stage.Rem] };

    private static RecordingScore Off(string subject, Func<int, double> errorOfRow, Findings? truth = null) =>
        Score(truth ?? Truth, Hearts(Enumerable.Range(0, Rows).Select(row => 60 + errorOfRow(row))), subject);

    private static RecordingScore HighInRem(string subject, double bpm) => Off(subject, row => row >= 180 ? bpm : 0);

    private static RecordingScore WithRem(string subject, double remS, double errorBpm) =>
        Off(subject, _ => errorBpm, new Findings { Hypnogram = new(30, [new(0, remS, Stage.Rem), new(remS, 7200, Stage.N2)]) }.Or(Truth));

    private static DetectorResult Detector(RecordingScore[] scores) =>
        new(new DetectorIdentity("d", "", "", new Dictionary<string, object?>()), scores, null);

    private static GateResult Judge(Gate gate, params RecordingScore[] scores) =>
        GateWording.Result(new Judgement(gate, scores), Detector(scores));

    private static List<string> Caveats(Gate gate, params RecordingScore[] scores) =>
        [.. GateWording.Caveats([(new Judgement(gate, scores), Detector(scores))])];

    [Test]
    public void ASlice_ShowsWhatTheNightsMeanHides()
    {
        RecordingScore[] scores = [HighInRem("ann", 1), HighInRem("bob", 6)];
        Assert.That(Judge(Mae, scores), Has.Property("Passed").True.And.Property("Value").EqualTo(0.875).And.Property("FailedAt").Null);
        var narrowed = Judge(Mae with { Where = InRem, Requirement = ["SRS-12"] }, scores);
        Assert.That(
            (narrowed.Passed, narrowed.Scope, narrowed.Requirement, narrowed.Message),
            Is.EqualTo(
                (
                    false,
                    "in REM",
                    "SRS-12",
                    "SRS-12: d, Heart rate, mean absolute error [heart_rate.mae] in REM is 3.50 bpm (mean of 2 subjects); "
                        + "needs at most 2 bpm, "
                        + "over by 1.50 bpm. Worst: bob in REM."
                )
            )
        );
    }

    [TestCase(Facet.Hour, 3, "from hour 1 to 2", "bob from hour 1 to 2, most of all in REM (6.00 bpm), lying left (6.00 bpm)")]
    [TestCase(Facet.Stage, 6, "in REM", "bob in REM")]
    [TestCase(Facet.Posture, 6, "lying left", "bob lying left")]
    public void TheWorstSlice_Decides(Facet each, double value, string slice, string where)
    {
        var result = Judge(Mae with { Each = each, On = GateStatistic.Worst }, HighInRem("ann", 1), HighInRem("bob", 6));
        Assert.That(
            (result.Passed, result.Value, result.WorstSubject, result.WorstSlice, result.FailedAt),
            Is.EqualTo((false, value, "bob", slice, where))
        );
        Assert.That(result.Message, Does.Contain("(bob, the worst of 2 subjects)"));
    }

    [Test]
    public void ASliceThatFailsOnCoverage_Decides_BeforeOneThatPassesNarrowly()
    {
        var result = Judge(Mae with { Each = Facet.Hour }, Off("ann", row => row < 120 ? 2
                : row < 150 ? 0
                : None));
        Assert.That((result.Passed, result.Value, result.Coverage, result.WorstSlice), Is.EqualTo((false, 0, 0.25, "from hour 1 to 2")));
        Assert.That(
            result.Message,
            Does.EndWith(
                "It scored only 25% of what could be scored; needs 70%. Worst: ann from hour 1 to 2, most of all in REM (0% scored), "
                    + "lying left (0% scored)."
            )
        );
    }

    [Test]
    public void AFailure_SaysWhoAndWhen()
    {
        Assert.That(
            Judge(Mae with { Max = 1 }, HighInRem("ann", 8)).FailedAt,
            Is.EqualTo("ann, most of all from hour 1 to 2 (4.00 bpm), in REM (8.00 bpm), lying left (8.00 bpm)")
        );
        var spike = Off("bob", row => row == 125 ? 140 : 0);
        var tail = new Gate
        {
            Metric = "heart_rate.max_error",
            Max = 60,
            On = GateStatistic.Pooled,
        };
        Assert.That(Judge(tail, HighInRem("ann", 8), spike).FailedAt, Is.EqualTo("bob, 1:02:30 into the recording"));
        var second = new RecordingScore(
            new Exam("night-2", "bob", WallClock.Unknown, Hearts(60, 60).Shift(-90)),
            Hearts(200, 60).Shift(-90)
        );
        Assert.That(Judge(tail, second).FailedAt, Is.EqualTo("bob, -0:01:30 into night-2"));
    }

    [Test]
    public void AKappa_IsPlacedByItsAccuracy_AndAWholeNightsFigureIsNot()
    {
        var score = Score(Truth, Staged("N2 N2 N2 N2", 1800));
        Assert.That(
            Judge(new Gate { Metric = "stages.kappa", Min = 0.5 }, score).Message,
            Does.Contain(
                "needs at least 0.5, short by 0.500. Worst: ann, most of all from hour 1 to 2 (accuracy 0.500), in REM (accuracy 0.000)"
            )
        );
        Assert.That(
            Judge(
                new Gate
                {
                    Metric = "rem_time.bias",
                    Min = -5,
                    Max = 5,
                },
                score
            ).Message,
            Does.EndWith("needs -5 to 5 min, short by 25.0 min. Worst: ann.")
        );
    }

    [Test]
    public void AThinSlice_NeverPassesInSilence()
    {
        var gate = Mae with { Where = InRem };
        var alone = Judge(gate, WithRem("ann", 270, 0));
        Assert.That((alone.Passed, alone.Value), Is.EqualTo((false, (double?)null)));
        Assert.That(
            alone.Message,
            Does.EndWith("never passes: the slice is too thin to judge, with under 5 min of reference ('min_slice').")
        );
        Assert.That(Judge(gate, WithRem("ann", 300, 0)).Passed);

        RecordingScore[] both = [WithRem("ann", 270, 9), WithRem("bob", 600, 1)];
        Assert.That(Judge(gate, both), Has.Property("Passed").True.And.Property("ThinSlices").EqualTo(new List<string> { "ann in REM" }));
        Assert.That(Caveats(gate, both), Is.EqualTo(["too thin to judge, and left out of a gate on slices: 'ann in REM'"]));
        Assert.That(Judge(Mae with { Each = Facet.Stage, Max = 6 }, both).ThinSlices, Is.EqualTo(["ann in REM"]));
        Assert.That(Caveats(gate, both[0]), Is.Empty, "its failure says so");
        Assert.That(Judge(Mae, Score(Hearts(60), Hearts(61))).Passed, "a whole recording is never too thin");
    }

    [Test]
    public void APooledSlice_TakesInTheThinOnes()
    {
        var gate = Mae with { Where = InRem, On = GateStatistic.Pooled };
        var result = Judge(gate, WithRem("ann", 150, 9), WithRem("bob", 150, 1));
        Assert.That((result.Passed, result.Value, result.ThinSlices.Count), Is.EqualTo((false, 5, 0)));
        Assert.That(result.Message, Does.Contain("(pooled over 2 subjects)"));
        Assert.That(
            Judge(gate, WithRem("ann", 150, 1), WithRem("bob", 120, 1)),
            Has.Property("Passed").False.And.Property("ThinSlices").Count.EqualTo(2)
        );
    }

    [Test]
    public void InAPooledSlice_OnePersonMayAbstain_ButNotAllNight()
    {
        var gate = Mae with { Where = InRem, On = GateStatistic.Pooled, MinCoverage = 0.5 };
        var abstaining = Judge(gate, HighInRem("ann", 1), HighInRem("bob", None));
        Assert.That(abstaining.Passed);
        Assert.That(abstaining.Message, Does.EndWith("needs at most 2 bpm. The figure is over the 50% that it scored."));
        Assert.That(
            Judge(gate, HighInRem("ann", 1), Off("bob", _ => None)).Message,
            Does.EndWith("no value for 1 of 2 subjects, such as bob.")
        );
        Assert.That(Judge(gate, HighInRem("ann", None)).Message, Does.EndWith("the findings give no value there, for 'ann'."));
        Assert.That(
            Judge(gate with { On = GateStatistic.Mean }, HighInRem("ann", 1), HighInRem("bob", None)),
            Has.Property("Passed").False.And.Property("WorstSubject").EqualTo("bob")
        );
    }

    [Test]
    public void ASliceThatTheReferenceLacks_Fails_AndOneThatAPersonLacksIsNamed()
    {
        var gate = Mae with { Where = new Slice { Stage = [Stage.Deep] } };
        Assert.That(
            Judge(gate, HighInRem("ann", 0)).Message,
            Does.EndWith("in deep sleep is undefined, which never passes: the reference has nothing to measure it against in that slice.")
        );
        RecordingScore[] scores = [HighInRem("ann", 0), Off("bob", _ => 0, Staged("N3", 7200).Or(Truth))];
        Assert.That(Judge(gate, scores).Message, Does.Contain("(mean of 1 subject, 1 more with no reference for it)"));
        Assert.That(
            Caveats(gate, scores),
            Is.EqualTo(["the gates on heart_rate.mae in deep sleep leave out 'ann', whose reference has nothing to measure it against"])
        );
    }

    [Test]
    public void OnePersonsLowCoverage_FailsTheWorst_AndIsOtherwiseNamed()
    {
        RecordingScore[] scores = [Off("ann", _ => 1), Off("bob", row => row < 120 ? 0 : None)];
        Assert.That(
            Judge(Mae with { On = GateStatistic.Worst }, scores),
            Has.Property("Passed").False.And.Property("WorstSubject").EqualTo("bob").And.Property("Coverage").EqualTo(0.5)
        );
        Assert.That(Judge(Mae, scores), Has.Property("Passed").True.And.Property("Coverage").EqualTo(0.75));
        Assert.That(
            Caveats(Mae, scores),
            Is.EqualTo(["d scored under 70% of 'bob'; only a gate on the worst subject fails for that alone"])
        );
        Assert.That(
            Caveats(Mae with { On = GateStatistic.Worst }, scores).Concat(Caveats(Mae with { MinCoverage = 0.5 }, scores)),
            Is.Empty
        );
    }

    [Test]
    public void AClassThatOnePersonsFindingsSkip_NamesThem()
    {
        RecordingScore[] scores =
        [
            Score(Truth, Lying((Posture.Supine, 1800, 5400), (Posture.Left, 5400, 7200)), "ann"),
            Score(Truth, Lying((Posture.Supine, 0, 5400), (Posture.Left, 5400, 5580)), "bob"),
        ];
        Assert.That(
            Judge(
                new Gate
                {
                    Metric = "posture.accuracy",
                    Min = 0.9,
                    On = GateStatistic.Worst,
                },
                scores
            ).Message,
            Does.Contain(
                "The figure is over the 75% that it scored. It scored only 10% of the reference's left; every class needs 50%. Worst: "
                    + "bob, most"
            )
        );
    }

    [Test]
    public void Bounds_NeedTwoPeople()
    {
        RecordingScore[] scores = [Off("ann", _ => 1), Off("bob", _ => 2), Off("cy", _ => 1.5)];
        var (lower, upper) = (
            Judge(Mae with { On = GateStatistic.LowerBound }, scores),
            Judge(Mae with { On = GateStatistic.UpperBound }, scores)
        );
        Assert.That((lower.Value < 1, upper.Value > 2, lower.Passed, upper.Passed), Is.EqualTo((true, true, true, false)));
        Assert.That(
            lower.Message + upper.Message,
            Does.Contain("(lower 95% bound over 3 subjects)").And.Contain("(upper 95% bound over 3 subjects)")
        );
        Assert.That(
            Judge(Mae with { On = GateStatistic.UpperBound }, scores[0]).Message,
            Does.EndWith("an interval needs at least two subjects.")
        );
    }

    [TestCase("heart_rate.mae", "the detector gives no beats, vitals, postures or events")]
    [TestCase("events.ap", "the findings have no onsets and wakeups (submission.csv)")]
    [TestCase("sdnn.mae", "the reference has nothing to measure it against")]
    public void AnUndefinedFigure_SaysWhy(string metric, string why) =>
        Assert.That(
            Judge(Mae with { Metric = metric }, Score(Truth with { SleepEvents = [new(SleepEventType.Onset, 0, 1)] }, Staged("S"))),
            Has.Property("Passed")
                .False.And.Property("ValueText")
                .EqualTo("undefined")
                .And.Property("Message")
                .EndsWith($"never passes: {why}.")
        );

    [Test]
    public void AResult_CarriesItsGatesLimits_AndAPassIsNotUncovered()
    {
        var (gate, score) = (Mae with { Min = 0.5 }, Off("ann", _ => 1));
        var result = Judge(gate, score);
        Assert.That((result.Min, result.Max, result.Message[..3]), Is.EqualTo((0.5, 2, "d, ")));
        Assert.That(new Judgement(gate, [score]).Deciding!.IsOnlyUncovered, Is.False);
    }

    [Test]
    public void ADetectorThatBroke_FailsEveryGate()
    {
        var broken = new DetectorResult(Detector([]).Identity, [], "it crashed");
        var result = GateWording.Result(new Judgement(Mae, []), broken);
        Assert.That((result.Passed, result.Message.EndsWith("the detector broke.", StringComparison.Ordinal)), Is.EqualTo((false, true)));
    }

    [Test]
    public void InAStudy_AScorerWhoMarkedNoEvents_IsPointedToTheKeyForThat()
    {
        var apneas = Truth.Or(Events(Apnea(100, 120)));
        RecordingScore[] scores = [Score(apneas, apneas), Score(Truth, apneas, "bob")];
        var judgement = new Judgement(new Gate { Metric = "apnea.sensitivity", Min = 0.5 }, scores);
        var study = new DetectorResult(Detector([]).Identity, scores, null, new());
        Assert.That(GateWording.Caveats([(judgement, study)]).Single(), Does.EndWith("say so with 'scored_events'"));
        Assert.That(
            Caveats(judgement.Gate, scores),
            Is.EqualTo(["the gates on apnea.sensitivity leave out 'bob', whose reference has nothing to measure it against"])
        );
    }

    [Test]
    public void AModelsOwnTrainingPeople_FailAGate_UnlessAllowed()
    {
        RecordingScore[] scores = [Off("ann", _ => 0), Off("bob", _ => 0) with { IsOfTrainingPerson = true }];
        Assert.That(Judge(Mae, scores), Has.Property("Passed").False.And.Property("Message").Contains("its own training people ('bob')"));
        Assert.That(Judge(Mae with { AllowsTrainingPeople = true }, scores).Passed);
    }

    [Test]
    public void ALimit_Passes_UnlessItIsStrict()
    {
        var gate = new Gate { Min = 1, Max = 2 };
        double?[] values = [0.99, 1, 1.5, 2, 2.01, null, double.NaN];
        Assert.That(values.Select(gate.Admits), Is.EqualTo([false, true, true, true, false, false, false]));
        Assert.That(values.Select((gate with { IsStrict = true }).Admits), Is.EqualTo([false, false, true, false, false, false, false]));
        Assert.That(Judge(Mae, Off("ann", _ => 2.0003)).Message, Does.Contain("is 2.0003 bpm").And.Contain("over by 0.0003 bpm"));
        Assert.That((Coverage.Percent(0.6999), Coverage.Percent(0.29)), Is.EqualTo(("69.9%", "29%")));
    }

    [Test]
    public void AGatesScope_IsInWords()
    {
        Gate[] gates =
        [
            Mae,
            Mae with
            {
                Each = Facet.Group,
            },
            Mae with
            {
                Each = Facet.Hour,
                Where = InRem,
            },
            Mae with
            {
                Where = new Slice { Group = "a" },
            },
        ];
        Assert.That(
            gates.Select(gate => (gate.Scope, gate.IsOfTime)),
            Is.EqualTo(
                new (string?, bool)[] { (null, false), ("each group", false), ("each hour, in REM", true), ("in the group 'a'", false) }
            )
        );
    }
}
