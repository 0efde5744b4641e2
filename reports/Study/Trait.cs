using System.Text.Json.Serialization;
using MathNet.Numerics.Statistics;

namespace SleepBench.Reports.Study;

/// <summary>One subgroup of a trait.</summary>
internal sealed record TraitLevel(string Name, [property: JsonIgnore] IReadOnlySet<string> Subjects)
{
    public int People => Subjects.Count;
}

/// <summary>One column of the participants, such as age or sex, over the people of a study.</summary>
/// <param name="Name">The column's.</param>
/// <param name="Texts">The value of each person who has one.</param>
/// <param name="Missing">How many have none.</param>
/// <param name="Levels">Its subgroups, in order.</param>
internal sealed record Trait(
    string Name,
    [property: JsonIgnore] IReadOnlyDictionary<string, string> Texts,
    int Missing,
    IReadOnlyList<TraitLevel> Levels
)
{
    public int People => Texts.Count;

    /// <summary>Null for a column of words, like the next three.</summary>
    public double? Mean { get; private init; }

    public double? Sd { get; private init; }

    public double? Min { get; private init; }

    public double? Max { get; private init; }

    /// <summary>Spellings that differ only in their case are one level.</summary>
    public static Trait OfWords(string name, IReadOnlyDictionary<string, string> texts, int people) =>
        new(
            name,
            texts,
            people - texts.Count,
            [
                .. texts
                    .GroupBy(one => one.Value, one => one.Key, StringComparer.OrdinalIgnoreCase)
                    .OrderBy(same => same.Key, StringComparer.Ordinal)
                    .Select(same => new TraitLevel(same.Key, same.ToHashSet())),
            ]
        );

    /// <param name="name">The column's.</param>
    /// <param name="values">Of each person who has one.</param>
    /// <param name="people">All of the study's.</param>
    /// <param name="cuts">Where each level but the first begins; null for thirds of the people.</param>
    public static Trait OfNumbers(string name, IReadOnlyDictionary<string, double> values, int people, IReadOnlyList<double>? cuts)
    {
        double[] sorted = [.. values.Values.Order()];
        double[] starts = [.. (cuts ?? [sorted[sorted.Length / 3], sorted[2 * sorted.Length / 3]]).Select(Short).Distinct().Order()];
        string NameOf(int level) =>
            level == 0 ? Invariant($"under {starts[0]}")
            : level == starts.Length ? Invariant($"{starts[^1]} or more")
            : Invariant($"{starts[level - 1]} to under {starts[level]}");
        var levels = values
            .GroupBy(one => starts.Count(start => one.Value >= start), one => one.Key)
            .OrderBy(same => same.Key)
            .Select(same => new TraitLevel(NameOf(same.Key), same.ToHashSet()));
        return new(name, values.ToDictionary(one => one.Key, one => Invariant($"{Short(one.Value)}")), people - values.Count, [.. levels])
        {
            Mean = sorted.Average(),
            Sd = sorted.Length > 1 ? sorted.StandardDeviation() : null,
            Min = sorted[0],
            Max = sorted[^1],
        };
    }

    // A mean over a person's nights may have endless digits.
    private static double Short(double value) => Math.Round(value, 6);
}
