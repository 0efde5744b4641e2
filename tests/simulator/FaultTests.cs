using MathNet.Numerics.Statistics;
using SleepBench.Recordings.Algorithms;
using SleepBench.Reports.Metrics;
using SleepBench.Scenarios;
using SleepBench.Simulator.Faults;
using static SleepBench.Tests.Simulator.Simulate;

namespace SleepBench.Tests.Simulator;

internal sealed class FaultTests : WithScratch
{
    private const string Night = "duration: 3m\nsensors: [wrist, piezo, imu, ppg, spo2, ecg]\n";

    private static readonly Dictionary<string, (string Keys, string[] Hits)> Windowed = new()
    {
        ["noise"] = ("sensor: piezo, sd: 1", ["piezo"]),
        ["pink-noise"] = ("sensor: imu, sd: 1", ["imu"]),
        ["offset"] = ("value: 1", ["wrist"]),
        ["gain-drift"] = ("sensor: piezo, per_hour: 1", ["piezo"]),
        ["mains"] = ("sensor: piezo, amplitude: 1", ["piezo"]),
        ["clipping"] = ("sensor: piezo, limit: 0.1", ["piezo"]),
        ["quantization"] = ("sensor: piezo, step: 1", ["piezo"]),
        ["spikes"] = ("sensor: piezo, amplitude: 9, per_minute: 60", ["piezo"]),
        ["stuck"] = ("sensor: imu", ["imu"]),
        ["lost-samples"] = ("sensor: piezo, share: 0.1", ["piezo"]),
        ["dropout"] = ("sensor: wrist", ["wrist"]),
        ["dead"] = ("sensor: piezo, channel: left", ["piezo"]),
        ["pump"] = ("side: left", ["piezo", "imu"]),
        ["household-vibration"] = ("", ["piezo", "imu"]),
        ["cross-talk"] = ("share: 0.5", ["piezo"]),
        ["pet"] = ("", ["piezo", "imu"]),
        ["off-wrist"] = ("", ["wrist"]),
        ["idle-zeros"] = ("", ["wrist"]),
        ["calibration"] = ("", ["wrist"]),
        ["probe-off"] = ("", ["ppg", "spo2"]),
        ["poor-perfusion"] = ("", ["ppg", "spo2"]),
        ["loose-ring"] = ("slips_per_hour: 300", ["ppg", "spo2"]),
        ["ambient-light"] = ("", ["ppg", "spo2"]),
        ["reads-high"] = ("points: 6", ["spo2"]),
        ["lead-off"] = ("", ["ecg"]),
    };

    private static double[] Added(string fault, string channel = "left") =>
        [
            .. Recording($"{Night}faults: [{{ {fault} }}]")
                .ByName()[channel]
                .Zip(Recording(Night).ByName()[channel], (with, without) => (double)with - without),
        ];

    /// <summary>Plays a ramp whose value is its true time, so that what arrives shows what the clock did.</summary>
    private static (List<float> TrueTimes, FaultPipeline Faults) Ramp(string fault)
    {
        var info = new RecordingInfo("ramp", new WallClock(Make.Time("2026-03-02T22:00+01:00")), [new Channel("piezo", "left", 10, "")]);
        var faults = new FaultPipeline(info, Scenario.Parse($"name: a\nfaults: [{{ {fault} }}]").Settings.Faults, 1, "s");
        return (
            new FaultySource(
                new EpochSeries(
                    info,
                    [
                        [.. Enumerable.Range(0, 1000).Select(sample => sample / 10f)],
                    ],
                    33
                ),
                faults
            ).Samples()[0],
            faults
        );
    }

    [Test]
    public void EveryTypeOfFault_IsTestedHere() =>
        Assert.That(
            Fault.Types.Keys.Except(Windowed.Keys),
            Is.EquivalentTo(["empty-bed", "clock-offset", "clock-drift", "wrong-rate", "clock-jump", "clock-restart", "daylight-saving"])
        );

