using SleepBench.Reports.Metrics;
using static SleepBench.Tests.Simulator.Simulate;

namespace SleepBench.Tests.Simulator;

internal sealed class BodyTests
{
    private static List<Findings> Nights(string sleeper, int count = 12) =>
        [.. Enumerable.Range(1, count).Select(seed => TruthOf($"sleeper: {{ {sleeper} }}", seed))];

    private static double SleepH(Findings night) => night.Hypnogram!.SleepS(night.Hypnogram.Extent) / 3600;

    private static IEnumerable<BodyEvent> Pauses(Findings night) =>
        night.Body!.Events!.Where(one => one.Type is BodyEventType.Apnea or BodyEventType.Hypopnea);

    private static Posture? PostureAt(Findings night, double timeS) =>
        night
            .Body!.Postures!.Where(span => span.Time.StartS <= timeS && timeS < span.Time.EndS)
            .Select(span => (Posture?)span.Pose.Posture)
            .SingleOrDefault();

    [TestCase(5)]
    [TestCase(30)]
    [TestCase(90)]
    public void TheRequestedAhiAndRates_AreRecoveredFromTheTruth(int ahi)
    {
        var nights = Nights(Invariant($"profile: apnea, ahi: {ahi}, heart_rate_bpm: 62, breathing_rate_bpm: 14"));
        double[] recovered =
        [
            nights.Sum(night => Pauses(night).Count()) / nights.Sum(SleepH),
            nights.SelectMany(night => night.Body!.Vitals!).Select(row => row.HeartRateBpm).Where(double.IsFinite).Average(),
            nights.SelectMany(night => night.Body!.Vitals!).Select(row => row.BreathingRateBpm).Where(double.IsFinite).Average(),
        ];
        TestContext.Out.WriteLine(Invariant($"recovered {recovered[0]:F1} {recovered[1]:F1} {recovered[2]:F1}"));
        Assert.That(recovered[0], Is.EqualTo(ahi).Within(7).Percent);
        Assert.That(recovered[1..], Is.EqualTo(new[] { 62, 14 }).Within(3).Percent);
        Assert.That(nights.SelectMany(Pauses).Min(pause => pause.Time.DurationS), Is.GreaterThanOrEqualTo(10 - 1e-9));
    }

    [Test]
    [Category("Slow")]
    public void TheRequestedEventRates_AreRecoveredFromTheTruth()
    {
        var nights = Nights("turns_per_hour: 3, leg_movements_per_hour: 20, coughs_per_hour: 4, bed_exits_per_night: 2", count: 40);
        double Count(string kind) => nights.Sum(night => night.Body!.Events!.Count(one => one.Kind == kind));
        double[] recovered = [Count("turn") / (8 * nights.Count), Count("leg") / nights.Sum(SleepH), Count("cough") / (8 * nights.Count)];
        TestContext.Out.WriteLine(Invariant($"recovered {recovered[0]:F2} {recovered[1]:F1} {recovered[2]:F2}"));
        Assert.That(recovered, Is.EqualTo(new[] { 3, 20, 4 }).Within(8).Percent);
        Assert.That(
            nights.Average(night => night.Body!.Events!.Count(one => one.Type == BodyEventType.BedExit && !one.IsBeforeArrival)),
            Is.EqualTo(2).Within(0.55)
        );
    }

    [Test]
    [Category("Slow")]
    public void Apneas_AreWorseSupineAndInRem_AndBeginInSleep()
    {
        var nights = Nights("profile: apnea, ahi: 20");
        double PerHour(Func<Findings, double, bool> when) =>
            nights.Sum(night => Pauses(night).Count(pause => when(night, pause.Time.StartS)))
            / (double)nights.Sum(night => Enumerable.Range(0, 960).Count(epoch => when(night, epoch * 30)));
        static Stage StageAt(Findings night, double timeS) => night.Hypnogram!.Within(new Interval(timeS, timeS + 1)).First().Stage;
        Assert.That(
            PerHour((night, timeS) => PostureAt(night, timeS) == Posture.Supine),
            Is.GreaterThan(1.15 * PerHour((night, timeS) => PostureAt(night, timeS) != Posture.Supine))
        );
        Assert.That(
            PerHour((night, timeS) => StageAt(night, timeS) == Stage.Rem),
            Is.GreaterThan(1.1 * PerHour((night, timeS) => StageAt(night, timeS) == Stage.N2))
        );
        Assert.That(PerHour((night, timeS) => StageAt(night, timeS) == Stage.Wake), Is.Zero);
    }

