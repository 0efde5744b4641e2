using System.Diagnostics;
using System.IO.Ports;

namespace SleepBench.Hil.Ports;

/// <summary>
/// A port of System.IO.Ports, 8N1 with no flow control. DTR and RTS stay low, since raising them fails on a pseudo-terminal.
/// </summary>
internal sealed class SystemPort : IPort
{
    private const int TimeoutMs = 250;

    private readonly SerialPort port;
    private readonly byte[] bytes = new byte[8192];
    private readonly Stopwatch sinceData = Stopwatch.StartNew();
    private Task writing = Task.CompletedTask;

    public SystemPort(string path, int baud)
    {
        port = Guarded(() => new SerialPort(path, baud) { ReadTimeout = TimeoutMs, ReadBufferSize = 1 << 16 });
        try
        {
            Guarded(() =>
            {
                port.Open();
                return 0;
            });
        }
        catch (IOException error)
        {
            port.Dispose();
            throw new IOException(WhyClosed(path, error), error);
        }
    }

    public void SetBaud(int baud) => Guarded(() => port.BaudRate = baud);

    // A pending read costs several per cent of a core, so an idle port is only looked at now and then.
    public int Read(Span<byte> buffer, double waitS)
    {
        long began = Stopwatch.GetTimestamp();
        while (Guarded(() => port.BytesToRead) == 0)
        {
            if (Stopwatch.GetElapsedTime(began).TotalSeconds >= waitS)
            {
                return 0;
            }

            Thread.Sleep(sinceData.ElapsedMilliseconds < 3 ? 1 : 10);
        }

        int most = Math.Min(bytes.Length, buffer.Length);
        int count = Guarded(() => port.Read(bytes, 0, most));
        bytes.AsSpan(0, count).CopyTo(buffer);
        sinceData.Restart();
        return count;
    }

    // A write that times out may have sent a part, and nobody could tell how much. So one stays pending for as long as it takes.
    public int Write(ReadOnlySpan<byte> bytes)
    {
        byte[] part = bytes[..Math.Min(bytes.Length, 512)].ToArray();
        return Guarded(() =>
        {
            if (Task.WaitAny([writing], TimeoutMs) < 0)
            {
                return 0;
            }

            writing.GetAwaiter().GetResult();
            writing = port.BaseStream.WriteAsync(part, 0, part.Length);
            Task.WaitAny([writing], TimeoutMs);
            return part.Length;
        });
    }

    // Closing a port whose other end has gone can hang.
    public void Dispose()
    {
        var closing = new Thread(() =>
        {
            try
            {
                port.Dispose();
            }
            catch (Exception error) when (IsOfThePort(error))
            {
                // It is gone either way.
            }
        })
        {
            IsBackground = true,
        };
        closing.Start();
        closing.Join(TimeSpan.FromSeconds(2));
    }

    private static bool IsOfThePort(Exception error) =>
        error is IOException or InvalidOperationException or UnauthorizedAccessException or ArgumentException or OperationCanceledException;

    private static T Guarded<T>(Func<T> use)
    {
        try
        {
            return use();
        }
        catch (TimeoutException)
        {
            return default!;
        }
        catch (Exception error) when (IsOfThePort(error) && error is not IOException)
        {
            throw new IOException(error.Message, error);
        }
    }

    private static string WhyClosed(string path, IOException error) =>
        !OperatingSystem.IsWindows() && !Path.Exists(path) ? "there is no such port. Check the cable and the name"
        : error.GetBaseException().Message is var cause && cause.Contains("denied", StringComparison.OrdinalIgnoreCase)
            ? "permission is denied, or another program has it open. On Linux, join the group dialout"
        : cause.Contains("busy", StringComparison.OrdinalIgnoreCase) ? "another program has it open"
        : $"it is not a serial port that works ({cause})";
}

/// <summary>A port that the user named, on the real clock.</summary>
internal sealed class SystemLine(string path, CancellationToken cancellation) : ILine, IDisposable
{
    // An emulator or an adapter that was started along with us needs a moment to appear.
    private const double GraceS = 2;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private readonly PortName name = new(path);

    public string Name => path;

    public double NowS => clock.Elapsed.TotalSeconds;

    public IPort Open(int baud)
    {
        while (!OperatingSystem.IsWindows() && !Path.Exists(path) && NowS < GraceS && !cancellation.IsCancellationRequested)
        {
            Sleep(0.05);
        }

        return name.Open(baud);
    }

    public void Sleep(double seconds) => cancellation.WaitHandle.WaitOne(TimeSpan.FromSeconds(seconds));

    public void Dispose() => name.Dispose();
}
