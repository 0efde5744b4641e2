using SleepBench.Recordings;
using SleepBench.Reports.Metrics;

namespace SleepBench.Scenarios.Mutation;

/// <summary>
/// A damage's strengths from the mildest up, and those from which it matters to a sleeper, as <c>docs/error-sizes.md</c> argues.
/// </summary>
/// <param name="Unit">Of a strength.</param>
/// <param name="Strengths">From the mildest.</param>
/// <param name="Matters">For a bug that is everywhere.</param>
/// <param name="MattersLocally">For one in a single person or part of the night.</param>
internal sealed record Ladder(string Unit, double[] Strengths, double Matters, double MattersLocally)
{
    /// <summary>For what is lost or mislabelled: a third of it matters, or two thirds of one person's or one part's.</summary>
    public static Ladder Share { get; } = new("%", [5, 10, 20, 33, 50, 67, 100], 33, 67);

    /// <summary>For what people read as an impression more than a number: half of it matters, or all of one person's.</summary>
    public static Ladder CoarseShare { get; } = Share with { Matters = 50, MattersLocally = 100 };
}

/// <summary>A kind of damage to one table. It knows nothing of gates.</summary>
/// <param name="Name">What it damages and how, as in <c>heart_rate.high</c>.</param>
/// <param name="Table">Where that is.</param>
/// <param name="Ladder">Its strengths.</param>
/// <param name="Words">A noun phrase, with <c>#</c> for the strength and its unit.</param>
/// <param name="Plant">Gives the findings with the bug in them. It is called only for findings that have the table.</param>
internal sealed record Damage(string Name, FindingsTable Table, Ladder Ladder, string Words, Func<Findings, Site, double, Findings> Plant)
{
    public IEnumerable<Operator> At(params IEnumerable<Place> places) => places.Select(place => new Operator(this, place));
}

/// <summary>A damage in a place.</summary>
internal sealed record Operator(Damage Damage, Place Place)
{
    public static IReadOnlyList<Operator> All { get; } =
    [
        .. VitalDamages.All,
        .. BeatDamages.All,
        .. EpochDamages.All,
        .. SubmissionDamages.All,
        .. PostureDamages.All,
        .. EventDamages.All,
        .. MinuteDamages.All,
        .. IndexDamages.All,
    ];

    public string Name => $"{Damage.Name}.{Place.Name}";

    /// <summary>The mildest strength that matters.</summary>
    public double Matters => Place == Place.Everywhere || Place == Place.OutOfBed ? Damage.Ladder.Matters : Damage.Ladder.MattersLocally;

    public bool DoesMatter(double strength) =>
        Array.IndexOf(Damage.Ladder.Strengths, strength) >= Array.IndexOf(Damage.Ladder.Strengths, Matters);

    public string Amount(double strength) => Invariant($"{strength}{(Damage.Ladder.Unit == "%" ? "" : " ")}{Damage.Ladder.Unit}");

    /// <summary>The bug in plain words, such as "a heart rate up to 1.5 bpm high in REM".</summary>
    public string Describe(string amount) => $"{Damage.Words.Replace("#", amount, StringComparison.Ordinal)} {Place.Words}".TrimEnd();

    /// <summary>Null if the findings lack the table, or the bug changes nothing in them.</summary>
    public Findings? Plant(Findings findings, Site site, double strength) =>
        site.Time.Spans.Count > 0
        && Rows(findings) is { } before
        && Damage.Plant(findings, site, strength) is var mutant
        && !IsSame(before, Rows(mutant)!)
            ? mutant
            : null;

    private static bool IsSame(System.Collections.IEnumerable one, System.Collections.IEnumerable other) =>
        one.Cast<object?>().SequenceEqual(other.Cast<object?>());

    private System.Collections.IEnumerable? Rows(Findings findings) =>
        Damage.Table switch
        {
            FindingsTable.Epochs => findings.Hypnogram?.Spans,
            FindingsTable.Submission => findings.SleepEvents,
            FindingsTable.Vitals => findings.Body?.Vitals,
            FindingsTable.Beats => findings.Body?.BeatsS,
            FindingsTable.Postures => findings.Body?.Postures,
            FindingsTable.Events => findings.Body?.Events,
            FindingsTable.ApneaMinutes => findings.Body?.ApneaMinutes,
            FindingsTable.Indices => findings.Body?.Indices is { } night ? new[] { night } : null,
            _ => throw new InvalidOperationException($"{Name} names no table of the findings"),
        };
}