    [Test]
    public void TheFirstEditionsHeart_SlowsInAnApnea_AndRises10To20After()
    {
        var night = TruthOf(
            "edition: 1\nduration: 20m\n"
                + $"sleeper: {{ {Calm}, ahi: 0, heart_rate_bpm: 60, heart_variability: 0, ectopics_per_hour: 0 }}\nscript: "
                + $"[{InN2}, {{ at: 10m, event: apnea, duration: 30s }}]"
        );
        IEnumerable<double> Bpm(double fromS, double toS) =>
            VitalsDefinition.Intervals(night.Body!.BeatsS!, new Interval(fromS, toS)).Select(one => 60 / one.IntervalS);
        Assert.That(Bpm(300, 600), Is.All.EqualTo(60).Within(0.1));
        Assert.That(Bpm(615, 629), Is.All.LessThan(57));
        Assert.That(Bpm(630, 650).Max() - Bpm(615, 629).Average(), Is.InRange(10, 23));
        Assert.That(
            night.Body!.ApneaMinutes!.Index().Where(minute => minute.Item == true).Select(minute => minute.Index),
            Is.EqualTo(new[] { 10 })
        );
    }

    [Test]
    public void RaisingTheBedWhileItRuns_EasesSnoring_AndChangesNothingBefore()
    {
        const string Yaml = $"duration: 4h\nsleeper: {{ {Calm}, posture: supine, snoring: 0.9, relief_angle_deg: 8 }}\nscript: [{InN2}]";
        var (flat, raised) = (TruthOf(Yaml), Recording(Yaml, withVitals: true));
        raised.Advanced += status => raised.Bed.AngleDeg = status.TimeS >= 7200 ? 20 : 0;
        raised.Samples();
        static int Snores(Findings night, int hour) =>
            night.Body!.Events!.Count(one => one.Type == BodyEventType.Snore && (int)(one.Time.StartS / 7200) == hour);
        Assert.That(Snores(raised.Truth(), 0), Is.EqualTo(Snores(flat, 0)).And.GreaterThan(1000));
        Assert.That(Snores(raised.Truth(), 1), Is.LessThan(Snores(flat, 1) / 4));
        Assert.That(
            flat.Body!.Events!.Where(one => one.Type == BodyEventType.Snore).Select(one => one.Time.DurationS),
            Is.All.InRange(0.499, 5.001)
        );
    }

    [Test]
    public void ScriptedEvents_HappenAtTheirTimes()
    {
        var night = TruthOf(
            $$"""
            duration: 1h
            sleeper: { {{Calm}}, ahi: 0, snoring: 0, posture: supine }
            script:
              - { at: 0s, event: stage, stage: rem, duration: 1h }
              - { at: 10m, event: turn, posture: prone }
              - { at: 15m, event: cough }
              - { at: 20m, event: bed-exit, duration: 5m }
              - { at: 40m, event: snore, duration: 1m }
            """
        );
        Assert.That(
            night.Hypnogram!.Spans,
            Is.EqualTo(new StageSpan[] { new(0, 1200, Stage.Rem), new(1200, 1500, Stage.Wake), new(1500, 3600, Stage.Rem) })
        );
        Assert.That(
            new double[] { 590, 630, 1300, 1600 }.Select(timeS => PostureAt(night, timeS)),
            Is.EqualTo(new Posture?[] { Posture.Supine, Posture.Prone, null, Posture.Prone })
        );
        Assert.That(
            night
                .Body!.Events!.Where(one => !EventKind.LaterTypes.Contains(one.Type))
                .DistinctBy(one => one.Type)
                .Select(one => (one.Type, (int)(one.Time.StartS / 60))),
            Is.EqualTo([
                (BodyEventType.PosturalShift, 10),
                (BodyEventType.MicroMovement, 15),
                (BodyEventType.BedExit, 20),
                (BodyEventType.Snore, 40),
            ])
        );
        Assert.That(
            night.Body.Vitals!.Where(row => double.IsNaN(row.HeartRateBpm)).Select(row => row.StartS),
            Is.EqualTo(Enumerable.Range(40, 10).Select(row => row * 30))
        );
    }

