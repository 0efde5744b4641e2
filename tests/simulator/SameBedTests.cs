using SleepBench.Scenarios;
using SleepBench.Scenarios.Running;
using SleepBench.Simulator;
using SleepBench.Simulator.Parameters;

namespace SleepBench.Tests.Simulator;

internal sealed class SameBedTests
{
    private static Scenario Month(string bed, string more = "duration: 1m") =>
        Scenario.Parse(
            $"name: a\nnights: 30\nsleeper: {{ schedule: in-bed }}\nsensors: [piezo]\nbed: {{ piezo_rate_hz: 50, {bed} }}\n{more}"
        );

    private static List<float> Piezo(string changes, int night)
    {
        var subject = SimulatedSubjects.Numbered(Month($"same_each_night: true, changes: [{changes}]"), night - 1);
        return new SimulatedRecording(subject.Plan, 1, subject.Name).Samples().First();
    }

    [TestCase("moved: 1")]
    [TestCase("gain: 0.5")]
    [TestCase("noise: 2")]
    public void AChange_TouchesItsOwnNightsAlone(string what) =>
        Assert.That(
            Enumerable
                .Range(9, 4)
                .Where(night => !Piezo($"{{ from_night: 10, to_night: 11, {what} }}", night).SequenceEqual(Piezo("", night))),
            Is.EqualTo(new[] { 10, 11 })
        );

    [Test]
    public void ASlowChange_ComesInEvenSteps() =>
        Assert.That(
            Enumerable.Range(9, 6).Select(new SensorChange { FromNight = 10, OverNights = 4 }.ShareOn),
            Is.EqualTo(new[] { 0, 0.25, 0.5, 0.75, 1, 1 })
        );

    [Test]
    public void Gain_ScalesTheSignal()
    {
        double Size(int gain) => Piezo(Invariant($"{{ from_night: 1, gain: {gain} }}"), 1).Select(sample => (double)sample).Rms();
        Assert.That(Size(80) / Size(20), Is.EqualTo(4).Within(0.05));
    }

    [Test]
    public void TheNights_FollowEachOther_AtTheSameHourOfTheClock()
    {
        var month = Month("same_each_night: true", "start: 2026-03-27T22:30:00\ntime_zone: Europe/Amsterdam");
        Assert.That(
            Enumerable
                .Range(1, 2)
                .Select(index => SimulatedSubjects.Numbered(month, index))
                .Select(one => $"{one.Name} {one.Plan.Clock.Format(0)}"),
            Is.EqualTo(new[] { "s001-n002 2026-03-28T22:30:00+01:00", "s001-n003 2026-03-29T22:30:00+02:00" })
        );
    }

    [TestCase("changes: [{ from_night: 10, moved: 1 }]", "needs same_each_night")]
    [TestCase("same_each_night: true, changes: [{ from_night: 31, moved: 1 }]", "after the last of the 30")]
    [TestCase("same_each_night: true, changes: [{ from_night: 10, to_night: 9, moved: 1 }]", "before from_night")]
    [TestCase("same_each_night: true, changes: [{ from_night: 10 }]", "nothing changes")]
    public void AChangeThatCouldDoNothing_IsRefused(string bed, string words) =>
        Assert.That(() => Month(bed), Throws.TypeOf<InputException>().With.Message.Contain(words));
}
