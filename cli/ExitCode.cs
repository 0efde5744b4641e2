using SleepBench.Reports;

namespace SleepBench.Cli;

internal enum ExitCode
{
    Success = 0,
    GateFailed = 1,
    BadInput = 2,
    Broke = 3,
    Interrupted = 130,
}

internal static class ExitCodes
{
    public static int Of(Verdict verdict) =>
        (int)(verdict switch
        {
            Verdict.Passed or Verdict.NotJudged or Verdict.Waived => ExitCode.Success,
            Verdict.Failed => ExitCode.GateFailed,
            Verdict.Error => ExitCode.Broke,
            _ => throw new ArgumentOutOfRangeException(nameof(verdict), verdict, "Expected a verdict."),
        });
}
