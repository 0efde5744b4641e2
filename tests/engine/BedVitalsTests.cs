using SleepBench.Engine.Bed;
using SleepBench.Engine.Bed.Heartbeats;
using SleepBench.Recordings.Algorithms;
using SleepBench.Reports.Metrics;
using SleepBench.Tests.Simulator;

namespace SleepBench.Tests.Engine;

internal sealed class BedVitalsTests
{
    private static IEnumerable<double> HeartRates(Findings findings) => findings.Body!.Vitals!.Select(row => row.HeartRateBpm);

    private static IEnumerable<double> BreathingRates(Findings findings) => findings.Body!.Vitals!.Select(row => row.BreathingRateBpm);

    [Test]
    [Category("Slow")]
    public void SteadyRates_AreNeverHalvedOrDoubled([Values] Wave wave, [Values(35, 42, 55, 70, 85, 100, 115, 130)] int heartBpm)
    {
        foreach (int breathBpm in new[] { 6, 11, 18, 30 })
        {
            var findings = new SyntheticBed
            {
                Wave = wave,
                HeartBpm = heartBpm,
                BreathBpm = breathBpm,
                RateHz = 100,
                Seed = heartBpm,
            }.Detect();
            Assert.That(HeartRates(findings), Has.Exactly(4).EqualTo(heartBpm).Within(0.5), $"breathing {breathBpm}");
            Assert.That(BreathingRates(findings), Has.Exactly(4).EqualTo(breathBpm).Within(0.5));
            Assert.That(findings.Body!.Events, Is.Empty);
        }
    }

    [Test]
    public void AnyRateScaleOrPolarity_GivesTheSameVitals(
        [Values(50, 172.16, 500, 1000)] double rateHz,
        [Values(1e-9, -1, 3e7)] double scale
    )
    {
        var bed = new SyntheticBed
        {
            Wave = Wave.Double,
            HeartBpm = 71.3,
            BreathBpm = 13.4,
            NoiseSd = 0.01,
        };
        var usual = bed.Detect();
        var other = SyntheticBed.Detect(
            Array.ConvertAll((bed with { RateHz = rateHz }).Samples(), sample => (float)(scale * (sample + 50))),
            rateHz
        );
        Assert.That(HeartRates(other), Is.EqualTo(HeartRates(usual)).Within(0.05).And.All.Not.NaN);
        Assert.That(BreathingRates(other), Is.EqualTo(BreathingRates(usual)).Within(0.1).And.All.Not.NaN);
    }

    [Test]
    public void ARateThatDoubles_IsFollowed()
    {
        var bed = new SyntheticBed
        {
            IntervalS = timeS => 60.0 / (timeS < 240 ? 55 : 110),
            BreathBpm = 15,
            DurationS = 480,
            RateHz = 100,
            Wave = Wave.Biphasic,
        };
        Assert.That(Errors(bed).Skip(8), Has.All.EqualTo(0).Within(2));
    }

    private static List<double> Errors(SyntheticBed bed)
    {
        var beatsS = bed.BeatsS();
        double TrueBpm(int row) =>
            60 / beatsS.Zip(beatsS.Skip(1)).Where(pair => (int)(pair.Second / 30) == row).Average(pair => pair.Second - pair.First);
        return [.. HeartRates(bed.Detect()).Select((rateBpm, row) => rateBpm - TrueBpm(row))];
    }

    [Test]
    public void ARateThatFallsByHalfInSeconds_IsFollowed() =>
        Assert.That(
            Errors(
                new SyntheticBed
                {
                    DurationS = 420,
                    NoiseSd = 0.25,
                    IntervalS = timeS => 60 / (65 + (40 * Statistic.Ramp(timeS, 240, 290)) - (55 * Statistic.Ramp(timeS, 302, 308))),
                }
            ),
            Has.All.EqualTo(0).Within(2)
        );

    [Test]
    public void ASlowHeart_MayPauseForOverTwoSeconds() =>
        Assert.That(
            Errors(new SyntheticBed { DurationS = 180, IntervalS = timeS => 1.75 + (0.5 * double.SinPi(timeS / 10)) }),
            Has.All.EqualTo(0).Within(0.5)
        );

