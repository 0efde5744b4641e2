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

/// <summary>A metric over some recordings whose reference supports it.</summary>
/// <param name="Value">Null when the detector's findings leave it undefined.</param>
/// <param name="Coverage">The share of what could be scored that the detector scored.</param>
internal sealed record Reading(double? Value, double Coverage)
{
    /// <summary>The class of the reference that the detector scored least of. Passing over a rare one hardly shows in the coverage.</summary>
    public (string Name, double Coverage)? Thinnest { get; init; }

    /// <summary>Whether there is enough coverage, and at least half as much of every class.</summary>
    public bool Covers(double least) => Coverage >= least && !(Thinnest?.Coverage < least / 2);
}

/// <summary>A figure that gates can name.</summary>
/// <param name="Name">As scenarios spell it.</param>
/// <param name="Title">As reports spell it.</param>
/// <param name="Unit">Empty for a ratio.</param>
/// <param name="Better">Its good direction.</param>
/// <param name="Lowest">The least that it can be.</param>
/// <param name="Highest">The most that it can be.</param>
/// <param name="Measure">Gives null where the reference does not support it, so that even a flawless detector would have no value.</param>
internal sealed record Metric(
    string Name,
    string Title,
    string Unit,
    Better Better,
    double Lowest,
    double Highest,
    Func<IReadOnlyList<RecordingScore>, Reading?> Measure
)
{
    /// <summary>Whether it needs tables that only a bed detector gives.</summary>
    public bool IsOfTheBody { get; init; }

    public string TitleWithUnit => Unit.Length == 0 ? Title : $"{Title} ({Unit})";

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
        value?.ToString(Invariant($"F{(Unit.Length == 0 ? 3 : IsOfTheBody ? 2 : 1) + extraDigits}"), CultureInfo.InvariantCulture)
        ?? "undefined";

    public string WithUnit(string number) => Unit.Length == 0 ? number : $"{number} {Unit}";
}
