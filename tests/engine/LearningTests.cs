using CsCheck;
using SleepBench.Engine.Hrv;
using SleepBench.Engine.Learning;
using SleepBench.Engine.Training;
using SleepBench.Engine.Wrist.Learned;
using SleepBench.Reports.Scoring;
using SleepBench.Scenarios.Training;

namespace SleepBench.Tests.Engine;

internal sealed class LearningTests
{
    private static Example Night(string person, int day = 0, Evidence evidence = Evidence.Recorded) =>
        new(
            person,
            new RecordingInfo(Invariant($"{day}"), new WallClock(Make.Time("2026-03-02T23:00Z").AddDays(day)), []),
            evidence,
            null!,
            new Findings()
        );

    private static List<double> Beats(double minutes, Func<double, double> intervalS)
    {
        List<double> timesS = [0];
        while (timesS[^1] < 60 * minutes)
        {
            timesS.Add(timesS[^1] + intervalS(timesS[^1]));
        }

        return timesS;
    }

    [Test]
    public void RollingMeans_EqualThePlainOnes() =>
        Gen.Select(
                Gen.OneOf(Gen.Const(float.NaN), Gen.Int[-9, 9].Select(value => (float)value)).Array[0, 30],
                Gen.Int[-12, 12],
                Gen.Int[0, 12]
            )
            .Always(given =>
            {
                var (values, from, width) = given;
                return Rolling
                    .Mean(values, from, from + width)
                    .Index()
                    .All(mean =>
                        values.Where((value, i) => i >= mean.Index + from && i <= mean.Index + from + width && !float.IsNaN(value)).ToList()
                            is [_, ..] known
                            ? Math.Abs(known.Average() - mean.Item) < 1e-4
                            : float.IsNaN(mean.Item)
                    );
            });

    [Test]
    public void HeartFeatures_FindTheRateTheBreathingAndTheCycle()
    {
        var beats = Beats(20, timeS => 0.8 * Math.Exp((0.03 * double.SinPi(2 * 0.25 * timeS)) + (0.06 * double.SinPi(2 * timeS / 50))));
        var table = HeartFeatures.Of(new Tachogram(beats, 40));
        Assert.That(table["log_rate_mean5"][20], Is.EqualTo(-Math.Log(0.8)).Within(0.01));
        Assert.That(table["breath_hz"][20], Is.EqualTo(0.25).Within(0.01));
        Assert.That(table["repeat_s"][20], Is.EqualTo(50).Within(2));
        Assert.That(table["surge_count_mean5"][20], Is.EqualTo(240 / 50.0).Within(0.5));
    }

    [Test]
    public void Heart_AbstainsWhereThereAreNoBeats_AndOnTooFew()
    {
        var random = new RandomStream(1, "beats");
        var beats = Beats(90, _ => random.LogNormal(0.9, 0.03)).FindAll(timeS => timeS is < 1800 or > 3600);
        var found = BeatChannel.Source("gap", WallClock.Unknown, beats).Detect("heart");
        Assert.That(found.Letters()[64..116], Is.EqualTo(new string('?', 52)));
        Assert.That(found.Letters()[..56], Does.Not.Contain("?"));
        Assert.That((found.Body!.ApneaMinutes![10], found.Body.ApneaMinutes[45]), Is.EqualTo(((bool?)false, (bool?)null)));
        var few = BeatChannel.Source("few", WallClock.Unknown, beats[..100]).Detect("heart");
        Assert.That(
            (few.Letters().Trim('?'), few.Notes.Single()),
            Is.EqualTo(("", "there are under 10 minutes of regular beats, which is too little to judge"))
        );
    }