    [Test]
    public void ARowThatAMovementHides_HasARateOnlyIfItWasSteady([Values(0, 45)] double riseBpm)
    {
        var random = new RandomStream(1, "movement");
        var errors = Errors(
            new SyntheticBed
            {
                DurationS = 300,
                IntervalS = timeS => 60 / (60 + (riseBpm * (Statistic.Ramp(timeS, 190, 200) - Statistic.Ramp(timeS, 210, 250)))),
                Extra = timeS => timeS is > 199 and < 210 ? 30 * random.Gaussian() : 0,
            }
        );
        Assert.That(errors[6], riseBpm == 0 ? Is.EqualTo(0).Within(0.5) : Is.NaN);
    }

    private static void Passes(string yaml)
    {
        var run = SleepBench.Scenarios.ScenarioRunner.Run([
            SleepBench.Scenarios.Scenario.Parse("name: a\nsensors: [piezo]\ndetectors: [bed]\n" + yaml),
        ]);
        Assert.That(run.Verdict, Is.EqualTo(SleepBench.Reports.Verdict.Passed), run.ToString());
    }

    [Test]
    [Category("Slow")]
    public void AFaintHeart_IsGivenInItsBestEpochs() =>
        Passes(
            """
            seed: 90001
            subjects: 2
            duration: 3h
            bed: { quality: 0.12 }
            sleeper: { schedule: in-bed, bed_exits_per_night: 0 }
            gates: [{ metric: heart_rate.mae, max: 1, on: worst, min_coverage: 0.02 }]
            """
        );

    [Test]
    [Category("Slow")]
    public void ABreathThatAPartnerDrowns_StillVouchesForTheHeart() =>
        Passes(
            """
            seed: 8128
            subjects: 2
            duration: 1h
            bed: { quality: 0.75, side: right }
            sleeper: { schedule: in-bed, bed_exits_per_night: 0, heart_rate_bpm: 56 }
            partner: { schedule: in-bed, heart_rate_bpm: 78 }
            gates: [{ metric: heart_rate.mae, max: 1.5, on: worst, min_coverage: 0.02 }]
            """
        );

    [Test]
    public void ABeatOfTwoLikeBursts_IsOneBeat()
    {
        static double Burst(double sinceS) => Math.Exp(-0.5 * Math.Pow(sinceS / 0.04, 2)) * double.CosPi(16 * sinceS);
        var bed = new SyntheticBed
        {
            BeatHeight = 0,
            RateHz = 100,
            Extra = timeS => Burst((timeS % 1) - 0.2) + (0.7 * Burst((timeS % 1) - 0.53)),
        };
        Assert.That(HeartRates(bed.Detect()), Has.All.EqualTo(60).Within(0.5));
    }

    [Test]
    public void BreathingSweep_IsFollowed()
    {
        // From 8 to 26 a minute over ten minutes.
        var findings = new SyntheticBed
        {
            DurationS = 600,
            Depth = _ => 0,
            Extra = timeS => 4 * double.SinPi(((8 * timeS) + (0.015 * timeS * timeS)) / 30),
        }.Detect();
        Assert.That(
            BreathingRates(findings),
            Is.EqualTo(Enumerable.Range(0, 20).Select(row => 8 + (0.03 * ((30 * row) + 15)))).Within(0.3)
        );
    }

    [Test]
    public void TheSideOption_ChoosesWhoseHeartItIs()
    {
        const string yaml =
            "duration: 10m\nsensors: [piezo, imu]\nbed: { quality: 0.9 }\nsleeper: { heart_rate_bpm: 52 }\npartner: { heart_rate_bpm: 84 }";
        var right = Simulate.Recording(yaml).Detect("bed", "side=right");
        Assert.That(HeartRates(Simulate.Recording(yaml).Detect("bed")).Median(), Is.EqualTo(52).Within(8));
        Assert.That(HeartRates(right).Median(), Is.EqualTo(84).Within(8));
        Assert.That(right.Body!.Postures, Is.Empty, "the IMU is the left sleeper's");
    }

