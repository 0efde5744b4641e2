namespace SleepBench.Recordings;

/// <summary>A row of <c>indices.csv</c>: the figures of a whole night. Null is no estimate.</summary>
internal sealed record NightIndices
{
    /// <summary>The least fall that is a desaturation, in points of saturation, and the least that counts for <see cref="Odi4"/>.</summary>
    public const double LeastFall = 3,
        DeepFall = 4;

    /// <summary>Apneas and hypopneas an hour, whether the source calls that an AHI or a respiratory event index.</summary>
    public double? Ahi { get; init; }

    /// <summary>Desaturations of 3 points or more, for each hour of recording.</summary>
    public double? Odi3 { get; init; }

    public double? Odi4 { get; init; }

    /// <summary>The percentage of the time with a saturation under 90%.</summary>
    public double? T90Pct { get; init; }

    /// <summary>The area of the desaturations under their baselines, in % minutes for each hour of recording.</summary>
    public double? HypoxicBurden { get; init; }

    /// <summary>As the table has them.</summary>
    public double?[] InOrder => [Ahi, Odi3, Odi4, T90Pct, HypoxicBurden];
}
