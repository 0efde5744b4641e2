using SleepBench.Hil.Protocol;

namespace SleepBench.Hil.Host;

internal sealed record HostOptions
{
    public const int HighestRateHz = 2000;

    /// <summary>Null to start with plain, and change if the board turns out to escape.</summary>
    public Dialect? Dialect { get; init; }

    public int BootloaderBaud { get; init; } = Messages.BootloaderBaud;

    public int FirmwareBaud { get; init; } = Messages.FirmwareBaud;

    public int PiezoRateHz { get; init; } = Messages.UsualRateHz;

    public int Gain { get; init; } = Messages.UsualGain;

    /// <summary>How long it goes without samples before the board counts as dead.</summary>
    public double DeadlineS { get; init; } = 30;

    /// <summary>How many times faster than life an emulator plays.</summary>
    public double Speed { get; init; } = 1;

    public string? Heartbeat { get; init; }
}
