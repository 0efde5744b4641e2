using SleepBench.Recordings.Settings;

namespace SleepBench.Reports.Study;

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

/// <summary>The choices that Menghini et al. 2021 leave to the analyst.</summary>
internal sealed record AnalysisOptions
{
    [Setting("Student intervals, or a basic bootstrap of 10,000 resamples. People with several nights are always resampled.")]
    public IntervalMethod Intervals { get; init; }

    [Setting("Make the limits of agreement proportional to the size, from the differences of logarithms.")]
    public bool Log { get; init; }

    [Setting("The size of a measurement: the reference's value, or the mean of the pair.")]
    public SizeMeasure Size { get; init; }
}
