using SleepBench.Hil.Protocol;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Hil.Board;

/// <summary>
/// A scenario's link faults on the night's clock. They spare its first second, so that both ends agree on time 0. Each opcode has
/// draws of its own, so a host's requests do not change which samples are hit.
/// </summary>
internal sealed class LinkFaults
{
    private const double SparedS = 1;

    private readonly List<Running> running;

    public LinkFaults(IReadOnlyList<LinkFault> faults, long seed, string subject) =>
        running = [
            .. faults.Select(
                (fault, index) =>
                {
                    // The share is left out, so that a higher one hits the same frames and more.
                    static string Identity(LinkFault one) =>
                        Invariant($"{one.Type}/{one.Start.Ticks}/{one.Duration?.Ticks}/{one.EventsPerHour}");
                    int twins = faults.Take(index).Count(other => Identity(other) == Identity(fault));
                    return new Running(fault, index, use => new RandomStream(
                        seed,
                        Invariant($"{subject}/link/{Identity(fault)}/{twins}/{use}")
                    ));
                }
            ),
        ];

    public double NightS { get; private set; }

    public bool IsStalled { get; private set; }

    public bool IsHeldBack { get; private set; }

    public bool IsUnplugged { get; private set; }

    /// <summary>Whether a reboot fell in the last step.</summary>
    public bool Reboots { get; private set; }

    public double DriftPpm { get; private set; }

    /// <summary>Each window in which a fault struck.</summary>
    public IEnumerable<InjectedFault> Log =>
        running.SelectMany(one =>
            one.Struck.Select(time => new InjectedFault(
                one.Index,
                Words.Of(one.Fault.Type),
                "link",
                time with
                {
                    EndS = Math.Max(time.StartS, Math.Min(time.EndS, NightS)),
                }
            ))
        );

    public void MoveTo(double nightS)
    {
        (NightS, IsStalled, IsHeldBack, IsUnplugged, Reboots, DriftPpm) = (nightS, false, false, false, false, 0);
        foreach (var one in running)
        {
            if (one.Fault.Type == LinkFaultType.SilentAfterJump || nightS < SparedS || !one.MoveTo(nightS) || one.Fault.IsOfFrames)
            {
                continue;
            }

            bool isNew = one.Strike();
            IsStalled |= one.Fault.Type == LinkFaultType.Stall;
            IsHeldBack |= one.Fault.Type == LinkFaultType.Burst;
            IsUnplugged |= one.Fault.Type == LinkFaultType.Unplug;
            Reboots |= one.Fault.Type == LinkFaultType.Reboot && isNew;
            DriftPpm += one.Fault.Type == LinkFaultType.ClockDrift ? one.Fault.Ppm : 0;
        }
    }

    /// <summary>How long the board hangs after this jump. Each such fault strikes the first jump from its start on.</summary>
    public double HangS()
    {
        if (
            running.Find(one =>
                one.Fault.Type == LinkFaultType.SilentAfterJump && one.Struck.Count == 0 && one.Fault.Start.TotalSeconds <= NightS
            )
            is not { } due
        )
        {
            return 0;
        }

        due.Struck.Add(new Interval(NightS, NightS + due.Fault.LengthS));
        return due.Fault.LengthS;
    }

    /// <summary>The draws of a fault of this type that strikes the present frame; null if none does.</summary>
    public RandomStream? Strikes(LinkFaultType type, Opcode opcode)
    {
        RandomStream? struck = null;
        foreach (var one in running)
        {
            if (one.Fault.Type == type && one.IsActive && one.Chances(opcode).Chance(one.Fault.Share))
            {
                one.Strike();
                struck = one.Details(opcode);
            }
        }

        return struck;
    }

    private sealed class Running(LinkFault fault, int index, Func<string, RandomStream> stream)
    {
        private readonly IEnumerator<Interval> windows = fault.Windows(stream("times")).GetEnumerator();
        private readonly RandomStream?[] chances = new RandomStream?[256];
        private readonly RandomStream?[] details = new RandomStream?[256];
        private Interval window = new(double.NegativeInfinity, double.NegativeInfinity);
        private bool isSeen = true;

        public LinkFault Fault => fault;

        public int Index => index;

        public List<Interval> Struck { get; } = [];

        public bool IsActive { get; private set; }

        public RandomStream Chances(Opcode opcode) => chances[(int)opcode] ??= stream($"chances/{opcode}");

        public RandomStream Details(Opcode opcode) => details[(int)opcode] ??= stream($"details/{opcode}");

        // A window shorter than a step is still active for one.
        public bool MoveTo(double nightS)
        {
            if (isSeen && nightS >= window.EndS)
            {
                (window, isSeen) = (
                    windows.MoveNext() ? windows.Current : new Interval(double.PositiveInfinity, double.PositiveInfinity),
                    false
                );
            }

            return IsActive = isSeen = nightS >= window.StartS;
        }

        /// <returns>Whether this is the first strike of the window.</returns>
        public bool Strike()
        {
            bool isNew = Struck.Count == 0 || Struck[^1] != window;
            if (isNew)
            {
                Struck.Add(window);
            }

            return isNew;
        }
    }
}
