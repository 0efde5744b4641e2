using System.IO.Compression;
using System.Text;
using SleepBench.Recordings.Formats;

namespace SleepBench.Tests.Recordings;

internal sealed class WorkbookTests : WithScratch
{
    private const string Main = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    private readonly List<string> warnings = [];

    /// <summary>Lines of cells split by bars. Before a number, d, t or e formats it as a date, a time or elapsed time.</summary>
    internal static string Sheet(string rows) =>
        string.Concat(
            rows.Split('\n').Select((row, index) => Invariant($"<row r='{index + 1}'>{string.Concat(row.Split('|').Select(Cell))}</row>"))
        );

    private static string Cell(string text) =>
        text.Length == 0 ? "<c/>"
        : Numbers.TryParsePlain(text, out _) ? $"<c><v>{text}</v></c>"
        : "dte".IndexOf(text[0]) is var style and >= 0 && Numbers.TryParsePlain(text[1..], out _)
            ? Invariant($"<c s='{style + 1}'><v>{text[1..]}</v></c>")
        : $"<c t='inlineStr'><is><t>{text}</t></is></c>";

    internal static byte[] Xlsx(params string[] sheets)
    {
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            void Add(string name, string xml)
            {
                using var entry = zip.CreateEntry(name).Open();
                entry.Write(Encoding.UTF8.GetBytes(xml));
            }

            string Each(Func<int, FormattableString> xml) =>
                string.Concat(Enumerable.Range(1, sheets.Length).Select(number => Invariant(xml(number))));
            Add(
                "xl/workbook.xml",
                $"<workbook {Main} "
                    + $"xmlns:r='{Relations}'><sheets>{Each(n => $"<sheet name='S{n}' sheetId='{n}' r:id='r{n}'/>")}</sheets></workbook>"
            );
            Add(
                "xl/_rels/workbook.xml.rels",
                "<Relationships "
                    + $"xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>{Each(n => $"<Relationship Id='r{n}' Type='{Relations}/worksheet' Target='worksheets/sheet{n}.xml'/>")}</Relationships>"
            );
            Add(
                "xl/styles.xml",
                $"<styleSheet {Main}><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/><xf numFmtId='21'/><xf "
                    + "numFmtId='46'/></cellXfs></styleSheet>"
            );
            foreach (var (index, rows) in sheets.Index())
            {
                Add(Invariant($"xl/worksheets/sheet{index + 1}.xml"), $"<worksheet {Main}><sheetData>{rows}</sheetData></worksheet>");
            }
        }

        return bytes.ToArray();
    }

    // A worksheet of Excel 2, the oldest xls, whose records need no container.
    internal static byte[] Xls(params string[][] rows)
    {
        var cells = rows.SelectMany(
            (row, r) =>
                row.SelectMany(
                    (text, c) =>
                        (byte[])
                            [
                                4,
                                0,
                                (byte)(8 + text.Length),
                                0,
                                (byte)r,
                                0,
                                (byte)c,
                                0,
                                0,
                                0,
                                0,
                                (byte)text.Length,
                                .. Encoding.ASCII.GetBytes(text),
                            ]
                )
        );
        return [9, 0, 4, 0, 2, 0, 0x10, 0, .. cells, 0x0A, 0, 0, 0];
    }

    private StagedRecording Stages(byte[] workbook) =>
        StageTable.Read(Write("stages.dat", workbook), new ReadOptions { Warn = warnings.Add }).Single();

    [TestCase("Timestamp|Stage\nd46095.99965277778|W\nd46096|N2\nd46096.00034722222|REM", "2026-03-14T23:59:30")]
    [TestCase("Date|Time|Stage\nd46095|t0.99965277778|W\nd46096|t0|N2\nd46096|t0.00034722222|REM", "2026-03-14T23:59:30")]
    [TestCase("Time|Stage\nt0.99965277778|W\nt1|N2\nt0.00034722222|REM", "23:59:30")]
    [TestCase("Time|Stage\ne0.99965277778|W\ne1|N2\ne1.00034722222|REM", "23:59:30")]
    [TestCase("Time|Stage\n2026-03-14 23:59:30|W\nd46096|N2\n2026-03-15 00:00:30|REM", "2026-03-14T23:59:30")]
    [TestCase("Sleep study\n\n|start_s| stage \n|0|W\n\n|30,0|N2\n|60|REM", null)]
    public void Cells_AreReadAsTheirText(string rows, string? start)
    {
        var staged = Stages(Xlsx(Sheet("Notes\nnothing here"), Sheet(rows)));
        Assert.That(staged.Hypnogram.Spans, Is.EqualTo(Make.Stages("W N2 REM").Spans));
        Assert.That(staged.Clock?.Format(0), Is.EqualTo(start));
        Assert.That(warnings, Is.Empty);
    }

    [Test]
    public void OneLabelARow_NeedsNoHeader() =>
        Assert.That(
            StageTable.Read(Write("night.xlsx", Xlsx(Sheet("W\nN2\nR"))), new ReadOptions())[0].Hypnogram.Spans,
            Is.EqualTo(Make.Stages("W N2 R").Spans)
        );

    [Test]
    public void AnErrorCell_IsMissing_AsInTheSheetsCsv()
    {
        const string rows = "a|b\n1|2\n3|5\n4|4\n#DIV/0!|9";
        string sheet = Sheet(rows).Replace(Cell("#DIV/0!"), "<c t='e'><v>#DIV/0!</v></c>", StringComparison.Ordinal);
        Assert.That(
            new[] { Write("a.xlsx", Xlsx(sheet)), Write("a.csv", rows) }.Select(path =>
                Tool.Run("score", "values", path, "--reference", "a", "--predicted", "b", "--json").Json["n"].Number()
            ),
            Is.All.EqualTo(3)
        );
    }

    [Test]
    public void AnXls_IsRead() =>
        Assert.That(Stages(Xls(["start_s", "stage"], ["0", "W"], ["30", "N2"])).Hypnogram.Spans, Is.EqualTo(Make.Stages("W N2").Spans));

    [Test]
    public void ASecondSheetOfTheSameKind_IsNamed()
    {
        Assert.That(Stages(Xlsx(Sheet("stage\nW"), Sheet("stage\nN2"))).Hypnogram.Spans, Is.EqualTo(Make.Stages("W").Spans));
        Assert.That(warnings.Single(), Does.Contain("only the sheet 'S1', though 'S2'"));
    }

    [TestCase("start_s|stage\n0|W\n\nsoon|W", "sheet 'S1', row 4")]
    [TestCase("a|b\n1|2", "the columns 'a', 'b' in the sheet 'S1'")]
    public void AFault_IsPlaced(string rows, string saying) => Tool.Run("inspect", Write("a.xlsx", Xlsx(Sheet(rows)))).IsRefused(saying);

    [TestCase("<row r='2000000000'><c r='A2000000000'><v>1</v></c></row>")]
    [TestCase("<row r='1000000'><c r='XFD1000000'><v>1</v></c></row>")]
    public void ASheetThatClaimsToBeHuge_IsRefused(string rows) =>
        Tool.Run("inspect", Write("a.xlsx", Xlsx(rows))).IsRefused("Excel's limits");

    [Test]
    [Category("Slow")]
    public void AWorkbookThatSwells_IsRefused() =>
        Tool.Run("inspect", Write("a.xlsx", Xlsx(new string(' ', 65_000_000)))).IsRefused("unpacks to 65 MB");
}
