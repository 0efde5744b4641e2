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
    public static ExitCode Of(Reports.Verdict verdict) =>
        verdict switch
        {
            Reports.Verdict.Passed or Reports.Verdict.NotJudged => ExitCode.Success,
            Reports.Verdict.Failed => ExitCode.GateFailed,
            _ => ExitCode.Broke,
        };
}
