using SleepBench.Hil.Protocol;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Hil;

internal enum CounterKind
{
    Milliseconds,
    Packets,
}

/// <summary>The keys of a scenario's <c>link</c>.</summary>
internal sealed record LinkSettings
{
    [Setting("Whether the board escapes 7E and 7D inside frames.")]
    public Dialect Dialect { get; init; }

    [Setting("What the counter in the board's piezo packets counts.")]
    public CounterKind Counter { get; init; }

    [Setting("With via: serial, the rate that the host asks for.", Messages.LowestRateHz, 2000)]
    public int PiezoRateHz { get; init; } = Messages.UsualRateHz;

    [Setting("With via: serial, how long the host waits for samples before it calls the board dead.", 5, 86_400)]
    public TimeSpan Deadline { get; init; } = TimeSpan.FromMinutes(5);

    [Setting("What goes wrong on the wire.")]
    public IReadOnlyList<LinkFault> Faults { get; init; } = [];
}

internal enum LinkFaultType
{
    FlippedBits,
    LostFrames,
    RepeatedFrames,
    CutFrames,
    Garbage,
    UnknownOpcodes,
    LongerPayloads,
    Stall,
    Burst,
    Unplug,
    Reboot,
    SilentAfterJump,
    ClockDrift,
}

internal sealed record LinkFault
{
    private const double YearS = 366 * 86_400;

    [Setting("The kind of fault.", Required = true)]
    public LinkFaultType Type { get; init; }

    [Setting("How long after the start of the night it begins, or may first occur.", 0, YearS)]
    public TimeSpan Start { get; init; }

    [Setting(
        "How long it, or each occurrence, lasts. Without it: a stall or burst 2s, a silence 8s, an unplugging 30s, and others to the end.",
        0.01,
        YearS
    )]
    public TimeSpan? Duration { get; init; }

    [Setting("Makes it recur at random at this mean rate.", 0, 3600)]
    public double? EventsPerHour { get; init; }

    [Setting("For a fault of single frames, the share of them that it strikes.", 0, 1)]
    public double Share { get; init; } = 0.01;

    [Setting("For clock-drift, how fast the board's clock runs, in parts per million.", -50_000, 50_000)]
    public double Ppm { get; init; } = 100;

    public bool IsOfFrames => Type <= LinkFaultType.LongerPayloads;

    public double LengthS =>
        Duration?.TotalSeconds
        ?? Type switch
        {
            LinkFaultType.Stall or LinkFaultType.Burst => 2,
            LinkFaultType.SilentAfterJump => 8,
            LinkFaultType.Unplug => 30,
            LinkFaultType.Reboot => 0,
            _ => double.PositiveInfinity,
        };

    public IEnumerable<Interval> Windows(RandomStream random) => Recurrence.Windows(Start.TotalSeconds, LengthS, EventsPerHour, random);
}
