using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;
using static SleepBench.Tests.Support.Paper;

namespace SleepBench.Tests.Reports;

/// <summary>What a recording's score holds, before any metric reads it.</summary>
internal sealed class RecordingScoreTests
{
    private static readonly Findings Everything = Staged("W N2 N3 R", 600)
        .Or(Hearts(60, 61))
        .Or(Beats(1, 2, 3))
        .Or(Events(Apnea(700, 720)))
        .Or(new Findings { SleepEvents = [new(SleepEventType.Onset, 600, 1)] });

    private static Findings Bouts(params (Stage Stage, int Minutes)[] bouts) => new() { Hypnogram = Make.Bouts(30, bouts) };

    [Test]
    public void ARescore_PairsOnlyTheTablesThatChanged()
    {
        var exam = new Exam("ann", "ann", WallClock.Unknown, Everything);
        var score = new RecordingScore(exam, Everything);
        bool[] Shared(Findings changed)
        {
            var other = score.Rescored(exam, Everything, changed.Or(Everything));
            return
            [
                other.SleepWakeEpochs == score.SleepWakeEpochs,
                other.Body!.Vitals == score.Body!.Vitals,
                other.Body.Beats == score.Body.Beats,
                other.Body.Events == score.Body.Events,
                other.Edges == score.Edges,
            ];
        }

        Findings[] changes = [Staged("W"), Hearts(70), Beats(1), Events(), new() { SleepEvents = [] }];
        Assert.That(
            changes.Select(Shared),
            Is.EqualTo(Enumerable.Range(0, 5).Select(changed => Enumerable.Range(0, 5).Select(table => table != changed)))
        );
        Assert.That(score.Rescored(exam, Everything, Staged("W")).Values("heart_rate.coverage beats.f1"), Is.All.Zero);
    }

    [Test]
    public void OnlyAnHourWithoutOneDifference_IsFlawless()
    {
        var hour = Bouts((Stage.Wake, 30), (Stage.N2, 30));
        var (shorter, allAsleep) = (Bouts((Stage.Wake, 30), (Stage.N2, 29)), Bouts((Stage.N2, 60)));
        RecordingScore[] scores =
        [
            Score(hour, hour),
            Score(hour, Bouts((Stage.Wake, 30), (Stage.Sleep, 30))),
            Score(hour, Bouts((Stage.Wake, 30), (Stage.N3, 30))),
            Score(shorter, shorter),
            Score(allAsleep, allAsleep),
        ];
        Assert.That(scores.Select(score => score.IsFlawless), Is.EqualTo([true, true, false, false, false]));
    }

    [Test]
    public void WhatTheReferenceLacks_IsNotScored()
    {
        var (stages, hearts) = (Score(Staged("W S"), Everything), Score(Hearts(60), Everything));
        Assert.That(stages is { Body: null, GaveBody: false, Stages: null, Edges: null, Events: [], NightCount: 1 });
        Assert.That(hearts is { GaveBody: true, SleepWake: null, Nights: [], NightCount: 1, Body: { Beats: null, Postures: null } });
        Assert.That(Score(Hearts(60), Staged("S")).GaveBody, Is.False);
        Assert.That(Score(Everything, Everything).Events.Select(type => type.Type), Is.EqualTo(["onset", "wakeup"]));
    }

    [TestCase("W N2 N3 R", "W N2 N2 R", 4, 2.0)]
    [TestCase("W N2 N3 R", "W S S R", 0, null)]
    [TestCase("W N2 N3 R", "W S N2 R", 3, null)]
    [TestCase("W S N3 R", "W N2 N3 R", 3, null)]
    [TestCase("W W R R", "W W R R", 0, null)]
    [TestCase("W S S R", "W N2 N3 R", null, null)]
    public void OnlyASideThatNamesLightOrDeep_HasStaged(string reference, string predicted, int? epochs, double? lightMin)
    {
        var score = Score(Staged(reference, 60), Staged(predicted, 60));
        Assert.That((score.Stages?.Epochs, score.Nights[0].Predicted.LightMin), Is.EqualTo(((long?)epochs, lightMin)));
    }

    // From noon: a nap at 14:00, a night from 22:00 with a break of half an hour, and then days with 30 and 29 minutes of sleep.
    [Test]
    public void Days_AreCutAtNoon_AndTimedByTheirMainSleep()
    {
        var days = Bouts(
            (Stage.Wake, 120),
            (Stage.Sleep, 60),
            (Stage.Wake, 420),
            (Stage.Sleep, 200),
            (Stage.Wake, 30),
            (Stage.Sleep, 250),
            (Stage.Wake, 960),
            (Stage.Sleep, 30),
            (Stage.Wake, 1410),
            (Stage.Sleep, 29)
        );
        var score = Score(days, days);
        Assert.That(
            score.Nights.Select(night => (night.Reference.TotalSleepMin, night.Reference.OnsetMin, night.Reference.WakingMin)),
            Is.EqualTo(new (double, double?, double?)[] { (510, 600, 1080), (30, 600, 630) })
        );
        Assert.That(score is { NightCount: 2, Nights: [{ Reference: { EfficiencyPercent: null, LatencyMin: null, WasoMin: null } }, _] });
    }

