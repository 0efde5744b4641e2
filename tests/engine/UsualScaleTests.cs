using SleepBench.Engine.Bed;
using SleepBench.Engine.Bed.Live;

namespace SleepBench.Tests.Engine;

internal sealed class UsualScaleTests
{
    private static readonly BedDetector Live = new() { Live = true };

    // People differ twice as much as epochs do, so the usual mean counts for 40 / 4 epochs. The usual SD counts for 100.
    [Test]
    public void ANightsOwnScale_TakesOverAsItsEpochsAddUp()
    {
        var usual = new UsualScale(Mean: 60, Sd: 3, BetweenSd: 6);
        Assert.That(usual.Temper(new FeatureScale(0, 0), epochs: 0), Is.EqualTo(new FeatureScale(60, 3)));
        Assert.That(usual.Temper(new FeatureScale(80, 5), epochs: 30).Mean, Is.EqualTo(75).Within(1e-9));
        Assert.That(usual.Temper(new FeatureScale(80, 5), epochs: 100).Sd, Is.EqualTo(Math.Sqrt(17)).Within(1e-9));
    }

    [Test]
    public void EveryFeature_HasAUsualScale()
    {
        var bed = new LiveBed(Live, new RecordingInfo("a", WallClock.Unknown, [new Channel("piezo", "piezo", 250, "")]));
        bed.Write(new SignalChunk(0, 0, new SyntheticBed { DurationS = 60 }.Samples()));
        Assert.That(UsualScale.Shipped.Keys, Is.EquivalentTo(bed.History.Names));
    }
}
