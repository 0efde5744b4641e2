using System.Diagnostics;
using System.Text;

namespace SleepBench.Scenarios.Outside;

/// <summary>
/// A child whose parent has ended is in nobody's tree. On Linux it is still known by a mark in the environment that it inherited.
/// </summary>
internal static class Orphans
{
    public const string Variable = "SLEEPBENCH_CALL";

    public static void End(string mark)
    {
        foreach (int id in Running().Where(id => Bears(id, mark)))
        {
            try
            {
                using var process = Process.GetProcessById(id);
                process.Kill(entireProcessTree: true);
            }
            catch (Exception error)
                when (error is ArgumentException or InvalidOperationException or System.ComponentModel.Win32Exception or AggregateException)
            {
                // It has ended.
            }
        }
    }

    public static IEnumerable<int> Running() =>
        (OperatingSystem.IsLinux() ? Directory.GetDirectories("/proc") : [])
            .Select(folder =>
                int.TryParse(Path.GetFileName(folder), System.Globalization.CultureInfo.InvariantCulture, out int id) ? id : 0
            )
            .Where(id => id > 0);

    public static bool Bears(int id, string mark)
    {
        try
        {
            return File.ReadAllBytes(Invariant($"/proc/{id}/environ")).AsSpan().IndexOf(Encoding.ASCII.GetBytes($"{Variable}={mark}\0"))
                >= 0;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It has ended, or is someone else's.
            return false;
        }
    }
}
