using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using SleepBench.Recordings;

namespace SleepBench.Hil.Ports;

/// <summary>Either side of a Linux pseudo-terminal of our own, which never blocks.</summary>
internal sealed partial class Terminal : IDisposable
{
    // O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC. A child that inherited the board's side would keep an unplugged port alive.
    private const int Flags = 0x2 | 0x100 | 0x800 | 0x80000;
    private const short Readable = 0x1;
    private const short HungUp = 0x10;
    private const int SettingsBytes = 256;

    // TIOCEXCL, TIOCNXCL and TIOCGEXCL.
    private const nuint SetExclusive = 0x540C;
    private const nuint ClearExclusive = 0x540D;
    private const nuint GetExclusive = 0x80045440;

    // Before glibc 2.42, and in musl, speeds are codes: 0 to 15, and then from 0x1001.
    private static readonly int[] LowSpeeds = [0, 50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19_200, 38_400];
    private static readonly int[] HighSpeeds = [0, 57_600, 115_200, 230_400, 460_800, 500_000, 576_000, 921_600];

    private readonly SafeFileHandle handle;
    private readonly int file;

    private Terminal(int descriptor)
    {
        file =
            descriptor >= 0
                ? descriptor
                : throw new DeviceException($"no pseudo-terminal could be opened: {Marshal.GetLastPInvokeErrorMessage()}");
        handle = new SafeFileHandle(file, ownsHandle: true);
    }

    /// <summary>Both sides share it.</summary>
    public int Baud
    {
        get
        {
            Span<byte> settings = stackalloc byte[SettingsBytes];
            int speed = tcgetattr(file, settings) == 0 ? cfgetospeed(settings) : 0;
            return speed < LowSpeeds.Length ? LowSpeeds[speed]
                : (uint)(speed - 0x1000) < HighSpeeds.Length ? HighSpeeds[speed - 0x1000]
                : speed;
        }
        set
        {
            Span<byte> settings = stackalloc byte[SettingsBytes];
            _ = tcgetattr(file, settings);
            cfmakeraw(settings);
            if (cfsetspeed(settings, value) != 0)
            {
                _ = cfsetspeed(settings, LowSpeeds.Contains(value) ? LowSpeeds.IndexOf(value) : 0x1000 + HighSpeeds.IndexOf(value));
            }

            _ = tcsetattr(file, 0, settings);
        }
    }

    /// <summary>On the board's side, whether the other is open.</summary>
    public bool HasPeer => (Poll(0) & HungUp) == 0;

    /// <summary>On the host's side, whether only root may open it again. Serial libraries set this, and clear it as they close.</summary>
    public bool IsExclusive
    {
        get => ioctl(file, GetExclusive, out int flag) == 0 && flag != 0;
        set => _ = ioctl(file, value ? SetExclusive : ClearExclusive, out _);
    }

    /// <summary>Makes a pair in raw mode, and gives the board's side and the path of the other.</summary>
    public static (Terminal Board, string Path) Create(int baud)
    {
        if (!OperatingSystem.IsLinux())
        {
            throw new InputException("SleepBench makes pseudo-terminals only on Linux; name a serial port with --port, or in a rig file");
        }

        var board = new Terminal(posix_openpt(Flags));
        Span<byte> name = stackalloc byte[128];
        if (grantpt(board.file) != 0 || unlockpt(board.file) != 0 || ptsname_r(board.file, name, name.Length) != 0)
        {
            board.Dispose();
            throw new DeviceException("a pseudo-terminal was made but could not be unlocked");
        }

        // Only after the other side has been open once does its absence show.
        string path = System.Text.Encoding.UTF8.GetString(name[..name.IndexOf((byte)0)]);
        using var host = Open(path);
        host.Baud = baud;
        return (board, path);
    }

    public static Terminal Open(string path) => new(open(path, Flags));

    public static Terminal? TryOpen(string path) => open(path, Flags) is var descriptor and >= 0 ? new(descriptor) : null;

    public int Read(Span<byte> buffer, double waitS) =>
        waitS > 0 && (Poll((int)Math.Ceiling(1000 * waitS)) & Readable) == 0 ? 0 : (int)Math.Max(0, read(file, buffer, buffer.Length));

    public int Write(ReadOnlySpan<byte> bytes) => (int)Math.Max(0, write(file, bytes, bytes.Length));

    public void Dispose() => handle.Dispose();

    [LibraryImport("libc", SetLastError = true)]
    private static partial int posix_openpt(int flags);

    [LibraryImport("libc", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int open(string path, int flags);

    [LibraryImport("libc")]
    private static partial int ioctl(int file, nuint request, out int value);

    [LibraryImport("libc")]
    private static partial int grantpt(int file);

    [LibraryImport("libc")]
    private static partial int unlockpt(int file);

    [LibraryImport("libc")]
    private static partial int ptsname_r(int file, Span<byte> name, nint length);

    [LibraryImport("libc")]
    private static partial nint read(int file, Span<byte> buffer, nint length);

    [LibraryImport("libc")]
    private static partial nint write(int file, ReadOnlySpan<byte> bytes, nint length);

    [LibraryImport("libc")]
    private static partial int poll(ref PollRequest request, nuint count, int timeoutMs);

    [LibraryImport("libc")]
    private static partial int tcgetattr(int file, Span<byte> settings);

    [LibraryImport("libc")]
    private static partial int tcsetattr(int file, int when, ReadOnlySpan<byte> settings);

    [LibraryImport("libc")]
    private static partial void cfmakeraw(Span<byte> settings);

    [LibraryImport("libc")]
    private static partial int cfsetspeed(Span<byte> settings, int speed);

    [LibraryImport("libc")]
    private static partial int cfgetospeed(ReadOnlySpan<byte> settings);

    private short Poll(int timeoutMs)
    {
        var request = new PollRequest { File = file, Wanted = Readable };
        return poll(ref request, 1, timeoutMs) > 0 ? request.Happened : (short)0;
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int File;
        public short Wanted;
        public short Happened;
    }
}
