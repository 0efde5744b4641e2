using System.Buffers.Binary;

namespace SleepBench.Recordings.Formats.Pod;

internal enum PodSensor
{
    Piezo,
    Capacitance,
    Temperature,
}

/// <summary>What the records of each sensor mean. The type picks the decoder, since any Pod may send either dialect.</summary>
internal static class PodSensors
{
    public const int LostSample = int.MaxValue;
    public const int HighestPiezoHz = 4000;
    public const int TemperatureEveryS = 10;
    public const int AbsentHundredths = -32768;
    public const string PiezoType = "piezo-dual";
    public const string GoodStatus = "good";

    /// <summary>The second piezo of each side, on covers that have one. Detectors do not look for it.</summary>
    public const string SecondPiezoSensor = "second-piezo";

    public static readonly string[] Sides = ["left", "right"];

    public static readonly (string Channel, string Key)[] Piezos =
    [
        ("left", "left1"),
        ("right", "right1"),
        ("left2", "left2"),
        ("right2", "right2"),
    ];

    /// <summary>From the left edge of the bed to the right. The pair is the place in <c>capSense2</c>'s values.</summary>
    public static readonly (string Side, string Key, int Pair)[] Pads =
    [
        ("left", "out", 0),
        ("left", "cen", 1),
        ("left", "in", 2),
        ("right", "in", 2),
        ("right", "cen", 1),
        ("right", "out", 0),
    ];

    /// <summary>Each channel's place in <c>bedTemp</c>, and the places in <c>bedTemp2</c> that are averaged for it.</summary>
    public static readonly (string Channel, string Path, string[] Paths2)[] Thermometers =
    [
        ("bed_0", "left.side", ["left.temps.0"]),
        ("bed_1", "left.out", ["left.temps.1"]),
        ("bed_2", "left.cen", ["left.temps.2"]),
        ("bed_3", "left.in", ["left.temps.3"]),
        ("bed_4", "right.in", ["right.temps.3"]),
        ("bed_5", "right.cen", ["right.temps.2"]),
        ("bed_6", "right.out", ["right.temps.1"]),
        ("bed_7", "right.side", ["right.temps.0"]),
        ("ambient", "amb", ["left.amb", "right.amb"]),
        ("humidity", "hu", ["left.hu", "right.hu"]),
        ("mcu", "mcu", ["mcu"]),
    ];

    public static PodSensor? Of(PodRecord record) =>
        record.Type switch
        {
            PiezoType => PodSensor.Piezo,
            "capSense" or "capSense2" => PodSensor.Capacitance,
            "bedTemp" or "bedTemp2" => PodSensor.Temperature,
            _ => null,
        };

    /// <summary>Every channel that the sensor can have.</summary>
    public static IEnumerable<Channel> Channels(PodSensor sensor, double rateHz) =>
        sensor switch
        {
            PodSensor.Piezo => Piezos.Select(
                (one, index) => new Channel(index < 2 ? SensorKind.Piezo.Name : SecondPiezoSensor, one.Channel, rateHz, "counts")
            ),
            PodSensor.Capacitance => Pads.Select(pad => new Channel(
                SensorKind.Capacitance.Name,
                $"{pad.Side}_{pad.Key}",
                rateHz,
                "counts"
            )),
            _ => Thermometers.Select(one => new Channel(
                SensorKind.Temperature.Name,
                one.Channel,
                rateHz,
                one.Channel == "humidity" ? "%" : "degC"
            )),
        };

    /// <summary>The samples of each of <see cref="Channels"/>; empty for one that the record lacks.</summary>
    public static float[][] Samples(PodSensor sensor, PodRecord record) =>
        sensor switch
        {
            PodSensor.Piezo => Array.ConvertAll(Piezos, piezo => Counts(record.Bytes(piezo.Key))),
            PodSensor.Capacitance => Array.ConvertAll(Pads, pad => Reading(Capacitance(record, pad.Side, pad.Key, pad.Pair))),
            _ => Array.ConvertAll(Thermometers, one => Reading(Temperature(record, one.Path, one.Paths2))),
        };

    /// <summary>The stated rate, or else the length of the record, which lasts a second; 0 if neither makes sense.</summary>
    public static int PiezoHz(PodRecord record)
    {
        double rateHz = record.Number("freq");
        rateHz = double.IsNaN(rateHz) ? Piezos.Max(piezo => record.Bytes(piezo.Key)?.Length ?? 0) / sizeof(int) : rateHz;
        return double.IsInteger(rateHz) && rateHz is >= 1 and <= HighestPiezoHz ? (int)rateHz : 0;
    }

    private static float[] Counts(ReadOnlySpan<byte> bytes)
    {
        var counts = new float[bytes.Length / sizeof(int)];
        for (int i = 0; i < counts.Length; i++)
        {
            int count = BinaryPrimitives.ReadInt32LittleEndian(bytes[(i * sizeof(int))..]);
            counts[i] = count == LostSample ? float.NaN : count;
        }

        return counts;
    }

    // The values of capSense2 are three near-equal pairs and a fixed reference pair, with -1 for a failed read.
    private static double Capacitance(PodRecord record, string side, string key, int pair) =>
        record.Text(side + ".status") is not (null or GoodStatus) ? double.NaN
        : record.Type == "capSense" ? record.Number($"{side}.{key}")
        : Mean(Enumerable.Range(2 * pair, 2).Select(index => record.Number(Invariant($"{side}.values.{index}"))), above: -1);

    private static double Temperature(PodRecord record, string path, string[] paths2) =>
        Mean(record.Type == "bedTemp" ? [record.Number(path) / 100] : paths2.Select(record.Number), above: (AbsentHundredths + 1) / 100.0);

    private static double Mean(IEnumerable<double> values, double above) =>
        values.Where(value => value > above).DefaultIfEmpty(double.NaN).Average();

    private static float[] Reading(double value) => float.IsFinite((float)value) ? [(float)value] : [];
}
