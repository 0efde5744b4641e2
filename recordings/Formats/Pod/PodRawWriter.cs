using System.Buffers.Binary;
using System.Formats.Cbor;

namespace SleepBench.Recordings.Formats.Pod;

/// <summary>
/// Writes a simulated bed as a Pod's <c>.RAW</c> files. Each envelope holds one record and none is empty, which is all that some
/// readers can take. Records go out a second at a time, so the bytes do not depend on the chunks.
/// </summary>
internal sealed class PodRawWriter : ISignalWriter
{
    /// <summary>What a typical heartbeat, 1 in the simulator, becomes.</summary>
    public const double CountsPerBeat = 1_000_000;

    public const double OffsetCounts = -400_000;

    private const int FileS = 900;

    private readonly FolderWriter folder;
    private readonly RecordingInfo recording;
    private readonly Feed?[] feeds;
    private readonly Dictionary<string, Feed> byName = [];
    private readonly CborWriter record = new(CborConformanceMode.Lax);
    private readonly int piezoHz;
    private Stream? file;
    private uint sequence = 1;
    private long second;

    public PodRawWriter(FolderWriter folder, RecordingInfo recording)
    {
        this.folder = folder;
        this.recording = recording;
        feeds =
        [
            .. recording.Channels.Select(channel =>
                SensorOf(channel) is { } sensor ? byName[channel.Name] = new Feed(channel, sensor) : null
            ),
        ];
        if (byName.Count == 0)
        {
            throw new InputException(
                "found no piezo, capacitance or temperature, which are all that .RAW files hold; add one to 'sensors'"
            );
        }

        foreach (double rateHz in byName.Values.Where(feed => feed.Sensor == PodSensor.Piezo).Select(feed => feed.Channel.RateHz))
        {
            piezoHz =
                double.IsInteger(rateHz) && rateHz <= PodSensors.HighestPiezoHz
                    ? (int)rateHz
                    : throw new InputException(
                        Invariant(
                            $"found a piezo at {rateHz} Hz, expected a whole rate up to {PodSensors.HighestPiezoHz} Hz for .RAW files"
                        )
                    );
        }
    }

    /// <summary>The sensors that the format cannot hold.</summary>
    public static IReadOnlyList<string> LeftOut(RecordingInfo recording) =>
        [.. recording.Channels.Where(one => SensorOf(one) is null && !PodFolderWriter.IsTabled(one)).Select(one => one.Sensor).Distinct()];

    public static bool HoldsAny(RecordingInfo recording) => recording.Channels.Any(channel => SensorOf(channel) is not null);

    public void Write(SignalChunk chunk)
    {
        if (feeds[chunk.ChannelIndex] is not { } feed)
        {
            return;
        }

        foreach (float sample in chunk.Samples)
        {
            feed.Waiting.Enqueue(sample);
        }

        while (byName.Values.All(one => one.Waiting.Count >= one.SamplesIn(second)))
        {
            WriteSecond();
        }
    }

    /// <summary>Writes what is left. The rest of the last second is marked as lost.</summary>
    public void Finish()
    {
        while (byName.Values.Any(feed => feed.Waiting.Count > 0))
        {
            WriteSecond();
        }

        file?.Flush();
    }

    public void Dispose() => file?.Dispose();

    private static PodSensor? SensorOf(Channel channel) =>
        Enum.GetValues<PodSensor>()
            .Where(sensor => PodSensors.Channels(sensor, 1).Any(own => (own.Sensor, own.Name) == (channel.Sensor, channel.Name)))
            .Cast<PodSensor?>()
            .FirstOrDefault();

    private static int Whole(double value) => (int)Math.Clamp(Math.Round(value), int.MinValue, PodSensors.LostSample - 1);

    private void WriteSecond()
    {
        if (second % FileS == 0)
        {
            file?.Dispose();
            file = folder.Create(Invariant($"{sequence:X8}.RAW"));
        }

        if (piezoHz > 0)
        {
            WritePiezo();
        }

        for (int left = RecordsDue(PodSensor.Capacitance); left > 0; left--)
        {
            WriteCapacitance();
        }

        for (int left = RecordsDue(PodSensor.Temperature); left > 0; left--)
        {
            WriteTemperatures();
        }

        second++;
    }

