using SleepBench.Reports.Metrics;

namespace SleepBench.Reports.Comparing;

/// <summary>One person's figure in both runs. Null is undefined. A virtual person is one only together with the seed.</summary>
internal readonly record struct PairedValue(string Subject, double? Baseline, double? Candidate, long Seed = 0);

/// <summary>One person's mean figure in both runs, and the mean gain, which is positive where the candidate is better.</summary>
internal sealed record PersonChange(string Subject, double Baseline, double Candidate, double Gain)
{
    /// <summary>The gain on the scale that is tested.</summary>
    public double TestedGain { get; init; }

    /// <summary>The gain on a scale on which easy and hard people are about as noisy.</summary>
    public double LevelledGain { get; init; }
}

/// <summary>One metric of one detector in both runs, person by person.</summary>
internal sealed class PairedMetric(string scenario, string detector, Metric metric, IReadOnlyList<PairedValue> pairs, double tolerance)
{
    public string Scenario => scenario;

    public string Detector => detector;

    public Metric Metric => metric;

    public IReadOnlyList<PairedValue> Pairs => pairs;

    /// <summary>The least change that matters.</summary>
    public double Tolerance => tolerance;

    /// <summary>Whether it is gated or asked for.</summary>
    public bool IsPrimary { get; init; } = true;

    /// <summary>Whether it is one of several scenarios that are also judged together.</summary>
    public bool IsPart { get; private init; }

    /// <summary>Whether most people's figures from its tables are just as before, so that chance explains no change of the rest.</summary>
    public bool IsQuiet { get; init; }

    /// <summary>Those with a value in both. A person who is in several scenarios counts once.</summary>
    public IReadOnlyList<PersonChange> People { get; } =
    [
        .. pairs
            .Where(pair => pair is { Baseline: not null, Candidate: not null })
            .GroupBy(pair => (pair.Seed, pair.Subject))
            .Select(own => new PersonChange(
                own.Key.Subject,
                own.Average(pair => pair.Baseline!.Value),
                own.Average(pair => pair.Candidate!.Value),
                own.Average(pair => metric.Badness(pair.Baseline) - metric.Badness(pair.Candidate))
            )
            {
                TestedGain = own.Average(pair => Tested(metric, pair.Baseline) - Tested(metric, pair.Candidate)),
                LevelledGain = own.Average(pair => Levelled(metric, pair.Baseline) - Levelled(metric, pair.Candidate)),
            }),
    ];

    /// <summary>Those who had a value and now have none.</summary>
    public IReadOnlyList<string> Undefined { get; } =
    [.. pairs.Where(pair => pair is { Baseline: not null, Candidate: null }).Select(pair => pair.Subject)];

    /// <summary>One metric over several scenarios.</summary>
    public static PairedMetric Together(string name, IReadOnlyList<PairedMetric> parts) =>
        new(name, parts[0].Detector, parts[0].Metric, [.. parts.SelectMany(part => part.Pairs)], parts[0].Tolerance)
        {
            IsPrimary = parts.Any(part => part.IsPrimary),
            IsQuiet = parts.All(part => part.IsQuiet),
        };

    public PairedMetric AsPart() =>
        new(scenario, detector, metric, pairs, tolerance)
        {
            IsPrimary = IsPrimary,
            IsQuiet = IsQuiet,
            IsPart = true,
        };

    // An error with no ceiling grows by a factor more than by an amount, so its logarithm is the better behaved.
    private static double Tested(Metric metric, double? value) =>
        double.IsFinite(metric.Highest) ? metric.Badness(value) : Math.Log(metric.Badness(value) + metric.Tolerance);

    // The further a share or a kappa is from perfect, the more it moves by chance, so here its shortfall is taken as a logarithm too.
    private static double Levelled(Metric metric, double? value) =>
        double.IsFinite(metric.Highest) && metric.Better == Better.Higher
            ? Math.Log(metric.Highest - value!.Value + metric.Tolerance)
            : Tested(metric, value);
}
