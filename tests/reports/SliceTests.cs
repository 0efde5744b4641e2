using CsCheck;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;
using static SleepBench.Tests.Support.Paper;

namespace SleepBench.Tests.Reports;

/// <summary>What the reference alone decides: the time that is scored, and how it is cut into slices.</summary>
internal sealed class SliceTests
{
    private static readonly Findings Night = Staged("W N1 N2 N3 R ?", epochS: 100)
        .Or(Lying((Posture.Left, 0, 250), (Posture.Prone, 250, 400), (Posture.Left, 400, 600)))
        .Or(Events(Event(BodyEventType.PosturalShift, 240, 250), Apnea(300, 320), Event(BodyEventType.MicroMovement, 440, 441)));

    private static Exam ExamOf(Findings reference, ExamRules? rules = null) => new("r", "p", WallClock.Unknown, reference, rules);

    private static string Text(TimeSet time) => string.Join(' ', time.Spans.Select(span => Invariant($"{span.StartS}-{span.EndS}")));

    private static string Parts(Findings reference, Facet facet) =>
        string.Join(
            "; ",
            new[] { Score(reference, new Findings()) }.By(facet).Select(one => $"{one.Name}: {Text(one.Scores.Single().Window)}")
        );

    private static IEnumerable<TestCaseData> Slices()
    {
        yield return new(new Slice { Stage = [Stage.Light] }, "100-300", "in light sleep");
        yield return new(new Slice { Stage = [Stage.Sleep] }, "100-500", "in sleep");
        yield return new(new Slice { Stage = [Stage.N2] }, "200-300", "in N2");
        yield return new(new Slice { Stage = [Stage.Wake, Stage.Rem] }, "0-100 400-500", "in wake or in REM");
        yield return new(new Slice { Stage = [Stage.Deep], Posture = [Posture.Left] }, "", "in deep sleep, lying left");
        yield return new(new Slice { Posture = [Posture.Prone, Posture.Right] }, "250-400", "lying prone or lying right");
        yield return new(new Slice { Hours = [0.125, 8] }, "450-600", "from hour 0.125 to 8");
        yield return new(new Slice { Hours = [0, 0.125] }, "0-450", "from hour 0 to 0.125");
        yield return new(new Slice { AfterMovement = TimeSpan.FromMinutes(1) }, "250-310 441-501", "within 60 s of a movement");
        yield return new(new Slice { Fault = "Pink_Noise" }, "10-20", "during the Pink_Noise fault");
        yield return new(new Slice { Fault = "any" }, "10-20 50-70", "during any fault");
    }

    [TestCaseSource(nameof(Slices))]
    public void ASlice_IsTheTimeInWhichAllItsKeysHold(Slice slice, string time, string words)
    {
        var faults = new ExamRules { Faults = [new(0, "pink-noise", "piezo", new(10, 20)), new(1, "dead", "imu", new(50, 70))] };
        Assert.That((Text(ExamOf(Night, faults).Map.TimeOf(slice)), slice.ToString(), slice.IsOfTime), Is.EqualTo((time, words, true)));
    }

    [Test]
    public void StagesAndPostures_DivideTheNight()
    {
        Assert.That(
            Parts(Night, Facet.Stage).Split("; "),
            Is.EquivalentTo(["in wake: 0-100", "in light sleep: 100-300", "in deep sleep: 300-400", "in REM: 400-500"])
        );
        Assert.That(Parts(Night, Facet.Posture), Is.EqualTo("lying prone: 250-400; lying left: 0-250 400-600"));
        Assert.That(Parts(Staged("W S ?"), Facet.Stage), Is.EqualTo("in wake: 0-30; in sleep: 30-60"));
        Assert.That(Parts(Hearts(60), Facet.Stage) + Parts(Hearts(60), Facet.Posture), Is.Empty);
    }

    [TestCase(5400, "from hour 0 to 1: 1000-6400")]
    [TestCase(5401, "from hour 0 to 1: 1000-4600; from hour 1 to 2: 4600-6401")]
    [TestCase(60, "from hour 0 to 1: 1000-1060")]
    public void Hours_CountFromLightsOff_AndLeaveNoTimeOut(double inBedS, string hours) =>
        Assert.That(
            Parts(Staged("S", 9000) with { InBed = [new(1000, 1000 + inBedS)] }, Facet.Hour),
            Is.EqualTo(Invariant($"{hours}; outside the night: -Infinity-1000 {1000 + inBedS}-Infinity"))
        );

    [Test]
    public void DaysWithNoLightsOff_CountHoursFromEachMainSleep()
    {
        var days = new Findings { Hypnogram = Make.Bouts(60, (Stage.Wake, 600), (Stage.Sleep, 420), (Stage.Wake, 120), (Stage.Sleep, 40)) };
        var noon = new WallClock(Make.Time("2026-03-02T12:00:00Z"));
        Assert.That(new Exam("r", "p", noon, days).Map.Nights, Is.EqualTo([new Interval(36_000, 61_200)]));
        Assert.That(ExamOf(Staged("W S", 8 * 3600)).Map.Nights, Is.EqualTo([new Interval(0, 16 * 3600)]));
        Assert.That(ExamOf(Hearts(Enumerable.Repeat(60.0, 2400))).Map.Nights, Is.EqualTo([new Interval(0, 20 * 3600)]));
    }

