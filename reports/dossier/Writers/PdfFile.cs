using System.Text;
using PdfSharp.Drawing;
using PdfSharp.Pdf;
using SleepBench.Recordings;

namespace SleepBench.Reports.Dossier;

/// <summary>Sets a document on pages. PDFsharp only draws, so lines and pages are broken here.</summary>
internal sealed class PdfFile
{
    private const double Bottom = Document.PageHeight - Document.Margin - 8;
    private const double RowPadding = 2;
    private const double AfterATable = 6;
    private const int MostLinesKeptTogether = 20;
    private const int MostRowsKeptTogether = 16;
    private const int LargestOfOursBytes = 1 << 28;
    private const string Subject = $"A {Product.Name} dossier of the results with SHA-256 ";

    private readonly PdfDocument pdf;
    private readonly PdfPainter painter;
    private readonly Typeface typeface;
    private readonly PdfOutline[] outline = new PdfOutline[3];
    private readonly List<Heading> waiting = [];
    private double y;

    private PdfFile(PdfDocument pdf, PdfPainter painter, Typeface typeface) =>
        (this.pdf, this.painter, this.typeface) = (pdf, painter, typeface);

    /// <summary>Whether it is ours, and nobody has signed it or added to it since, which leaves a second end mark.</summary>
    public static bool IsAsWritten(string path) =>
        TextOf(path) is var text && Has(text, Subject) && Has(text, "(PDFsharp") && text.AsSpan().Count("%%EOF") == 1;

    public static bool IsAboutOtherResults(string path, string resultsSha256) =>
        TextOf(path) is var text && Has(text, Subject) && !Has(text, Subject + resultsSha256);

    /// <returns>The number of pages.</returns>
    public static int Write(Stream stream, Document document, string resultsSha256, Typeface typeface, CancellationToken cancellation)
    {
        using var pdf = new PdfDocument();
        (pdf.Info.Title, pdf.Info.Creator, pdf.Language) = (document.Title, Product.Name, "en");
        pdf.Info.Subject = Subject + resultsSha256;
        pdf.Info.CreationDate = document.Date.ToDateTime(new TimeOnly(12, 0), DateTimeKind.Utc);
        using (var painter = new PdfPainter(typeface))
        {
            var file = new PdfFile(pdf, painter, typeface);
            file.NewPage();
            foreach (var block in document.Blocks)
            {
                cancellation.ThrowIfCancellationRequested();
                file.Set(block);
            }

            file.Footers(document.Footer);
        }

        int pages = pdf.PageCount;
        pdf.Save(stream, closeStream: false);
        return pages;
    }

    private static string TextOf(string path) =>
        new FileInfo(path).Length < LargestOfOursBytes ? File.ReadAllText(path, Encoding.Latin1) : "";

    private static bool Has(string text, string part) => text.Contains(part, StringComparison.Ordinal);

    private static double HeightOf(List<string>[] row, Table table) =>
        Math.Max(table.IsAForm ? Document.FormRowHeight : 0, (row.Max(cell => cell.Count) * Look.Cell.LineHeight) + (2 * RowPadding));

    private void NewPage()
    {
        var page = pdf.AddPage();
        (page.Width, page.Height) = (XUnit.FromPoint(Document.PageWidth), XUnit.FromPoint(Document.PageHeight));
        painter.Turn(page);
        y = Document.Margin;
    }

    private List<string> Lines(string text, Look look, double width = Document.TextWidth) =>
        typeface.Wrap(typeface.Settable(text), look, width);

    private double HeightOf(string text, Look look) => look.Before + (Lines(text, look).Count * look.LineHeight) + look.After;

    // Headings wait for what follows them, so that none is left at the foot of a page.
    private void MakeRoom(double height)
    {
        if (y > Document.Margin && y + height + waiting.Sum(one => HeightOf(one.Text, Look.OfHeading(one.Level))) > Bottom)
        {
            NewPage();
        }

        foreach (var (level, text) in waiting)
        {
            outline[level - 1] = (level == 1 ? pdf.Outlines : outline[level - 2].Outlines).Add(text, pdf.Pages[pdf.PageCount - 1]);
            Text(text, Look.OfHeading(level));
        }

        waiting.Clear();
    }

