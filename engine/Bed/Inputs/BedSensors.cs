using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Bed.Inputs;

/// <summary>Takes the next samples of one channel.</summary>
internal delegate void ChannelWriter(ReadOnlySpan<float> samples);

/// <summary>Picks the channels that belong to one side of the bed, and connects each to an input.</summary>
internal sealed class BedSensors
{
    public const double SnoresFromHz = 200;
    private const double LowestPiezoHz = 50;
    private const double HighestPiezoHz = 2048;
    private const double LowestBeltHz = 5;

    // A rate worked out from rounded times is a little off.
    private const double LowRateShare = 0.99;
    private const double HighRateSlackHz = 2;

    private readonly RecordingInfo recording;

    public BedSensors(BedDetector options, RecordingInfo recording)
    {
        this.recording = recording;
        Writers = new ChannelWriter?[recording.Channels.Count];
        var piezos = Of(SensorKind.Piezo);
        var sides = piezos.FindAll(channel => channel.Name is "left" or "right");
        Side = options.Side
            ?? recording.Side
            ?? (
                sides is [{ Name: "right" }] ? Recordings.Side.Right
                : sides.Count > 0 ? Recordings.Side.Left
                : null
            );
        string side = Words.Of(Side ?? Recordings.Side.Left);
        var own = sides.Find(channel => channel.Name == side) ?? piezos.Except(sides).FirstOrDefault();
        if (own is null && piezos.Count > 0)
        {
            throw new InputException($"{Words.Quote(recording.Name)} has no piezo on the {side} side");
        }

        if (sides.Count == 2 && (options.Side ?? recording.Side) is null)
        {
            Notes.Add("the recording has two sides and names neither, so this is the left; the option 'side' chooses");
        }

        Piezo = own is null ? null : InputOf(options, own, LowestPiezoHz);
        Other = sides.Contains(own!) && sides.Find(channel => channel != own) is { } other ? InputOf(options, other, LowestPiezoHz) : null;

        // What is worn, or lies on the pillow, belongs to the sleeper whom the recording is about.
        if ((recording.Side ?? Side) == Side)
        {
            Belt = Of(SensorKind.Belt) is [var belt, ..] ? InputOf(options, belt, LowestBeltHz) : null;
            Imu = ImuInput.Of(Of(SensorKind.Imu), Connect);
            if (Piezo is null && Of(SensorKind.Beats) is [var beats, ..])
            {
                var list = Beats = new BeatChannel(beats);
                Connect(beats, list.Write);
            }
        }

        foreach (
            var pad in Of(SensorKind.Capacitance)
                .Where(pad => !pad.Name.StartsWith(Words.Of((Side ?? Recordings.Side.Left).Other()), StringComparison.Ordinal))
        )
        {
            Pads.Add(new TickReducer(pad.RateHz, 1));
            Connect(pad, Pads[^1].Connect(0));
        }

        if (Piezo is null && Belt is null && Beats is null && Imu is null)
        {
            throw new InputException(
                $"{Words.Quote(recording.Name)} has {Words.Some(recording.Channels.Select(channel => channel.Name))}; expected a piezo, "
                    + "an IMU, a breathing belt or a list of beats. In a scenario, add piezo to 'sensors'"
            );
        }
    }

    public Side? Side { get; }

    public PiezoInput? Piezo { get; }

    /// <summary>The piezo across the bed.</summary>
    public PiezoInput? Other { get; }

    public PiezoInput? Belt { get; }

    public ImuInput? Imu { get; }

    public BeatChannel? Beats { get; }

    public List<TickReducer> Pads { get; } = [];

    /// <summary>Where each of the recording's channels goes; null for one that is not used.</summary>
    public ChannelWriter?[] Writers { get; }

    public List<string> Notes { get; } = [];

    private List<Channel> Of(SensorKind kind) => [.. recording.Channels.Where(kind.Has)];

    private void Connect(Channel channel, ChannelWriter writer) => Writers[recording.Channels.ToList().IndexOf(channel)] = writer;

    private PiezoInput InputOf(BedDetector options, Channel channel, double lowestHz)
    {
        if (!(channel.RateHz >= LowRateShare * lowestHz && channel.RateHz <= HighestPiezoHz + HighRateSlackHz))
        {
            throw new InputException(
                Invariant($"{Words.Quote(recording.Name)} has a {channel.Sensor} at {channel.RateHz:0.###} Hz; ")
                    + Invariant($"expected {lowestHz} to {HighestPiezoHz} Hz, with times in seconds")
            );
        }

        var input = new PiezoInput(options, channel.RateHz, isPiezo: channel.Sensor == SensorKind.Piezo.Name);
        Connect(channel, input.Write);
        return input;
    }
}
