using System.Diagnostics;

namespace SleepBench.Scenarios.Outside;

/// <summary>
/// Ends a program and its children if SleepBench is killed, which nothing inside it can do. On Linux a shell waits on a pipe from this
/// process. A line dismisses it; if the pipe closes without one, it ends all that bear the program's <see cref="Orphans"/> mark.
/// </summary>
internal sealed class Guardian : IDisposable
{
    private const string Script = """
        read -r dismissed && exit
        for file in $(grep -lzxF "$1" /proc/[0-9]*/environ); do id=${file#/proc/}; kill -9 "${id%/environ}"; done
        """;

    private readonly Process? shell;

    public Guardian(string mark)
    {
        // It must not hold our output open, or whoever reads that would wait for it.
        var start = new ProcessStartInfo(
            "/bin/sh",
            ["-c", $"exec >/dev/null 2>&1\n{Script}", "sleepbench-guardian", $"{Orphans.Variable}={mark}"]
        )
        {
            RedirectStandardInput = true,
        };
        shell = OperatingSystem.IsLinux() && File.Exists(start.FileName) ? Process.Start(start) : null;
    }

    public void Dispose()
    {
        try
        {
            shell?.StandardInput.WriteLine();
            shell?.StandardInput.Close();
        }
        catch (IOException)
        {
            // An interrupt from the terminal has ended it too.
        }

        shell?.Dispose();
    }
}
