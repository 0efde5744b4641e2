using SleepBench.Engine.Wrist.Scorers;

namespace SleepBench.Tests.Engine;

internal sealed class ActivityScorerTests
{
    private static double[] Spike(double counts, int at = 10, int length = 20) =>
        [.. Enumerable.Range(0, length).Select(epoch => epoch == at ? counts : 0)];

    private static int[] Awake(Findings findings) =>
        [.. findings.Letters().Index().Where(epoch => epoch.Item == 'W').Select(epoch => epoch.Index)];

    private static EpochSeries SteadyEnmo(double enmoG) => new WristDay("2025-01-01T00:00Z").Add(11, _ => (0, enmoG)).Series();

    [Test]
    public void ColeKripkeActiLife_1000CountsAtMinute10_WakesAt10And14() =>
        Assert.That(Awake(Make.Counts(Spike(1000)).Detect("cole-kripke-actilife")), Is.EqualTo(new[] { 10, 14 }));

    // Each count is the least that makes the minute's own weight reach 1: 30/0.230, 1/0.0121, 1/0.01736 and 1/0.01408.
    [TestCase("mean", 131)]
    [TestCase("max30", 83)]
    [TestCase("max10", 58)]
    [TestCase("max10-overlapping", 72)]
    public void ColeKripke_EachVariantHasItsOwnThreshold(string variant, int counts)
    {
        Assert.That(Awake(Make.Counts(Spike(counts, 120, 240), 5).Detect("cole-kripke", $"variant={variant}")), Is.EqualTo(new[] { 10 }));
        Assert.That(Awake(Make.Counts(Spike(counts - 1, 120, 240), 5).Detect("cole-kripke", $"variant={variant}")), Is.Empty);
    }

    [Test]
    public void ColeKripke_OnlyTheOverlappingVariantSeesABurstAcrossTwoBlocks()
    {
        double[] counts = Spike(40, 121, 240);
        counts[122] = 40;
        Assert.That(Awake(Make.Counts(counts, 5).Detect("cole-kripke", "variant=max10")), Is.Empty);
        Assert.That(Awake(Make.Counts(counts, 5).Detect("cole-kripke", "variant=max10-overlapping")), Is.EqualTo(new[] { 10 }));
    }

    [Test]
    public void ColeKripke_BlocksFinerThanTheRecording_AreRefused() =>
        Assert.That(
            () => Make.Counts(Spike(1)).Detect("cole-kripke", "variant=max10"),
            Throws.TypeOf<InputException>().With.Message.Contains("divide 10 s")
        );

    [Test]
    public void Sadeh_Constant200Counts_IsWake_AndDividedBy100IsSleep()
    {
        double[] counts = [.. Enumerable.Repeat(200.0, 21)];
        Assert.That(Sadeh.Scores(counts).ElementAt(10), Is.EqualTo(-9.13).Within(0.005));
        Assert.That(Make.Counts(counts).Detect("sadeh").Letters()[10], Is.EqualTo('W'));
        Assert.That(Make.Counts([.. counts.Select(count => count / 100)]).Detect("sadeh").Letters()[10], Is.EqualTo('S'));
    }

    [TestCase(49, 0)]
    [TestCase(50, 1)]
    [TestCase(99, 1)]
    [TestCase(100, 0)]
    public void Sadeh_NatCountsFrom50UpTo100(double counts, int nat) =>
        Assert.That(Sadeh.Scores(Spike(counts)).ElementAt(5), Is.EqualTo(7.601 - (0.065 * counts / 11) - (1.08 * nat)).Within(1e-12));

    [TestCase(15, 10, 1)]
    [TestCase(30, 20, 1)]
    [TestCase(60, 40, 1)]
    [TestCase(120, 80, 1)]
    [TestCase(15, 200, 9)]
    [TestCase(30, 200, 5)]
    [TestCase(60, 1000, 5)]
    [TestCase(120, 320, 3)]
    public void Oakley_TheThresholdItselfIsSleep(int epochS, int counts, int wakeEpochsJustAbove)
    {
        Assert.That(Awake(Make.Counts(Spike(counts), epochS).Detect("oakley")), Has.Length.LessThan(wakeEpochsJustAbove));
        Assert.That(Awake(Make.Counts(Spike(counts + 1), epochS).Detect("oakley")), Has.Length.EqualTo(wakeEpochsJustAbove));
    }

    // 0.88888 × 400 counts / 2 mobile minutes = 177.8.
    [Test]
    public void Oakley_AutomaticThreshold() =>
        Assert.That(
            Awake(Make.Counts([0, 0, 177, 0, 0, 0, 0, 223, 0, 0]).Detect("oakley", "automatic_threshold=true")),
            Is.EqualTo(new[] { 7 })
        );

