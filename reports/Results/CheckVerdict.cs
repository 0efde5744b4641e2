using SleepBench.Recordings;

namespace SleepBench.Reports;

internal static class CheckVerdict
{
    /// <summary>The worst of a device's checks.</summary>
    public static Verdict Of(IEnumerable<CheckResult> checks) =>
        checks.Max(check => check.Outcome) switch
        {
            CheckOutcome.Error => Verdict.Error,
            CheckOutcome.Failed => Verdict.Failed,
            CheckOutcome.Passed or CheckOutcome.Skipped => Verdict.Passed,
            var other => throw new ArgumentOutOfRangeException(nameof(checks), other, "Expected an outcome."),
        };
}
