using MathNet.Numerics.Statistics;
using SleepBench.Scenarios;
using SleepBench.Simulator;
using SleepBench.Simulator.Core;
using SleepBench.Simulator.Models;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Tests.Simulator;

internal sealed class SimulatorTests
{
    private static SimulatedRecording Recording(string yaml, int seed = 1, int chunkEpochs = 720) => new(Scenario.Parse("name: a\n" + yaml).Plan, seed, "s001", chunkEpochs);

    private static double MeanSleepMinutes(string yaml) => Enumerable.Range(1, 20).Average(seed =>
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
        double HoursUntil(bool asleep) => Enumerable.Range(1, 100_000).First(_ =>
        {
            pressure.Advance(1, asleep);
            return asleep ? pressure.Drive(1) <= 0 : pressure.Drive(0) >= 1;
        }) / 3600.0;
        Assert.That(new[] { HoursUntil(asleep: true), HoursUntil(asleep: false) }, Is.EqualTo(new[] { 5.76, 16.79 }).Within(0.005));
    }

    [Test]
    public void Light_From5To200Lux_LiftsMovementFrom10To40Percent_AndHighStressMultipliesThatBy1Point5()
    {
        static double Chance(double lux, double stress) => MovementModel.Probability(new MovementCoefficients(), new Conditions(lux, 30, stress), asleep: true);
        static double Effect(double stress) => Math.Log(Chance(200, stress) / (1 - Chance(200, stress)) / (Chance(5, stress) / (1 - Chance(5, stress))));
        Assert.That(new[] { Chance(5, 0), Chance(200, 0), Effect(0.8) / Effect(0) }, Is.EqualTo(new[] { 0.1, 0.4, 1.5 }).Within(1e-4));
    }

    [Test]
    public void Room_JumpsAtItsHourlyRate_AndNeverWandersOff()
    {
        var world = new World(1, "s", new WallClock(Make.Time("2026-01-01T00:00+05:00")), 100 * 86_400);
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
    public void ABadRoomOrTheWrongHour_CostsSleep(string yaml) => Assert.That(MeanSleepMinutes(yaml), Is.LessThan(MeanSleepMinutes("") - 30));

    [Test]
    public void OverAWeek_EveryNightHasOneMainSleep()
    {
        var recording = Recording("start: 2026-03-02T12:00\nduration: 7d");
        recording.Samples();
        var onsets = recording.Truth().SleepEvents!.Where(edge => edge.Type == SleepEventType.Onset).Select(edge => edge.TimeS / 3600 % 24).ToList();
        Assert.That(onsets, Has.Count.EqualTo(7).And.All.InRange(8, 16));
    }

    [Test]
    public void TheChunkSize_ChangesNothing([Values(1, 7, 100_000)] int chunkEpochs)
    {
        const string Yaml = "duration: 13h\nfaults: [{ type: noise, sd: 0.01, events_per_hour: 3, duration: 4m }]";
        var (usual, other) = (Recording(Yaml), Recording(Yaml, chunkEpochs: chunkEpochs));
        Assert.That(other.Samples(), Is.EqualTo(usual.Samples()));
        Assert.That(other.Truth().Hypnogram!.Spans, Is.EqualTo(usual.Truth().Hypnogram!.Spans));
        Assert.That(Recording(Yaml, seed: 2).Samples(), Is.Not.EqualTo(Recording(Yaml).Samples()));
    }

    [Test]
    public void AFault_ChangesOnlyItsWindow_AndNoOtherFault()
    {
        const string Noise = "{ type: noise, sd: 0.01, start: 3h }";
        var (alone, both) = (Recording($"faults: [{Noise}]"), Recording($"faults: [{{ type: offset, value: 0.25, start: 1h, duration: 30m }}, {Noise}]"));
        double[] added = [.. both.Samples()[1].Zip(alone.Samples()[1], (with, without) => Math.Round(with - without, 3))];
        Assert.That(added, Is.EqualTo(added.Select((_, step) => step is >= 720 and < 1080 ? 0.25 : 0)));
        Assert.That(both.Truth().Hypnogram!.Spans, Is.EqualTo(alone.Truth().Hypnogram!.Spans));
        Assert.That(both.FaultLog.Select(fault => (fault.Type, fault.Interval)), Is.EqualTo([("offset", new Interval(3600, 5400)), ("noise", new Interval(10_800, 28_800))]));
    }

    [Test]
    public void Noise_HasTheRequestedStrength()
    {
        const string Lifted = "{ type: offset, value: 1 }";
        var (clean, noisy) = (Recording($"faults: [{Lifted}]").Samples(), Recording($"faults: [{Lifted}, {{ type: noise, sd: 0.01 }}]").Samples());
        Assert.That(noisy.Zip(clean, (with, without) => with.Zip(without, (a, b) => (double)a - b).StandardDeviation()), Is.EqualTo(new[] { 0.573, 0.01 }).Within(4).Percent);
    }

    [Test]
    public void OffTheWrist_TheSignalIsStillWhileTheSleeperLivesOn()
    {
        var recording = Recording("start: 2026-03-02T12:00\nduration: 1d\nfaults: [{ type: off-wrist, start: 1h, duration: 4h, sd: 0.015 }]");
        Assert.That(recording.Detect("van-hees").Hypnogram!.Within(new Interval(3720, 17_880)).Single().Stage, Is.EqualTo(Stage.Unscored));
        Assert.That(recording.Truth().Hypnogram!.Spans.Select(span => span.Stage), Does.Not.Contain(Stage.Unscored));
    }
}
