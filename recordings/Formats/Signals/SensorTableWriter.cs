using System.Globalization;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>
/// Writes a file for each sensor: Kaggle's five columns for the wrist, a list for beats, and <c>time_s</c> with the channels for the rest.
/// </summary>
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
                .Channels.Where(channel => LayoutOf(channel) != SensorLayout.BeatList)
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
        if (recording.Channels.FirstOrDefault(channel => LayoutOf(channel) == SensorLayout.BeatList) is { } strap)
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

    // The channels of a PSG that are no known sensor's are evenly sampled too.
    private static SensorLayout LayoutOf(Channel channel) => SensorKind.Find(channel.Sensor)?.Layout ?? SensorLayout.Sampled;

    private sealed class SensorFile : IDisposable
    {
        private readonly Stream stream;
        private readonly RecordingInfo recording;
        private readonly bool isKaggle;
        private readonly TableWriter? csv;
        private readonly ParquetOutput? parquet;
        private long rowsWritten;

        public SensorFile(Stream stream, RecordingInfo recording, List<Channel> channels, SignalFormat format)
        {
            this.stream = stream;
            this.recording = recording;
            Channels = channels;
            isKaggle = LayoutOf(channels[0]) == SensorLayout.Kaggle;
            Samples = channels.ConvertAll(_ => new List<float>());
            (string Name, Type Type)[] leading = isKaggle
                ? [("series_id", typeof(string)), ("step", typeof(uint)), ("timestamp", typeof(string))]
                : [("time_s", typeof(double))];
            (string Name, Type Type)[] columns = [.. leading, .. channels.Select(channel => (channel.Name, typeof(float)))];
            csv = format == SignalFormat.Csv ? new TableWriter(stream, columns.Select(column => column.Name)) : null;
            parquet = csv is null ? new ParquetOutput(stream, columns) : null;
        }

        public List<Channel> Channels { get; }

        public List<List<float>> Samples { get; }

        public int WaitingRows => Samples.Min(samples => samples.Count);

        public void WriteRows(int count)
        {
            parquet?.WriteGroup(Columns(count));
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
            parquet?.Dispose();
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

        private IEnumerable<Array> Columns(int count)
        {
            T[] Column<T>(Func<int, T> cell) => [.. Enumerable.Range(0, count).Select(cell)];
            Array[] leading = isKaggle
                ? [Column(_ => recording.Name), Column(row => (uint)(rowsWritten + row)), Column(TimestampOf)]
                : [Column(SecondsOf)];
            return leading.Concat(Samples.Select(samples => samples[..count].ToArray()));
        }
    }
}