    private int RecordsDue(PodSensor sensor) =>
        byName.Values.Max(feed => feed.Sensor == sensor ? Math.Min(feed.Waiting.Count, feed.SamplesIn(second)) : 0);

    private float Next(string channel) =>
        byName.TryGetValue(channel, out var feed) && feed.Waiting.TryDequeue(out float sample) ? sample : float.NaN;

    private void WritePiezo()
    {
        var piezos = PodSensors.Piezos.Where((piezo, index) => index < 2 || byName.ContainsKey(piezo.Channel)).ToList();
        Begin(PodSensors.PiezoType, 5 + piezos.Count);
        Put("freq", piezoHz);
        Put("adc", 1);
        Put("gain", 400);
        var bytes = new byte[piezoHz * sizeof(int)];
        foreach (var (channel, key) in piezos)
        {
            bool isCounts = byName.GetValueOrDefault(channel)?.Channel.Unit == "counts";
            for (int i = 0; i < piezoHz; i++)
            {
                float sample = Next(channel);
                BinaryPrimitives.WriteInt32LittleEndian(
                    bytes.AsSpan(i * sizeof(int)),
                    !float.IsFinite(sample) || sample == PodSensors.LostSample
                        ? PodSensors.LostSample
                        : Whole(isCounts ? sample : OffsetCounts + (CountsPerBeat * sample))
                );
            }

            record.WriteTextString(key);
            record.WriteByteString(bytes);
        }

        End();
    }

    private void WriteCapacitance()
    {
        Begin("capSense", null);
        foreach (string side in PodSensors.Sides)
        {
            var pads = PodSensors
                .Pads.Where(pad => pad.Side == side)
                .OrderBy(pad => pad.Pair)
                .Select(pad => (pad.Key, Counts: Next($"{side}_{pad.Key}")))
                .ToList();
            record.WriteTextString(side);
            record.WriteStartMap(pads.Count + 1);
            pads.ForEach(pad => Put(pad.Key, float.IsFinite(pad.Counts) ? Whole(pad.Counts) : 0));
            record.WriteTextString("status");
            record.WriteTextString(pads.TrueForAll(pad => float.IsFinite(pad.Counts)) ? PodSensors.GoodStatus : "missing");
            record.WriteEndMap();
        }

        End();
    }

    private void WriteTemperatures()
    {
        void PutAll(string prefix)
        {
            foreach (var (channel, path, _) in PodSensors.Thermometers.Where(one => one.Path[..(one.Path.IndexOf('.') + 1)] == prefix))
            {
                Put(
                    path[prefix.Length..],
                    Next(channel) is var value && float.IsFinite(value) ? Whole(100.0 * value) : PodSensors.AbsentHundredths
                );
            }
        }

        Begin("bedTemp", null);
        PutAll("");
        foreach (string side in PodSensors.Sides)
        {
            record.WriteTextString(side);
            record.WriteStartMap(4);
            PutAll(side + ".");
            record.WriteEndMap();
        }

        End();
    }

    private void Begin(string type, int? entries)
    {
        record.Reset();
        record.WriteStartMap(entries);
        record.WriteTextString("type");
        record.WriteTextString(type);
        Put("ts", recording.Clock.At(second).ToUnixTimeSeconds());
    }

    private void Put(string key, long value)
    {
        record.WriteTextString(key);
        record.WriteInt64(value);
    }

    // The firmware always gives the sequence number four bytes, which a CBOR library would shorten.
    private void End()
    {
        record.WriteEndMap();
        byte[] data = record.Encode();
        Span<byte> header = [0xA2, .. "cseq"u8, 0x1A, 0, 0, 0, 0, .. "ddata"u8];
        BinaryPrimitives.WriteUInt32BigEndian(header[6..], sequence++);
        record.Reset();
        record.WriteByteString(data);
        file!.Write(header);
        file.Write(record.Encode());
    }

    private sealed record Feed(Channel Channel, PodSensor Sensor)
    {
        public Queue<float> Waiting { get; } = new();

        public int SamplesIn(long second) => (int)(SamplesBefore(second + 1) - SamplesBefore(second));

        private long SamplesBefore(long second) => (long)Math.Ceiling((second * Channel.RateHz) - 1e-6);
    }
}
