using SleepBench.Recordings.Storage;

namespace SleepBench.Tests.Recordings.Wrist;

internal sealed class SavedActigraphyTests : WithPsgFiles
{
    private const string Awc = "Name\n24-Jul-2009\n14:25\n 4 \n27\nB107496\nM\n179.5\n72\n1234\n0012\n834 , 31.0M\n12 , 0.0\n";

    [TestCase("test_sample_rpx_eng.csv.gz")]
    [TestCase("test_sample_rpx_fr.csv.gz")]
    [Category("Slow")]
    public void Actiware_PaddedToOneWidth_ReadsAsTheCleanFile(string name)
    {
        using var text = InputFile.OpenText(Need.Data("actiware/" + name));
        var padded = text.ReadToEnd().Split('\n').Select(line => line.TrimEnd('\r') + new string(',', Math.Max(1, 60 - line.Count(','))));
        var (clean, saved) = (Open(Need.Data("actiware/" + name)), Open(Write("saved.csv", string.Join('\n', padded))));
        Assert.That(saved.Clock.Start, Is.EqualTo(clean.Clock.Start));
        Assert.That(saved.Signals!.Samples()[0].SequenceEqual(clean.Signals!.Samples()[0]));
        Assert.That(saved.Nights[0].Findings.Hypnogram!.Spans, Is.EqualTo(clean.Nights[0].Findings.Hypnogram!.Spans));
    }

    [TestCase(
        "------ Daten nach Epochen ------",
        "Zeile|Datum|Zeit|Status „Nicht am Handgelenk“|Aktivität|Markierung|Schlaf/Wach|Status",
        "kZ"
    )]
    [TestCase("------ Dati periodo per periodo ------", "Linea|Data|Ora|Stato fuori polso|Attività|Indicatore|Sonno/veglia|Stato", "NaN")]
    [TestCase("#NAAM?", "Regel|Datum|Tijd|Niet-om-pols|Activiteit|Markering|Slapen/waken|Status", "NaN")]
    [TestCase("#¿NOMBRE?", "Línea|Fecha|Hora|Sin muñeca|Actividad|Marcador|Sueño/vigilia|Estado", "NeuN")]
    public void Actiware_InOtherLanguages_ReadsAsASpreadsheetSavesIt(string title, string header, string missing)
    {
        string rows =
            $"Actiware (05.00)|||\n|||\n{title}|||\n|||\n{header}\n|||\n1|24.01.2020|09:05:00|0|18|0|{missing}|A\n"
            + "2|24.01.2020|09:05:30|0|0|0|0|A\n3|24.01.2020|09:06:00|0|44|0|1|A";
        foreach (
            string path in (string[])
                [Write("a.csv", rows.Replace('|', ';')), Write("a.xlsx", WorkbookTests.Xlsx(WorkbookTests.Sheet(rows)))]
        )
        {
            var file = Open(path);
            Assert.That(file.Clock.Format(0), Is.EqualTo("2020-01-24T09:05:00"));
            Assert.That(file.Signals!.Samples().Single(), Is.EqualTo([18, 0, 44]));
            Assert.That(
                file.Nights[0].Findings.Hypnogram!.Spans.Select(span => span.Stage),
                Is.EqualTo([Stage.Unscored, Stage.Sleep, Stage.Wake])
            );
        }
    }

    [TestCase("night.awc")]
    [TestCase("night.txt")]
    public void AnActicalsHeightAndWeight_AreNoCounts(string name)
    {
        var file = Open(Write(name, Awc));
        Assert.That((file.Format, file.Clock.Format(0), file.Annotations.Single().StartS), Is.EqualTo(("awc", "2009-07-24T14:25:00", 0d)));
        Assert.That(file.Signals!.Info.Channels.Select(channel => channel.Name), Is.EqualTo(["activity", "steps"]));
        Assert.That(file.Signals.Samples(), Is.EqualTo(new[] { new[] { 834, 12 }, [31, 0] }));
    }
}