    [Test]
    public void TheDecoder_SaysWhatDecidedEachEpoch()
    {
        float[][] rows =
        [
            [0.02f, 0.9f, 0.06f, 0.02f],
            [0.02f, 0.45f, 0.51f, 0.02f],
            [0.02f, 0.9f, 0.06f, 0.02f],
            [0, 1, 0, 0],
            [0, 1, 0, 0],
        ];
        var scores = new Scores(30, Outputs.Stages, [.. Enumerable.Range(0, 4).Select(stage => rows.Select(row => row[stage]).ToArray())]);
        var calls = new StageDecoder(Smoother.Hmm).Calls(
            scores,
            epoch => epoch < 4,
            epoch => epoch == 3 ? new EpochCall(Stage.Wake, 1, StageMethod.Rule) : null
        );
        Assert.That(
            calls.Select(call => $"{call.Stage} {call.Method}"),
            Is.EqualTo(["Light Ml", "Light Smoother", "Light Ml", "Wake Rule", "Unscored "])
        );
        Assert.That(calls[..3].Select(call => call.Confidence), Has.All.InRange(0.5, 0.99));
    }

    [TestCase(26, 4, new[] { 10, 70 })]
    [TestCase(1, 4, new[] { 10 })]
    [TestCase(12, 18, new[] { 10, 70 })]
    [TestCase(9, 12, new[] { 10 })]
    [TestCase(20, 30, new[] { 10 })]
    public void ADozeAtTheEnd_LeavesTheWakeupBeforeIt(int awakeMin, int asleepMin, int[] eventsMin)
    {
        (Stage Stage, int Minutes)[] bouts = [(Stage.Wake, 10), (Stage.Light, 60), (Stage.Wake, awakeMin), (Stage.Light, asleepMin)];
        EpochCall[] calls = [.. bouts.SelectMany(bout => Enumerable.Repeat(new EpochCall(bout.Stage, 1, null), bout.Minutes))];
        var found = StageDecoder.Findings(calls, 60, 60 * calls.Length, WallClock.Unknown);
        Assert.That(found.SleepEvents!.Select(edge => edge.TimeS / 60), Is.EqualTo(eventsMin));
    }

    [Test]
    public void ADozeInTwoParts_LeavesTheWakeupBeforeBoth()
    {
        (Stage Stage, int Minutes)[] bouts = [(Stage.Light, 60), (Stage.Wake, 20), (Stage.Light, 2), (Stage.Wake, 1), (Stage.Light, 4)];
        EpochCall[] calls = [.. bouts.SelectMany(bout => Enumerable.Repeat(new EpochCall(bout.Stage, 1, null), bout.Minutes))];
        var found = StageDecoder.Findings(calls, 60, 60 * calls.Length, WallClock.Unknown);
        Assert.That(found.SleepEvents!.Select(edge => (edge.Type, edge.TimeS / 60)), Is.EqualTo(new[] { (SleepEventType.Wakeup, 60.0) }));
    }

    [TestCase("", "onset 100 0.9, onset 200 0.2, onset 3000 0.02, wakeup 1000 0.4, wakeup 1100 0.004")]
    [TestCase("floor", "onset 100 0.9, onset 200 0.2, onset 3000 0.02, wakeup 1000 0.4")]
    [TestCase("night", "onset 100 0.9, onset 200 0.2, wakeup 1000 0.4, wakeup 1100 0.004")]
    [TestCase("sure", "onset 100 0.9, onset 3000 0.02, wakeup 1000 0.4, wakeup 1100 0.004")]
    [TestCase("boost", "onset 100 1.8, onset 200 0.2, onset 3000 0.04, wakeup 1000 1.2, wakeup 1100 0.004")]
    [TestCase("series", "")]
    public void EachStepAfterTheWristModel_WorksAlone(string step, string events)
    {
        var none = new LearnedWrist
        {
            Floor = 0.001,
            SeriesFloor = 0,
            NightFloor = 0,
            SureAbove = 1,
            OnsetBoost = 1,
            WakeupBoost = 1,
        };
        var options = step switch
        {
            "floor" => none with { Floor = 0.005 },
            "night" => none with { NightFloor = 0.03 },
            "sure" => none with { SureAbove = 0.82 },
            "boost" => none with { OnsetBoost = 2, WakeupBoost = 3 },
            "series" => none with { SeriesFloor = 0.5 },
            _ => none,
        };
        float[][] curves = [new float[4000], new float[4000], new float[4000]];
        (curves[1][100], curves[1][105], curves[1][200], curves[1][3000], curves[2][1000], curves[2][1100]) = (
            0.9f,
            0.8f,
            0.2f,
            0.02f,
            0.4f,
            0.004f
        );
        var found = EventPeaks.Of(
            options,
            new Scores(30, Outputs.SleepAndEvents, curves),
            new WallClock(Make.Time("2026-03-02T22:00Z")),
            _ => 1
        );
        Assert.That(
            string.Join(
                ", ",
                found
                    .OrderBy(edge => edge.Type)
                    .Select(edge => Invariant($"{(edge.Type == SleepEventType.Onset ? "onset" : "wakeup")} {edge.TimeS / 30} {edge.Score}"))
            ),
            Is.EqualTo(events)
        );
    }

