using System.Numerics;
using SleepBench.Engine.Bed;
using SleepBench.Engine.Bed.Postures;
using SleepBench.Engine.Bed.Results;
using SleepBench.Engine.Bed.Staging;
using SleepBench.Engine.Learning;
using SleepBench.Reports.Metrics;
using SleepBench.Tests.Simulator;

namespace SleepBench.Tests.Engine;

internal sealed class BedEventTests
{
    private static List<BodyEvent> Of(Findings findings, params BodyEventType[] types) =>
        [.. findings.Body!.Events!.Where(one => types.Contains(one.Type))];

    private static Findings Night(string sensors, string script, string more = "", string duration = "20m") =>
        Simulate
            .Recording(
                $"duration: {duration}\nsensors: [{sensors}]\nsleeper: {{ {Simulate.Calm}, ahi: 0, snoring: 0, posture: "
                    + $"supine }}\nscript: [{script}]\n{more}"
            )
            .Detect("bed");

    /// <summary>A second-long burst on each rise of a breath at 15 a minute.</summary>
    private static SyntheticBed Snorer(double height, Func<double, double>? sound = null) =>
        new()
        {
            RateHz = 500,
            BreathBpm = 15,
            Extra = timeS =>
                (timeS + 0.5) % 4 < 1 && timeS > 3
                    ? height * (sound?.Invoke(timeS) ?? (double.SinPi(140 * timeS) + (0.6 * double.SinPi(280 * timeS))))
                    : 0,
        };

    [TestCase(0, 0, -1, 0.9, Posture.Supine)]
    [TestCase(0, 0, 1, 0.9, Posture.Prone)]
    [TestCase(1, 0, 0, 0.9, Posture.Right)]
    [TestCase(-1, 0, 0, 0.9, Posture.Left)]
    [TestCase(0.5f, 0, -0.866f, 0.9, null)]
    [TestCase(0.5f, 0, -0.866f, 0.7, Posture.Supine)]
    [TestCase(0, 1, 0, 0.7, null)]
    public void PostureThresholds(float x, float y, float z, double thresholdG, Posture? expected) =>
        Assert.That(PostureTracker.ByThreshold(new Vector3(x, y, z), thresholdG)?.Posture, Is.EqualTo(expected));

    [Test]
    public void MovementsAreToldApart([Values("piezo", "piezo, imu", "piezo, imu, capacitance")] string sensors)
    {
        var findings = Night(
            sensors,
            "{ at: 3m, event: cough }, { at: 6m, event: turn, posture: right }, { at: 10m, event: bed-exit, duration: 3m }"
        );
        var events = Of(findings, BodyEventType.MicroMovement, BodyEventType.PosturalShift, BodyEventType.BedExit);
        Assert.That(
            events.Select(one => one.Type),
            Is.EqualTo(new[] { BodyEventType.MicroMovement, BodyEventType.PosturalShift, BodyEventType.BedExit })
        );
        Assert.That(events.Select(one => one.Time.StartS).Append(events[2].Time.EndS), Is.EqualTo(new[] { 180, 360, 600, 780 }).Within(12));
        Assert.That(
            (events[1].Detail!.Posture, events[1].Detail!.ToPosture),
            Is.EqualTo(sensors == "piezo" ? (null, null) : ((Posture?)Posture.Supine, (Posture?)Posture.Right))
        );
        Assert.That(findings.Letters()[21..25], Is.EqualTo("WWWW"));
        Assert.That(findings.Bed!.Nights.Select(night => (night.BedExits, Math.Round(night.OutOfBedMin))), Is.EqualTo(new[] { (1, 3.0) }));
    }

    [Test]
    [Category("Slow")]
    public void WithADeadPiezo_CapacitanceAndTheImuGoOn()
    {
        var findings = Night(
            "piezo, imu, capacitance",
            "{ at: 10m, event: bed-exit, duration: 3m }",
            "faults: [{ type: dead, sensor: piezo }]"
        );
        Assert.That(Of(findings, BodyEventType.BedExit).Select(one => one.Time.StartS), Is.EqualTo(new[] { 600 }).Within(5));
        Assert.That(findings.Body!.Postures!.Sum(span => span.Time.DurationS), Is.EqualTo(17 * 60).Within(30));
        Assert.That(findings.Body.Vitals!.Any(row => row.HasAny), Is.False);
    }

