using System.Globalization;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Metrics;

/// <summary>Which values of a metric are good.</summary>
internal enum Better
{
    Higher,
    Lower,
    NearZero,
}

/// <summary>The tables of a findings folder, and the link that the signals came over.</summary>
[Flags]
internal enum FindingsTable
{
    None = 0,
    Epochs = 1,
    Submission = 2,
    Vitals = 4,
    Beats = 8,
    Postures = 16,
    Events = 32,
    ApneaMinutes = 64,
    Link = 128,
    Indices = 256,
}

/// <summary>A moment of a recording.</summary>
internal sealed record RecordingTime(string Recording, double TimeS);

/// <summary>A metric over some recordings whose reference supports it.</summary>
/// <param name="Value">Null when the detector's findings leave it undefined.</param>
/// <param name="Coverage">What could be scored, and what the detector scored.</param>
internal sealed record Reading(double? Value, Coverage Coverage)
{
    /// <summary>Where the worst of it happened, for a metric that knows.</summary>
    public RecordingTime? At { get; init; }

    /// <summary>Why there is no value, where that is not plain.</summary>
    public string? WhyUndefined { get; init; }

    /// <summary>Whether it is a median that over a quarter of its values are far short of, so that chance may have tipped it.</summary>
    public bool IsPrecarious { get; init; }
}

/// <summary>The values that a metric takes, and the least change of it that matters.</summary>
internal sealed record Scale(string Unit, Better Better, double Lowest, double Highest, double Tolerance)
{
    public static Scale Share { get; } = new("", Better.Higher, 0, 1, 0.02);

    public static Scale Kappa { get; } = Share with { Lowest = -1 };

    public static Scale BadShare { get; } = Share with { Better = Better.Lower };

    public static Scale Minutes { get; } = Error("min", 5);

    public static Scale PerHour { get; } = Error("an hour", 1);

    public static Scale Error(string unit, double tolerance) => new(unit, Better.Lower, 0, double.PositiveInfinity, tolerance);

    public Scale Signed() => this with { Better = Better.NearZero, Lowest = double.NegativeInfinity };
}

/// <summary>What a metric needs of a run, beyond findings and a reference.</summary>
/// <param name="Holds">Whether a recording has it.</param>
/// <param name="Lack">Why there is no figure without it.</param>
internal sealed record Prerequisite(Func<RecordingScore, bool> Holds, string Lack);

/// <summary>A figure that gates can name, with all that gates, comparisons and reports need to know of it.</summary>
/// <param name="name">As scenarios spell it.</param>
/// <param name="title">As reports spell it.</param>
/// <param name="scale">Its unit, direction, range and tolerance.</param>
/// <param name="reads">The detector's tables that it depends on.</param>
/// <param name="measure">Gives null where the reference does not support it, so that even a flawless detector would have no value.</param>
internal sealed class Metric(
    string name,
    string title,
    Scale scale,
    FindingsTable reads,
    Func<IReadOnlyList<RecordingScore>, Reading?> measure
)
{
    public string Name => name;

    public string Title => title;

    /// <summary>Empty for a ratio.</summary>
    public string Unit => scale.Unit;

    public Better Better => scale.Better;

    public double Lowest => scale.Lowest;

    public double Highest => scale.Highest;

    public double Tolerance => scale.Tolerance;

    public FindingsTable Reads => reads;

    /// <summary>The metric that gives its coverage; null where there is no way to abstain.</summary>
    public string? CoverageName { get; init; }

    /// <summary>Whether it is a figure of a whole night or recording, which no slice of time has.</summary>
    public bool IsOfWholeNights { get; init; }

    /// <summary>The metric that stands in for it in a report's slices, where a single class would leave it without meaning.</summary>
    public string? SliceStandIn { get; init; }

    /// <summary>
    /// Whether a night's value is a mean over its many rows. The rest hang on a few events or one extreme, and jump by chance.
    /// </summary>
    public bool IsSteady { get; init; }

    /// <summary>Whether its reference is one of the body's tables.</summary>
    public bool IsOfTheBody { get; init; }

    /// <summary>Null if findings are all that it needs.</summary>
    public Prerequisite? Needs { get; init; }

    /// <summary>Whether it is measured on the machine, and so differs from run to run.</summary>
    public bool IsOfTheMachine { get; init; }

    /// <summary>The figure of a night that it compares; null for the rest.</summary>
    public NightFigure? Figure { get; init; }

    /// <summary>Null unless it is a statistic of all the people, with an interval of its own.</summary>
    public CohortStatistic? Cohort { get; init; }

    /// <summary>Whether a single person has a value. Without one there is no worst subject, and no comparison person by person.</summary>
    public bool IsOfEachPerson => Cohort is null or { Share: not null };

    public string TitleWithUnit => Unit.Length == 0 ? Title : $"{Title} ({Unit})";

    /// <summary>Null where the reference does not support it. Other nights never stand in for one that the findings lack.</summary>
    public Reading? Measure(IReadOnlyList<RecordingScore> scores) =>
        measure(scores) is var reading
        && reading is not null
        && scores.Any(score => score.IsAbsent && (Cohort is not null || measure([score]) is not null))
            ? reading with
            {
                Value = null,
            }
            : reading;

    /// <summary>Larger for worse values, and largest for none.</summary>
    public double Badness(double? value) =>
        value switch
        {
            null => double.PositiveInfinity,
            { } known => Better switch
            {
                Better.Higher => -known,
                Better.Lower => known,
                _ => Math.Abs(known),
            },
        };

    public string Format(double? value, int extraDigits = 0) =>
        value?.ToString(
            Invariant($"F{(Unit.Length == 0 ? 3 : IsOfTheBody || IsOfTheMachine ? 2 : 1) + extraDigits}"),
            CultureInfo.InvariantCulture
        )
        ?? "undefined";

    public string WithUnit(string number) => Unit.Length == 0 ? number : $"{number} {Unit}";
}