    [Test]
    [Category("Slow")]
    public void AnyChunkSize_GivesIdenticalFindings()
    {
        var recording = Simulate.Recording(
            "duration: 12m\nsensors: [piezo, imu, capacitance]\nsleeper: { profile: apnea }\nscript: [{ at: 1m, event: snore, duration: "
                + "1m }, { at: 5m, event: bed-exit, duration: 2m }]\n"
                + "faults: [{ type: stuck, sensor: piezo, events_per_hour: 30, duration: 2.7s }, { type: dropout, sensor: imu, "
                + "events_per_hour: 30, duration: 4s }]"
        );
        var samples = recording.Samples();
        string Run(Func<int> nextSize)
        {
            var detection = new BedDetector().Start(recording.Info);
            var done = new int[samples.Length];
            while (Enumerable.Range(0, done.Length).Where(channel => done[channel] < samples[channel].Count).ToList() is [_, ..] open)
            {
                foreach (int channel in open)
                {
                    int size = Math.Min(nextSize(), samples[channel].Count - done[channel]);
                    detection.Write(new SignalChunk(channel, done[channel], [.. samples[channel].GetRange(done[channel], size)]));
                    done[channel] += size;
                }
            }

            var findings = detection.Finish();
            Assert.That(findings.Body!.Events!.DistinctBy(one => one.Type).Count(), Is.GreaterThan(2));
            return string.Join(
                '\n',
                [
                    .. findings.Body.BeatsS!,
                    .. findings.Body.Vitals!,
                    .. findings.Body.Events!,
                    .. findings.Body.Postures!,
                    .. findings.Bed!.Epochs,
                    .. findings.Bed.Features.SelectMany(one => one.Values),
                ]
            );
        }

        var random = new RandomStream(1, "chunks");
        Assert.That(new[] { Run(() => 1), Run(() => random.Index(9000)) }, Has.All.EqualTo(Run(() => int.MaxValue)));
    }

    [Test]
    public void TheFixedCorrelationRule_KeepsCleanBeatsAndDropsNoisyOnes()
    {
        int Beats(double noiseSd, double? minimum) =>
            new SyntheticBed { NoiseSd = noiseSd }
                .Detect(new BedDetector { MinCorrelation = minimum })
                .Body!.BeatsS!.Count;
        Assert.That(Beats(0.05, 0.85), Is.InRange(130, 132));
        Assert.That(Beats(0.7, 0.85), Is.LessThan(Beats(0.7, null) / 4));
    }

    [Test]
    public void TheUsualRates_AreOnlyAGentlePrior() =>
        Assert.That(
            new[]
            {
                BeatDetector.LogPrior(42, restless: false),
                BeatDetector.LogPrior(42, restless: true),
                BeatDetector.LogPrior(120, restless: false),
            },
            Is.EqualTo(new[] { 0, -1.74, -2.88 }).Within(0.01)
        );

    [Test]
    [Category("Slow")]
    public void Templates_AreLearnedForEachPosture_AndHelpAnotherNightStart()
    {
        const string turns =
            "script: [" + Simulate.InN2 + ", { at: 6m, event: turn, posture: left }, { at: 12m, event: turn, posture: prone }]";
        var person = Simulate
            .Recording(
                $"duration: 18m\nsensors: [piezo, imu]\nbed: {{ quality: 0.8 }}\nsleeper: {{ {Simulate.Calm}, posture: supine }}\n{turns}"
            )
            .Detect("bed")
            .Bed!.Person;
        Assert.That(
            person.Templates.Select(template => template.Posture),
            Is.EquivalentTo(new[] { Posture.Supine, Posture.Left, Posture.Prone })
        );

        var known = new BedDetector
        {
            Person = new SyntheticBed
            {
                DurationS = 600,
                NoiseSd = 1,
                Seed = 99,
            }
                .Detect()
                .Bed!.Person,
        };
        int Judged(BedDetector options) =>
            Enumerable
                .Range(1, 20)
                .Count(seed =>
                    HeartRates(
                            new SyntheticBed
                            {
                                DurationS = 30,
                                NoiseSd = 1,
                                Seed = seed,
                            }.Detect(options)
                        )
                        .Any(rate => Math.Abs(rate - 66) < 2)
                );
        Assert.That(Judged(known), Is.GreaterThan(Judged(new BedDetector()) + 2));
    }

