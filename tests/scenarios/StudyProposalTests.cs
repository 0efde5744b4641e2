using System.Text.Json.Nodes;

namespace SleepBench.Tests.Scenarios;

/// <summary><c>new --from</c> on folders laid out as teams lay them out.</summary>
internal sealed class StudyProposalTests : WithScratch
{
    private int written;

    private void Nights(string paths, int day = 0) =>
        Array.ForEach(paths.Split(' '), path =>
            Write(
                "in/" + path,
                day == 0
                    ? $"start_s,duration_s,stage\n0,{30 * ++written},wake\n{30 * written},3000,n2"
                    : $"timestamp,duration_s,stage\n2026-03-0{day} 23:00:00,{30 * ++written},wake\n2026-03-0{day} 23:30:00,3000,n2"
            )
        );

    private Outcome Propose(string? folder = null) => Tool.Run("new", At("study"), "--from", folder ?? At("in"));

    /// <summary>The header, and then each night's subject and files.</summary>
    private string Manifest() =>
        string.Join(
            " / ",
            File.ReadLines(At("study.nights.csv")).Select(row => string.Join(' ', row.Split(',')[1..^3]).Replace("in/", "", StringComparison.Ordinal))
        )["subject reference ".Length..];

    [TestCase(
        "psg/P01.csv psg/P02.csv ring/subject_1.csv ring/subject_2.csv",
        "findings_ring / P01 psg/P01.csv ring/subject_1.csv / P02 psg/P02.csv ring/subject_2.csv"
    )]
    [TestCase(
        "zoë/psg.csv zoë/mat.csv bob/psg.csv bob/mat.csv",
        "findings_mat / bob bob/psg.csv bob/mat.csv / zoë zoë/psg.csv zoë/mat.csv"
    )]
    [TestCase(
        "p1/night1/psg.csv p1/night2/psg.csv p1_n2_band.csv p1_n1_band.csv",
        "findings_band / p1 p1/night1/psg.csv p1_n1_band.csv / p1 p1/night2/psg.csv p1_n2_band.csv"
    )]
    [TestCase(
        "psg_10.csv psg_9_final.csv device1/09.csv device1/10.csv device2/09.csv device2/10.csv",
        "findings_device1 findings_device2 / 9 psg_9_final.csv device1/09.csv device2/09.csv / 10 psg_10.csv device1/10.csv device2/10.csv"
    )]
    [TestCase(
        "psg/healthy01.csv psg/patient01.csv mat/patient01.csv mat/healthy01.csv",
        "findings_mat / healthy01 psg/healthy01.csv mat/healthy01.csv / patient01 psg/patient01.csv mat/patient01.csv"
    )]
    [TestCase(
        "psg/01_1.csv psg/01_2.csv psg/02_1.csv v2/01-1.csv v2/01-2.csv v2/02-1.csv",
        "findings_v2 / 01 psg/01_1.csv v2/01-1.csv / 01 psg/01_2.csv v2/01-2.csv / 02 psg/02_1.csv v2/02-1.csv"
    )]
    [TestCase(
        "psg/night1.csv psg/night2.csv mat/night1.csv mat/night2.csv",
        "findings_mat / person psg/night1.csv mat/night1.csv / person psg/night2.csv mat/night2.csv"
    )]
    public void FilesArePairedByTheirNames(string paths, string manifest)
    {
        Nights(paths);
        Propose().Succeeded();
        Assert.That(Manifest(), Is.EqualTo(manifest));
        Tool.Run("run", At("study.yaml"), "--out", At("out")).Succeeded();
    }

    [Test]
    public void ANightNamedForItsMorning_IsPairedByItsClock()
    {
        Nights("psg/p1_2026-03-02.csv mat/p1_2026-03-03.csv", day: 2);
        Nights("psg/p1_2026-03-03.csv mat/p1_2026-03-04.csv", day: 3);
        Propose().Succeeded();
        Assert.That(Manifest(), Does.Contain("p1 psg/p1_2026-03-03.csv mat/p1_2026-03-04.csv"));
    }

    [Test]
    public void WhatCannotBePlaced_IsListed_AndANightThatLacksAFileFailsTheRun()
    {
        Nights("psg/p1.csv psg/p2.csv mat/p1.csv mat/p7.csv");
        Write("in/notes.txt", "p2 slept badly");
        var outcome = Propose().Succeeded();
        Assert.That(outcome.Out, Does.Contain("(no reference names its subject): 'mat/p7.csv'").And.Contain("notes.txt"));
        Assert.That(outcome.Error, Does.Contain("mat has no file for p2"));
        Assert.That(Tool.Run("run", At("study.yaml"), "--out", At("out")).Exit, Is.EqualTo(1));
    }

    [Test]
    public void SubjectsAreSpelledAsTheParticipantsTableSpellsThem()
    {
        Nights("psg/p01.csv psg/p02.csv mat/p01.csv mat/p02.csv");
        Write("in/Participants.csv", "ID;Sex\n1;F\n2;M");
        Propose().Succeeded();
        Assert.That(Manifest(), Is.EqualTo("findings_mat / 1 psg/p01.csv mat/p01.csv / 2 psg/p02.csv mat/p02.csv"));
    }

    [TestCase("a/p1.csv b/p1.csv", "found no reference among 2 readable files")]
    [TestCase("psg/p1.csv psg/p2.csv", "no device's file")]
    public void AFolderThatIsNoStudy_IsRefused(string paths, string message)
    {
        Nights(paths);
        var outcome = Propose();
        Assert.That((outcome.Exit, File.Exists(At("study.yaml"))), Is.EqualTo((2, false)));
        Assert.That(outcome.Error, Does.Contain(message));
    }

    [Test]
    public void AManifestThatIsThere_IsKept()
    {
        Nights("psg/p1.csv mat/p1.csv");
        Write("study.nights.csv", "mine");
        Assert.That((Propose().Exit, File.ReadAllText(At("study.nights.csv")), File.Exists(At("study.yaml"))), Is.EqualTo((2, "mine", false)));
    }

    [Test]
    [Category("Slow")]
    public void TheBoasFolder_BecomesAStudyOfItsPeople()
    {
        Assert.That(Propose(Need.Data("boas")).Succeeded().Out, Does.Not.Contain("Not placed"));
        Tool.Run("run", At("study.yaml"), "--out", At("out")).Succeeded();
        var study = JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!;
        Assert.That(
            study["detectors"]!.AsArray().Select(one => ((string?)one!["name"], one["subjects"]!.AsArray().Count)),
            Is.EqualTo([("headband", 66), ("psg-ai", 66)])
        );
        Assert.That(study["participants"]!.AsArray().Select(one => (string?)one!["name"]), Is.EqualTo(["age", "sex", "bmi"]));
    }
}
