using System.Security;
using DocumentFormat.OpenXml;
using DocumentFormat.OpenXml.Packaging;
using DocumentFormat.OpenXml.Wordprocessing;
using static SleepBench.Reports.Dossier.WordStyles;
using W = DocumentFormat.OpenXml.Wordprocessing;

namespace SleepBench.Reports.Dossier;

/// <summary>Writes a document as <c>.docx</c> (ECMA-376 part 1, section 17). Word breaks its lines and pages.</summary>
internal static class WordFile
{
    private const int EmusAPoint = 12_700;
    private const int MostRowsKeptTogether = 16;

    // Word would cut off a row that it may not split, if it were taller than a page.
    private const int LongestUnsplitCell = 300;

    public static void Write(Stream stream, Document document, Typeface typeface, CancellationToken cancellation)
    {
        using var package = new MemoryStream();
        using (var word = WordprocessingDocument.Create(package, WordprocessingDocumentType.Document))
        {
            var main = word.AddMainDocumentPart();
            word.ChangeIdOfPart(main, "main");
            OfficePackage.Sign(word.AddNewPart<ExtendedFilePropertiesPart>("app"));
            OfficePackage.Fill(
                word.AddNewPart<CoreFilePropertiesPart>("core"),
                "<coreProperties xmlns=\"http://schemas.openxmlformats.org/package/2006/metadata/core-properties\">"
                    + $"<title xmlns=\"http://purl.org/dc/elements/1.1/\">{SecurityElement.Escape(document.Title)}</title></coreProperties>"
            );
            main.AddNewPart<StyleDefinitionsPart>("styles").Styles = All();
            main.AddNewPart<NumberingDefinitionsPart>("bullets").Numbering = Bullets();
            main.AddNewPart<DocumentSettingsPart>("settings").Settings = NewestLayout();
            main.AddNewPart<FooterPart>("footer").Footer = FooterOf(document);
            var body = new Body();
            foreach (var block in document.Blocks)
            {
                cancellation.ThrowIfCancellationRequested();
                body.Append(
                    block switch
                    {
                        Heading heading => [Styled(OfHeading(heading.Level), false, Words(heading.Text))],
                        Paragraph paragraph => [Styled($"{paragraph.Style}", false, Words(paragraph.Text))],
                        Table table => Set(table, Columns.Of(table, typeface)),
                        _ => Set((Figure)block, main, typeface),
                    }
                );
            }

            body.Append(Pages());
            main.Document = new W.Document(body);
        }

        OfficePackage.CopyWithoutTimes(package, stream);
    }

    private static Settings NewestLayout() =>
        new(
            new Compatibility(
                new CompatibilitySetting
                {
                    Name = CompatSettingNameValues.CompatibilityMode,
                    Uri = "http://schemas.microsoft.com/office/word",
                    Val = "15",
                }
            )
        );

    private static SectionProperties Pages()
    {
        int margin = Twips(Document.Margin);
        return new(
            new FooterReference { Type = HeaderFooterValues.Default, Id = "footer" },
            new PageSize { Width = (uint)Twips(Document.PageWidth), Height = (uint)Twips(Document.PageHeight) },
            new PageMargin
            {
                Top = margin,
                Bottom = margin + Twips(8),
                Left = (uint)margin,
                Right = (uint)margin,
                Header = (uint)margin / 2,
                Footer = (uint)margin / 2,
                Gutter = 0,
            }
        );
    }

    private static W.Footer FooterOf(Document document)
    {
        OpenXmlElement[] number = [Words("Page "), Field("PAGE", 1), Words(" of "), Field("NUMPAGES", 1)];
        var line = Styled(WordStyles.Footer, false, [Words(document.Footer), new Run(new TabChar()), .. number]);
        line.ParagraphProperties!.Tabs = new Tabs(new TabStop { Val = TabStopValues.Right, Position = Twips(Document.TextWidth) });
        return new W.Footer(line);
    }

    private static Run Words(string text, bool isBold = false) =>
        new(new Text(text) { Space = SpaceProcessingModeValues.Preserve })
        {
            RunProperties = isBold ? new RunProperties(new Bold()) : null,
        };

    private static SimpleField Field(string instruction, int value) => new(Words(Invariant($"{value}"))) { Instruction = instruction };

    private static W.Paragraph Styled(string style, bool staysWithTheNext, params OpenXmlElement[] runs) =>
        new(runs)
        {
            ParagraphProperties = new ParagraphProperties
            {
                ParagraphStyleId = new ParagraphStyleId { Val = style },
                KeepNext = staysWithTheNext ? new KeepNext() : null,
            },
        };

    private static W.Paragraph Captioned(string kind, int number, string text) =>
        Styled(WordStyles.Caption, kind == nameof(Table), Words($"{kind} "), Field($"SEQ {kind} \\* ARABIC", number), Words($". {text}"));