    [Test]
    public void AFault_ChangesItsSensorsInItsWindow_AndNothingElse([ValueSource(nameof(Types))] string type)
    {
        var (keys, hits) = Windowed[type];
        var (clean, faulty) = (Recording(Night), Recording($"{Night}faults: [{{ type: {type}, start: 1m, duration: 1m, {keys} }}]"));
        var changes = clean
            .Samples()
            .Zip(faulty.Samples(), clean.Info.Channels)
            .SelectMany(channel =>
                channel
                    .First.Index()
                    .Where(sample => !sample.Item.Equals(channel.Second[sample.Index]))
                    .Select(sample => (channel.Third.Sensor, Minute: (int)(channel.Third.SecondsOf(sample.Index) / 60)))
            );
        Assert.That(changes.Distinct(), Is.EquivalentTo(hits.Select(sensor => (sensor, 1))));
        Assert.That(faulty.Truth().Body!.BeatsS!, Is.EqualTo(clean.Truth().Body!.BeatsS!));
        Assert.That(faulty.FaultLog.Select(entry => (entry.Type, entry.Interval)), Is.EqualTo([(type, new Interval(60, 120))]));
    }

    [Test]
    public void AddingAFault_LeavesAnotherAsItWas()
    {
        const string Noise = "{ type: noise, sensor: piezo, sd: 1, events_per_hour: 90, duration: 5s }";
        Assert.That(
            Bits([
                Recording($"{Night}faults: [{{ type: noise, sd: 1 }}, {{ type: noise, sensor: piezo, channel: right, sd: 1 }}, {Noise}]")
                    .ByName()["left"],
            ]),
            Is.EqualTo(Bits([Recording($"{Night}faults: [{Noise}]").ByName()["left"]]))
        );
    }

    [TestCase("type: noise, sensor: piezo, sd: 2", "left", 2)]
    [TestCase("type: noise, sensor: imu, sd: 0.01", "gyro_x", 0.573)]
    [TestCase("type: pink-noise, sensor: piezo, sd: 2", "left", 2)]
    [TestCase("type: mains, sensor: piezo, amplitude: 2", "left", 1.43)]
    [TestCase("type: household-vibration, amplitude: 2, frequency_hz: 9", "left", 2)]
    [TestCase("type: pump, side: left, amplitude: 4", "right", 0.73)]
    [TestCase("type: offset, sensor: piezo, value: -3", "left", 3)]
    public void AFault_HasTheRequestedStrength(string fault, string channel, double rms) =>
        Assert.That(Added(fault, channel).Rms(), Is.EqualTo(rms).Within(6).Percent);

    [Test]
    public void PinkNoise_HasEqualPowerInEachOctave_AndMainsHumsAtItsFrequency()
    {
        float[] pink = [.. Added("type: pink-noise, sensor: piezo, sd: 1").Select(value => (float)value)];
        Assert.That(BandPass.Apply(pink, 500, 1, 2).Rms(), Is.EqualTo(BandPass.Apply(pink, 500, 20, 40).Rms()).Within(15).Percent);
        double[] hum = Added("type: mains, sensor: piezo, amplitude: 1, frequency_hz: 60");
        Assert.That(
            hum.Zip(hum.Skip(1)).Count(pair => pair.First < 0 && pair.Second >= 0) / 180.0,
            Is.EqualTo(60).Within(0.15).And.Not.EqualTo(60)
        );
    }

    [Test]
    public void AFaultThatChangesNoSample_HasNotFired()
    {
        var recording = Recording(
            $"{Night}faults: [{{ type: clipping, sensor: piezo, limit: 1e6 }}, {{ type: dead, sensor: piezo, channel: right }}]"
        );
        recording.Samples();
        Assert.That(recording.FaultLog.Select(entry => (entry.Type, entry.Part)), Is.EqualTo([("dead", "right")]));
    }

    [Test]
    public void ARate_GivesThatManyOccurrences() =>
        Assert.That(
            new NoiseFault { EventsPerHour = 6, Duration = TimeSpan.FromSeconds(1) }
                .Windows(new RandomStream(1, "rate"))
                .TakeWhile(window => window.StartS < 1000 * 3600)
                .Count(),
            Is.EqualTo(6000).Within(240)
        );

    [Test]
    public void AnEmptyBed_HasNoVitalsAndNoBeats_WhileTheWristSleepsOn()
    {
        var (empty, occupied) = (Recording($"{Night}faults: [{{ type: empty-bed }}]"), Recording(Night));
        var (signals, usual) = (empty.ByName(), occupied.ByName());
        var tenthsOfASecond = signals["left"].Zip(signals["left"].Skip(50), (one, later) => (double)later - one);
        Assert.That(tenthsOfASecond.StandardDeviation(), Is.LessThan(0.08));
        Assert.That(signals["enmo"], Is.EqualTo(usual["enmo"]));
        Assert.That(
            empty.Truth().Body is { BeatsS: [], Postures: [], Events: [{ IsBeforeArrival: true }], ApneaMinutes: [null, null, null] } body
                && body.Vitals!.All(row => double.IsNaN(row.HeartRateBpm))
        );
        Assert.That(empty.FaultLog.Single().Interval, Is.EqualTo(new Interval(0, 180)));
    }

