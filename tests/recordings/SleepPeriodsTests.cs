
namespace SleepBench.Tests.Recordings;

internal sealed class SleepPeriodsTests
{
    private static readonly WallClock Noon = new(Make.Time("2025-01-01T12:00+01:00"));

    private static double[] EventMinutes(params (Stage, int)[] bouts) =>
        [.. SleepPeriods.EventsOf(Make.Bouts(60, bouts), Noon).Select(edge => edge.TimeS / 60)];

    [Test]
    public void ABreakOf30Minutes_IsBridged_And31IsNot()
    {
        Assert.That(
            EventMinutes((Stage.Wake, 600), (Stage.Sleep, 100), (Stage.Wake, 30), (Stage.Sleep, 200), (Stage.Wake, 60)),
            Is.EqualTo(new[] { 600, 930 })
        );
        Assert.That(
            EventMinutes((Stage.Wake, 600), (Stage.Sleep, 100), (Stage.Wake, 31), (Stage.Sleep, 200), (Stage.Wake, 60)),
            Is.EqualTo(new[] { 731, 931 })
        );
    }

    [Test]
    public void SleepOfUnder30Minutes_HasNoEvents() =>
        Assert.That(EventMinutes((Stage.Wake, 60), (Stage.Sleep, 29), (Stage.Wake, 60)), Is.Empty);

    [Test]
    public void SleepAtTheEndOfTheRecording_HasNoWakeup() =>
        Assert.That(EventMinutes((Stage.Wake, 10), (Stage.Sleep, 400)), Is.EqualTo(new[] { 10 }));

    [Test]
    public void AnUnlabelledNight_IsUnscoredNotAwake()
    {
        var hypnogram = SleepPeriods.HypnogramOf([new Interval(36_000, 64_800)], Noon, 2 * 86_400);
        Assert.That(
            hypnogram.Spans,
            Is.EqualTo(
                new StageSpan[]
                {
                    new(0, 36_000, Stage.Wake),
                    new(36_000, 64_800, Stage.Sleep),
                    new(64_800, 86_400, Stage.Wake),
                    new(86_400, 172_800, Stage.Unscored),
                }
            )
        );
    }
}