    private static OpenXmlElement[] Set(Table table, Columns columns)
    {
        static T Ruled<T>()
            where T : BorderType, new() =>
            new()
            {
                Val = BorderValues.Single,
                Size = 4,
                Color = Hex(Look.Rule),
            };
        short padding = (short)Twips(Look.CellPadding);
        var grid = new W.Table(
            new TableProperties(
                new TableWidth { Width = TwipsText(Document.TextWidth), Type = TableWidthUnitValues.Dxa },
                new TableBorders(Ruled<BottomBorder>(), Ruled<InsideHorizontalBorder>())
                {
                    InsideVerticalBorder = table.IsAForm ? Ruled<InsideVerticalBorder>() : null,
                },
                new TableLayout { Type = TableLayoutValues.Fixed },
                new TableCellMarginDefault(
                    new TableCellLeftMargin { Width = padding, Type = TableWidthValues.Dxa },
                    new TableCellRightMargin { Width = padding, Type = TableWidthValues.Dxa }
                )
            ),
            new TableGrid(columns.Widths.Select(width => new GridColumn { Width = TwipsText(width) }))
        );
        bool isShort =
            table.Rows.Count <= MostRowsKeptTogether && table.Rows.All(row => row.All(cell => cell.Length <= LongestUnsplitCell));
        grid.Append(table.Number is null ? [] : [Row(table, columns, table.Header, isHeader: true, staysWithTheNext: true)]);
        grid.Append(table.Rows.Select((row, index) => Row(table, columns, row, isHeader: false, isShort && index + 1 < table.Rows.Count)));

        // Word needs a paragraph after a table, and a thin one serves as the space below it.
        var gap = new W.Paragraph(
            new ParagraphProperties(new SpacingBetweenLines { Line = TwipsText(6), LineRule = LineSpacingRuleValues.Exact })
        );
        return table.Number is { } number ? [Captioned(nameof(Table), number, table.Caption), grid, gap] : [grid, gap];
    }

    private static TableRow Row(Table table, Columns columns, IReadOnlyList<string> cells, bool isHeader, bool staysWithTheNext)
    {
        var properties = new TableRowProperties();
        properties.Append(cells.All(cell => cell.Length <= LongestUnsplitCell) ? [new CantSplit()] : []);
        properties.Append(
            isHeader ? [new TableHeader()]
            : table.IsAForm ? [new TableRowHeight { Val = (uint)Twips(Document.FormRowHeight) }]
            : Array.Empty<OpenXmlElement>()
        );
        var row = new TableRow(properties);
        foreach (var (column, text) in cells.Index())
        {
            bool isBold = isHeader || (table.Number is null && column == 0);
            var runs = columns.Parts(column, text).SelectMany(part => new[] { new Run(new Break()), Words(part, isBold) }).Skip(1);
            var line = Styled(WordStyles.Cell, staysWithTheNext, [.. runs]);
            line.ParagraphProperties!.Justification = columns.HoldsNumbers[column] ? new() { Val = JustificationValues.Right } : null;
            var look = new TableCellProperties(
                new TableCellWidth { Width = TwipsText(columns.Widths[column]), Type = TableWidthUnitValues.Dxa }
            )
            {
                Shading = isHeader ? new Shading { Val = ShadingPatternValues.Clear, Fill = Hex(Look.Shade) } : null,
            };
            row.Append(new TableCell(look, line));
        }

        return row;
    }

    private static OpenXmlElement[] Set(Figure figure, MainDocumentPart main, Typeface typeface)
    {
        const string space = "http://schemas.openxmlformats.org/drawingml/2006";
        string id = Invariant($"figure{figure.Number}");
        using (var picture = main.AddImagePart(ImagePartType.Png, id).GetStream(FileMode.Create))
        {
            PngPainter.Write(picture, figure.Drawing, typeface);
        }

        string size = Invariant($"cx=\"{Document.TextWidth * EmusAPoint:0}\" cy=\"{figure.Drawing.Height * EmusAPoint:0}\"");
        string names = Invariant($"id=\"{figure.Number}\" name=\"{id}\" descr=\"{SecurityElement.Escape(figure.Caption)}\"");
        var drawing = new W.Drawing
        {
            InnerXml = $"""
                <wp:inline xmlns:wp="{space}/wordprocessingDrawing" xmlns:a="{space}/main" xmlns:pic="{space}/picture"
                  xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships" distT="0" distB="0" distL="0" distR="0">
                  <wp:extent {size}/><wp:docPr {names}/>
                  <a:graphic><a:graphicData uri="{space}/picture"><pic:pic>
                    <pic:nvPicPr><pic:cNvPr {names}/><pic:cNvPicPr/></pic:nvPicPr>
                    <pic:blipFill><a:blip r:embed="{id}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>
                    <pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm><a:prstGeom prst="rect"/></pic:spPr>
                  </pic:pic></a:graphicData></a:graphic>
                </wp:inline>
                """,
        };
        return [Styled($"{Style.Body}", true, new Run(drawing)), Captioned(nameof(Figure), figure.Number, figure.Caption)];
    }
}