    [Test]
    public void ByDay_AScriptedSleepIsSpentLyingDown_AndAnApneaOffTheBedIsWarnedOf()
    {
        var day = Recording(
            "start: 2026-03-02T12:00\nduration: 13h\nsleeper: { off_wrist_per_day: 0 }\nscript: [{ at: 1h, event: stage, stage: n3, "
                + "duration: 1h }, { at: 5h, event: apnea, duration: 20s }]"
        );
        var anglez = day.ByName()["anglez"][720..1440];
        Assert.That(anglez.Zip(anglez.Skip(1)).Count(pair => Math.Abs(pair.First - pair.Second) > 5), Is.LessThan(40));
        Assert.That(day.Warnings.Single(), Does.Contain("apnea at 18000 s").And.Contain("not on the bed"));
    }

    [Test]
    public void ATurnThatChangesNothing_IsNoPosturalShift_AndNoEventOutlastsLeavingTheBed()
    {
        var events = TruthOf(
            $"duration: 5m\nsleeper: {{ {Calm}, ahi: 0, snoring: 0, posture: left }}\nscript: [{{ at: 58s, event: cough }}, {{ at: 0s, "
                + "event: turn, posture: supine }, "
                + "{ at: 59.9s, event: turn, posture: supine }, { at: 1m, event: bed-exit, duration: 1m }, { at: 3m, event: turn, "
                + "posture: supine }]"
        ).Body!.Events!;
        Assert.That(events.Where(one => one.Type == BodyEventType.PosturalShift).Select(one => one.Time.StartS), Is.EqualTo(new[] { 0 }));
        Assert.That(events.Where(one => one.Type != BodyEventType.BedExit).Sum(one => one.Time.OverlapS(new Interval(60, 120))), Is.Zero);
    }

    // Intervals alternate between 0.95 and 1.05 s, with one premature beat that SDNN must leave out.
    [Test]
    public void Vitals_ByHand()
    {
        List<double> beatsS = [.. Enumerable.Range(0, 600).Select(beat => beat - (beat % 2 * 0.05) - (beat == 310 ? 0.4 : 0))];
        var row = VitalsDefinition.Rows(
            beatsS,
            [.. Enumerable.Range(0, 150).Select(breath => new Breath(breath * 4, 4, 1))],
            [new Interval(0, 600)],
            600
        )[10];
        Assert.That(
            new[] { row.StartS, row.HeartRateBpm, row.BreathingRateBpm, row.SdnnMs },
            Is.EqualTo(new[] { 300, 60, 15, 50 }).Within(0.15)
        );
    }

    [Test]
    [Category("Slow")]
    public void OverManyBusyDays_TheTruthStaysInOrder([Values("child", "older-adult", "apnea", "shift-worker")] string profile)
    {
        var truth = TruthOf(
            $"start: 2026-03-02T03:00\nduration: 4d\nsleeper: {{ profile: {profile}, bed_exits_per_night: 12, turns_per_hour: "
                + "30 }\nsensors: [capacitance]\nfaults: [{ type: empty-bed, events_per_hour: 3, duration: 7s }]"
        );
        var postures = truth.Body!.Postures!;
        Assert.That(postures.Select(span => span.Time.DurationS), Is.All.Positive);
        Assert.That(
            postures.Zip(postures.Skip(1), (before, after) => after.Time.StartS - before.Time.EndS),
            Is.All.GreaterThanOrEqualTo(0)
        );
        Assert.That(truth.Body.BeatsS!.Zip(truth.Body.BeatsS!.Skip(1)).All(pair => pair.Second - pair.First > 0.15));
    }
}
