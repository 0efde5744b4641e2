using System.Diagnostics;
using SleepBench.Hil.Protocol;

namespace SleepBench.Hil.Ports;

/// <summary>A board on a port that the user named. If the port goes away, it is looked for again every second.</summary>
internal sealed class NamedPort : IBoardPort
{
    // Time for the last reply to leave a UART at the old rate.
    private const int DrainMs = 20;

    private readonly Stopwatch sinceLost = new();
    private readonly PortName name;
    private SystemPort? port;
    private int? baud = Messages.BootloaderBaud;

    public NamedPort(string path)
    {
        (Path, name) = (path, new PortName(path));
        try
        {
            port = name.Open(Messages.BootloaderBaud);
        }
        catch (IOException error)
        {
            name.Dispose();
            throw new DeviceException($"{path} cannot be opened: {error.Message}");
        }
    }

    public string Path { get; }

    public bool HasHost => port is not null;

    public int? HostBaud => null;

    public void Connect(int? baud)
    {
        if (baud == this.baud)
        {
            return;
        }

        this.baud = baud;
        Thread.Sleep(DrainMs);
        try
        {
            if (baud is { } next)
            {
                (port ??= name.Open(next)).SetBaud(next);
                return;
            }
        }
        catch (IOException)
        {
            // Reading tries again.
        }

        Close();
    }

    public int Read(Span<byte> buffer, double waitS)
    {
        try
        {
            if (port is null && baud is { } wanted && sinceLost.Elapsed.TotalSeconds > 1)
            {
                port = name.Open(wanted);
            }

            return port?.Read(buffer, waitS) ?? 0;
        }
        catch (IOException)
        {
            Close();
            return 0;
        }
    }

    public int Write(ReadOnlySpan<byte> bytes)
    {
        try
        {
            return port?.Write(bytes) ?? bytes.Length;
        }
        catch (IOException)
        {
            Close();
            return bytes.Length;
        }
    }

    public void Dispose()
    {
        Close();
        name.Dispose();
    }

    private void Close()
    {
        port?.Dispose();
        port = null;
        sinceLost.Restart();
    }
}
