using SleepBench.Hil.Board;
using SleepBench.Hil.Host;
using SleepBench.Hil.Ports;
using SleepBench.Hil.Protocol;
using SleepBench.Recordings;

namespace SleepBench.Hil;

/// <summary>A recording as it comes out of the emulator, a pseudo-terminal and the host, on a virtual clock.</summary>
internal sealed class SerialLoop : ISignalSource
{
    private const int MaxChannels = 255;

    private readonly ISignalSource source;
    private readonly LinkSettings link;
    private readonly int rateHz;

    public SerialLoop(ISignalSource source, LinkSettings link, long seed)
    {
        (this.source, this.link) = (source, link);
        var map =
            source.Info.Channels.Count <= MaxChannels
                ? new ChannelMap(source.Info.Channels)
                : throw new InputException(Invariant($"a serial link carries at most {MaxChannels} channels"));

        // Without a piezo, a flat one at the lowest rate still keeps the time.
        rateHz = map.HasPiezo ? link.PiezoRateHz : Messages.LowestRateHz;
        Info = source.Info with { Channels = map.Received(rateHz) };
        Faults = new LinkFaults(link.Faults, seed, source.Info.Name);
    }

    public RecordingInfo Info { get; }

    public LinkStats Stats { get; } = new();

    public LinkFaults Faults { get; }

    public List<string> Warnings { get; } = [];

    /// <summary>Why the host gave up; null if it did not.</summary>
    public string? Error { get; private set; }

    public void Play(ISignalSink sink, CancellationToken cancellation)
    {
        using var cable = new Cable();
        var emulator = new Emulator(source.Info.Channels, link, Faults, cable, sendsAnyChannel: true);
        var signals = new Reassembly(Info.Channels, rateHz, 1, Stats, sink);
        using var host = new HostLink(
            cable,
            new HostOptions
            {
                Dialect = link.Dialect,
                PiezoRateHz = rateHz,
                DeadlineS = link.Deadline.TotalSeconds,
            },
            Stats,
            signals
        );
        cable.Advanced += emulator.AdvanceTo;
        void RunWhile(Func<bool> goesOn)
        {
            try
            {
                while (Error is null && goesOn())
                {
                    cancellation.ThrowIfCancellationRequested();
                    host.Poll();
                }
            }
            catch (DeviceException error)
            {
                Error = error.Message;
            }
        }

        // After an error the source still plays to its end, which completes its truth.
        source.Play(
            new Relay(chunk =>
            {
                if (Error is null)
                {
                    emulator.Signals.Write(chunk);
                    RunWhile(() => !emulator.NeedsSignals);
                }
            }),
            cancellation
        );
        emulator.Signals.End();
        signals.EndS = emulator.Signals.ReachedS;
        RunWhile(() => !emulator.IsOver);
        signals.Finish();
        Warnings.AddRange(emulator.Warnings);
    }
}
