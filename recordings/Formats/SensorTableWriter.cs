using System.Globalization;
using Parquet;
using Parquet.Schema;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Tables;

namespace SleepBench.Recordings.Formats;

/// <summary>Writes a file for each sensor: Kaggle's five columns for the wrist, a list for beats, and <c>time_s</c> with the channels for the rest.</summary>
internal sealed class SensorTableWriter : ISignalWriter
{
    // Whole batches keep a file's bytes independent of the chunk size.
    private const int BatchRows = 100_000;

    private readonly List<SensorFile> files = [];
    private readonly (SensorFile File, List<float> Samples)[] byChannel;
    private readonly (BeatChannel Channel, TableWriter Table)? beats;

    public SensorTableWriter(FolderWriter folder, RecordingInfo recording, SignalFormat format)
    {
        files.AddRange(
            recording
                .Channels.Where(channel => channel.Sensor != BeatChannel.Sensor)
                .GroupBy(channel => channel.Sensor)
                .Select(sensor => new SensorFile(folder.Create($"{sensor.Key}.{Words.Of(format)}"), recording, [.. sensor], format))
        );
        byChannel =
        [
            .. recording.Channels.Select(channel =>
                files
                    .Where(file => file.Channels.Contains(channel))
                    .Select(file => (file, file.Samples[file.Channels.IndexOf(channel)]))
                    .FirstOrDefault()
            ),
        ];
        if (recording.Channels.FirstOrDefault(channel => channel.Sensor == BeatChannel.Sensor) is { } strap)
        {
            beats = (new BeatChannel(strap), new TableWriter(folder.Create(BodyFiles.Beats), "time_s"));
        }
    }

    public void Write(SignalChunk chunk)
    {
        var (file, samples) = byChannel[chunk.ChannelIndex];
        if (file is null && beats is var (list, table))
        {
            list.Write(chunk.Samples);
            list.TimesS.ForEach(timeS => table.Number(timeS).EndRow());
            list.TimesS.Clear();
            return;
        }

        samples.AddRange(chunk.Samples);
        while (file!.WaitingRows >= BatchRows)
        {
            file.WriteRows(BatchRows);
        }
    }

    /// <summary>Writes the last rows.</summary>
    public void Finish() => files.FindAll(file => file.WaitingRows > 0).ForEach(file => file.WriteRows(file.WaitingRows));

    public void Dispose()
    {
        files.ForEach(file => file.Dispose());
        beats?.Table.Dispose();
    }

    private sealed class SensorFile : IDisposable
    {
        private readonly Stream stream;
        private readonly RecordingInfo recording;
        private readonly bool isKaggle;
        private readonly DataField[] fields;
        private readonly TableWriter? csv;
        private readonly ParquetWriter? parquet;
        private long rowsWritten;

        public SensorFile(Stream stream, RecordingInfo recording, List<Channel> channels, SignalFormat format)
        {
            this.stream = stream;
            this.recording = recording;
            Channels = channels;
            isKaggle = channels[0].Sensor == WristChannels.Sensor;
            Samples = channels.ConvertAll(_ => new List<float>());
            DataField[] leading = isKaggle
                ? [new DataField<string>("series_id"), new DataField<uint>("step"), new DataField<string>("timestamp")]
                : [new DataField<double>("time_s")];
            fields = [.. leading, .. channels.Select(channel => new DataField<float>(channel.Name))];
            csv = format == SignalFormat.Csv ? new TableWriter(stream, fields.Select(field => field.Name)) : null;
            parquet = csv is null ? ParquetWriter.CreateAsync(new ParquetSchema(fields), stream).GetAwaiter().GetResult() : null;
        }

        public List<Channel> Channels { get; }

        public List<List<float>> Samples { get; }

        public int WaitingRows => Samples.Min(samples => samples.Count);

        public void WriteRows(int count)
        {
            if (csv is null)
            {
                WriteGroupAsync(count).GetAwaiter().GetResult();
            }

            for (int i = 0; csv is not null && i < count; i++)
            {
                _ = isKaggle ? csv.Text(recording.Name).Number(rowsWritten + i).Text(TimestampOf(i)) : csv.Number(SecondsOf(i));
                foreach (var samples in Samples)
                {
                    csv.Number(samples[i]);
                }

                csv.EndRow();
            }

            Samples.ForEach(samples => samples.RemoveRange(0, count));
            rowsWritten += count;
        }

        public void Dispose()
        {
            csv?.Dispose();
            parquet?.DisposeAsync().AsTask().GetAwaiter().GetResult();
            stream.Dispose();
        }

        private double SecondsOf(int row) => Math.Round(recording.Clock.CounterS(Channels[0].SecondsOf(rowsWritten + row)), 6);

        private string TimestampOf(int row)
        {
            string iso = recording
                .Clock.At(Channels[0].SecondsOf(rowsWritten + row))
                .ToString("yyyy-MM-ddTHH:mm:sszzz", CultureInfo.InvariantCulture);
            return iso.Remove(iso.Length - 3, 1);
        }

        private async Task WriteGroupAsync(int count)
        {
            T[] Column<T>(Func<int, T> cell) => [.. Enumerable.Range(0, count).Select(cell)];
            using var group = parquet!.CreateRowGroup();
            if (isKaggle)
            {
                await group.WriteAsync(fields[0], Column(_ => recording.Name)).ConfigureAwait(false);
                await group.WriteAsync<uint>(fields[1], Column(row => (uint)(rowsWritten + row))).ConfigureAwait(false);
                await group.WriteAsync(fields[2], Column(TimestampOf)).ConfigureAwait(false);
            }
            else
            {
                await group.WriteAsync<double>(fields[0], Column(SecondsOf)).ConfigureAwait(false);
            }

            foreach (var (field, samples) in fields[^Samples.Count..].Zip(Samples))
            {
                await group.WriteAsync<float>(field, samples[..count].ToArray()).ConfigureAwait(false);
            }
        }
    }
}
