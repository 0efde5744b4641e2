namespace SleepBench.Recordings;

internal enum CheckOutcome
{
    Skipped,
    Passed,
    Failed,

    /// <summary>The device is absent or dead.</summary>
    Error,
}

/// <summary>One test of a device, with what was found.</summary>
internal sealed record CheckResult(string Name, CheckOutcome Outcome, string Detail);
