namespace SleepBench.Tests.Recordings;

internal sealed class BreathTests
{
    [Test]
    public void VolumesInBulk_AreThoseOfEachMoment_BeforeDuringAndAfterTheBreath()
    {
        var breath = new Breath(20_000.3, 4, 1.2);
        var samples = new float[300];
        breath.AddVolumes(samples, 20_000, 50, gain: 2);
        Assert.That(samples, Is.EqualTo(samples.Select((_, i) => 2 * breath.Volume(20_000 + (i / 50.0))).ToList()).Within(1e-5));
    }
}
