namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>The exports of consumer sleep trackers.</summary>
internal static class TrackerFormats
{
    public const string Vendors = "Fitbit, Withings, Apple Health, Oura or Garmin";

    public static FileFormat Format { get; } = new(TryOpen);

    /// <summary>
    /// The format of a file, zip archive or folder that is one person's export, from names and first lines alone. Null for anything else,
    /// which includes what cannot be read and a folder that has exports in several folders below it.
    /// </summary>
    public static string? Recognises(string path)
    {
        try
        {
            using var export = TrackerExport.Find(path);
            return export is { RivalFolders: null } ? export.Format : null;
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>The format of content that is an export; null for any other.</summary>
    public static string? VendorOf(FileContent content) => (content as TrackerContent)?.Vendor;

    public static FileContent? TryOpen(FileProbe probe) =>
        TrackerExport.Find(probe.Path) is { } export ? new TrackerContent(probe, export) : null;

    /// <summary>The nights of an export as tables of stages; null for any other file.</summary>
    public static List<StagedRecording>? TryReadStages(string path, ReadOptions options)
    {
        using var export = options.StageColumn is null ? TrackerExport.Find(path) : null;
        if (export is null)
        {
            return null;
        }

        var nights = TrackerNights.Of(export.Read(options), isReference: false);
        return nights.HasStages
            ? [.. nights.Names.Select(name => nights.AnchorOf(name) with { Export = nights })]
            : throw new InputException(path, $"found a {export.Format} export with no sleep stages; score totals or vitals in a scenario");
    }

    private sealed class TrackerContent(FileProbe probe, TrackerExport export) : NightsContent(probe)
    {
        public string Vendor => export.Format;

        public override INightList Nights() => TrackerNights.Of(export.Read(Probe.Options), Probe.IsReference);

        // Describing an export needs no choice of source, and is how one learns what there is to choose.
        public override FileSummary Summarise()
        {
            var log = export.Read(Probe.Options);
            var sources = TrackerSources.Of(log);
            if (Probe.Options.Source is not null || sources.Count == 1)
            {
                sources = [TrackerSources.Choose(sources, log)];
            }
            else
            {
                log.Warn(TrackerSources.Several(sources));
            }

            foreach (string note in sources.SelectMany(source => source.Sessions).SelectMany(one => one.Notes).Distinct().Take(5))
            {
                log.Warn(note);
            }

            IEnumerable<RecordingSummary> Describe(TrackerSource source) =>
                Summaries(new TrackerNights(log.Path, log.Options, source.Sessions, isReference: false))
                    .Select(night => sources.Count == 1 ? night : night with { Name = $"{source.Name}/{night.Name}" });
            return FileSummary.Total(export.Format, [], [.. sources.SelectMany(Describe)]) with { IgnoredLabels = log.UnknownLabels };
        }

        public override void Dispose()
        {
            export.Dispose();
            base.Dispose();
        }
    }
}