    [Test]
    public void SixteenHours_AreOneNight_AndEachTimeInBedIsOne()
    {
        var sixteenHours = Bouts((Stage.Wake, 60), (Stage.Sleep, 900));
        Assert.That(Score(sixteenHours, sixteenHours).Nights.Single().Reference.LatencyMin, Is.EqualTo(60));
        var twice = Bouts((Stage.Wake, 60), (Stage.Sleep, 1400)) with { InBed = [new(3000, 6000), new(9000, 9600), new(90_000, 91_000)] };
        Assert.That(Score(twice, twice).Nights.Select(night => night.Reference.LatencyMin), Is.EqualTo([10, 0]));
    }

    [Test]
    public void ANightsMeasures_ByHand()
    {
        var night = Score(Staged("W N1 N2 N3 W R R R", 60), Staged("W W W W W W W W", 60)).Nights.Single();
        Assert.That(
            SleepMeasure.All.Concat(SleepMeasure.OfTiming).Select(measure => measure.Read(night.Reference)),
            Is.EqualTo(new[] { 6, 75, 1, 1, 4, 2, 1, 3, 100 / 3.0, 100 / 6.0, 50, 1, 1, 8 }).Within(1e-9)
        );
        Assert.That(night.Predicted is { EfficiencyPercent: 0, OnsetMin: null, AwakeningsPerHour: null, RemLatencyMin: null });
        Assert.That(SleepMeasure.Agreement([("ann", night)]).Keys, Is.EqualTo(["tst", "sleep_efficiency"]));
        Assert.That(SleepSummary.Of(Make.Stages("W").Spans, 4).PercentOfSleep(0), Is.Null);
        Assert.That(SleepSummary.Of([], 2).EfficiencyPercent, Is.Null);
        Assert.That(SleepSummary.Of(Make.Stages("R R").Spans, 3) is { RemLatencyMin: 0, WasoMin: 0, AwakeningsPerHour: 0, RemMin: 1 });
    }

    [Test]
    public void ANightThatOneSideLeftUnscored_HasNoPairOverWhatBothScored()
    {
        var night = Score(Staged("W S"), Staged("? ?"), rules: new ExamRules { Measures = MeasuredOver.BothScored }).Nights.Single();
        Assert.That(SleepMeasure.TotalSleep.Pair("ann", night), Is.Empty);
    }

    [Test]
    public void EachTable_IsPlacedByItsRowsThatSaySomething()
    {
        var findings = Staged("? S ?")
            .Or(Hearts(None, None, 60))
            .Or(Beats(7))
            .Or(Lying((Posture.Left, 5, 6)))
            .Or(Events(Apnea(100, 110)))
            .Or(Minutes(true, null).Shift(10));
        Assert.That(
            Placement.Of(findings).Select(table => Invariant($"{table.Table} {table.Times.Single().StartS} {table.Times[0].EndS}")),
            Is.EqualTo(["epochs 30 60", "vitals 60 90", "beats 7 8", "postures 5 6", "events 99.5 110.5", "minutes 10 130"])
        );
        Assert.That(Placement.Extent(findings), Is.EqualTo(new Interval(5, 130)));
        Assert.That(Placement.Extent(Staged("?").Or(Minutes())), Is.Null);
    }

    [Test]
    public void AStagesF1_SetsItAgainstTheRest() =>
        Assert.That(Score(Staged("W N2 N2 R R R"), Staged("W R N2 R R N2")).Values("stages.rem_f1"), Is.EqualTo([2 / 3.0]));

    // Of Kaggle's ten tolerances, three are not over 5 minutes.
    [Test]
    public void AnOnsetFiveMinutesLate_MeetsSevenTolerances()
    {
        static Findings Onset(double timeS) => new() { SleepEvents = [new(SleepEventType.Onset, timeS, 1)] };
        Assert.That(Score(Onset(3600), Onset(3900)).Values("events.ap")[0], Is.EqualTo(0.7).Within(1e-9));
    }

    [Test]
    public void TheLagOfBeats_IsTheCommonestDelay() =>
        Assert.That(Score(Beats(2, 4, 6, 8, 10), Beats(2.5, 4.2, 6.5, 8, 10.5)).Values("beats.f1"), Is.EqualTo([0.6]));

    [Test]
    public void InAnEmptyBed_ASnoreCounts_AndAMovementDoesNot()
    {
        var empty = Staged("W", 120).Or(Events(Event(BodyEventType.BedExit, 30, 90)));
        double? Share(BodyEventType type) => Score(empty, Events(Event(type, 40, 41))).Values("empty_bed.events")[0];
        Assert.That((Share(BodyEventType.Snore), Share(BodyEventType.MicroMovement)), Is.EqualTo((0.5, 0)));
    }

    [Test]
    public void RatiosOfNothing_AreNull()
    {
        Assert.That(default(Tally) is { Recall: null, Precision: null, F1: null });
        Assert.That(new Tally(2, 2, 1).F1, Is.EqualTo(0.5));
        ConfusionMatrix Of(params (Stage, Stage, long)[] cells) => new(2, cells);
        ConfusionMatrix[] matrices = [Of(), Of((Stage.Wake, Stage.Unscored, 1)), Of((Stage.Wake, Stage.Wake, 1))];
        Assert.That(matrices.Select(matrix => matrix.IsMissed), Is.EqualTo([false, true, false]));
        Assert.That(Of((Stage.Wake, Stage.Sleep, 3), (Stage.Wake, Stage.Unscored, 1)).Perfect().Rows[0], Is.EqualTo([4, 0]));
    }
}
