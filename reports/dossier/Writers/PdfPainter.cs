using PdfSharp.Drawing;
using PdfSharp.Fonts;
using PdfSharp.Pdf;

namespace SleepBench.Reports.Dossier;

/// <summary>Draws on one page of a PDF at a time. Plots stay lines and text, so they can be enlarged and searched.</summary>
internal sealed class PdfPainter(Typeface typeface) : IDisposable
{
    private const string Family = "Liberation Sans";
    private const double Ascent = 0.95;

    private readonly Dictionary<(double, bool), XFont> fonts = [];
    private XGraphics? graphics;

    // PDFsharp takes one resolver for the whole process.
    static PdfPainter() => GlobalFontSettings.FontResolver = new EmbeddedFonts();

    private XGraphics Page => graphics ?? throw new InvalidOperationException("There is no page yet.");

    public void Turn(PdfPage page)
    {
        graphics?.Dispose();
        graphics = XGraphics.FromPdfPage(page, XGraphicsPdfPageOptions.Append);
    }

    public void Text(string line, Look look, double left, double top)
    {
        if (line.Length > 0)
        {
            Page.DrawString(line, FontOf(look), Brush(look.Argb), left, top + (Ascent * look.Size));
        }
    }

    /// <summary>The shade and rules of a table's row, with upright rules beside columns of the widths given.</summary>
    public void Row(double top, double height, bool isShaded, double[] widths)
    {
        var pen = new XPen(XColor.FromArgb(Look.Rule), 0.5);
        if (isShaded)
        {
            Page.DrawRectangle(Brush(Look.Shade), Document.Margin, top, Document.TextWidth, height);
        }

        Page.DrawLine(pen, Document.Margin, top + height, Document.Margin + Document.TextWidth, top + height);
        for (int column = 1; column < widths.Length; column++)
        {
            double x = Document.Margin + widths.Take(column).Sum();
            Page.DrawLine(pen, x, top, x, top + height);
        }
    }

    public void Paint(Drawing drawing, double left, double top)
    {
        static XPoint[] Points(Spot[] spots) => Array.ConvertAll(spots, spot => new XPoint(spot.X, spot.Y));
        var before = Page.Save();
        Page.TranslateTransform(left, top);
        foreach (var mark in drawing.Marks)
        {
            switch (mark)
            {
                case Stroke stroke:
                    var dashes = stroke.IsDashed ? XDashStyle.Dash : XDashStyle.Solid;
                    Page.DrawLines(new XPen(XColor.FromArgb(stroke.Argb), stroke.Width) { DashStyle = dashes }, Points(stroke.Spots));
                    break;
                case Area area:
                    Page.DrawPolygon(Brush(area.Argb), Points(area.Spots), XFillMode.Winding);
                    break;
                case Dot(var at, var radius, var argb):
                    Page.DrawEllipse(Brush(argb), at.X - radius, at.Y - radius, 2 * radius, 2 * radius);
                    break;
                case Label label:
                    var look = new Look(label.Size, label.IsBold);
                    var level = Page.Save();
                    Page.TranslateTransform(label.At.X, label.At.Y);
                    Page.RotateTransform(label.IsUpright ? -90 : 0);
                    Page.DrawString(label.Text, FontOf(look), Brush(look.Argb), -label.Anchor * typeface.Width(label.Text, look), 0);
                    Page.Restore(level);
                    break;
            }
        }

        Page.Restore(before);
    }

    public void Dispose() => graphics?.Dispose();

    private static XSolidBrush Brush(uint argb) => new(XColor.FromArgb(argb));

    private XFont FontOf(Look look)
    {
        if (!fonts.TryGetValue((look.Size, look.IsBold), out var font))
        {
            var style = look.IsBold ? XFontStyleEx.Bold : XFontStyleEx.Regular;
            fonts[(look.Size, look.IsBold)] = font = new XFont(Family, look.Size, style, new XPdfFontOptions(PdfFontEncoding.Unicode));
        }

        return font;
    }

    private sealed class EmbeddedFonts : IFontResolver
    {
        private const string Bold = Family + " Bold";

        public FontResolverInfo ResolveTypeface(string familyName, bool bold, bool italic) => new(bold ? Bold : Family);

        public byte[] GetFont(string faceName) => Typeface.File(faceName == Bold);
    }
}