    [Test]
    [Category("Slow")]
    public void CapacitanceDropouts_AreNoExits_AndTheNightCloses()
    {
        var findings = Night(
            "piezo, capacitance",
            "",
            "faults: [{ type: dropout, sensor: capacitance, value: 0, events_per_hour: 100, duration: 0.8s }, { type: empty-bed, start: "
                + "20m }]",
            "40m"
        );
        Assert.That(Of(findings, BodyEventType.BedExit), Has.Count.EqualTo(1));
        Assert.That(findings.Bed!.Nights.Single().EndS, Is.EqualTo(1200).Within(5));
    }

    // The snore's power is 0.68 height², and the noise has 0.0022 in the band. So the ratios are 3.5, 8 and 20.
    [TestCase(0.09, "mild")]
    [TestCase(0.15, "moderate")]
    [TestCase(0.25, "severe")]
    public void Snores_HaveSeverityAndPitch(double height, string severity)
    {
        var snores = Of((Snorer(height) with { Wave = Wave.Broad }).Detect(), BodyEventType.Snore);
        Assert.That(snores, Has.Count.InRange(28, 30));
        Assert.That(snores.CountBy(one => one.Kind).MaxBy(kind => kind.Value).Key, Is.EqualTo(severity));
        Assert.That(snores.Select(one => one.Detail!.PeakHz), Has.All.EqualTo(70).Within(1));
    }

    // At 0.06 the soft snores lie around the threshold, and some break in two.
    [TestCase(0.06, 22)]
    [TestCase(0.07, 28)]
    public void SoftSnoresAmongLoudOnes_CountOnce(double softHeight, int fewest)
    {
        double Height(double timeS) => (int)((timeS + 0.5) / 4) % 3 == 0 ? 0.25 : softHeight;
        var bed = Snorer(1, timeS => Height(timeS) * (double.SinPi(140 * timeS) + (0.6 * double.SinPi(280 * timeS))));
        Assert.That(Of((bed with { Wave = Wave.Broad }).Detect(), BodyEventType.Snore), Has.Count.InRange(fewest, 30));
    }

    [Test]
    public void WeakBurstsAlone_AreNoSnores()
    {
        var findings = (Snorer(0.08) with { Wave = Wave.Broad }).Detect(new BedDetector { SnoreRatio = 4 });
        Assert.That(Of(findings, BodyEventType.Snore), Is.Empty);
    }

    [Test]
    public void BurstsWithoutHarmonics_OrOutOfPhase_AreNoSnores()
    {
        var random = new RandomStream(1, "hiss");
        Assert.That(Of(Snorer(0.5, _ => random.Gaussian()).Detect(), BodyEventType.Snore), Is.Empty);
        Assert.That(
            Of(Snorer(0.5).Detect(new BedDetector { SnorePhase = SnorePhase.Inspiration }), BodyEventType.Snore),
            Has.Count.GreaterThan(25)
        );
        Assert.That(
            Of(Snorer(0.5).Detect(new BedDetector { SnorePhase = SnorePhase.Expiration }), BodyEventType.Snore),
            Has.Count.LessThan(3)
        );
        Assert.That(Of((Snorer(0.5) with { BreathBpm = 11 }).Detect(), BodyEventType.Snore), Has.Count.LessThan(3));
    }

    [Test]
    public void Snoring_IsUnavailableUnder200Hertz()
    {
        var findings = (Snorer(0.5) with { RateHz = 172.16 }).Detect();
        Assert.That(findings.Notes, Has.Some.Contain("snoring is unavailable"));
        Assert.That((findings.Body!.Reports(BodyEventType.Snore), findings.Bed!.Nights[0].Snores), Is.EqualTo((false, (int?)null)));
    }

