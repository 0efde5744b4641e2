using SleepBench.Recordings;
using SleepBench.Recordings.Formats.Pod;

namespace SleepBench.Hil.Protocol;

/// <summary>Which of a recording's channels each packet carries, as positions in its list; −1 for one that it lacks.</summary>
internal sealed class ChannelMap
{
    public const double TemperatureEveryS = 10;
    private const int HighestMotionHz = 200;

    private static readonly (Opcode Opcode, string Name, string Unit)[] MotionParts =
    [
        (Opcode.Pillow, "pillow", "g"),
        (Opcode.Touch, "touch", "g"),
        (Opcode.Gyroscope, "gyro", "deg/s"),
    ];

    public ChannelMap(IReadOnlyList<Channel> channels)
    {
        Channels = channels;
        int Find(string sensor, Func<Channel, bool> suits) => channels.ToList().FindIndex(one => one.Sensor == sensor && suits(one));
        int[] All(PodSensor sensor) =>
            [.. PodSensors.Channels(sensor, 1).Select(wanted => Find(wanted.Sensor, one => one.Name == wanted.Name))];
        Piezo = All(PodSensor.Piezo)[..2] is var sides && sides.Max() >= 0 ? sides : [Find(SensorKind.Piezo.Name, _ => true), -1];
        (Pads, Thermometers) = (All(PodSensor.Capacitance), All(PodSensor.Temperature));
        Motion =
        [
            .. MotionParts
                .Select(part =>
                    (part.Opcode, Axes: "xyz".Select(axis => Find(SensorKind.Imu.Name, one => one.Name == $"{part.Name}_{axis}")).ToArray())
                )
                .Where(part => part.Axes.Min() >= 0 && part.Axes.All(axis => channels[axis].RateHz == channels[part.Axes[0]].RateHz))
                .Where(part => channels[part.Axes[0]].RateHz is >= 1 and <= HighestMotionHz and var rateHz && double.IsInteger(rateHz)),
        ];
        Others =
        [
            .. Enumerable.Range(0, channels.Count).Except([.. Piezo, .. Pads, .. Thermometers, .. Motion.SelectMany(part => part.Axes)]),
        ];
    }

    public IReadOnlyList<Channel> Channels { get; }

    public int[] Piezo { get; }

    public int[] Pads { get; }

    public int[] Thermometers { get; }

    public (Opcode Opcode, int[] Axes)[] Motion { get; }

    /// <summary>What only <see cref="AnyChannelPacket"/> can carry.</summary>
    public int[] Others { get; }

    public bool HasPiezo => Piezo.Max() >= 0;

    /// <summary>The channels of a board that sends these motion packets, at these rates.</summary>
    public static List<Channel> OfBoard(int piezoRateHz, IReadOnlyDictionary<Opcode, int> motionRatesHz) =>
        [
            .. PodSensors.Channels(PodSensor.Piezo, piezoRateHz).Take(2),
            .. MotionParts
                .Where(part => motionRatesHz.GetValueOrDefault(part.Opcode) is >= 1 and <= HighestMotionHz)
                .SelectMany(part =>
                    "xyz".Select(axis => new Channel(SensorKind.Imu.Name, $"{part.Name}_{axis}", motionRatesHz[part.Opcode], part.Unit))
                ),
            .. PodSensors.Channels(PodSensor.Capacitance, TaggedPacket.CapacitanceHz),
            .. PodSensors.Channels(PodSensor.Temperature, 1 / TemperatureEveryS),
        ];

    /// <summary>The same channels as they come off the wire.</summary>
    public List<Channel> Received(int piezoRateHz) =>
        [
            .. Channels.Select(
                (channel, index) =>
                    Piezo.Contains(index) ? channel with { RateHz = piezoRateHz, Unit = "counts" }
                    : Pads.Contains(index) ? channel with { RateHz = TaggedPacket.CapacitanceHz }
                    : Thermometers.Contains(index) ? channel with { RateHz = 1 / TemperatureEveryS }
                    : channel
            ),
        ];
}
