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
            File.ReadLines(At("study.nights.csv"))
                .Select(row => string.Join(' ', row.Split(',')[1..^3]).Replace("in/", "", StringComparison.Ordinal))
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
    [TestCase(
        "psg/P1_early.csv psg/P1_late.csv psg/P2_early.csv mat/P1-early.csv mat/P1-late.csv mat/P2-early.csv",
        "findings_mat / P1 psg/P1_early.csv mat/P1-early.csv / P1 psg/P1_late.csv mat/P1-late.csv / P2 psg/P2_early.csv mat/P2-early.csv"
    )]
    [TestCase(
        "baseline/al/psg.csv followup/al/psg.csv baseline/bo/psg.csv baseline/al/m.csv followup/al/m.csv baseline/bo/m.csv",
        "findings_m / al baseline/al/psg.csv baseline/al/m.csv / al followup/al/psg.csv followup/al/m.csv "
            + "/ bo baseline/bo/psg.csv baseline/bo/m.csv"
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
        Assert.That(outcome.Error, Does.Contain("mat has no file for 'p2'"));
        Assert.That(Tool.Run("run", At("study.yaml"), "--out", At("out")).Exit, Is.EqualTo(1));
    }

    [TestCase("")]
    [TestCase("onset,duration,annotation\n0,30,N2\nsoon,30,N2")]
    public void AReferenceThatCannotBeRead_KeepsItsNight_AndFailsTheRun(string text)
    {
        Nights("psg/p1.csv psg/p2.csv mat/p1.csv mat/p2.csv mat/p3.csv");
        Write("in/psg/p3.csv", text);
        Assert.That(Propose().Succeeded().Error, Does.Contain("the run will fail on 'psg/p3.csv'"));
        Assert.That(Tool.Run("run", At("study.yaml"), "--out", At("out")).Exit, Is.EqualTo(1));
    }

    [Test]
    public void DominosFiles_AreOneNightOnlyIfTheyShareOne()
    {
        void Trace(string path, int day, string id, string row) =>
            Write("in/" + path, $"Signal ID: {id}\nStart Time: {day}.03.2026 23:00:00\nRate: 30 s\n\n{row}");
        Trace("psg/p1/night1/Sleep profile.txt", 13, "profil", "23:00:00,000; N2");
        Trace("psg/p1/night1/Flow Events.txt", 13, "flow", "23:00:05,000-23:00:17,000; 12;Hypopnea");
        Trace("psg/p2/night1.txt", 13, "profil", "23:00:00,000; N2");
        Trace("psg/p2/night2.txt", 14, "profil", "23:00:00,000; N2");
        Nights("mat/p1_n1.csv mat/p2_n1.csv mat/p2_n2.csv");
        Propose().Succeeded();
        Assert.That(
            Manifest(),
            Is.EqualTo(
                "findings_mat / p1 psg/p1/night1 mat/p1_n1.csv / p2 psg/p2/night1.txt mat/p2_n1.csv / p2 psg/p2/night2.txt mat/p2_n2.csv"
            )
        );
    }

    [TestCase("subject,date,tst_min\nP01,2026-03-02,40\nP01,2026-03-03,40\nP02,2026-03-02,40")]
    [TestCase("subject,night,tst_min\nP01,1,40\nP01,2,40\nP02,1,40")]
    public void ATableOfTotals_ServesEveryNightInIt(string table)
    {
        Nights("psg/p1_night1.csv psg/p2_night1.csv", day: 2);
        Nights("psg/p1_night2.csv", day: 3);
        Write("in/ring.csv", table);
        Propose().Succeeded();
        File.AppendAllText(At("study.yaml"), "gates: [{ metric: tst.mae, max: 10.1 }]");
        Tool.Run("run", At("study.yaml"), "--out", At("out")).Succeeded();
    }

    [Test]
    public void OfSeveralDownloads_EachNightGetsOneThatHasIt()
    {
        void Download(string name, int day) =>
            Write(
                $"in/fitbit/{name}.json",
                $$$"""
                [{"logId":{{{day}}},"dateOfSleep":"2026-03-0{{{day + 1}}}","startTime":"2026-03-0{{{day}}}T23:00:00.000","type":"stages",
                "levels":{"data":[{"dateTime":"2026-03-0{{{day}}}T23:00:00.000","level":"light","seconds":4800}]}}]
                """
            );
        Nights("psg/p1_night1.csv psg/p2_night1.csv", day: 2);
        Nights("psg/p1_night2.csv", day: 3);
        Download("p1_night1", 3);
        Download("p1_night2", 2);
        Download("p2", 2);
        Propose().Succeeded();
        Assert.That(Manifest(), Does.Contain("psg/p1_night1.csv fitbit/p1_night2.json"));
    }

    [Test]
    public void AMacsAccents_MeetTheParticipants()
    {
        Nights("Jose\u0301/psg.csv Jose\u0301/mat.csv bo/psg.csv bo/mat.csv");
        Write("in/participants.csv", "subject,age\nJos\u00e9,31\nbo,40");
        Assert.That(Propose().Succeeded().Error, Is.Empty);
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
        Assert.That(
            (Propose().Exit, File.ReadAllText(At("study.nights.csv")), File.Exists(At("study.yaml"))),
            Is.EqualTo((2, "mine", false))
        );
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
