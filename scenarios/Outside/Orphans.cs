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
        byte[] entry = Encoding.ASCII.GetBytes($"{Variable}={mark}\0");
        foreach (string folder in OperatingSystem.IsLinux() ? Directory.GetDirectories("/proc") : [])
        {
            try
            {
                if (
                    int.TryParse(Path.GetFileName(folder), System.Globalization.CultureInfo.InvariantCulture, out int id)
                    && File.ReadAllBytes(Path.Combine(folder, "environ")).AsSpan().IndexOf(entry) >= 0
                )
                {
                    using var process = Process.GetProcessById(id);
                    process.Kill(entireProcessTree: true);
                }
            }
            catch (Exception error)
                when (error
                        is IOException
                            or UnauthorizedAccessException
                            or ArgumentException
                            or InvalidOperationException
                            or System.ComponentModel.Win32Exception
                            or AggregateException
                )
            {
                // It has ended, or is someone else's.
            }
        }
    }
}
