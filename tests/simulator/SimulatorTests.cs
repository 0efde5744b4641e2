using MathNet.Numerics.Statistics;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Models;
using SleepBench.Simulator.Parameters;
using static SleepBench.Tests.Simulator.Simulate;

namespace SleepBench.Tests.Simulator;

internal sealed class SimulatorTests
{
    private static double MeanSleepMinutes(string yaml) =>
        Enumerable
            .Range(1, 20)
            .Average(seed =>
            {
                var recording = Recording(yaml, seed);
                recording.Samples();
                return recording.Truth().Hypnogram!.SleepS(new Interval(0, 1e9)) / 60;
            });

    [Test]
    public void EventQueue_OrdersByTickThenPhaseThenArrival()
    {
        var queue = new EventQueue();
        string order = "";
        queue.At(2, Phase.Routine, () => order += "e");
        queue.At(1, Phase.Body, () => order += "c");
        queue.At(1, Phase.Body, () => order += "d");
        queue.At(1, Phase.Room, () => order += "b");
        queue.At(0.999, Phase.Body, () => order += "a");
        queue.RunUntil(2);
        Assert.That(order, Is.EqualTo("abcd"));
        Assert.That(() => queue.At(1, Phase.Body, () => { }), Throws.TypeOf<ArgumentOutOfRangeException>());
    }

    [Test]
    public void TwoProcessModel_WithoutARhythm_Sleeps5h76AndWakes16h79()
    {
        var pressure = new SleepPressure(new SleepCoefficients { CircadianAmplitude = 0 }, 0.67);
        double HoursUntil(bool asleep) =>
            Enumerable
                .Range(1, 100_000)
                .First(_ =>
                {
                    pressure.Advance(1, asleep);
                    return asleep ? pressure.Drive(1) <= 0 : pressure.Drive(0) >= 1;
                }) / 3600.0;
        Assert.That(new[] { HoursUntil(asleep: true), HoursUntil(asleep: false) }, Is.EqualTo(new[] { 5.76, 16.79 }).Within(0.005));
    }

    [Test]
    public void Light_From5To200Lux_LiftsMovementFrom10To40Percent_AndHighStressMultipliesThatBy1Point5()
    {
        static double Chance(double lux, double stress) =>
            MovementModel.Probability(new MovementCoefficients(), new Conditions(lux, 30, stress), asleep: true);
        static double Effect(double stress) =>
            Math.Log(Chance(200, stress) / (1 - Chance(200, stress)) / (Chance(5, stress) / (1 - Chance(5, stress))));
        Assert.That(new[] { Chance(5, 0), Chance(200, 0), Effect(0.8) / Effect(0) }, Is.EqualTo(new[] { 0.1, 0.4, 1.5 }).Within(1e-4));
    }

    [Test]
    public void Room_JumpsAtItsHourlyRate_AndNeverWandersOff()
    {
        var world = new World(1, "s", new WallClock(Make.Time("2026-01-01T00:00+05:00")), 100 * 86_400, 1);
        var level = new RoomLevel(world, "sound", new SoundSettings { EventsPerHour = 4, HourlyFactors = [2, .. new double[23]] });
        List<double> noons = [];
        for (int day = 0; day < 100; day++)
        {
            world.Queue.RunUntil((day * 86_400) + 3600);
            int byOne = level.JumpCount;
            world.Queue.RunUntil((day * 86_400) + 43_200);
            Assert.That(level.JumpCount, Is.EqualTo(byOne));
            noons.Add(level.Value);
        }

        Assert.That(level.JumpCount, Is.EqualTo(800).Within(85));
        Assert.That(new[] { noons.Average(), noons.StandardDeviation() }, Is.EqualTo(new[] { 30, 1.5 }).Within(0.45));
    }

    [TestCase("environment: { light: { baseline_lux: 300 } }")]
    [TestCase("environment: { sound: { events_per_hour: 60 } }")]
    [TestCase("environment: { stress: { baseline: 0.9 } }")]
    [TestCase("start: 2026-03-02T11:00")]
    public void ABadRoomOrTheWrongHour_CostsSleep(string yaml) =>
        Assert.That(MeanSleepMinutes(yaml), Is.LessThan(MeanSleepMinutes("") - 30));

    [Test]
    public void OverAWeek_EveryNightHasOneMainSleep()
    {
        var recording = Recording("start: 2026-03-02T12:00\nduration: 7d");
        recording.Samples();
        var onsets = recording
            .Truth()
            .SleepEvents!.Where(edge => edge.Type == SleepEventType.Onset)
            .Select(edge => edge.TimeS / 3600 % 24)
            .ToList();
        Assert.That(onsets, Has.Count.EqualTo(7).And.All.InRange(8, 16));
    }

