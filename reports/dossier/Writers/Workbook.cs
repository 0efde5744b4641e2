using System.Text;
using System.Text.RegularExpressions;
using System.Xml;
using DocumentFormat.OpenXml;
using DocumentFormat.OpenXml.Packaging;

namespace SleepBench.Reports.Dossier;

/// <summary>
/// Writes an <c>.xlsx</c> file (ECMA-376 part 1, section 18). Text goes into inline strings, which are never formulas or dates. The parts
/// are streamed, since a large study has a million cells.
/// </summary>
internal static partial class Workbook
{
    /// <summary>Excel's limit, less the header. The rest of a longer table goes on in further sheets.</summary>
    public const int MaxRows = 1_048_575;

    private const int LongestText = 32_767;
    private const int RowsThatSetWidths = 200;
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relationships = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    public static void Write(Stream stream, IEnumerable<Sheet> tables, int maxRows = MaxRows)
    {
        var sheets = (
            from table in tables
            from part in table.Rows.Chunk(maxRows).DefaultIfEmpty([]).Index()
            select table with
            {
                Name = part.Index == 0 ? table.Name : Invariant($"{table.Name}_{part.Index + 1}"),
                Rows = part.Item,
            }
        ).ToList();
        using var package = new MemoryStream();
        using (var document = SpreadsheetDocument.Create(package, SpreadsheetDocumentType.Workbook))
        {
            // This zip is only copied, and is packed properly then.
            document.CompressionOption = System.IO.Packaging.CompressionOption.SuperFast;
            var book = document.AddWorkbookPart();
            document.ChangeIdOfPart(book, "book");
            OfficePackage.Sign(document.AddNewPart<ExtendedFilePropertiesPart>("app"));
            using var list = Open(book, "workbook");
            list.WriteAttributeString("xmlns", "r", null, Relationships);
            list.WriteRaw("<bookViews><workbookView/></bookViews>");
            list.WriteStartElement("sheets", Main);
            foreach (var (index, sheet) in sheets.Index())
            {
                string id = Invariant($"sheet{index + 1}");
                list.WriteStartElement("sheet", Main);
                list.WriteAttributeString("name", sheet.Name);
                list.WriteAttributeString("sheetId", XmlConvert.ToString(index + 1));
                list.WriteAttributeString("id", Relationships, id);
                list.WriteEndElement();
                WriteSheet(book.AddNewPart<WorksheetPart>(id), sheet);
            }
        }

        OfficePackage.CopyWithoutTimes(package, stream);
    }

    private static XmlWriter Open(OpenXmlPart part, string root)
    {
        var settings = new XmlWriterSettings
        {
            Encoding = new UTF8Encoding(false),
            CloseOutput = true,
            NewLineHandling = NewLineHandling.Entitize,
        };
        var xml = XmlWriter.Create(part.GetStream(FileMode.Create), settings);
        xml.WriteStartElement(root, Main);
        return xml;
    }

    private static void WriteSheet(WorksheetPart part, Sheet sheet)
    {
        using var xml = Open(part, "worksheet");
        xml.WriteRaw("""<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/>""");
        xml.WriteRaw("</sheetView></sheetViews><cols>");
        foreach (var (index, name) in sheet.Columns.Index())
        {
            int longest = sheet.Rows.Take(RowsThatSetWidths).Select(row => (row[index] as string)?.Length ?? 0).Append(name.Length).Max();
            xml.WriteRaw(
                Invariant($"""<col min="{index + 1}" max="{index + 1}" width="{Math.Clamp(longest + 2, 12, 70)}" customWidth="1"/>""")
            );
        }

        xml.WriteRaw("</cols><sheetData>");
        string[] letters = [.. sheet.Columns.Select((_, index) => Letters(index))];
        foreach (var (index, row) in sheet.Rows.Prepend([.. sheet.Columns]).Index())
        {
            xml.WriteRaw(Invariant($"<row r=\"{index + 1}\">"));
            string number = XmlConvert.ToString(index + 1);
            for (int column = 0; column < row.Length; column++)
            {
                WriteCell(xml, letters[column] + number, row[column]);
            }

            xml.WriteRaw("</row>");
        }

        xml.WriteRaw("</sheetData>");
    }

    private static void WriteCell(XmlWriter xml, string place, object? cell)
    {
        switch (cell)
        {
            case double value:
                xml.WriteRaw($"<c r=\"{place}\"><v>{XmlConvert.ToString(value)}</v></c>");
                break;
            case bool truth:
                xml.WriteRaw($"<c r=\"{place}\" t=\"b\"><v>{(truth ? '1' : '0')}</v></c>");
                break;
            case string { Length: > 0 } text:
                xml.WriteRaw($"<c r=\"{place}\" t=\"inlineStr\"><is><t xml:space=\"preserve\">");
                string fitted = text.Length > LongestText ? text[..(LongestText - 1)] + "…" : text;
                xml.WriteString(NeedsEscape().Replace(fitted, found => Invariant($"_x{(int)found.Value[0]:X4}_")));
                xml.WriteRaw("</t></is></c>");
                break;
        }
    }

    private static string Letters(int index) => (index < 26 ? "" : Letters((index / 26) - 1)) + (char)('A' + (index % 26));

    // What XML cannot hold, and an underscore that would be taken for the start of such an escape.
    [GeneratedRegex(@"[\x00-\x08\x0B\x0C\x0E-\x1F\uFFFE\uFFFF]|[\uD800-\uDBFF](?![\uDC00-\uDFFF])|_(?=x[0-9A-Fa-f]{4}_)")]
    private static partial Regex NeedsEscape();
}
