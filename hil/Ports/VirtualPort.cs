using SleepBench.Hil.Protocol;
using SleepBench.Recordings;

namespace SleepBench.Hil.Ports;

/// <summary>
/// A board on a pseudo-terminal. Unplugging destroys the terminal, so a host that is to come back needs the symbolic link.
/// </summary>
internal sealed class VirtualPort : IBoardPort
{
    private readonly string? link;
    private readonly bool checksBaud;
    private Terminal? terminal;
    private HostWatch? watch;

    /// <param name="link">Where to keep a symbolic link to the terminal; nothing may be there yet.</param>
    /// <param name="checksBaud">False lets a host talk at any baud rate.</param>
    public VirtualPort(string? link, bool checksBaud = true)
    {
        if (link is not null && (System.IO.Path.Exists(link) || new FileInfo(link).LinkTarget is not null))
        {
            throw new InputException(link, "already exists and is not SleepBench's to replace. Remove it, or name another path");
        }

        (this.link, this.checksBaud) = (link is null ? null : System.IO.Path.GetFullPath(link), checksBaud);
        Connect(Messages.BootloaderBaud);
    }

    public string Path { get; private set; } = "";

    public bool HasHost => watch?.HasHost == true;

    public int? HostBaud => checksBaud ? terminal?.Baud : null;

    public void Connect(int? baud)
    {
        if (baud is null && terminal is not null)
        {
            // The link goes first, since the terminal's number may be given to someone else.
            if (link is not null)
            {
                File.Delete(link);
            }

            watch!.Dispose();
            terminal.Dispose();
            (terminal, watch) = (null, null);
        }
        else if (baud is not null && terminal is null)
        {
            (terminal, string path) = Terminal.Create(Messages.BootloaderBaud);
            watch = new HostWatch(terminal, path);
            Path = link is null ? path : File.CreateSymbolicLink(link, path).FullName;
        }
    }

    public int Read(Span<byte> buffer, double waitS)
    {
        int count = terminal?.Read(buffer, waitS) ?? 0;
        watch?.Follow(wasHeard: count > 0);
        return count;
    }

    // With nobody listening, a real board's bytes are gone; a terminal would keep them for the next host.
    public int Write(ReadOnlySpan<byte> bytes) => HasHost ? terminal!.Write(bytes) : bytes.Length;

    public void Dispose() => Connect(null);
}
