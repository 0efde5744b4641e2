namespace SleepBench.Reports.Realism;

/// <summary>One feature in all of a person's labelled rows, with each row's class.</summary>
internal sealed record PersonRows(float[] Values, int[] Labels);

/// <summary>The chance that a simulated value of a feature is over a real one; 0.5 if they are alike.</summary>
internal sealed record LevelGap(string Feature, double Auc)
{
    private const int Shown = 10;

    /// <summary>The features that differ most, largest gap first.</summary>
    public static List<LevelGap> Largest(IEnumerable<(string Feature, double[] Real, double[] Simulated)> features) =>
        [
            .. features
                .Where(one => one.Real.Length > 0 && one.Simulated.Length > 0)
                .Select(one => new LevelGap(one.Feature, Discriminator.AreaUnderCurve(one.Simulated, one.Real)))
                .OrderByDescending(gap => Math.Abs(gap.Auc - 0.5))
                .Take(Shown),
        ];
}

/// <summary>The chance that a feature is higher in a class than in the same person's other rows, as a mean over people.</summary>
internal sealed record EffectGap(string Feature, string In, double Real, double Simulated);

/// <summary>
/// The features in which the simulator differs most from people. A learner is misled more by a wrong effect than by a wrong level.
/// </summary>
internal sealed record FeatureGiveaways(IReadOnlyList<EffectGap> Effects, IReadOnlyList<LevelGap> Levels)
{
    private const int Shown = 15;

    // A person with fewer rows than this in a class, or outside it, says too little of its effect.
    private const int FewestRows = 10;

    public static FeatureGiveaways Of(
        string[] classes,
        IEnumerable<(string Name, List<PersonRows> Real, List<PersonRows> Simulated)> features
    )
    {
        // Of two classes, one's effect is the mirror of the other's.
        var described = classes.Index().Skip(classes.Length == 2 ? 1 : 0);
        var all = features.ToList();
        var effects =
            from feature in all
            from one in described
            let real = Effect(feature.Real, one.Index)
            let simulated = Effect(feature.Simulated, one.Index)
            where real is not null && simulated is not null
            orderby Math.Abs(real.Value - simulated.Value) descending
            select new EffectGap(feature.Name, one.Item, real.Value, simulated.Value);
        static double[] Pooled(List<PersonRows> people) => [.. people.SelectMany(person => Known(person, _ => true))];
        return new FeatureGiveaways(
            [.. effects.Take(Shown)],
            LevelGap.Largest(all.Select(feature => (feature.Name, Pooled(feature.Real), Pooled(feature.Simulated))))
        );
    }

    private static double[] Known(PersonRows person, Func<int, bool> isWanted) =>
        [.. person.Values.Where((value, row) => float.IsFinite(value) && isWanted(person.Labels[row])).Select(value => (double)value)];

    private static double? Effect(List<PersonRows> people, int label) =>
        people
            .Select(person => (Inside: Known(person, one => one == label), Outside: Known(person, one => one != label)))
            .Where(rows => Math.Min(rows.Inside.Length, rows.Outside.Length) >= FewestRows)
            .Average(rows => (double?)Discriminator.AreaUnderCurve(rows.Inside, rows.Outside));
}
