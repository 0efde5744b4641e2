namespace SleepBench.Tests.Reports;

/// <summary>Five people with a night of 60 epochs each, whose device finds sleep 1 to 5 epochs late.</summary>
internal abstract class SmallStudy : WithScratch
{
    protected static readonly string[] People = ["Zoë", "=1+1", "007", "Łukasz", "a_x0041_b"];

    protected string Run(
        string more = "gates: [{ metric: sleep_wake.accuracy, min: 0.9, requirement: SRS-1 }]",
        string output = "out",
        string findings = "findings: nights.csv, findings_column: band"
    )
    {
        var rows =
            from person in People.Index()
            from epoch in Enumerable.Range(0, 60)
            let onset = 10 + (person.Index * person.Index % 7)
            select $"{person.Item},{30 * epoch},{(epoch < onset ? "wake" : "sleep")},{(epoch <= onset + person.Index ? "wake" : "sleep")}";
        Write("nights.csv", "subject,start_s,psg,band\n" + string.Join('\n', rows));
        Write("bands.csv", "subject,start_s,exact,late\n" + string.Join('\n', rows));
        string recordings = $"[{{ reference: nights.csv, reference_column: psg, {findings} }}]";
        var outcome = Tool.Run("run", Write("study.yaml", $"name: small\nrecordings: {recordings}\n{more}"), "--out", At(output));
        Assert.That(outcome.Exit, Is.LessThan(2), outcome.Error);
        return outcome.Error;
    }
}
