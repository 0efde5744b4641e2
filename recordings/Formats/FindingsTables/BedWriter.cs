using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats;

/// <summary>Writes what only the bed engine gives: the features of each epoch, the summary of each night and the person's file.</summary>
internal sealed class BedWriter(FolderWriter folder) : IDisposable
{
    public const string FeaturesFile = "features.parquet";
    public const string SummaryFile = "summary.json";
    private const int SummaryVersion = 1;

    private readonly List<object> nights = [];
    private ParquetOutput? features;

    /// <param name="recording">Whose they are.</param>
    /// <param name="bed">The engine's account.</param>
    /// <param name="prefix">What sets this recording's own files apart in a folder of several.</param>
    public void Add(RecordingInfo recording, BedAnalysis bed, string prefix)
    {
        VersionedJson.Write(folder.Create(prefix + PersonFile.FileName), PersonFile.Kind, PersonFile.Version, bed.Person);
        nights.AddRange(
            bed.Nights.Select(night => new
            {
                Recording = recording.Name,
                bed.Side,
                InBedFrom = recording.Clock.Format(night.Time.StartS),
                InBedTo = recording.Clock.Format(night.Time.EndS),
                Measures = night,
            })
        );
        WriteFeatures(recording.Name, bed);
    }

    public void Dispose()
    {
        if (features is not null)
        {
            features.Dispose();
            VersionedJson.Write(folder.Create(SummaryFile), "summary", SummaryVersion, new { Nights = nights });
        }
    }

    private void WriteFeatures(string recording, BedAnalysis bed)
    {
        (string Name, double[] Values)[] columns =
        [
            ("start_s", [.. bed.Epochs.Select((_, epoch) => epoch * VitalsRow.LengthS)]),
            .. bed.Features.Select(feature => (feature.Name, feature.Values)),
            .. bed.Features.Select(feature =>
                (feature.Name + "_z", Array.ConvertAll(feature.Values, value => (value - feature.Scale.Mean) / feature.Scale.Sd))
            ),
        ];
        features ??= new ParquetOutput(
            folder.Create(FeaturesFile),
            [("recording", typeof(string)), .. columns.Select(column => (column.Name, typeof(double?)))]
        );
        features.WriteGroup(
            columns
                .Select(Array (column) => Array.ConvertAll(column.Values, value => double.IsFinite(value) ? value : (double?)null))
                .Prepend(Enumerable.Repeat(recording, bed.Epochs.Count).ToArray())
        );
    }
}
