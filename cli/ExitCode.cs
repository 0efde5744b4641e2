namespace SleepBench.Cli;

internal enum ExitCode
{
    Success = 0,
    GateFailed = 1,
    BadInput = 2,
    Broke = 3,
    Interrupted = 130,
}
