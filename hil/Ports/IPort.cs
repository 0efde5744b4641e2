namespace SleepBench.Hil.Ports;

/// <summary>One end of a serial link. An <see cref="IOException"/> means that it is gone: dispose of it, and never use it again.</summary>
internal interface IPort : IDisposable
{
    /// <summary>Gives what has arrived, waiting up to <paramref name="waitS"/> for the first byte.</summary>
    int Read(Span<byte> buffer, double waitS);

    /// <returns>How many bytes the port took.</returns>
    int Write(ReadOnlySpan<byte> bytes);
}

/// <summary>A host's way to a board, and its clock.</summary>
internal interface ILine
{
    string Name { get; }

    double NowS { get; }

    IPort Open(int baud);

    void Sleep(double seconds);
}

/// <summary>The board's end. It outlives any host, and never throws.</summary>
internal interface IBoardPort : IPort
{
    /// <summary>What a host should open.</summary>
    string Path { get; }

    /// <summary>Whether a host may be listening.</summary>
    bool HasHost { get; }

    /// <summary>The host's baud rate where a mismatch must be modelled; null where it is real, or cannot be known.</summary>
    int? HostBaud { get; }

    /// <summary>The baud rate at which the board now talks, or null to pull the cable out.</summary>
    void Connect(int? baud);
}