    [Test]
    public void EventCandidates_AreThoseOfTryingEveryPlace([Values(1, 2, 3)] int seed)
    {
        var random = new RandomStream(seed, "curve");
        float[] curve = [.. Enumerable.Range(0, 300).Select(_ => random.Chance(0.2) ? (float)random.Uniform(0.01, 1) : 0)];
        double whole = curve.Sum() + (0.3 * 3 * Math.Sqrt(Math.Tau));
        var left = (
            from steps in StepNumbers.KaggleTolerances
            from row in Enumerable.Range(0, curve.Length)
            select (Row: row, ReachS: 5 * steps)
        ).ToList();
        static bool Hits(double timeS, (int Row, double ReachS) one) => Math.Abs((30 * one.Row) - timeS) < one.ReachS;
        double Gain(double timeS) => left.Where(one => Hits(timeS, one)).Sum(one => curve[one.Row] / whole / 10);
        var found = EventCandidates.Of(curve, 30, 90, 0.005);
        Assert.That(found, Has.Count.GreaterThan(5));
        foreach (var (timeS, chance) in found)
        {
            double best = Enumerable.Range(0, curve.Length - 1).Max(row => Gain((30 * row) + 15));
            Assert.That(new[] { chance, Gain(timeS) }, Is.All.EqualTo(best).Within(1e-6));
            left.RemoveAll(one => Hits(timeS, one));
        }
    }

    [Test]
    public void AFlatOrTinyCurve_HasNoCandidates()
    {
        float[][] curves = [[], [1], new float[100]];
        Assert.That(curves.SelectMany(curve => EventCandidates.Of(curve, 30, 90, 0)), Is.Empty);
    }

    [TestCase(90.0, false, 15)]
    [TestCase(90.0, true, 0)]
    [TestCase(null, false, 0)]
    public void OnlyAModelThatNamesItsBell_HasEventsPlacedByChance_EachNightAlone(double? sdS, bool asksForPeaks, int offsetS)
    {
        float[] curve = new float[8000];
        (curve[100], curve[101], curve[2980], curve[2981]) = (0.9f, 0.9f, 0.9f, 0.9f);
        var found = EventPeaks
            .Of(
                new LearnedWrist { PeakDistance = asksForPeaks ? TimeSpan.FromMinutes(5) : null },
                new Scores(30, Outputs.SleepAndEvents, [curve, curve, curve]) { EventSdS = sdS },
                new WallClock(Make.Time("2026-03-02T22:00Z")),
                _ => 1
            )
            .FindAll(edge => edge.Type == SleepEventType.Onset);
        Assert.That(found.Select(edge => edge.TimeS % 86_400), Has.Exactly(2).Items.And.All.EqualTo(3000).Within(45));
        Assert.That(found.Select(edge => edge.TimeS % 30), Is.All.EqualTo(offsetS));
        Assert.That(found[1].Score, Is.EqualTo(found[0].Score));
    }