    [Test]
    public void BeatsAlone_GiveRateVariabilityAndBreathing()
    {
        // The interval swings by 50 ms at 15 a minute, which is an SDNN of 50 / √2.
        List<double> beatsS = [95.5];
        while (beatsS[^1] < 900)
        {
            beatsS.Add(beatsS[^1] + 0.9 + (0.05 * double.SinPi(beatsS[^1] / 2)));
        }

        var rows = BeatChannel.Source("a", WallClock.Unknown, beatsS).Detect("bed").Body!.Vitals!;
        Assert.That(rows.Take(3).Any(row => row.HasAny), Is.False);
        Assert.That(
            (rows[15].StartS, rows[15].HeartRateBpm, rows[15].SdnnMs, rows[15].BreathingRateBpm),
            Is.EqualTo((450, 66.7, 35.4, 15)).Within(0.4)
        );
        Assert.That(
            (rows[15].Quality!.Value.BreathingSource, rows[15].Quality!.Value.BreathingConfidence),
            Is.EqualTo((BreathingSource.BeatIntervals, Confidence.Low))
        );
    }

    [Test]
    public void ABeltAlone_GivesBreathing_FromFiveHertz()
    {
        var findings = SyntheticBed.Detect(new SyntheticBed { RateHz = 5, BeatHeight = 0 }.Samples(), 5, sensor: "belt");
        Assert.That(BreathingRates(findings), Has.Exactly(4).EqualTo(14).Within(0.2));
        Assert.That(HeartRates(findings), Has.All.NaN);
    }

    // A belt slips, and its gain falls or rises for good. Only breathing that comes back is a pause.
    [TestCase(4, 1, 1, 0)]
    [TestCase(1, 1, 4, 0)]
    [TestCase(4, 1, 4, 1)]
    public void AStepInABeltsGain_IsNoPause(double before, double during, double after, int pauses)
    {
        double Depth(double timeS) => timeS < 300 ? before : timeS < 325 ? during : after;
        var belt = new SyntheticBed { RateHz = 20, BeatHeight = 0, DurationS = 600, Depth = Depth };
        var events = SyntheticBed.Detect(belt.Samples(), 20, new BedDetector { WeighPauses = false }, "belt").Body!.Events!;
        Assert.That(events.Count(one => one.Type is BodyEventType.Apnea or BodyEventType.Hypopnea), Is.EqualTo(pauses));
    }

    [Test]
    public void BreathingIsConfident_WhereTheBeatsAgree()
    {
        var recording = Simulate.Recording(
            $"duration: 30m\nsensors: [piezo]\nbed: {{ quality: 0.9 }}\nsleeper: {{ {Simulate.Calm}, ahi: 0, breathing_model: "
                + $"{{ irregularity: 0.03 }} }}\nscript: [{Simulate.InN2}]"
        );
        Assert.That(
            recording.Detect("bed").Body!.Vitals!.Count(row => row.Quality!.Value.BreathingConfidence == Confidence.High),
            Is.GreaterThan(20)
        );
    }

    [Test]
    public void APiezoTooSlowOrAbsent_IsRefused()
    {
        Assert.That(() => SyntheticBed.Detect([], 20), Throws.TypeOf<InputException>().With.Message.Contain("20 Hz"));
        Assert.That(() => Make.Counts([1]).Detect("bed"), Throws.TypeOf<InputException>().With.Message.Contain("expected a piezo"));
    }

    [Test]
    public void AShallowBreather_BesideADeepOne_KeepsTheirOwnRate()
    {
        float[] own = new SyntheticBed { DurationS = 300, Depth = _ => 2 }.Samples();
        float[] partner = new SyntheticBed
        {
            DurationS = 300,
            HeartBpm = 81,
            BreathBpm = 19,
            Depth = _ => 16,
            Seed = 2,
        }.Samples();
        (Channel, float[]) Mixed(string name, float[] near, float[] far) =>
            (new Channel("piezo", name, 250, ""), [.. near.Zip(far, (one, other) => one + (0.3f * other))]);
        var findings = SyntheticBed.Detect(
            [Mixed("left", own, partner), Mixed("right", partner, own)],
            new BedDetector { Side = Side.Left }
        );
        Assert.That(BreathingRates(findings), Is.EqualTo(Enumerable.Repeat(14.0, 10)).Within(1));
    }

    [Test]
    [Category("Slow")]
    public void AFastHeartThatRings_IsNotTakenForKnocks() =>
        Passes(
            """
            seed: 4010
            subjects: 4
            duration: 10m
            bed: { quality: 0.75 }
            sleeper: { schedule: in-bed, heart_rate_bpm: 110 }
            gates: [{ metric: heart_rate.mae, max: 1.5, on: pooled }]
            """
        );
}
