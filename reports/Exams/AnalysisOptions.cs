using SleepBench.Recordings.Settings;

namespace SleepBench.Reports.Exams;

internal enum IntervalMethod
{
    Classic,
    Bootstrap,
}

internal enum SizeMeasure
{
    Reference,
    Mean,
}

/// <summary>Which epochs a night's sleep measures are taken over.</summary>
internal enum MeasuredOver
{
    WholeNight,
    BothScored,
}

/// <summary>Which of the reference's epochs are scored.</summary>
internal enum ScoringWindow
{
    Auto,
    InBed,
    Whole,
}

/// <summary>The choices that Menghini et al. 2021 leave to the analyst.</summary>
internal sealed record AnalysisOptions
{
    [Setting("Student intervals, or a basic bootstrap of 10,000 resamples. People with several nights are always resampled.")]
    public IntervalMethod Intervals { get; init; }

    [Setting("Make the limits of agreement proportional to the size, from the differences of logarithms.")]
    public bool Log { get; init; }

    [Setting("The size of a measurement: the reference's value, or the mean of the pair.")]
    public SizeMeasure Size { get; init; }

    [Setting("Sleep measures over the reference's whole night, where unscored time is not sleep, or over the epochs that both scored.")]
    public MeasuredOver Measures { get; init; }

    [Setting(
        "The epochs that are scored. By default the time in bed if any sensor is a bed's, or for finished findings of one night; "
            + "otherwise the whole reference."
    )]
    public ScoringWindow Window { get; init; }

    [Setting("The stages of a study's tables. By default four if both sides give them throughout, or else three, or else two.", 2, 5)]
    public int? Classes { get; init; }

    [Setting("The biases within which a device counts as equivalent to the reference. Each gets an equivalence test.")]
    public Margins Margins { get; init; } = new();
}