    [Test]
    public void Labels_LeaveTheUnscoredOut_AndBellAroundEvents()
    {
        var reference = new Findings
        {
            Hypnogram = Make.Stages("W ? N2 N3 R"),
            SleepEvents = [new SleepEvent(SleepEventType.Onset, 60, 1)],
        };
        float[][] labels = Labels.Of(reference, ["light", "asleep", "onset", "wakeup"], 30, 9);
        Assert.That(labels[0][..6], Is.EqualTo([0, float.NaN, 1, 0, 0, float.NaN]));
        Assert.That(labels[1][..6], Is.EqualTo([0, float.NaN, 1, 1, 1, float.NaN]));
        Assert.That(new[] { labels[2][2], labels[2][8], labels[3].Max() }, Is.EqualTo([1, Math.Exp(-0.5), 0]).Within(1e-6));
    }

    [Test]
    public void ApneaLabels_ThatStartLate_StayAtTheirOwnTime()
    {
        var reference = new Findings { Body = new BodyFindings(null, null, null, null, [true, false]) { MinutesFromS = 60 } };
        Assert.That(Labels.Of(reference, Outputs.Apnea, 30, 7)[0], Is.EqualTo([float.NaN, float.NaN, 1, 1, 0, 0, float.NaN]));
    }

    [Test]
    public void Folds_HoldEveryoneOutOnce_AndNeverSplitAPerson() =>
        Gen.Select(Gen.Int[0, 12].Array[2, 40].Where(people => people.Distinct().Count() > 1), Gen.Int[2, 7])
            .Always(
                (people, folds) =>
                {
                    var nights = people.Select(person => Night(Invariant($"p{person}"), evidence: (Evidence)(person % 3))).ToList();
                    var splits = Splits.Of(nights, SplitKind.Folds, folds, people.Length);
                    return splits.Sum(split => split.HeldOut.Count) == nights.Count
                        && splits.TrueForAll(split =>
                            split.Training.Count + split.HeldOut.Count == nights.Count
                            && !split.Training.IntersectBy(split.HeldOut.Select(one => one.Person), one => one.Person).Any()
                        );
                }
            );

    [Test]
    public void APersonalModel_IsMeasuredOnlyOnLaterNights() =>
        Assert.That(
            Splits
                .Of([Night("ann", 3), Night("ann", 1), Night("ann", 2)], SplitKind.Time, 5, 1)
                .Select(split =>
                    string.Join(
                        '|',
                        new[] { split.Training, split.HeldOut }.Select(side => string.Concat(side.Select(one => one.Recording.Name)))
                    )
                ),
            Is.EqualTo(["1|2", "12|3"])
        );

    [Test]
    public void Subsets_ShareNobody_AndFollowTheSeedAlone()
    {
        string[] people = [.. Enumerable.Range(0, 30).Select(person => Invariant($"p{person}"))];
        Assert.That(Enumerable.Range(1, 3).SelectMany(number => Splits.Subset(people, 10, number, 1)), Is.EquivalentTo(people));
        Assert.That(
            Splits.Subset(people.Reverse(), 10, 2, 1),
            Is.EquivalentTo(Splits.Subset(people, 10, 2, 1)).And.Not.EquivalentTo(Splits.Subset(people, 10, 2, 2))
        );
        Assert.That(() => Splits.Subset(people, 10, 4, 1), Throws.TypeOf<InputException>().With.Message.Contains("at least 40"));
    }

    // Agreement is 6 of 10, and chance (5·3 + 5·5) / 100.
    [Test]
    public void AnAbstention_IsAMiss()
    {
        var matrix = new ConfusionMatrix(
            2,
            [
                (Stage.Wake, Stage.Wake, 2),
                (Stage.Wake, Stage.Sleep, 1),
                (Stage.Wake, Stage.Unscored, 2),
                (Stage.Sleep, Stage.Sleep, 4),
                (Stage.Sleep, Stage.Wake, 1),
                (Stage.Unscored, Stage.Sleep, 9),
            ]
        );
        Assert.That(HeldOutScore.WithMisses(matrix), Is.EqualTo((0.6, 1 / 3.0)).Within(1e-12));
    }