    [Test]
    public void Groups_PickWholeRecordings()
    {
        RecordingScore[] scores =
        [
            .. "b||a|b".Split('|').Select((group, index) => Score(Night, Night, $"p{index}", new ExamRules { Group = group })),
        ];
        Assert.That(
            scores.Within(new Slice { Group = "B" }).Select(score => (score.Subject, score.Window.IsAll)),
            Is.EqualTo([("p0", true), ("p3", true)])
        );
        Assert.That(
            scores.By(Facet.Group).Select(one => (one.Name, one.Scores.Count)),
            Is.EqualTo([("in no group", 1), ("in the group 'a'", 1), ("in the group 'b'", 2)])
        );
        Assert.That((new Slice { Group = "a" }.IsOfTime, new Slice { Group = "a" }.ToString()), Is.EqualTo((false, "in the group 'a'")));
    }

    [Test]
    public void OnABed_EpochsAreScoredInBed_AndNotWhileTheSleeperIsElsewhere()
    {
        BodyEvent elsewhere = new(BodyEventType.BedExit, new(400, 500), BodyEvent.SleptElsewhere);
        var reference = Staged("W S ? S S S", 100).Or(Events(Event(BodyEventType.BedExit, 310, 330), Apnea(1, 9), elsewhere)) with
        {
            InBed = [new(100, 600)],
        };
        var exam = ExamOf(reference, new ExamRules { IsInBed = true });
        Assert.That(
            new[] { TimeSet.OfStages(exam.Stages, _ => true), exam.Scored, exam.Asleep!, exam.OnBed, exam.Empty }.Select(Text),
            Is.EqualTo(["100-400 500-600", "0-200 300-600", "100-200 300-400 500-600", "100-200 300-400 500-600", "310-330 400-500"])
        );
        Assert.That(ExamOf(reference).Stages, Is.SameAs(reference.Hypnogram));
    }

    [Test]
    public void ABedThatStaysEmpty_HasItsFalseEventsCountedOverTheWholeRecording() =>
        Assert.That(
            Text(ExamOf(Staged("S", 600).Or(Events(new BodyEvent(BodyEventType.BedExit, new(0, 600), BodyEvent.SleptElsewhere)))).OnBed),
            Is.EqualTo("0-600")
        );

    [Test]
    public void SetsOfTime_AgreeWithSetsOfSeconds()
    {
        var sets = Gen.Select(Gen.Int[0, 30], Gen.Int[0, 8], (start, length) => new Interval(start, start + length)).Array[0, 5];
        static HashSet<int> Seconds(IEnumerable<Interval> spans) =>
            [.. spans.SelectMany(span => Enumerable.Range((int)span.StartS, (int)span.DurationS))];
        int[] all = [.. Enumerable.Range(0, 40)];
        Gen.Select(sets, sets)
            .Always(
                (one, other) =>
                    (new TimeSet(one), new TimeSet(other)) is var (a, b)
                    && a.DurationS == Seconds(one).Count
                    && a.Spans.All(span => span.DurationS > 0)
                    && Seconds(one).SetEquals(all.Where(second => a.Contains(second)))
                    && Seconds(one).SetEquals(a.Pick(all, second => second))
                    && Seconds(a.And(b).Spans).SetEquals(Seconds(one).Intersect(Seconds(other)))
                    && Seconds(a.Without(b).Spans).SetEquals(Seconds(one).Except(Seconds(other)))
                    && other.All(span => span.DurationS == 0 || a.Touches(span) == Seconds(one).Overlaps(Seconds([span])))
                    && a.And(TimeSet.All).DurationS == TimeSet.All.And(a).DurationS
            );
    }

    [Test]
    public void TheDigest_FollowsEveryTableOfTheReference_AndTheWindow()
    {
        var whole = Night.Or(Hearts(60)).Or(Beats(1, 2)).Or(Minutes(true)) with
        {
            InBed = [new(0, 500)],
            SleepEvents = [new(SleepEventType.Onset, 100, 1)],
        };
        Findings[] changed =
        [
            whole,
            Staged("W N1 N2 N3 W ?", 100).Or(whole),
            Hearts(61).Or(whole),
            Beats(1, 2.5).Or(whole),
            Minutes(false).Or(whole),
            Lying((Posture.Left, 0, 600)).Or(whole),
            Events(Apnea(300, 321)).Or(whole),
            whole with
            {
                InBed = [new(0, 400)],
            },
            whole with
            {
                SleepEvents = [new(SleepEventType.Onset, 130, 1)],
            },
        ];
        List<Exam> exams = [.. changed.Select(one => ExamOf(one)), ExamOf(whole, new ExamRules { IsInBed = true })];
        Assert.That(exams.Select(ExamDigest.Of), Is.Unique);
        Assert.That(ExamDigest.Of(ExamOf(whole)), Is.EqualTo(ExamDigest.Of(exams[0])));
    }
}