    private void Set(Block block)
    {
        switch (block)
        {
            case Heading heading:
                waiting.Add(heading);
                break;
            case Paragraph(var text, var style):
                var look = Look.Of(style);
                MakeRoom(Math.Min(HeightOf(text, look), 4 * look.LineHeight));
                if (style == Style.Bullet)
                {
                    painter.Text("•", look, Document.Margin, y);
                }

                Text(text, look, style == Style.Bullet ? Look.BulletIndent : 0);
                break;
            case Table table:
                Set(table);
                break;
            case Figure figure:
                string caption = Invariant($"Figure {figure.Number}. {figure.Caption}");
                MakeRoom(figure.Drawing.Height + HeightOf(caption, Look.Caption));
                painter.Paint(figure.Drawing, Document.Margin, y);
                y += figure.Drawing.Height;
                Text(caption, Look.Caption);
                break;
        }
    }

    private void Text(string text, Look look, double indent = 0)
    {
        y += y > Document.Margin ? look.Before : 0;
        foreach (string line in Lines(text, look, Document.TextWidth - indent))
        {
            if (y + look.LineHeight > Bottom)
            {
                NewPage();
            }

            painter.Text(line, look, Document.Margin + indent, y);
            y += look.LineHeight;
        }

        y += look.After;
    }

    private void Set(Table table)
    {
        var columns = Columns.Of(table with { Rows = [.. table.Rows.Select(row => Array.ConvertAll(row, typeface.Settable))] }, typeface);
        var bold = Look.Cell with { IsBold = true };
        Look LookOf(int column, bool isHeader) => isHeader || (table.Number is null && column == 0) ? bold : Look.Cell;
        List<string>[] Wrapped(IEnumerable<string> row, bool isHeader) =>
            [
                .. from cell in row.Index()
                let room = columns.Widths[cell.Index] - (2 * Look.CellPadding)
                select columns.Parts(cell.Index, cell.Item).SelectMany(part => Lines(part, LookOf(cell.Index, isHeader), room)).ToList(),
            ];
        void Row(List<string>[] row, double height, bool isHeader)
        {
            painter.Row(y, height, isHeader, table.IsAForm ? columns.Widths : []);
            double left = Document.Margin;
            foreach (var (column, cell) in row.Index())
            {
                var look = LookOf(column, isHeader);
                foreach (var (index, line) in cell.Index())
                {
                    double spare = columns.Widths[column] - typeface.Width(line, look) - Look.CellPadding;
                    double x = left + (columns.HoldsNumbers[column] ? spare : Look.CellPadding);
                    painter.Text(line, look, x, y + RowPadding + (index * look.LineHeight));
                }

                left += columns.Widths[column];
            }

            y += height;
        }

        var header = Wrapped(table.Header, isHeader: true);
        double headerHeight = header.Length == 0 ? 0 : HeightOf(header, table with { IsAForm = false });
        void Head(string caption)
        {
            if (table.Number is not null)
            {
                Text(caption, Look.Caption);
                Row(header, headerHeight, isHeader: true);
            }
        }

        // A row too tall to be kept together is set as several, so that even one taller than a page is whole.
        var rows = (
            from cells in table.Rows
            let row = Wrapped(cells, isHeader: false)
            from part in Enumerable.Range(0, ((row.Max(cell => cell.Count) - 1) / MostLinesKeptTogether) + 1)
            select Array.ConvertAll(row, cell => cell.Skip(part * MostLinesKeptTogether).Take(MostLinesKeptTogether).ToList())
        ).ToList();
        string caption = Invariant($"Table {table.Number}. {table.Caption}");
        double opening = rows.Take(rows.Count <= MostRowsKeptTogether ? rows.Count : 3).Sum(row => HeightOf(row, table));
        MakeRoom(HeightOf(caption, Look.Caption) + headerHeight + Math.Min(opening, Document.PageHeight / 2));
        Head(caption);
        foreach (var row in rows)
        {
            if (y + HeightOf(row, table) > Bottom)
            {
                NewPage();
                Head(Invariant($"Table {table.Number}, continued"));
            }

            Row(row, HeightOf(row, table), isHeader: false);
        }

        y += AfterATable;
    }

    private void Footers(string footer)
    {
        const double roomForTheNumber = 80;
        var lines = Lines(footer, Look.Footer, Document.TextWidth - roomForTheNumber);
        for (int page = 0; page < pdf.PageCount; page++)
        {
            painter.Turn(pdf.Pages[page]);
            string number = Invariant($"Page {page + 1} of {pdf.PageCount}");
            double top = Document.PageHeight - Document.Margin + 8;
            foreach (var (index, line) in lines.Index())
            {
                painter.Text(line, Look.Footer, Document.Margin, top + (index * Look.Footer.LineHeight));
            }

            painter.Text(number, Look.Footer, Document.Margin + Document.TextWidth - typeface.Width(number, Look.Footer), top);
        }
    }
}
