using System.Diagnostics;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace SleepBench.Hil.Ports;

/// <summary>
/// Knows whether a pseudo-terminal has a host, and unlocks it when the host is gone. A host that is killed leaves its lock behind, which
/// can be cleared only through the host's side, and that can then no longer be opened. So a spare handle on it is kept from the start.
/// The spare hides the hang-up that shows a host's absence, so inotify says when to let go of it and look.
/// </summary>
internal sealed partial class HostWatch : IDisposable
{
    // IN_NONBLOCK | IN_CLOEXEC; IN_OPEN; IN_CLOSE_WRITE | IN_CLOSE_NOWRITE.
    private const int Flags = 0x800 | 0x80000;
    private const uint Opened = 0x20;
    private const uint Closed = 0x08 | 0x10;

    // An event of a file is four numbers, of which the second is its kind.
    private const int EventNumbers = 4;

    // The event of a host that closes comes a moment before its hang-up, so one that still seems to be there is looked for again.
    private static readonly TimeSpan HangUpWithin = TimeSpan.FromSeconds(0.5);

    private readonly Terminal board;
    private readonly string path;
    private readonly SafeFileHandle? events;
    private readonly uint[] buffer = new uint[64 * EventNumbers];
    private Terminal? spare;
    private bool hasHost;
    private bool mustLook;
    private Stopwatch? doubt;

    public HostWatch(Terminal board, string path)
    {
        (this.board, this.path, spare) = (board, path, Terminal.TryOpen(path));
        int file = inotify_init1(Flags);
        events = file >= 0 ? new SafeFileHandle(file, ownsHandle: true) : null;

        // A user may have run out of watches. The port then works, and only a killed host's lock stays.
        if (events is null || inotify_add_watch(file, path, Opened | Closed) < 0)
        {
            Dispose();
            (events, spare) = (null, null);
        }
    }

    public bool HasHost
    {
        get
        {
            Follow(wasHeard: false);
            return spare is null ? board.HasPeer : hasHost;
        }
    }

    /// <param name="wasHeard">Whether bytes have just come, perhaps from a host that opened the port just as we did.</param>
    public void Follow(bool wasHeard)
    {
        if (events is null)
        {
            return;
        }

        // A host that has just opened the port is about to lock it, so that is no time to let go of the spare.
        var (kinds, last) = Drain();
        (hasHost, mustLook) = last == Opened ? (true, false) : (hasHost, mustLook || kinds != 0 || (wasHeard && !hasHost));
        if (mustLook)
        {
            Look();
            doubt = hasHost ? Stopwatch.StartNew() : null;
        }
        else if (doubt?.Elapsed > HangUpWithin)
        {
            doubt = null;
            Look();
        }
    }

    public void Dispose()
    {
        spare?.Dispose();
        events?.Dispose();
    }

    [LibraryImport("libc")]
    private static partial int inotify_init1(int flags);

    [LibraryImport("libc", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int inotify_add_watch(int file, string path, uint mask);

    [LibraryImport("libc")]
    private static partial nint read(int file, Span<uint> buffer, nint bytes);

    private void Look()
    {
        bool wasExclusive = spare?.IsExclusive == true;
        spare?.IsExclusive = false;
        spare?.Dispose();
        Drain();
        hasHost = board.HasPeer;
        spare = Terminal.TryOpen(path);

        // What closed the port may have been another program, and the host is still there.
        if (hasHost && wasExclusive)
        {
            spare?.IsExclusive = true;
        }

        mustLook = (Drain().Kinds & Closed) != 0;
    }

    private (uint Kinds, uint Last) Drain()
    {
        var (kinds, last) = (0u, 0u);
        for (nint bytes; (bytes = read((int)events!.DangerousGetHandle(), buffer, sizeof(uint) * buffer.Length)) > 0;)
        {
            for (int at = 0; at < bytes / sizeof(uint); at += EventNumbers)
            {
                kinds |= last = buffer[at + 1];
            }
        }

        return (kinds, last);
    }
}
