using SleepBench.Recordings.Storage;

namespace SleepBench.Reports.History;

/// <summary>One measure of a norm. With too few people it has no percentiles, and the note says so.</summary>
internal sealed record NormRow(string Measure, int People, int Nights, double? P5, double? P25, double? P50, double? P75, double? P95)
{
    /// <summary>The placed night's.</summary>
    public double? Value { get; init; }

    public double? Percentile { get; init; }

    public double? PercentileLower { get; init; }

    public double? PercentileUpper { get; init; }

    public string? Note { get; init; }
}

/// <summary>The norm of one sex and band of ages, from nights of one kind of evidence.</summary>
internal sealed record Norm(string Evidence, string Sex, string Ages, int People, int Nights, IReadOnlyList<NormRow> Measures);

internal sealed record PlacedNight(string Person, string Recording, string? Date, double? AgeYears, string? Sex, string Evidence);

/// <summary>What <c>store norms</c> prints.</summary>
/// <param name="Night">Null unless one was placed.</param>
/// <param name="MinPeople">That a percentile needs.</param>
/// <param name="MinHours">In bed, for a night to count.</param>
/// <param name="Norms">Every group's, or the placed night's alone.</param>
/// <param name="LeftOut">How many nights are in no norm, for each reason.</param>
internal sealed record NormReport(
    PlacedNight? Night,
    int MinPeople,
    double MinHours,
    IReadOnlyList<Norm> Norms,
    IReadOnlyDictionary<string, int> LeftOut
);

/// <summary>Percentile norms by age and sex from stored nights. Nights of different evidence never share a norm.</summary>
internal sealed record NightNorms(IReadOnlyList<NormNight> Nights)
{
    public const double UsualMinHours = 4;
    private const double MaxUnscoredShare = 0.3;
    private const string Any = "any";

    // Sleep changes quickly in childhood, so those bands are narrower.
    private static readonly int[] BandStarts = [0, 3, 6, 13, 18, 30, 40, 50, 60, 70, 80];

    public double MinHours { get; init; } = UsualMinHours;

    public bool AnyAge { get; init; }

    public bool AnySex { get; init; }

    /// <summary>The only kind to use. Without it, a placed night takes its own.</summary>
    public string? Evidence { get; init; }

    public NormReport All()
    {
        string? Why(NormNight night) => Evidence is not null && night.Evidence != Evidence ? "other_evidence" : Unfit(night);
        var groups = Nights
            .Where(night => Why(night) is null)
            .GroupBy(night => (night.Evidence, Sex: SexOf(night), Band: BandOf(night)))
            .OrderBy(group => group.Key.Evidence, StringComparer.Ordinal)
            .ThenBy(group => group.Key.Sex, StringComparer.Ordinal)
            .ThenBy(group => group.Key.Band);
        return Report(null, [.. groups.Select(group => NormOf(group.Key.Evidence, group.First(), [.. group], null))], Why);
    }

    /// <summary>Places a night among those of the other people of its group. Its age and sex must be known, unless any will do.</summary>
    public NormReport Place(NormNight placed)
    {
        string evidence = Evidence ?? placed.Evidence;
        string? Why(NormNight night) =>
            night.Person == placed.Person ? "same_person"
            : night.Evidence != evidence ? "other_evidence"
            : Unfit(night) ?? (SexOf(night) == SexOf(placed) && BandOf(night) == BandOf(placed) ? null : "other_age_or_sex");
        var night = new PlacedNight(placed.Person, placed.Recording, placed.Date, placed.AgeYears, placed.Sex, placed.Evidence);
        return Report(night, [NormOf(evidence, placed, [.. Nights.Where(one => Why(one) is null)], placed)], Why);
    }

    public bool HasGroup(NormNight night) => (AnyAge || night.AgeYears is not null) && (AnySex || night.Sex is not null);

    private static double? Rounded(double? value) => value is { } known ? Math.Round(known, 3) : null;

    private NormReport Report(PlacedNight? night, List<Norm> norms, Func<NormNight, string?> whyLeftOut) =>
        new(
            night,
            MeasureNorm.MinPeople,
            MinHours,
            norms,
            new SortedDictionary<string, int>(
                Nights.Select(whyLeftOut).OfType<string>().CountBy(why => why).ToDictionary(),
                StringComparer.Ordinal
            )
        );

    private string? Unfit(NormNight night) =>
        !HasGroup(night) ? "no_age_or_sex"
        : night.InBedMin < 60 * MinHours ? "too_short"
        : night.UnscoredMin > MaxUnscoredShare * night.InBedMin ? "too_much_unscored"
        : null;

    private string SexOf(NormNight night) => AnySex ? Any : night.Sex!;

    private int BandOf(NormNight night) => AnyAge ? 0 : Math.Max(0, Array.FindLastIndex(BandStarts, start => start <= night.AgeYears));

    private Norm NormOf(string evidence, NormNight member, List<NormNight> nights, NormNight? placed)
    {
        int band = BandOf(member);
        string ages =
            AnyAge ? Any
            : band + 1 < BandStarts.Length ? Invariant($"{BandStarts[band]} to {BandStarts[band + 1] - 1}")
            : Invariant($"{BandStarts[band]} and over");
        return new Norm(
            evidence,
            SexOf(member),
            ages,
            nights.DistinctBy(night => night.Person).Count(),
            nights.Count,
            [.. NormNight.Measures.Select((_, measure) => Row(measure, nights, placed))]
        );
    }

    private NormRow Row(int measure, List<NormNight> nights, NormNight? placed)
    {
        var norm = new MeasureNorm(nights.Select(night => (night.Person, night.Values[measure])));
        double? At(double percentile) => Rounded(norm.ValueAt(percentile));
        double? value = placed?.Values[measure];
        string? note =
            !norm.HasEnough ? Invariant($"too few people: {norm.People} of the {MeasureNorm.MinPeople} needed")
            : placed is null ? null
            : Unfit(placed) is { } why ? $"the night is not placed: {why.Replace('_', ' ')}"
            : value is null ? "the night has no value"
            : null;
        double? percentile = note is null && value is { } known ? norm.PercentileOf(known) : null;
        (double Lower, double Upper)? interval = percentile is { } found ? norm.IntervalOf(found) : null;
        return new NormRow(NormNight.Measures[measure], norm.People, norm.Nights, At(5), At(25), At(50), At(75), At(95))
        {
            Value = Rounded(value),
            Percentile = Rounded(percentile),
            PercentileLower = Rounded(interval?.Lower),
            PercentileUpper = Rounded(interval?.Upper),
            Note = note,
        };
    }
}
