using SleepBench.Hil.Protocol;
using SleepBench.Recordings;

namespace SleepBench.Hil.Host;

/// <summary>Listens for two seconds to learn which sensors a board has, then opens the recording and plays it those seconds too.</summary>
internal sealed class Discovery(HostOptions options, LinkStats stats, double endS, Func<IReadOnlyList<Channel>, ISignalSink> open)
    : IPacketSink
{
    private const double ListenS = 2;

    private readonly List<(byte[] Payload, double ArrivalS)> heard = [];
    private readonly Dictionary<Opcode, int> motionRatesHz = [];
    private Reassembly? reassembly;
    private long pairs;

    public PacketPlacer? Placer { get; init; }

    public (double TimeS, uint? CounterMs)? LastPacket => reassembly?.LastPacket;

    /// <summary>Carries a recording on, whose sensors are known.</summary>
    public void Resume(IReadOnlyList<Channel> channels, HeldSamples held) => Open(channels).Resume(held);

    public void Restarted() => Open().Restarted();

    public void Take(ReadOnlySpan<byte> payload, double arrivalS)
    {
        if (reassembly is not null)
        {
            reassembly.Take(payload, arrivalS);
            return;
        }

        heard.Add((payload.ToArray(), arrivalS));
        pairs += payload[0] == (byte)Opcode.Piezo ? new PiezoPacket(payload).Pairs : 0;
        if ((Opcode)payload[0] is >= Opcode.Pillow and <= Opcode.Gyroscope && new MotionPacket(payload) is { IsWhole: true } packet)
        {
            motionRatesHz[(Opcode)payload[0]] = packet.RateHz;
        }

        if (pairs >= ListenS * options.PiezoRateHz)
        {
            Open();
        }
    }

    /// <param name="isWhole">Whether the recording reached the end that was asked for.</param>
    /// <returns>Whether there was anything to record.</returns>
    public bool Finish(bool isWhole)
    {
        if (heard.Count > 0 || reassembly is not null)
        {
            Open().EndS = isWhole ? endS : double.PositiveInfinity;
            reassembly!.Finish();
        }

        return reassembly is not null;
    }

    private Reassembly Open(IReadOnlyList<Channel>? channels = null)
    {
        if (reassembly is null)
        {
            // A table has one rate, so parts at another are left out, and counted as stray.
            channels ??= ChannelMap.OfBoard(
                options.PiezoRateHz,
                motionRatesHz.Where(part => part.Value == motionRatesHz.MinBy(one => one.Key).Value).ToDictionary()
            );
            reassembly = new Reassembly(channels, options.PiezoRateHz, options.Speed, stats, open(channels))
            {
                EndS = endS,
                Placer = Placer,
            };
            heard.ForEach(one => reassembly.Take(one.Payload, one.ArrivalS));
        }

        return reassembly;
    }
}
