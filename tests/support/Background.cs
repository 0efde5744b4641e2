using System.Diagnostics;
using System.Text;

namespace SleepBench.Tests.Support;

/// <summary>A process that runs beside a test, and ends with it.</summary>
internal sealed class Background : IDisposable
{
    private readonly Process process;
    private readonly StringBuilder printed = new();

    public Background(ProcessStartInfo start)
    {
        (start.RedirectStandardOutput, start.RedirectStandardError) = (true, true);
        process = Process.Start(start)!;
        process.OutputDataReceived += Keep;
        process.ErrorDataReceived += Keep;
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    public string Printed
    {
        get
        {
            lock (printed)
            {
                return printed.ToString();
            }
        }
    }

    /// <summary>Waits for something that this process is to bring about.</summary>
    public Background Until(Func<bool> condition)
    {
        for (var waited = Stopwatch.StartNew(); !condition(); Thread.Sleep(50))
        {
            Assert.That((!process.HasExited && waited.Elapsed < TimeSpan.FromMinutes(3)) || condition(), Printed);
        }

        return this;
    }

    public Background UntilItSays(string words) => Until(() => Printed.Contains(words, StringComparison.Ordinal));

    public Outcome End()
    {
        Assert.That(process.WaitForExit(TimeSpan.FromMinutes(3)), Printed);
        process.WaitForExit();
        return new Outcome(process.ExitCode, Printed, Printed);
    }

    public void Kill()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        process.Dispose();
    }

    private void Keep(object sender, DataReceivedEventArgs line)
    {
        lock (printed)
        {
            printed.AppendLine(line.Data);
        }
    }
}
