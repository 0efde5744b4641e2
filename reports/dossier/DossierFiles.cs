using SleepBench.Recordings.Storage;

namespace SleepBench.Reports.Dossier;

/// <summary>Writes a finished run as PDF and Word. Neither appears unless both are complete.</summary>
internal static class DossierFiles
{
    public const string Pdf = "dossier.pdf";
    public const string Word = "dossier.docx";

    // PDFsharp keeps its fonts in caches of the whole process.
    private static readonly Lock OneAtATime = new();

    /// <summary>Whether a folder has a dossier that was made from other results than these.</summary>
    public static bool IsOutOfDate(string folder, Func<FinishedRun> run) =>
        Path.Combine(folder, Pdf) is var path && File.Exists(path) && PdfFile.IsAboutOtherResults(path, run().Sha256);

    /// <returns>The number of pages of the PDF.</returns>
    public static int Write(FinishedRun run, DossierOptions options, string folder, Action<string> warn, CancellationToken cancellation)
    {
        using var output = new StagedOutput();
        var pdf = output.Create(Path.Combine(folder, Pdf), PdfFile.IsAsWritten);
        var word = output.Create(Path.Combine(folder, Word), OfficePackage.IsAsWritten);
        using var typeface = new Typeface();
        var document = DossierText.Of(run, options);
        WordFile.Write(word, document, typeface, cancellation);
        if (!document.Blocks.SelectMany(Texts).All(typeface.CanSet))
        {
            const string lack = "letters that its font cannot set are given as their Unicode numbers, in square brackets";
            document.Say($"In this PDF, {lack}. The Word file has the letters themselves.", Style.Note);
            warn($"in {Pdf}, {lack}; {Word} has the letters themselves");
        }

        lock (OneAtATime)
        {
            int pages = PdfFile.Write(pdf, document, run.Sha256, typeface, cancellation);
            output.Commit();
            return pages;
        }
    }

    private static IEnumerable<string> Texts(Block block) =>
        block switch
        {
            Heading heading => [heading.Text],
            Paragraph paragraph => [paragraph.Text],
            Table table => [table.Caption, .. table.Header, .. table.Rows.SelectMany(row => row)],
            _ => [((Figure)block).Caption],
        };
}
