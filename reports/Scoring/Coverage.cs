namespace SleepBench.Reports.Scoring;

/// <summary>The seconds of one of the reference's classes, and those of them that the detector scored.</summary>
internal readonly record struct ClassCoverage(string Name, double ScorableS, double ScoredS)
{
    public double Share => ScoredS / ScorableS;
}

/// <summary>How much the reference gave to be scored, and how much of it the detector scored: overall, and by class.</summary>
internal sealed record Coverage(double ScorableS, double ScoredS)
{
    /// <summary>A rarer class than this is too small to tell neglect from chance.</summary>
    public const double MinClassS = 120;

    private const double MaxClassFloor = 0.5;

    public IReadOnlyList<ClassCoverage> Classes { get; private init; } = [];

    public double Share => ScoredS >= ScorableS ? 1 : ScoredS / ScorableS;

    /// <summary>The class that the detector scored least of. Passing over a rare one hardly shows in the share.</summary>
    public ClassCoverage? Thinnest =>
        Classes.Where(one => one.ScorableS >= MinClassS).Select(one => (ClassCoverage?)one).MinBy(one => one!.Value.Share);

    /// <summary>Rounded down, so that 69.99% is not shown as 70%.</summary>
    public static string Percent(double share) => Invariant($"{Math.Floor((share * 1000) + 1e-9) / 10:0.#}%");

    /// <summary>For figures from which there is no way to abstain, because saying nothing already counts against the detector.</summary>
    public static Coverage Complete(double scorableS) => new(scorableS, scorableS);

    public static Coverage OfClasses(IEnumerable<ClassCoverage> parts)
    {
        ClassCoverage[] classes =
        [
            .. parts
                .GroupBy(part => part.Name)
                .Select(same => new ClassCoverage(same.Key, same.Sum(part => part.ScorableS), same.Sum(part => part.ScoredS)))
                .Where(one => one.ScorableS > 0),
        ];
        return new Coverage(classes.Sum(one => one.ScorableS), classes.Sum(one => one.ScoredS)) { Classes = classes };
    }

    /// <summary>The share that every class needs: no class may be mostly skipped, unless the whole may.</summary>
    public static double ClassFloor(double minShare) => Math.Min(minShare, MaxClassFloor);

    /// <summary>The same classes, under another overall share.</summary>
    public Coverage WithTotals(double scorableS, double scoredS) => this with { ScorableS = scorableS, ScoredS = scoredS };

    public bool Meets(double minShare) => Share >= minShare && !(Thinnest?.Share < ClassFloor(minShare));
}
