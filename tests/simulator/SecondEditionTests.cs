using MathNet.Numerics.Statistics;

namespace SleepBench.Tests.Simulator;

[Category("Slow")]
internal sealed class SecondEditionTests
{
    private static Findings Night(string sleeper, int seed = 1, string more = "") =>
        Simulate.TruthOf($"sleeper: {{ bed_exits_per_night: 0, {sleeper} }}\n{more}", seed);

    private static double[] IntervalsS(Findings night) =>
        [.. night.Body!.BeatsS!.Zip(night.Body.BeatsS!.Skip(1), (one, next) => next - one)];

    private static double AhiOf(Findings night) =>
        night.Body!.Events!.Count(one => one.Type is BodyEventType.Apnea or BodyEventType.Hypopnea)
        / (night.Hypnogram!.Spans.Where(span => span.Stage.IsAsleep()).Sum(span => span.Interval.DurationS) / 3600);

    [Test]
    public void PinnedTraits_AreTheNightsMeans([Values(10, 30, 60)] int ahi, [Values("sinus", "atrial-fibrillation")] string rhythm)
    {
        string sleeper = Invariant($"ahi: {ahi}, heart_rate_bpm: 70, heart_rhythm: {rhythm}");
        var nights = Enumerable.Range(1, 4).Select(seed => Night(sleeper, seed));
        var figures = nights.Select(night => (Ahi: AhiOf(night), Bpm: 60 / IntervalsS(night).Average())).ToList();
        Assert.That(figures.Average(one => one.Ahi), Is.EqualTo(ahi).Within(10).Percent);
        Assert.That(figures.Select(one => one.Bpm), Has.All.EqualTo(70).Within(5).Percent);
    }

    [Test]
    public void AhiSpread_MakesTheAhiAMedian()
    {
        double[] ahis = [.. Enumerable.Range(1, 40).Select(seed => AhiOf(Night("ahi: 10, ahi_spread: 1", seed)))];
        Assert.That(ahis.Median(), Is.InRange(6, 16));
        Assert.That(ahis.Select(ahi => Math.Log(ahi)).StandardDeviation(), Is.InRange(0.7, 1.3));
    }

    // In real people, the rate over an awakening of one epoch is about a tenth above that of the sleep before it.
    [Test]
    public void ABriefAwakening_ShowsInTheHeart()
    {
        List<double> rises = [];
        foreach (var night in Enumerable.Range(1, 6).Select(seed => Night("profile: older-adult", seed)))
        {
            double[] bpm = [.. night.Body!.Vitals!.Select(row => row.HeartRateBpm)];
            var brief = night.Hypnogram!.Spans.Where(span => span is { Stage: Stage.Wake, Interval.DurationS: 30, StartS: > 0 });
            rises.AddRange(brief.Select(span => (int)(span.StartS / 30)).Select(epoch => (bpm[epoch] / bpm[epoch - 1]) - 1));
        }

        Assert.That(rises.Average(), Is.InRange(0.06, 0.18));
    }

    [Test]
    public void TheHeart_SlowsInAnApnea_AndSurgesAfterIt()
    {
        const string script = $"duration: 12m\nscript: [{Simulate.InN2}, {{ at: 10m, event: apnea, duration: 30s }}]";
        var nights = Enumerable.Range(1, 20).Select(seed => Night("ahi: 0, heart_rate_bpm: 60", seed, script)).ToList();
        double Bpm(double fromS, double toS) =>
            nights.Average(night =>
                VitalsDefinition.Intervals(night.Body!.BeatsS!, new Interval(fromS, toS)).Average(one => 60 / one.IntervalS)
            );
        Assert.That(Bpm(610, 624) - Bpm(500, 600), Is.InRange(-5, -0.5));
        Assert.That(Bpm(635, 641) - Bpm(610, 624), Is.InRange(6, 16));
    }

    [Test]
    public void InFibrillation_AnIntervalSaysLittleOfTheNext()
    {
        double[] intervalsS = IntervalsS(Night("heart_rhythm: atrial-fibrillation", more: "duration: 1h"));
        Assert.That(intervalsS.StandardDeviation() / intervalsS.Average(), Is.InRange(0.2, 0.27));
        Assert.That(Correlation.Pearson(intervalsS[1..], intervalsS[..^1]), Is.LessThan(0.2));
    }