    [Test]
    public void ExportedTrees_EqualLightGbm_WithMissingValues_AndShapValuesAddUp()
    {
        var random = new RandomStream(1, "trees");
        float[] values =
        [
            .. Enumerable.Range(0, 1200).Select(cell => cell % 3 == 1 && random.Chance(0.3) ? float.NaN : (float)random.Gaussian()),
        ];
        float[] labels =
        [
            .. values
                .Chunk(3)
                .Select(row =>
                    float.IsNaN(row[1]) ? 2f
                    : row[0] + row[2] > 0.3 ? 1
                    : 0
                ),
        ];
        using var booster = new Booster(
            "objective=multiclass num_class=3 verbosity=-1 num_threads=1",
            new Matrix(values, labels, Array.ConvertAll(labels, _ => 1f)),
            null
        );
        Enumerable.Range(0, 20).ToList().ForEach(_ => booster.Grow());
        values[0] = values[5] = float.NaN;
        using var graph = new OnnxGraph(TreeOnnx.Of([booster.ToText()], 3, 3), "trees");
        double[] expected = booster.Predict(values, 3, 3);
        Assert.That(graph.Run(values, [400, 3], [400, 3]), Is.EqualTo(expected).Within(1e-5));
        double[] odds = [.. booster.Shap(values[..3], 3, 3).Chunk(4).Select(parts => Math.Exp(parts.Sum()))];
        Assert.That(odds.Select(one => one / odds.Sum()), Is.EqualTo(expected[..3]).Within(1e-9));
    }

    [Test]
    public void Heart_AbstainsOnChaosAndOnAFixedRate([Values(0, 0.6)] double spreadS)
    {
        var random = new RandomStream(1, "chaos");
        var found = BeatChannel.Source("odd", WallClock.Unknown, Beats(60, _ => random.Uniform(1 - spreadS, 1 + spreadS))).Detect("heart");
        Assert.That(found.Letters(), Is.EqualTo(new string('?', found.Letters().Length)).And.Not.Empty);
    }

    [Test]
    public void SimulatedPeopleWhoOpenWithTheSameFlicker_AreToldApart()
    {
        static List<string> Marks(int remMinutes) =>
            TrainingPerson.MarksOf(
                "s001",
                Evidence.Simulated,
                new Findings
                {
                    Hypnogram = Make.Bouts(
                        30,
                        [
                            .. Enumerable.Range(0, 14).Select(bout => (bout % 2 == 0 ? Stage.Light : Stage.Deep, 1)),
                            (Stage.Rem, remMinutes),
                            (Stage.Wake, 1),
                        ]
                    ),
                }
            );
        Assert.That(Marks(5), Is.Not.Empty.And.Not.EqualTo(Marks(6)));
    }

    [Test]
    public void ATrimmedNight_IsStillRecognised_AndAnotherIsNot()
    {
        static List<string> Marks(int seed, int skipped)
        {
            var random = new RandomStream(seed, "night");
            var stages = Enumerable
                .Range(0, 80)
                .SelectMany(_ => Enumerable.Repeat(StageClasses.Of(4)[random.Index(4)], 1 + random.Index(20)));
            return TrainingPerson.MarksOf(
                "night",
                Evidence.Recorded,
                new Findings { Hypnogram = Hypnogram.FromEpochs(30, stages.Skip(skipped)) }
            );
        }

        var person = new TrainingPerson("ann") { Marks = Marks(1, 0) };
        Assert.That((person.Is("other", Marks(1, 200)), person.Is("other", Marks(2, 0))), Is.EqualTo((true, false)));
    }
}
