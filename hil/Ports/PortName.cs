using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace SleepBench.Hil.Ports;

/// <summary>
/// The name of a port, to be opened again and again. Linux gives a closed pseudo-terminal's number to the next program that asks for one,
/// which may be another rig or somebody's shell. So a name stays with the terminal that it first led to, until it is a link made anew.
/// </summary>
internal sealed partial class PortName(string path) : IDisposable
{
    // O_PATH | O_CLOEXEC: a handle on the terminal's node, which does not count as having it open.
    private const int Flags = 0x200000 | 0x80000;
    private const string Terminals = "/dev/pts/";
    private const string ClosedSuffix = " (deleted)";

    private SafeFileHandle? terminal;
    private (string Target, DateTime Made)? link;

    public SystemPort Open(int baud) => new(OperatingSystem.IsLinux() && Path.Exists(path) ? Resolve() : path, baud);

    public void Dispose()
    {
        terminal?.Dispose();
        terminal = null;
    }

    private static string PathOf(SafeFileHandle handle) => Invariant($"/proc/self/fd/{handle.DangerousGetHandle()}");

    private static string TargetOf(SafeFileHandle handle) => new FileInfo(PathOf(handle)).LinkTarget ?? "";

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int open(string path, int flags);

    private string Resolve()
    {
        var file = new FileInfo(path);
        (string, DateTime)? present = file.LinkTarget is { } target ? (target, file.LastWriteTimeUtc) : null;
        if (terminal is null || (present is not null && present != link))
        {
            Dispose();
            (terminal, link) = (open(path, Flags) is var descriptor and >= 0 ? new(descriptor, ownsHandle: true) : null, present);
        }

        if (terminal is null || !TargetOf(terminal).StartsWith(Terminals, StringComparison.Ordinal))
        {
            // An adapter that is plugged in again is a new node, and is welcome.
            Dispose();
            return path;
        }

        return TargetOf(terminal).EndsWith(ClosedSuffix, StringComparison.Ordinal)
            ? throw new IOException("its pseudo-terminal was closed")
            : PathOf(terminal);
    }
}
