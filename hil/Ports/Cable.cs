using SleepBench.Hil.Protocol;

namespace SleepBench.Hil.Ports;

/// <summary>
/// A host and a board in one thread, joined by a real pseudo-terminal. Time is virtual, and passes only while the host waits, so
/// every timeout falls on the same byte in every run, however busy the machine.
/// </summary>
internal sealed class Cable : ILine, IBoardPort
{
    // Less than a terminal buffers, so that a write never has to wait for the reader.
    private const int PieceBytes = 2048;
    private const double StuckS = 20;

    private readonly byte[] piece = new byte[PieceBytes];
    private readonly ByteQueue toBoard = new();
    private Terminal? board;
    private HostEnd? host;

    public Cable() => Connect(Messages.BootloaderBaud);

    /// <summary>Raised with the new time, for the board to catch up.</summary>
    public event Action<double>? Advanced;

    public string Name => "the emulated board";

    public string Path { get; private set; } = "";

    public double NowS { get; private set; }

    public bool HasHost => host is not null;

    public int? HostBaud => board?.Baud;

    public void Sleep(double seconds) => Advanced?.Invoke(NowS = Math.Round(NowS + seconds, 6));

    public IPort Open(int baud)
    {
        var terminal = board is null ? throw new IOException("it is unplugged") : Terminal.Open(Path);
        terminal.Baud = baud;
        return host = new HostEnd(this, terminal);
    }

    public void Connect(int? baud)
    {
        if (baud is null)
        {
            board?.Dispose();
            (board, host) = (null, null);
        }
        else if (board is null)
        {
            (board, Path) = Terminal.Create(baud.Value);
        }
    }

    public int Read(Span<byte> buffer, double waitS) => toBoard.MoveTo(buffer);

    public int Write(ReadOnlySpan<byte> bytes) => host is null ? bytes.Length : Pass(bytes, board!, host.Terminal, host.Inbox);

    public void Dispose() => Connect(null);

    private int Pass(ReadOnlySpan<byte> bytes, Terminal from, Terminal to, ByteQueue inbox)
    {
        int sent = from.Write(bytes[..Math.Min(bytes.Length, PieceBytes)]);
        long began = System.Diagnostics.Stopwatch.GetTimestamp();
        for (int received = 0, count; received < sent; received += count)
        {
            count = to.Read(piece, 0) is var ready and > 0 ? ready : to.Read(piece, 1);
            inbox.Add(piece.AsSpan(0, count));
            if (count == 0 && System.Diagnostics.Stopwatch.GetElapsedTime(began).TotalSeconds > StuckS)
            {
                throw new DeviceException("the pseudo-terminal lost bytes, so another program must be reading it");
            }
        }

        return sent;
    }

    private sealed class HostEnd(Cable cable, Terminal terminal) : IPort
    {
        public Terminal Terminal => terminal;

        public ByteQueue Inbox { get; } = new();

        private Terminal Board => cable.host == this ? cable.board! : throw new IOException("it was unplugged");

        public int Read(Span<byte> buffer, double waitS)
        {
            if (Inbox.Count == 0)
            {
                _ = Board;
                cable.Sleep(waitS);
            }

            return Inbox.MoveTo(buffer);
        }

        public int Write(ReadOnlySpan<byte> bytes) => cable.Pass(bytes, terminal, Board, cable.toBoard);

        public void Dispose()
        {
            terminal.Dispose();
            cable.host = cable.host == this ? null : cable.host;
        }
    }
}