    [TestCase(0, 20, BodyEventType.Apnea)]
    [TestCase(0.05, 12, BodyEventType.Apnea)]
    [TestCase(0, 120, BodyEventType.Apnea)]
    [TestCase(0.35, 20, BodyEventType.Hypopnea)]
    [TestCase(0.62, 20, null)]
    [TestCase(0, 6, null)]
    public void AFallOfTheBreathing_IsScreened(double left, double lengthS, BodyEventType? expected)
    {
        var findings = new SyntheticBed
        {
            DurationS = 420,
            Depth = timeS => 4 * Linear.Between(left, 1, Math.Clamp(Math.Abs(timeS - 190 - (lengthS / 2)) - (lengthS / 2), 0, 1)),
        }.Detect();
        Assert.That(findings.Body!.Events!.Select(one => one.Type), Is.EqualTo(expected is null ? [] : new[] { expected }));
        Assert.That(findings.Body.ApneaMinutes!.Take(4), Is.EqualTo(new bool?[] { false, false, false, expected is not null }));
        foreach (var pause in findings.Body.Events!)
        {
            Assert.That((pause.Time.StartS, pause.Time.EndS), Is.EqualTo((190, 190 + lengthS)).Within(3));
            Assert.That((pause.Detail!.Confidence, pause.Detail.Arousal), Is.EqualTo((Confidence.Low, Arousal.None)));
        }
    }

    [Test]
    [Category("Slow")]
    public void TheAhi_CountsConfidentEvents_BesideAllAndByPosture()
    {
        var findings = Simulate
            .Recording(
                "edition: 1\nduration: 2h\nsensors: [piezo, imu]\nbed: { quality: 0.8 }\nsleeper: { ahi: 30, turns_per_hour: 0, "
                    + $"bed_exits_per_night: 0, posture: left }}\nscript: [{Simulate.InN2}]"
            )
            .Detect("bed");
        var pauses = Of(findings, BodyEventType.Apnea, BodyEventType.Hypopnea);
        var confident = pauses.FindAll(one => one.Detail!.Confidence == Confidence.High);
        var night = findings.Bed!.Nights.Single();
        Assert.That(confident, Has.Count.InRange(15, pauses.Count - 5));
        Assert.That(confident.All(one => one.Detail is { Arousal: Arousal.Both, HeartRateChangeBpm: >= 10 }));
        double PerHour(List<BodyEvent> some) => 60 * some.Count(one => findings.Hypnogram!.SleepS(one.Time) > 0) / night.TotalSleepMin;
        Assert.That((night.Ahi, night.AhiAllEvents), Is.EqualTo((PerHour(confident), PerHour(pauses))).Within(1e-9));
        Assert.That(night.AhiAllEvents, Is.EqualTo(30).Within(6));
        Assert.That(night.AhiByPosture.Keys, Is.EqualTo(new[] { Posture.Left }));
    }

    [Test]
    public void TheAhi_MergesOverlaps_AndLeavesOutWake()
    {
        var stages = new Hypnogram(30, [new StageSpan(0, 60, Stage.Wake), new StageSpan(60, 300, Stage.Light)]);
        static BodyEvent Pause(double startS) => new(BodyEventType.Apnea, new Interval(startS, startS + 20), "");
        Assert.That(
            NightSummaries.Counted([Pause(10), Pause(50), Pause(100), Pause(110)], stages),
            Is.EqualTo(new Interval[] { new(50, 70), new(100, 130) })
        );
    }

    [TestCase(4.9, "none")]
    [TestCase(29.9, "moderate")]
    [TestCase(30, "severe")]
    public void TheSeverity_FollowsAllEvents(double ahi, string severity)
    {
        var night = new SyntheticBed { RateHz = 50 }
            .Detect()
            .Bed!.Nights.Single();
        Assert.That((night with { Ahi = 1, AhiAllEvents = ahi }).AhiSeverity, Is.EqualTo(severity));
    }

