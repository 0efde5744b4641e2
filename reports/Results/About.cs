using SleepBench.Recordings.Settings;

namespace SleepBench.Reports;

/// <summary>What a scenario says of the thing that it tests, for the report and the dossier.</summary>
internal sealed record About
{
    [Setting("The title of the study or test.")]
    public string? Title { get; init; }

    [Setting("The device under test, as a reader would know it.")]
    public string? Device { get; init; }

    [Setting("The version of its firmware or algorithm.")]
    public string? Firmware { get; init; }
}
