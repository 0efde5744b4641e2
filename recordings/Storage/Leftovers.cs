using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace SleepBench.Recordings.Storage;

/// <summary>
/// Temporary files and folders carry the machine and the process that made them in their names. A killed process cannot remove its own,
/// so the next one to write in the same place does.
/// </summary>
internal static partial class Leftovers
{
    private static readonly ConcurrentDictionary<string, bool> Swept = [];

    // Containers may share a name and a disk, but not their numbers of processes.
    private static readonly string Machine = Convert.ToHexStringLower(
        SHA256.HashData(Encoding.UTF8.GetBytes(Environment.MachineName + new FileInfo("/proc/self/ns/pid").LinkTarget))[..4]
    );

    private static readonly string Owner = Invariant($"sleepbench-{Machine}-{Environment.ProcessId}-");

    /// <summary>A new folder in the system's temporary one, which the caller removes.</summary>
    public static DirectoryInfo NewFolder()
    {
        Sweep(Path.GetTempPath());
        return Directory.CreateTempSubdirectory(Owner);
    }

    /// <summary>A file in the system's temporary folder that has no name, so that it goes however the process ends.</summary>
    public static FileStream NewFile(int bufferBytes = 1 << 16)
    {
        string path = Path.GetTempFileName();
        var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, bufferBytes);
        File.Delete(path);
        return file;
    }

    /// <summary>A hidden name in a folder that exists.</summary>
    public static string NewName(string folder)
    {
        Sweep(folder);
        return Path.Combine(folder, $".{Owner}{Guid.NewGuid():N}.tmp");
    }

    private static bool IsRunning(int id)
    {
        try
        {
            Process.GetProcessById(id).Dispose();
            return true;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }

    // Once for each folder, or writing many files into one would take the square of their number.
    private static void Sweep(string folder)
    {
        try
        {
            foreach (
                var entry in Swept.TryAdd(folder, true) ? new DirectoryInfo(folder).GetFileSystemInfos($"*sleepbench-{Machine}-*") : []
            )
            {
                if (
                    Named().Match(entry.Name) is { Success: true } name
                    && !IsRunning(int.Parse(name.Groups[1].Value, CultureInfo.InvariantCulture))
                )
                {
                    Remove(entry);
                }
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A folder that cannot be listed may still be written.
        }
    }

    private static void Remove(FileSystemInfo entry)
    {
        try
        {
            if (entry is DirectoryInfo { LinkTarget: null } folder)
            {
                folder.Delete(recursive: true);
            }
            else
            {
                entry.Delete();
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // It is another user's, or another process has just removed it.
        }
    }

    [GeneratedRegex(@"^\.?sleepbench-[0-9a-f]{8}-([0-9]{1,9})-(?:[0-9a-f]{32}\.tmp|[0-9A-Za-z]{6}|[0-9a-z]{8}\.[0-9a-z]{3})$")]
    private static partial Regex Named();
}
