using SleepBench.Recordings;

namespace SleepBench.Scenarios.Outside;

/// <summary>
/// Follows the CPU time and the memory of a program and its children. The kernel's own totals are no use: .NET collects them and drops
/// them, and their peak starts from the size of the parent. So it reads them while the program runs, and misses its last few milliseconds.
/// </summary>
internal sealed class UsageMeter : IDisposable
{
    private const int SlowestPauseMs = 10;
    private const int ReadingsAtEachPause = 50;

    private readonly Lock gate = new();
    private readonly ProcessTree? tree;
    private volatile bool isOver;
    private double cpuS;
    private double? peakMb;

    /// <param name="processId">Null if the program could not be started.</param>
    /// <param name="mark">What it and its children bear.</param>
    public UsageMeter(int? processId, string mark = "")
    {
        tree = processId is { } id ? new ProcessTree(id, mark) : null;
        if (Read() is not null)
        {
            new Thread(Follow) { IsBackground = true }.Start();
        }
    }

    /// <summary>Takes a reading now. Gives the resident memory, or null if the program has ended.</summary>
    public double? Read()
    {
        lock (gate)
        {
            if (isOver || tree?.Read() is not { } now)
            {
                return null;
            }

            cpuS = Math.Max(cpuS, now.CpuS);
            peakMb = now.ResidentMb > 0 ? Math.Max(peakMb ?? 0, Math.Max(now.ResidentMb, now.LargestPeakMb)) : peakMb;
            return now.ResidentMb;
        }
    }

    public Usage Total(double recordingS, double wallS)
    {
        lock (gate)
        {
            return new Usage(recordingS, Math.Round(wallS, 3), Math.Round(cpuS, 6), peakMb);
        }
    }

    public void Dispose() => isOver = true;

    // A brief program needs quick readings, and a long one can do without.
    private void Follow()
    {
        for (int reading = 0; Read() is not null; reading++)
        {
            Thread.Sleep(Math.Min(SlowestPauseMs, 1 + (reading / ReadingsAtEachPause)));
        }
    }
}
