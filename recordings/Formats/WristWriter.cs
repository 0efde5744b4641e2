using System.Globalization;
using Parquet;
using Parquet.Schema;
using SleepBench.Recordings.Tables;

namespace SleepBench.Recordings.Formats;

internal enum SignalFormat
{
    Parquet,
    Csv,
}

/// <summary>Writes ENMO and anglez in Kaggle's five columns, a bounded batch of rows at a time.</summary>
internal sealed class WristWriter : ISignalSink, IDisposable
{
    private const int BatchRows = 100_000;

    private static readonly ParquetSchema Schema = new(
        new DataField<string>("series_id"), new DataField<uint?>("step"), new DataField<string>("timestamp"), new DataField<float?>("anglez"), new DataField<float?>("enmo"));

    private readonly RecordingInfo recording;
    private readonly int anglezChannel;
    private readonly int enmoChannel;
    private readonly List<float> anglez = [];
    private readonly List<float> enmo = [];
    private readonly TableWriter? csv;
    private readonly ParquetWriter? parquet;
    private long rowsWritten;

    public WristWriter(FolderWriter folder, RecordingInfo recording, SignalFormat format)
    {
        this.recording = recording;
        (anglezChannel, enmoChannel) = (recording.IndexOf(WristChannels.Anglez), recording.IndexOf(WristChannels.Enmo));
        if (format == SignalFormat.Csv)
        {
            csv = new TableWriter(folder.Create("wrist.csv"), Schema.Fields.Select(field => field.Name));
        }
        else
        {
            Stream = folder.Create("wrist.parquet");
            parquet = ParquetWriter.CreateAsync(Schema, Stream).GetAwaiter().GetResult();
        }
    }

    private Stream? Stream { get; }

    public void Write(SignalChunk chunk)
    {
        (chunk.ChannelIndex == anglezChannel ? anglez : chunk.ChannelIndex == enmoChannel ? enmo : null)?.AddRange(chunk.Samples);

        // Whole batches keep the file's bytes independent of the chunk size.
        while (Math.Min(anglez.Count, enmo.Count) >= BatchRows)
        {
            WriteRows(BatchRows);
        }
    }

    /// <summary>Writes the last rows.</summary>
    public void Finish()
    {
        if (anglez.Count > 0)
        {
            WriteRows(anglez.Count);
        }
    }

    public void Dispose()
    {
        csv?.Dispose();
        parquet?.DisposeAsync().AsTask().GetAwaiter().GetResult();
        Stream?.Dispose();
    }

    private string TimestampOf(long row)
    {
        string iso = recording.Clock.At(row / recording.Channels[enmoChannel].RateHz).ToString("yyyy-MM-ddTHH:mm:sszzz", CultureInfo.InvariantCulture);
        return iso.Remove(iso.Length - 3, 1);
    }

    private void WriteRows(int count)
    {
        if (csv is null)
        {
            WriteGroupAsync(count).GetAwaiter().GetResult();
        }
        else
        {
            for (int i = 0; i < count; i++)
            {
                csv.Text(recording.Name).Number(rowsWritten + i).Text(TimestampOf(rowsWritten + i)).Number(anglez[i]).Number(enmo[i]).EndRow();
            }
        }

        anglez.RemoveRange(0, count);
        enmo.RemoveRange(0, count);
        rowsWritten += count;
    }

    private async Task WriteGroupAsync(int count)
    {
        T[] Column<T>(Func<int, T> cell) => [.. Enumerable.Range(0, count).Select(cell)];
        var fields = Schema.DataFields;
        using var group = parquet!.CreateRowGroup();
        await group.WriteAsync(fields[0], Column(_ => recording.Name)).ConfigureAwait(false);
        await group.WriteAsync<uint>(fields[1], Column(i => (uint?)(rowsWritten + i))).ConfigureAwait(false);
        await group.WriteAsync(fields[2], Column(i => TimestampOf(rowsWritten + i))).ConfigureAwait(false);
        await group.WriteAsync<float>(fields[3], Column(i => float.IsNaN(anglez[i]) ? null : (float?)anglez[i])).ConfigureAwait(false);
        await group.WriteAsync<float>(fields[4], Column(i => float.IsNaN(enmo[i]) ? null : (float?)enmo[i])).ConfigureAwait(false);
    }
}
