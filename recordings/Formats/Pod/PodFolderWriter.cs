namespace SleepBench.Recordings.Formats.Pod;

/// <summary>Writes <c>.RAW</c> files. A Pod has no record for a PPG, SpO2, an ECG or airflow, so those get tables.</summary>
internal sealed class PodFolderWriter : ISignalWriter
{
    private readonly PodRawWriter? bed;
    private readonly SensorTableWriter worn;
    private readonly int[] places;

    public PodFolderWriter(FolderWriter folder, RecordingInfo recording)
    {
        List<Channel> tabled = [.. recording.Channels.Where(IsTabled)];
        places = [.. recording.Channels.Select(channel => tabled.IndexOf(channel))];
        bed = tabled.Count > 0 && !PodRawWriter.HoldsAny(recording) ? null : new PodRawWriter(folder, recording);
        worn = new SensorTableWriter(folder, recording with { Channels = tabled }, SignalFormat.Parquet);
    }

    public static bool IsTabled(Channel channel) => SensorKind.Find(channel.Sensor)?.IsOneColumn == true;

    public void Write(SignalChunk chunk)
    {
        bed?.Write(chunk);
        if (places[chunk.ChannelIndex] is var place and >= 0)
        {
            worn.Write(new SignalChunk(place, chunk.FirstSample, chunk.Samples));
        }
    }

    public void Finish()
    {
        bed?.Finish();
        worn.Finish();
    }

    public void Dispose()
    {
        bed?.Dispose();
        worn.Dispose();
    }
}
