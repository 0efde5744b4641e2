using SleepBench.Engine.Bed;
using SleepBench.Engine.Bed.Vitals;
using SleepBench.Scenarios;
using SleepBench.Simulator;
using SleepBench.Tests.Simulator;

namespace SleepBench.Tests.Engine;

/// <summary>Where the bed engine must give no vitals.</summary>
internal sealed class BedAbstentionTests
{
    private static IEnumerable<double> HeartRates(Findings findings) => findings.Body!.Vitals!.Select(row => row.HeartRateBpm);

    private static void HasNoVitals(Findings findings)
    {
        Assert.That(findings.Body!.Vitals!.Where(row => row.HasAny), Is.Empty);
        Assert.That(findings.Body.BeatsS, Is.Empty);
        Assert.That(findings.Letters(), Does.Not.Contain("S"));
        Assert.That(findings.Bed!.Nights, Is.Empty);
        Assert.That(findings.Notes, Has.Some.Contain("no vitals"));
    }

    [Test]
    public void AFlatStart_HasNoBeats()
    {
        var findings = SyntheticBed.Detect(
            [.. Enumerable.Repeat(-1.5f, 60 * 250), .. new SyntheticBed { DurationS = 60, Depth = _ => 0 }.Samples()],
            250
        );
        Assert.That(findings.Body!.BeatsS, Has.Count.InRange(62, 66).And.All.GreaterThan(60));
        Assert.That(HeartRates(findings), Is.EqualTo(new[] { double.NaN, double.NaN, 66, 66 }).Within(0.5));
    }

    [Test]
    public void NoiseBetweenCleanMinutes_IsAbstainedFromAndMarked()
    {
        float[] clean = new SyntheticBed { DurationS = 60, RateHz = 100 }.Samples();
        var findings = SyntheticBed.Detect(
            [
                .. clean,
                .. new SyntheticBed
                {
                    DurationS = 3600,
                    RateHz = 100,
                    BeatHeight = 0,
                    Depth = _ => 0,
                    NoiseSd = 1,
                }.Samples(),
                .. clean,
            ],
            100
        );
        var rows = findings.Body!.Vitals!;
        Assert.That(rows.Index().Where(row => row.Item.HasAny).Select(row => row.Index), Is.EqualTo(new[] { 0, 1, 122, 123 }));
        Assert.That(rows.Skip(3).Take(118).Select(row => row.Quality!.Value.CardiacSqi), Has.All.Zero);
        Assert.That(rows[0].Quality!.Value.CardiacSqi, Is.GreaterThan(0.8));
    }

    [TestCase(float.NaN)]
    [TestCase((float)int.MaxValue)]
    public void LostSamples_AreMissingData(float marker)
    {
        float[] samples = new SyntheticBed { DurationS = 150 }.Samples();
        var findings = SyntheticBed.Detect([.. samples.Select((sample, i) => i % 97 == 0 || i / (30 * 250) == 2 ? marker : sample)], 250);
        Assert.That(HeartRates(findings), Is.EqualTo(new[] { 66, 66, double.NaN, 66, 66 }).Within(0.5));
        Assert.That(findings.Letters()[2], Is.EqualTo('?'));
        Assert.That(findings.Body!.Events, Is.Empty);
    }

    [Test]
    public void ARecordingTooShort_SaysSo([Values(0, 0.1, 10)] double durationS)
    {
        var findings = new SyntheticBed { DurationS = durationS }.Detect();
        Assert.That(findings.Body!.Vitals!.Any(row => row.HasAny), Is.False);
        Assert.That(findings.Notes, Has.Some.Contain("too short"));
    }

    [Test]
    public void ALastSampleOnAnEpochsEdge_AddsNoEpoch([Values(0, 2)] int epochs, [Values] bool isLive)
    {
        var bed = new SyntheticBed { DurationS = (30 * epochs) + 0.0015, RateHz = 1000 };
        Assert.That(bed.Detect(new BedDetector { Live = isLive }).Body!.Vitals, Has.Count.EqualTo(epochs));
    }

