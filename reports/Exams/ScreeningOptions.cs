using SleepBench.Recordings.Settings;

namespace SleepBench.Reports.Exams;

internal enum ScreenedNights
{
    All,
    First,
}

/// <summary>How people are screened for apnea.</summary>
internal sealed record ScreeningOptions
{
    [Setting(
        "The share of the intended users who are at or over each of the AHIs 5, 15 and 30, for the predictive values: three numbers, "
            + "or one for all. Without it, the study's own.",
        0.001,
        0.999
    )]
    public IReadOnlyList<double> Prevalence { get; init; } = [];

    [Setting("Which of a person's nights the detector's index is the mean of. The reference's is always the mean of all.")]
    public ScreenedNights Nights { get; init; }

    /// <summary>The AHIs from which apnea is mild, moderate and severe.</summary>
    public static IReadOnlyList<int> Cutoffs { get; } = [5, 15, 30];

    /// <summary>Why it cannot be used; null if it can.</summary>
    [System.Text.Json.Serialization.JsonIgnore]
    public string? Problem =>
        Prevalence is [] or [_] || (Prevalence is [var mild, var moderate, var severe] && mild >= moderate && moderate >= severe)
            ? null
            : "expected one share, or three that do not rise, for the AHIs 5, 15 and 30";

    public double? PrevalenceAt(int cutoff) =>
        Prevalence.Count == 0 ? null : Prevalence[Math.Min(Prevalence.Count - 1, Cutoffs.ToList().IndexOf(cutoff))];
}