    [Test]
    public void TheChunkSize_ChangesNothing([Values(5, 35, 100_000)] int chunkS)
    {
        string yaml =
            "duration: 10m\npartner: {}\nbed: { piezo_rate_hz: 172.16 }\nsleeper: { profile: apnea, snoring: 1 }\nscript: [{ at: "
            + $"0s, event: stage, stage: n2, duration: 1h }}]\nsensors: {AllSensors}\n"
            + "faults: [{ type: noise, sensor: imu, sd: 0.01, events_per_hour: 30, duration: 4s }, { type: pump }, { type: clock-drift, "
            + "ppm: 900 }, { type: clock-jump, start: 3m, by: -2s }]";
        var (usual, other) = (Recording(yaml), Recording(yaml, chunkS: chunkS));
        Assert.That(Bits(other.Samples()), Is.EqualTo(Bits(usual.Samples())));
        Assert.That(other.Truth().Body!.Events!, Is.EqualTo(usual.Truth().Body!.Events!));
        Assert.That(Bits(Recording(yaml, seed: 2).Samples()), Is.Not.EqualTo(Bits(Recording(yaml).Samples())));
    }

    [TestCaseSource(typeof(Simulate), nameof(SensorNames))]
    public void EachSensorAlone_GivesWhatItGivesAmongAllTheOthers(string sensor)
    {
        var (alone, all) = (Recording($"duration: 20m\nsensors: [{sensor}]"), Recording($"duration: 20m\nsensors: {AllSensors}"));
        var together = all.Samples().Where((_, index) => alone.Info.Channels.Contains(all.Info.Channels[index]));
        Assert.That(Bits(alone.Samples()), Is.EqualTo(Bits(together)));
        Assert.That(alone.Truth().Hypnogram!.Spans, Is.EqualTo(all.Truth().Hypnogram!.Spans));
    }

    [Test]
    [Category("Slow")]
    public void OverAMonth_PeopleNapReadInBedAndTakeTheWatchOff()
    {
        var recording = Recording(
            "start: 2026-03-02T12:00\nduration: 28d\nsleeper: { naps_per_day: 0.5, off_wrist_per_day: 1 }",
            withVitals: true
        );
        recording.Samples();
        var truth = recording.Truth();
        var naps = SleepPeriods
            .Join(SleepPeriods.Bouts(truth.Hypnogram!), 3600)
            .Where(bout => truth.InBed.All(night => night.OverlapS(bout) == 0));
        Assert.That(naps.Count(), Is.InRange(4, 20));
        Assert.That(recording.FaultLog.Count(entry => entry.Type == "watch-taken-off"), Is.InRange(15, 42));
        Assert.That(
            truth.Body!.Postures!.Sum(span => span.Time.DurationS) - truth.InBed.Sum(night => night.DurationS),
            Is.InRange(28 * 300, 28 * 2400)
        );
    }

    [Test]
    [Category("Slow")]
    public void Profiles_DifferAsTheirNamesSay()
    {
        static double Minutes(string profile, Func<Stage, bool> counts) =>
            Enumerable
                .Range(1, 25)
                .Average(seed =>
                    TruthOf($"sleeper: {{ profile: {profile} }}", seed, withVitals: false)
                        .Hypnogram!.Spans.Where(span => counts(span.Stage))
                        .Sum(span => span.Interval.DurationS) / 60
                );
        Assert.That(
            new[] { "older-adult", "healthy-adult", "child" }.Select(profile => Minutes(profile, stage => stage == Stage.N3)).ToList(),
            Is.Ordered
        );
        Assert.That(
            Minutes("insomnia", stage => stage == Stage.Wake),
            Is.GreaterThan(2 * Minutes("healthy-adult", stage => stage == Stage.Wake))
        );
        Assert.That(
            Minutes("apnea", stage => stage == Stage.Wake),
            Is.GreaterThan(1.2 * Minutes("healthy-adult", stage => stage == Stage.Wake))
        );
        var dayShift = TruthOf("start: 2026-03-02T00:00\nduration: 1d\nsleeper: { profile: shift-worker }", withVitals: false).Hypnogram!;
        Assert.That(dayShift.SleepS(new Interval(6 * 3600, 18 * 3600)), Is.GreaterThan(3 * 3600));
    }
}
