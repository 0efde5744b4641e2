namespace SleepBench.Tests.Reports;

[Category("Slow")]
internal sealed class LargeReportTests : WithScratch
{
    [Test]
    public void AFloodOfOnsets_LeavesTheReportSmall()
    {
        Write(
            "flood.sh",
            "awk 'BEGIN { print \"row_id,series_id,step,event,score\"; "
                + "for (i = 0; i < 50000; i++) print i \",s001,\" i % 17000 \",onset,\" i }' > $2/submission.csv"
        );
        string scenario = "name: s\nduration: 1d\ndetectors: [{ name: mine, command: [sh, flood.sh, '{input}', '{output}'] }]";
        Tool.Run("run", Write("s.yaml", scenario), "--out", At("out")).Succeeded();
        Assert.That(new FileInfo(At("out/report.html")).Length, Is.LessThan(500_000));
    }

    [Test]
    public void ALongTable_IsCutOnThePage_AndWholeInItsFile()
    {
        string Table(string last) =>
            "subject,start_s,stage\n"
            + string.Concat(Enumerable.Range(0, 310).Select(person => $"p{person},0,wake\np{person},30,{last}\n"));
        Write("truth.csv", Table("sleep"));
        Write("device.csv", Table("wake"));
        Tool.Run("run", Write("s.yaml", "name: s\nrecordings: [{ reference: truth.csv, findings: device.csv }]"), "--out", At("out"))
            .Succeeded();
        Assert.That(File.ReadAllText(At("out/report.html")), Does.Contain(">10 more in the folder study<"));
        Assert.That(File.ReadAllLines(At("out/study/s-device-individual-discrepancies.csv")), Has.Length.EqualTo(311));
    }
}
