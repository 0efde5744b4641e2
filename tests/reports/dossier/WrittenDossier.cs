using System.Text.RegularExpressions;
using DocumentFormat.OpenXml.Packaging;
using DocumentFormat.OpenXml.Wordprocessing;
using UglyToad.PdfPig;

namespace SleepBench.Tests.Reports;

/// <summary>Both files of a dossier, read back as text. PdfPig shares no code with the library that writes the PDF.</summary>
internal sealed class WrittenDossier
{
    public WrittenDossier(string folder)
    {
        using var pdf = PdfDocument.Open(Path.Combine(folder, "dossier.pdf"));
        var pages = pdf.GetPages().ToList();
        Pages = pages.ConvertAll(page => Squeezed(page.Text));
        Overflow = pages.Sum(page =>
            page.Letters.Count(letter => letter.StartBaseLine is { X: < 49 } or { Y: < 20 or > 792 } || letter.EndBaseLine.X > 546)
        );
        using var word = WordprocessingDocument.Open(Path.Combine(folder, "dossier.docx"), isEditable: false);
        Word = Squeezed(word.MainDocumentPart!.Document!.Body!.InnerText);
        RepeatedHeaders = word.MainDocumentPart.Document.Descendants<TableHeader>().Count();
    }

    /// <summary>The PDF's, without spaces, since lines may break anywhere.</summary>
    public List<string> Pages { get; }

    public string Pdf => string.Concat(Pages);

    public string Word { get; }

    /// <summary>How many letters of the PDF lie in its margins.</summary>
    public int Overflow { get; }

    public int RepeatedHeaders { get; }

    public static string Squeezed(string text) => Regex.Replace(text, @"\s", "");

    public void Says(params IEnumerable<string> texts)
    {
        foreach (string text in texts)
        {
            Assert.That(Pdf.Contains(Squeezed(text), StringComparison.Ordinal), $"The PDF lacks: {text}");
            Assert.That(Word.Contains(Squeezed(text), StringComparison.Ordinal), $"The Word file lacks: {text}");
        }
    }

    public void NeverSays(string text) => Assert.That((Pdf + Word).Contains(Squeezed(text), StringComparison.Ordinal), Is.False, text);
}
