using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using ExcelDataReader;
using SleepBench.Reports.Dossier;

namespace SleepBench.Tests.Reports;

[Category("Slow")]
internal sealed class TidyTablesTests : SmallStudy
{
    private static Dictionary<string, List<object?[]>> Sheets(Stream stream)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using var reader = ExcelReaderFactory.CreateOpenXmlReader(stream);
        Dictionary<string, List<object?[]>> sheets = [];
        do
        {
            var rows = sheets[reader.Name] = [];
            while (reader.Read())
            {
                rows.Add([.. Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue)]);
            }
        } while (reader.NextResult());
        return sheets;
    }

    [Test]
    public Task NamesAndColumns_ChangeOnlyOnPurpose()
    {
        Run();
        var files = Directory.GetFiles(At("out/tables"), "*.csv").Order(StringComparer.Ordinal);
        return Snapshot.Match(string.Join('\n', files.Select(file => $"{Path.GetFileName(file)}: {File.ReadLines(file).First()}")));
    }

    [Test]
    public void NumbersAreWhole_TextStaysText_AndEqualRunsGiveEqualBytes()
    {
        Run();
        Run(output: "again");
        var detector = JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!["detectors"]![0]!;
        double kappa = detector["metrics"]!["sleep_wake.kappa"]!["mean"].Number();
        var sheets = Sheets(File.OpenRead(At("out/tables/tables.xlsx")));
        Assert.That(sheets.Keys, Is.EquivalentTo(Directory.GetFiles(At("out/tables"), "*.csv").Select(Path.GetFileNameWithoutExtension)));
        Assert.That(sheets["metrics"].Single(row => Equals(row[3], "sleep_wake.kappa"))[6], Is.EqualTo(kappa));
        Assert.That(sheets["nights"].Skip(1).Select(row => row[3]).Distinct(), Is.EquivalentTo(People));
        Assert.That(sheets["gates"][1], Does.Contain(true));
        Assert.That(
            File.ReadAllText(At("out/tables/metrics.csv")),
            Does.Contain($"kappa,,5,{kappa.ToString(CultureInfo.InvariantCulture)},")
        );

        // The second person sleeps 49 epochs, and the device misses two.
        Assert.That(File.ReadLines(At("out/tables/nights.csv")), Does.Contain("small,recorded,device,'=1+1,'=1+1,,1,tst,min,24.5,23.5,-1"));
        Assert.That(File.ReadLines(At("out/tables/confusion.csv")), Does.Contain("small,recorded,device,2,sleep,wake,15"));
        Assert.That(File.ReadAllBytes(At("again/tables/tables.xlsx")), Is.EqualTo(File.ReadAllBytes(At("out/tables/tables.xlsx"))));
    }

    [Test]
    public void ASimulatedRun_RemovesAFormerRunsTables_AndNothingElse()
    {
        Run();
        Write("out/tables/mine.csv", "kept");
        string scenario = Write("made.yaml", "name: made\nduration: 10m\nsensors: [wrist]\ndetectors: [van-hees]");
        Tool.Run("run", scenario, "--out", At("out")).Succeeded();
        Assert.That(Directory.GetFiles(At("out/tables")).Select(Path.GetFileName), Is.EqualTo(["mine.csv"]));
    }

    [Test]
    public void AUsersFileInTheWay_IsKept_AndChangesNoVerdict()
    {
        Write("out/tables/nights.csv", "mine");
        Assert.That(Run(), Does.Contain("the folder tables was not written"));
        Assert.That(Directory.GetFiles(At("out/tables")).Select(File.ReadAllText), Is.EqualTo(["mine"]));
    }

    [Test]
    public void ATableTooLongForASheet_GoesOnInTheNext()
    {
        using var stream = new MemoryStream();
        Workbook.Write(
            stream,
            [
                new Sheet(
                    "long",
                    ["text"],
                    [
                        ["a"],
                        [" b\a"],
                        ["c"],
                    ]
                ),
            ],
            maxRows: 2
        );
        stream.Position = 0;
        var sheets = Sheets(stream);
        Assert.That(sheets["long"].Select(row => row[0]), Is.EqualTo(["text", "a", " b\a"]));
        Assert.That(sheets["long_2"].Select(row => row[0]), Is.EqualTo(["text", "c"]));
    }
}