    [TestCase(3, 12, 0, 12)]
    [TestCase(4, 12, 0, 11)]
    [TestCase(10, 12, 0, 9)]
    [TestCase(15, 12, 0, 8)]
    [TestCase(15, 2, 1, 0)]
    [TestCase(10, 6, 10, 0)]
    [TestCase(10, 7, 10, 4)]
    [TestCase(10, 6, 9, 3)]
    [TestCase(20, 10, 20, 0)]
    [TestCase(20, 11, 20, 7)]
    public void Webster_EachRule(int wakeBefore, int sleep, int wakeAfter, int sleepLeft)
    {
        bool?[] asleep =
        [
            .. Enumerable.Repeat(false, wakeBefore),
            .. Enumerable.Repeat(true, sleep),
            .. Enumerable.Repeat(false, wakeAfter),
        ];
        Assert.That(WebsterRescoring.Apply(asleep, 60).Count(epoch => epoch == true), Is.EqualTo(sleepLeft));
    }

    [Test]
    public void Webster_IsAnOptionOfTheDetectors()
    {
        var counts = Make.Counts([.. Enumerable.Repeat(5000.0, 20), .. new double[20]]);
        Assert.That(
            counts.Detect("oakley").Minutes(Stage.Sleep) - counts.Detect("oakley", "webster=true").Minutes(Stage.Sleep),
            Is.EqualTo(4)
        );
    }

    // A steady AC flips each at 6.48/2.48, at 7.601 = 0.065·AC + 1.783·ln(AC + 1), and at ln(AC + 1) = 0.2.
    [TestCase("cole-kripke-compact", 2.613)]
    [TestCase("sadeh-compact", 26.2)]
    [TestCase("opal", 0.2214)]
    public void CompactDetectors_FlipWhereTheirFormulasSay(string detector, double activity)
    {
        Assert.That(SteadyEnmo(0.99 * activity / 12_000).Detect(detector).Letters()[5], Is.EqualTo('S'));
        Assert.That(SteadyEnmo(1.01 * activity / 12_000).Detect(detector).Letters()[5], Is.EqualTo('W'));
    }

    [Test]
    public void AnOffsetOf10mg_FlipsAFixedThreshold_ButNotAnAdaptiveOne()
    {
        Assert.That(SteadyEnmo(0.01).Detect("cole-kripke-compact").Letters(), Is.EqualTo("WWWWWWWWWWW"));
        Assert.That(SteadyEnmo(0.01).Detect("cole-kripke-compact", "adaptive_threshold=true").Letters(), Is.EqualTo("SSSSSSSSSSS"));
    }

    [Test]
    public void Normalize_RemovesTheScaleOfEnmo()
    {
        string Letters(double scale, string option) =>
            new WristDay("2025-01-01T00:00Z")
                .Add(30, step => (0, scale * step * step / 1e6))
                .Series()
                .Detect("sadeh-compact", option)
                .Letters();
        Assert.That(Letters(4, "normalize=true"), Is.EqualTo(Letters(1, "normalize=true")).And.Contain("SW"));
        Assert.That(Letters(4, "normalize=false"), Is.Not.EqualTo(Letters(1, "normalize=false")));
    }

    // 0.0225 g is 2.5 mg over the dead band: 30 counts a minute, and a weighted sum of 44.4.
    [Test]
    public void EnmoIsConvertedToCounts_AndTheFindingsSaySo()
    {
        var findings = SteadyEnmo(0.0225).Detect("oakley", "threshold=44");
        Assert.That((findings.Letters()[5], SteadyEnmo(0.0225).Detect("oakley", "threshold=45").Letters()[5]), Is.EqualTo(('W', 'S')));
        Assert.That(findings.Notes, Has.Some.Contains("assumed from ENMO"));
    }

    [TestCase("cole-kripke-actilife", "ColeKripke", 995)]
    [TestCase("sadeh-actilife", "Sadeh", 937)]
    public void ActiLifeForms_ReproduceAll1500OfActiLifesMinutes(string detector, string export, int sleepMinutes)
    {
        string vendor = string.Concat(
            File.ReadLines(Need.Data($"actilife/GT3XPlus-RawData-Day01-{export}.csv")).Skip(1).Select(line => line[^1])
        );
        Assert.That((vendor.Length, vendor.Count(label => label == 'S')), Is.EqualTo((1500, sleepMinutes)));
        Assert.That(
            Make.ReadOne(Need.Data("actilife/GT3XPlus-RawData-Day01-10sec60sec.csv")).Detect(detector).Letters(),
            Is.EqualTo(vendor)
        );
    }

    [TestCase(30, 147)]
    [TestCase(6, 386)]
    public void ColeKripke_OtherDivisorsChangeTheKnownNumberOfLabels(int divisor, int changed)
    {
        var day = Make.ReadOne(Need.Data("actilife/GT3XPlus-RawData-Day01-10sec60sec.csv"));
        Assert.That(
            day.Detect("cole-kripke", Invariant($"count_divisor={divisor}"))
                .Letters()
                .Zip(day.Detect("cole-kripke-actilife").Letters())
                .Count(pair => pair.First != pair.Second),
            Is.EqualTo(changed)
        );
    }
}
