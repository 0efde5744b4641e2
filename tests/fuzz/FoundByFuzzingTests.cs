using SleepBench.Recordings.Formats;
using SleepBench.Scenarios;
using SleepBench.Scenarios.Checkpoints;

namespace SleepBench.Tests.Fuzzing;

/// <summary>The smallest inputs of faults that only a long run of the fuzzer reaches.</summary>
internal sealed class FoundByFuzzingTests : WithScratch
{
    [Test]
    public void AScoringWhollyBeforeItsStart_HasNoApneaMinutes()
    {
        string file = Write(
            "a.xml",
            "<CMPStudyConfig><ScoredEvents><ScoredEvent><Name>Obstructive Apnea</Name><Start>-600</Start><Duration>12</Duration>"
                + "</ScoredEvent></ScoredEvents></CMPStudyConfig>"
        );
        var files = new FindingsFiles(file, new ReadOptions(), isReference: true);
        string name = files.Names.Single();
        Assert.That(files.For(name, files.AnchorOf(name), StepNumbers.FromZero).Body!.ApneaMinutes, Is.Empty);
    }

    [TestCase("\"names\": []", "\"names\": null")]
    [TestCase("\"programs\": []", "\"programs\": [null]")]
    [TestCase("\"smoke\"", "null")]
    public void AShardWithANull_IsRefused(string sound, string damaged)
    {
        new ShardManifest(1, 1, Provenance.Build, new Selection(["smoke"]), 7, ["recipe"]).Write(Scratch);
        Write(ShardManifest.FileName, File.ReadAllText(At(ShardManifest.FileName)).Replace(sound, damaged, StringComparison.Ordinal));
        Assert.Throws<InputException>(() => ShardManifest.Read(At(ShardManifest.FileName)));
    }

    [Test]
    public void ResultsWithHalfACharacter_AreRefused()
    {
        string sound = File.ReadAllText(Path.Combine(Need.Root, "tests/stored/record-1/results.json"));
        Write("run/results.json", "{\"note\": \"\\ud800\"," + sound[1..]);
        Tool.Run("dossier", At("run")).IsRefused("half of a character");
        Tool.Run("compare", At("run"), At("run")).IsRefused("half of a character");
    }

    [Test]
    public void AWorkbookThatIsCutShort_IsCalledSo() =>
        Tool.Run("inspect", Write("nights.xlsx", "PK\u0003\u0004\0\0\0\0")).IsRefused("workbook or zip archive that is cut short");

    [Test]
    public void ADamagedParquetFile_IsNamedInPlainWords()
    {
        var refusal = Assert.Throws<InputException>(() => FileSummary.Of(Write("a.parquet", "PAR1 and no more"), new ReadOptions()));
        Assert.That(refusal.Message, Does.Contain("magic bytes").And.Not.Contain("Exception"));
    }
}