    [TestCase("movement_count=6", "Wake")]
    [TestCase("movement_count=5", "")]
    [TestCase("exit=1", "Wake")]
    [TestCase("shift=1 heart_rate_bpm=66", "Wake")]
    [TestCase("shift=1 heart_rate_bpm=65", "")]
    [TestCase("heart_rate_mean_bpm=54 heart_rate_sd_bpm=2.9 movements_per_min=0.4 breathing_cv=0.14", "Deep")]
    [TestCase("heart_rate_mean_bpm=54 heart_rate_sd_bpm=2.9 movements_per_min=0.4 breathing_cv=0.14", "", 10)]
    [TestCase("heart_rate_mean_bpm=54 heart_rate_sd_bpm=2.9 movements_per_min=0.4", "")]
    [TestCase("heart_rate_sd_bpm=9 breathing_rate_sd_bpm=3.1 movements_per_min=0.9 shift=0", "Rem")]
    [TestCase("heart_rate_sd_bpm=9 breathing_rate_sd_bpm=3.1 movements_per_min=0.9 shift=1", "")]
    public void TheStageRules(string features, string expected, int epochs = 11)
    {
        var values = features
            .Split(' ')
            .Select(pair => pair.Split('='))
            .ToDictionary(pair => pair[0], pair => double.Parse(pair[1], System.Globalization.CultureInfo.InvariantCulture));
        Assert.That(
            StageRules
                .Apply(new BedDetector(), epochs, (name, _) => values.GetValueOrDefault(name, double.NaN))
                .Select(call => $"{call?.Stage}"),
            Has.All.EqualTo(expected)
        );
    }

    [Test]
    public void TheSmoothers()
    {
        static double[] Likely(int state, double share) =>
            [.. Enumerable.Range(0, 4).Select(one => one == state ? share : (1 - share) / 3)];
        static int[] Path(string states, double share) => Smoothers.Hmm([.. states.Select(state => Likely(state - '0', share))]);
        Assert.That(string.Concat(Smoothers.Median([1, 1, 0, 1, 2, 2, 3, 2, 0, 0], 3)), Is.EqualTo("1111222300"));
        Assert.That(string.Concat(Path("1110111", 0.7)), Is.EqualTo("1111111"));
        Assert.That(string.Concat(Path("1110111", 0.999)), Is.EqualTo("1110111"));
        Assert.That(string.Concat(Path("0000000022222222", 0.6)), Does.Contain("12"), "wake goes to deep sleep through light");
    }

    [Test]
    [Category("Slow")]
    public void SomeoneWhoLiesAwake_HasFewPauses()
    {
        var plan = SleepBench
            .Scenarios.Scenario.Parse(
                "name: awake\nduration: 2h\nsleeper: { schedule: in-bed, ahi: 0 }\nsensors: [piezo, imu]\nscript: [{ at: 0s, event: "
                    + "stage, stage: wake, duration: 90m }]"
            )
            .Plan;
        int Pauses(params string[] options) =>
            new SleepBench.Simulator.SimulatedRecording(plan, 1, "s001")
                .Detect("bed", options)
                .Body!.Events!.Count(one => one.IsBreathingPause);
        Assert.That(Pauses(), Is.LessThan(Pauses("learned=false") / 2));
    }

    [Test]
    public void ACalmSlowHeart_IsDeepByRule_AndTheSummaryAddsUp()
    {
        var findings = new SyntheticBed
        {
            DurationS = 1800,
            RateHz = 50,
            HeartBpm = 50,
            Wave = Wave.Double,
        }.Detect();
        var night = findings.Bed!.Nights.Single();
        Assert.That(findings.Bed.Epochs.Distinct(), Is.EqualTo(new[] { new EpochCall(Stage.Deep, 0.95, StageMethod.Rule) }));
        Assert.That(
            new[]
            {
                night.InBedMin,
                night.TotalSleepMin,
                night.StagePercent[Stage.Deep],
                night.EfficiencyPercent,
                night.LatencyMin,
                night.WasoMin,
                night.Ahi,
            },
            Is.EqualTo(new double[] { 30, 30, 100, 100, 0, 0, 0 })
        );
        Assert.That(findings.Bed.Features, Has.Count.EqualTo(34));
        Assert.That(findings.Bed.Features.Single(one => one.Name == "heart_rate_mean_bpm").Values, Has.All.EqualTo(50).Within(0.05));
    }
}
