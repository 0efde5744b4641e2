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

    public bool HasHost => terminal?.HasPeer == true;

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

            terminal.Dispose();
            terminal = null;
        }
        else if (baud is not null && terminal is null)
        {
            (terminal, string path) = Terminal.Create(Messages.BootloaderBaud);
            Path = link is null ? path : File.CreateSymbolicLink(link, path).FullName;
        }
    }

    public int Read(Span<byte> buffer, double waitS) => terminal?.Read(buffer, waitS) ?? 0;

    // With nobody listening, a real board's bytes are gone; a terminal would keep them for the next host.
    public int Write(ReadOnlySpan<byte> bytes) => HasHost ? terminal!.Write(bytes) : bytes.Length;

    public void Dispose() => Connect(null);
}
