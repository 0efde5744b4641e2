using SleepBench.Recordings.Settings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Judging;

/// <summary>Which of a live detector's answers are judged, where it changed its mind.</summary>
internal enum Answers
{
    Final,
    First,
}

/// <summary>A limit on a metric, as a scenario writes it.</summary>
internal sealed record Gate
{
    public const double DefaultMinCoverage = 0.7;

    [Setting("The detector to judge. Without it, every detector of the scenario.")]
    public string? Detector { get; init; }

    [Setting("The metric, such as sleep_wake.kappa.", Required = true)]
    public string Metric { get; init; } = "";

    [Setting("The least value that passes.")]
    public double? Min { get; init; }

    [Setting("The greatest value that passes.")]
    public double? Max { get; init; }

    [Setting("Which figure across subjects is tested.")]
    public GateStatistic On { get; init; } = GateStatistic.Mean;

    [Setting("The gate fails if the detector scored less than this share of what could be scored.", 0, 1)]
    public double MinCoverage { get; init; } = DefaultMinCoverage;

    [Setting("Narrows the gate to a slice of the reference.")]
    public Slice? Where { get; init; }

    [Setting("Tests every slice of this kind on its own. The worst decides.")]
    public Facet? Each { get; init; }

    [Setting("A slice with less reference than this is too thin to judge.", 0, 366 * 86_400)]
    public TimeSpan MinSlice { get; init; } = TimeSpan.FromMinutes(5);

    [Setting("Whether a live detector is judged on the answers that stood at the end, or on the first that it gave of each moment.")]
    public Answers Answers { get; init; }

    [Setting("A name for it, by which results and waivers know it. No other gate of the scenario may have it.")]
    public string? Id { get; init; }

    [Setting("What it is for, in your own words.")]
    public string? Description { get; init; }

    [Setting("The requirements that it tests, such as SRS-12. Results and messages carry them.")]
    public IReadOnlyList<string> Requirement { get; init; } = [];

    /// <summary>Whether a detector may pass on people whom its models learned from.</summary>
    public bool AllowsTrainingPeople { get; init; }

    /// <summary>Whether a value on the limit fails, as it does for a milestone.</summary>
    public bool IsStrict { get; init; }

    public bool IsOfTime => Where?.IsOfTime == true || Each is not (null or Facet.Group);

    /// <summary>Its slices in words, such as "each hour, in REM"; null if it has none.</summary>
    public string? Scope =>
        string.Join(", ", new[] { Each is { } facet ? $"each {Words.Of(facet)}" : null, Where?.ToString() }.OfType<string>())
            is [_, ..] text
            ? text
            : null;

    /// <summary>The scores of the answers that it judges. A detector that is not live has no first ones, and so cannot pass.</summary>
    public IReadOnlyList<RecordingScore> Choose(IReadOnlyList<RecordingScore> scores) =>
        Answers == Answers.Final ? scores
        : scores.All(score => score.Live is not null) ? [.. scores.Select(score => score.OfFirstAnswers())]
        : [];

    /// <summary>How far inside the limits a value is: negative outside them, and least of all for no value.</summary>
    public double Margin(double? value) =>
        value is { } known && !double.IsNaN(known)
            ? Math.Min(known - Min ?? double.PositiveInfinity, Max - known ?? double.PositiveInfinity)
            : double.NegativeInfinity;

    public bool Admits(double? value) => IsStrict ? Margin(value) > 0 : Margin(value) >= 0;
}
