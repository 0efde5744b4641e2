namespace SleepBench.Simulator.Parameters;

/// <summary>A way in which hypnograms differ, as a factor on a coefficient. It holds the scorer's habits too.</summary>
internal enum SleepTrait
{
    Fragmentation,
    Sleepiness,
    Returning,
    ReturnDecay,
    EarlyWaking,
    Instability,
    Cycle,
    Descent,
    Deep,
    DeepDecline,
    Flicker,
    Marginality,
    N1,
    Rem,
    RemGrowth,
    RemBreaks,
    RemWaking,
    RemSkipping,
}

/// <summary>How a trait is spread over people. All are in log units.</summary>
/// <param name="Median">Of healthy people of <see cref="ProfileNorms.AdultYears"/>.</param>
/// <param name="Sd">How they differ.</param>
/// <param name="PerDecade">What ten years of age add.</param>
/// <param name="InApnea">What being a patient with sleep apnea adds.</param>
/// <param name="SdInApnea">How such patients differ.</param>
internal sealed record TraitSpread(double Median, double Sd, double PerDecade, double InApnea, double SdInApnea)
{
    /// <summary>Edition 2's, from <c>tests/fitting/SleepTraitFit.cs</c>.</summary>
    public static IReadOnlyDictionary<SleepTrait, TraitSpread> Fitted { get; } =
        new Dictionary<SleepTrait, TraitSpread>
        {
            [SleepTrait.Fragmentation] = new(0.05, 0.47, 0.085, -0.23, 0.61),
            [SleepTrait.Sleepiness] = new(-0.08, 0.69, -0.153, 0, 0.89),
            [SleepTrait.Returning] = new(0.19, 0.24, -0.015, 0.04, 0.25),
            [SleepTrait.ReturnDecay] = new(0.14, 0.2, 0.056, 0.13, 0.19),
            [SleepTrait.EarlyWaking] = new(-0.25, 0.36, 0.002, -0.02, 0.35),
            [SleepTrait.Instability] = new(0.29, 0.33, 0.059, 0.26, 0.51),
            [SleepTrait.Cycle] = new(-0.07, 0.13, -0.002, -0.08, 0.16),
            [SleepTrait.Descent] = new(0.16, 0.32, 0.054, 0.3, 0.51),
            [SleepTrait.Deep] = new(0.15, 0.72, -0.232, 0.49, 0.83),
            [SleepTrait.DeepDecline] = new(0.4, 0.24, 0.067, 0.1, 0.3),
            [SleepTrait.Flicker] = new(-0.07, 0.61, 0.049, 0.05, 0.97),
            [SleepTrait.Marginality] = new(-1.36, 0.48, -0.189, -0.27, 0.48),
            [SleepTrait.N1] = new(-0.18, 0.42, 0, -1.11, 0.5),
            [SleepTrait.Rem] = new(0.08, 0.26, 0.059, 0.2, 0.25),
            [SleepTrait.RemGrowth] = new(-0.4, 0.21, -0.021, -0.21, 0.21),
            [SleepTrait.RemBreaks] = new(-0.3, 0.57, 0.067, -0.76, 0.48),
            [SleepTrait.RemWaking] = new(-0.49, 0.74, 0.019, -0.46, 0.67),
            [SleepTrait.RemSkipping] = new(-0.3, 0.26, -0.037, 0, 0.23),
        };

    public static double FirstEditionSd(SleepTrait trait) =>
        trait switch
        {
            SleepTrait.Fragmentation => 0.35,
            SleepTrait.Sleepiness => 0.55,
            SleepTrait.EarlyWaking => 0.3,
            SleepTrait.Cycle => 0.14,
            SleepTrait.Deep or SleepTrait.N1 => 0.45,
            SleepTrait.Flicker => 0.4,
            SleepTrait.Rem => 0.33,
            _ => 0,
        };
}
