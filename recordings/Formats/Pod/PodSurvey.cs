using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Pod;

/// <summary>A first pass over a recording's files. They have no header, so only this tells their channels, rates and clock.</summary>
internal sealed class PodSurvey
{
    private const int MaxSecondsPerRecord = 20;
    private const int SecondsToShowRate = 10;

    private readonly Dictionary<PodSensor, HashSet<int>> channels = [];
    private readonly Dictionary<int, long> piezoRates = [];
    private readonly HashSet<string> capacitanceTypes = [];
    private readonly List<string> damagedFiles = [];
    private readonly long lostBytes;
    private long unknownPiezoRecords;
    private (long Records, long Seconds, long? LastStampS) capacitance;

    public PodSurvey(string path, IEnumerable<string> files, CancellationToken cancellation)
    {
        Timeline = new PodTimeline(path);
        foreach (string file in files)
        {
            using var reader = new PodRecordReader(file);
            long before = Timeline.Records;
            foreach (var (index, record) in reader.Records(cancellation).Index())
            {
                Swelling.Count(file, index, "records");
                Add(record);
            }

            Files.Add((file, Timeline.Records - before));
            lostBytes += reader.LostBytes;
            if (reader.LostBytes > 0 || reader.IsCutShort)
            {
                damagedFiles.Add(Path.GetFileName(file));
            }
        }

        if (FirstStampS is null)
        {
            throw new InputException(path, "found no whole record, expected a Pod's CBOR records, each with a type and a ts");
        }

        if (Timeline.Records > 0)
        {
            Timeline.Settle();
        }

        PiezoHz = piezoRates.Count > 0 ? piezoRates.MaxBy(rate => rate.Value).Key : 0;
        long piezoRecords = piezoRates.GetValueOrDefault(PiezoHz);
        if (piezoRecords > 0 && Timeline.DurationS > (2 * PodTimeline.LongestGapS) + (MaxSecondsPerRecord * piezoRecords))
        {
            throw new InputException(
                path,
                Invariant($"found {piezoRecords:N0} s of piezo in {Timeline.DurationS:N0} s, expected a record about every second")
            );
        }
    }

    /// <summary>Each file, with how many records of signals it had. A live file may have more by the time that it is played.</summary>
    public List<(string Path, long Records)> Files { get; } = [];

    public PodTimeline Timeline { get; }

    /// <summary>The stamp of the first record of any type.</summary>
    public long? FirstStampS { get; private set; }

    public int PiezoHz { get; }

    /// <summary>Stamps are whole seconds, so only the count of records in each tells the rate.</summary>
    public int CapacitanceHz => capacitance.Seconds >= SecondsToShowRate && capacitance.Records < 1.5 * capacitance.Seconds ? 1 : 2;

    /// <summary>The sensor of a record that holds signals.</summary>
    public static PodSensor? SignalOf(PodRecord record) =>
        PodSensors.Of(record) is var sensor && sensor == PodSensor.Piezo && PodSensors.PiezoHz(record) == 0 ? null : sensor;

    /// <summary>The places in <see cref="PodSensors.Channels"/> of those that have a sample.</summary>
    public int[] ChannelsOf(PodSensor sensor) => [.. (channels.GetValueOrDefault(sensor) ?? []).Order()];

    public IEnumerable<string> Warnings()
    {
        if (damagedFiles.Count > 0)
        {
            string where = Files.Count > 1 ? $" in {Words.Some(damagedFiles, 3)}" : "";
            yield return $"damaged or cut short{where}; skipped {Words.Count(lostBytes, "byte")} and kept every whole record";
        }

        if (unknownPiezoRecords > 0)
        {
            yield return $"skipped {Words.Count(unknownPiezoRecords, "piezo record")} of type piezo-sub or with no usable rate";
        }

        if (Timeline.Moved is ( > 0 and var count, var durationS))
        {
            yield return Invariant($"the clock jumps; {Words.Count(count, "run")} of records, {durationS:N0} s in all, were moved, ")
                + "so their times of day may be wrong";
        }

        if (capacitanceTypes.Count > 1)
        {
            yield return "the capacitance comes from both capSense and capSense2, whose scales differ";
        }
    }

    private void Add(PodRecord record)
    {
        FirstStampS ??= record.StampS;
        if (SignalOf(record) is not { } sensor)
        {
            unknownPiezoRecords += record.Type.StartsWith("piezo", StringComparison.Ordinal) ? 1 : 0;
            return;
        }

        Timeline.Add(record.StampS, sensor == PodSensor.Piezo);
        channels.TryAdd(sensor, []);
        channels[sensor].UnionWith(PodSensors.Samples(sensor, record).Index().Where(one => one.Item.Length > 0).Select(one => one.Index));
        if (sensor == PodSensor.Piezo)
        {
            int rateHz = PodSensors.PiezoHz(record);
            piezoRates[rateHz] = piezoRates.GetValueOrDefault(rateHz) + 1;
        }
        else if (sensor == PodSensor.Capacitance)
        {
            capacitanceTypes.Add(record.Type);
            capacitance = (capacitance.Records + 1, capacitance.Seconds + (record.StampS == capacitance.LastStampS ? 0 : 1), record.StampS);
        }
    }
}