    [TestCase("type: clock-drift, ppm: 10000", 505, 50)]
    [TestCase("type: wrong-rate, ratio: 0.5, start: 20s", 300, 40)]
    [TestCase("type: clock-jump, start: 30s, by: 5s", 400, 35)]
    [TestCase("type: clock-jump, start: 30s, by: 5s", 320, double.NaN)]
    [TestCase("type: clock-jump, start: 30s, by: -5s", 300, 35)]
    public void AClockFault_MovesSamplesInTime(string fault, int sample, double trueTimeS)
    {
        var (trueTimes, faults) = Ramp(fault);
        Assert.That(trueTimes[sample], Is.EqualTo(trueTimeS).Within(0.11));
        Assert.That(faults.Log.Count(), Is.EqualTo(1));
    }

    [TestCase("type: clock-offset, by: -90s", "2026-03-02T21:59:30+01:00")]
    [TestCase("type: clock-restart, start: 57s", "1970-01-01T00:00:03+00:00")]
    [TestCase("type: daylight-saving, start: 30s, by: -1h", "2026-03-02T21:01:00+00:00")]
    public void AClockFault_ChangesTheTimestamps(string fault, string afterAMinute)
    {
        var (trueTimes, faults) = Ramp(fault);
        Assert.That((faults.Info.Clock.Format(60), trueTimes[600], faults.Log.Count()), Is.EqualTo((afterAMinute, 60f, 1)));
    }

    [Test]
    public void AClockSetAnHourAhead_MisplacesTheFindings_InARunAndThroughFiles()
    {
        string Scenario(string faults) =>
            Write("a.yaml", $"name: a\nstart: 2026-03-02T12:00\nduration: 1d\ndetectors: [van-hees]\nfaults: [{faults}]");
        double Kappa(string faults) =>
            ScenarioRunner
                .Run(SleepBench.Scenarios.Scenario.Load(Scenario(faults)))
                .Scenarios[0]
                .Detectors[0]
                .Metrics["sleep_wake.kappa"]
                .Mean!.Value;
        double right = Kappa(""),
            wrong = Kappa("{ type: clock-offset, by: 1h }");
        Assert.That(wrong, Is.LessThan(right - 0.1));
        Tool.Run("simulate", At("a.yaml"), "--out", At("sim")).Succeeded();
        Tool.Run("detect", At("sim"), "--detector", "van-hees", "--out", At("found")).Succeeded();
        Assert.That(
            Tool.Run("score", "stages", "--reference", At("sim/s001/truth"), "--predicted", At("found"), "--json").Json["kappa"].Number(),
            Is.EqualTo(wrong)
        );
    }

    [Test]
    public void Faults_ApplyToRealSignalsToo_AndAreCounted()
    {
        Write("wrist.csv", new WristDay("2025-01-06T20:00+01:00").Awake(60).Asleep(200).Awake(60).Csv());
        Write("events.csv", "event,step\nonset,720\nwakeup,3120\n");
        var result = ScenarioRunner
            .Run(
                Scenario.Load(
                    Write(
                        "a.yaml",
                        """
                        name: a
                        recordings: [{ signals: wrist.csv, reference: events.csv }]
                        faults: [{ type: noise, sd: 0.2, start: 160m }, { type: stuck, start: 20h }]
                        detectors: [van-hees]
                        """
                    )
                )
            )
            .Scenarios[0];
        Assert.That(result.Detectors[0].Metrics["sleep_wake.recall"].Mean, Is.EqualTo(0.5).Within(0.01));
        Assert.That(result.Faults.Select(fault => (fault.Occurrences, fault.DurationS)), Is.EqualTo([(1, 9600.0), (0, 0.0)]));
        Assert.That(result.Warnings.Single(), Does.Contain("stuck fault never fired"));
    }

    private static string[] Types() => [.. Windowed.Keys];
}
