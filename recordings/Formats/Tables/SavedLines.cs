using SleepBench.Recordings.Formats.Wrist;

namespace SleepBench.Recordings.Formats;

/// <summary>The lines of an export that is no plain table, whether it is still text or a spreadsheet has saved it as a workbook.</summary>
internal static class SavedLines
{
    /// <summary>A workbook gives its first sheet, with tabs between the cells.</summary>
    public static IEnumerable<string> Read(string path, Losses losses, CancellationToken cancellation) =>
        Workbook.Recognises(path) ? Rows(path, cancellation) : TextLines.Read(path, losses, cancellation);

    /// <summary>The start of a file as text, by which to recognise it.</summary>
    public static string Opening(string path, ReadOnlySpan<byte> head) =>
        head is [(byte)'P', (byte)'K', ..] or [0xD0, 0xCF, ..] && Workbook.Recognises(path)
            ? string.Join('\n', SheetHead.AllOf(path).Take(1).SelectMany(sheet => sheet.Rows).Select(row => string.Join('\t', row)))
            : ScoringText.Of(head);

    /// <summary>Without the quotation marks and the empty cells that a spreadsheet adds.</summary>
    public static string Bare(string line) =>
        line.Replace("\"", "", StringComparison.Ordinal).Trim(' ', '\t', ',', ';', '\u001A', '\uFEFF');

    private static IEnumerable<string> Rows(string path, CancellationToken cancellation)
    {
        using var workbook = new Workbook(path);
        for (bool hasSheet = workbook.NextSheet(); hasSheet && workbook.NextRow() is { } row;)
        {
            cancellation.ThrowIfCancellationRequested();
            yield return string.Join('\t', row.Select(Workbook.TextOf));
        }
    }
}