    [Test]
    [Category("Slow")]
    public void WhatIsNotASleeper_HasNoVitals(
        [Values("flat", "white", "drift", "tone", "harmonics", "pump", "knocks", "mains")] string kind,
        [Range(1, 3)] int seed
    )
    {
        var random = new RandomStream(seed, "machine");
        double drift = 0;
        double throbHz = 0.7 + (0.45 * seed);
        double Sine(double frequencyHz, double timeS) => double.SinPi(2 * frequencyHz * timeS);
        double Signal(double timeS) =>
            kind switch
            {
                "drift" => drift += 0.1 * random.Gaussian(),
                "tone" => Sine(throbHz, timeS),
                "harmonics" => Sine(throbHz, timeS) + (0.3 * Sine(2 * throbHz, timeS)) + (0.1 * Sine(3 * throbHz, timeS)),
                "pump" => (Sine(33.3, timeS) * (1 + (0.3 * Sine(throbHz, timeS)))) + (0.15 * Sine(throbHz, timeS)),
                "knocks" => random.Chance(0.004) ? 30 * random.Gaussian() : 0,
                "mains" => 5 * Sine(50.02, timeS),
                _ => 3,
            };
        HasNoVitals(
            new SyntheticBed
            {
                DurationS = 300,
                BeatHeight = 0,
                Depth = _ => 0,
                Extra = Signal,
                Seed = seed,
                NoiseSd = kind == "flat" ? 0 : Math.Pow(10, -seed),
            }.Detect()
        );
    }

    [TestCase("faults: [{ type: empty-bed }, { type: pump, side: left }]")]
    [TestCase("faults: [{ type: empty-bed }, { type: household-vibration, frequency_hz: 2.15 }]")]
    [TestCase("faults: [{ type: empty-bed }, { type: household-vibration, frequency_hz: 1.2 }]")]
    [TestCase("partner: { across_share: 1, turns_per_hour: 30 }\nbed: { coupling: 0.35 }\nfaults: [{ type: empty-bed, side: left }]")]
    [TestCase("partner: {}\nbed: { quality: 1, coupling: 0.35 }\nfaults: [{ type: empty-bed, side: left }]")]
    [Category("Slow")]
    public void AnEmptySide_HasNoVitals(string yaml) =>
        HasNoVitals(Simulate.Recording("duration: 20m\nsensors: [piezo]\n" + yaml).Detect("bed"));

    // The first person's heart shows in a few epochs only. In the second's first minute, the template fits half as many beats again.
    [TestCase("child", 80030, "s006")]
    [TestCase("clear-signal", 80029, "s004")]
    [Category("Slow")]
    public void AHardHeart_IsGivenOnlyWhereItIsRight(string scenario, int seed, string subject)
    {
        var recording = new SimulatedRecording(Scenario.LoadOne("release/" + scenario).Plan with { Edition = 1 }, seed, subject);
        var given = HeartRates(recording.Detect("bed")).ToList();
        var errorsBpm = given.Zip(HeartRates(recording.Truth()), (found, truth) => Math.Abs(found - truth)).Where(double.IsFinite);
        Assert.That(errorsBpm, Is.Not.Empty.And.All.LessThan(5));
    }

    [TestCase(90, 0.5, double.NaN)]
    [TestCase(90, 0.8, 90)]
    [TestCase(70, 0.5, 70)]
    public void AStrayRate_IsWithheldOnlyIfItsQualityIsLow(double rateBpm, double sqi, double expected)
    {
        static VitalsRow Row(double rate, double quality) => new(0, rate, 14, 50, new VitalsQuality(quality, 1));
        Assert.That(
            VitalsTable.WithoutOutliers([Row(60, 1), Row(rateBpm, sqi), Row(60, 1)], 0.6)[1].HeartRateBpm,
            Is.EqualTo(expected)
        );
    }
}
