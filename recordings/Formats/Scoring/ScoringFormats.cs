namespace SleepBench.Recordings.Formats;

/// <summary>The exports of scoring programs, in the order in which they are tried.</summary>
internal static class ScoringFormats
{
    public static IReadOnlyList<FileFormat> All { get; } =
    [
        OpenedContent.Format(ScoringXml.TryOpen),
        OpenedContent.Format(PhilipsRml.TryOpen),
        OpenedContent.Format(DominoExport.TryOpen),
        OpenedContent.Format(UcddbFiles.TryOpen),
        OpenedContent.Format(BidsEvents.TryOpen),
        OpenedContent.Format(AnnotationTable.TryOpen),
    ];
}