    [Test]
    public void APacedHeart_KeepsOneRate() =>
        Assert.That(
            IntervalsS(Night("heart_rhythm: paced, heart_rate_bpm: 75, ectopics_per_hour: 0", more: "duration: 20m")),
            Has.All.EqualTo(0.8).Within(0.002)
        );

    [Test]
    public void ABetaBlocker_SlowsAndSteadiesTheHeart()
    {
        var (free, blocked) = (IntervalsS(Night("beta_blocker: false")), IntervalsS(Night("beta_blocker: true")));
        Assert.That(free.Average() / blocked.Average(), Is.EqualTo(0.88).Within(0.02));
        Assert.That(blocked.StandardDeviation() / blocked.Average(), Is.LessThan(0.8 * free.StandardDeviation() / free.Average()));
    }

    [TestCase("sinus", 0.95, 1)]
    [TestCase("atrial-fibrillation", 0, 0.02)]
    [TestCase("paced", 0, 0.02)]
    public void Heart_StagesOnlyASinusRhythm(string rhythm, double least, double most)
    {
        var spans = Simulate
            .Recording($"edition: 2\nduration: 2h\nsensors: [beats]\nsleeper: {{ heart_rhythm: {rhythm} }}")
            .Detect("heart")
            .Hypnogram!.Spans;
        Assert.That(spans.Where(span => span.Stage != Stage.Unscored).Sum(span => span.Interval.DurationS) / 7200, Is.InRange(least, most));
    }

    [TestCase("sinus", 0.9, 1)]
    [TestCase("atrial-fibrillation", 0, 0.05)]
    [TestCase("paced", 0, 0.2)]
    public void Bed_WithholdsTheSdnnOfOtherRhythms_AndGivesTheirHeartRate(string rhythm, double least, double most)
    {
        var found = Simulate
            .Recording($"duration: 1h\nsensors: [piezo]\nbed: {{ quality: 0.8 }}\nsleeper: {{ heart_rhythm: {rhythm} }}")
            .Detect("bed");
        var rows = found.Body!.Vitals!;
        Assert.That(rows.Count(row => double.IsFinite(row.SdnnMs)) / 120.0, Is.InRange(least, most));
        Assert.That(rows.Count(row => double.IsFinite(row.HeartRateBpm)), Is.GreaterThan(60));
        Assert.That(found.Notes.Any(note => note.Contains("sinus rhythm")), Is.EqualTo(rhythm != "sinus"));
    }

    [Test]
    public void PeopleWithInsomnia_LieAwakeWithoutMovingForLonger()
    {
        static double StillShare(int edition, int seed)
        {
            string yaml = Invariant($"edition: {edition}\nsleeper: {{ profile: insomnia, bed_exits_per_night: 0 }}");
            var night = Simulate.TruthOf(yaml, seed);
            var awake = night.Hypnogram!.Spans.Where(span => span.Stage == Stage.Wake).Select(span => span.Interval).ToList();
            var moving = night.Body!.Events!.Where(one => one.Type is BodyEventType.MicroMovement or BodyEventType.PosturalShift);
            var near = SleepPeriods.Join(moving.Select(one => one.Time.Widen(120)), 0);
            return Sorted.Without(awake, near).Sum(time => time.DurationS) / awake.Sum(time => time.DurationS);
        }

        double Mean(int edition) => Enumerable.Range(1, 10).Average(seed => StillShare(edition, seed));
        Assert.That(Mean(2), Is.GreaterThan(Math.Max(0.15, 2 * Mean(1))));
    }

    [Test]
    public void TheSensorsAndTheChunks_ChangeNoSample()
    {
        const string night = "duration: 30m\nsleeper: { profile: apnea, reading: 5m }\npartner: { across_share: 0.5 }\nsensors: ";
        string[] alone = Simulate.Bits(Simulate.Recording(night + "[wrist, piezo, imu, capacitance]", chunkS: 600).Samples());
        string[] more = Simulate.Bits(Simulate.Recording(night + "[wrist, piezo, imu, capacitance, beats]", chunkS: 5).Samples());
        Assert.That(more[..^1], Is.EqualTo(alone));
    }
}
