using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace SleepBench.Recordings.Storage;

/// <summary>Waits until what was written would survive a loss of power.</summary>
internal static class Disk
{
    private const int ReadOnly = 0;

    public static void SyncFile(string path)
    {
        using var file = File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        RandomAccess.FlushToDisk(file);
    }

    /// <summary>A new name is safe only once its folder is. .NET cannot open a folder, and Windows has no such call.</summary>
    public static void SyncFolder(string folder)
    {
        if (!OperatingSystem.IsWindows() && Open(Encoding.UTF8.GetBytes(Path.GetFullPath(folder) + '\0'), ReadOnly) is var file and >= 0)
        {
            using var handle = new SafeFileHandle(file, ownsHandle: true);
            RandomAccess.FlushToDisk(handle);
        }
    }

    [DllImport("libc", EntryPoint = "open")]
    private static extern int Open(byte[] path, int flags);
}
