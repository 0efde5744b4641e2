namespace SleepBench.Tests.Engine;

/// <summary>Short quiet spells in a piezo signal, which may or may not be bed exits.</summary>
internal sealed class BedExitTests
{
    private const int RateHz = 250;

    private static readonly SyntheticBed Sleeper = new() { DurationS = 420 };
    private static readonly SyntheticBed Empty = Sleeper with { BeatHeight = 0, Depth = _ => 0 };
    private static readonly SyntheticBed Shaking = Empty with { NoiseSd = 40 };

    // The cardiac band is as loud as it was with the sleeper, but shows no beats.
    private static readonly SyntheticBed FaintPosture = Empty with { NoiseSd = 0.5 };

    /// <summary>The exits found when the sleeper's signal gives way to each of these in turn.</summary>
    private static List<Interval> Exits(params (int FromS, SyntheticBed Bed)[] spells)
    {
        float[] samples = Sleeper.Samples();
        foreach (var (fromS, bed) in spells)
        {
            bed.Samples().AsSpan(fromS * RateHz).CopyTo(samples.AsSpan(fromS * RateHz));
        }

        var events = SyntheticBed.Detect(samples, RateHz).Body!.Events!;
        return [.. events.Where(one => one.Type == BodyEventType.BedExit).Select(one => one.Time)];
    }

    [Test]
    public void AShortSilence_IsAnExitOnlyIfTheBedShakesAtBothEnds()
    {
        Assert.That(Exits((184, Shaking), (190, Empty), (250, Shaking), (256, Sleeper)), Has.Count.EqualTo(1));
        Assert.That(Exits((184, Shaking), (190, Empty), (250, Sleeper)), Is.Empty);
    }

    [Test]
    public void ATurnToAFaintPosture_IsNoExit_ThoughTheSleeperStirsSoonAfter() =>
        Assert.That(
            Exits((184, Shaking), (190, FaintPosture), (250, Shaking), (256, Sleeper), (272, FaintPosture), (330, Sleeper)),
            Is.Empty
        );

    [Test]
    public void ATurnToAFaintPosture_JustBeforeTheEnd_IsNoExit() => Assert.That(Exits((354, Shaking), (360, FaintPosture)), Is.Empty);

    [Test]
    public void AnExitThatTheEndCutsShort_IsFound() =>
        Assert.That(Exits((386, Shaking), (392, Empty)).Select(time => time.EndS), Is.EqualTo(new[] { 420 }));
}
