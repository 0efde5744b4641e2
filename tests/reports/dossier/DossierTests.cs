using System.IO.Compression;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using DocumentFormat.OpenXml;
using DocumentFormat.OpenXml.Packaging;
using DocumentFormat.OpenXml.Validation;

namespace SleepBench.Tests.Reports;

[Category("Slow")]
internal sealed class DossierTests : SmallStudy
{
    private static string Stored(string name) => Path.Combine(Need.Root, "tests", "stored", name);

    private WrittenDossier Dossier(string run, params string[] flags)
    {
        Tool.Run(["dossier", run, "--out", At("dossier"), .. flags]).Succeeded();
        var written = new WrittenDossier(At("dossier"));
        Assert.That(written.Overflow, Is.Zero);
        return written;
    }

    /// <summary>The first release's results, with a change to the run or its one scenario.</summary>
    private string Edited(Action<JsonNode, JsonNode> edit)
    {
        var run = JsonNode.Parse(File.ReadAllText(Stored("results-1.json")))!;
        edit(run, run["scenarios"]![0]!);
        return Write("edited.json", run.ToJsonString());
    }

    [Test]
    public void AStudy_HasTheFiguresOfItsResults_InBothFiles()
    {
        Run();
        var dossier = Dossier(At("out"), "--title", "Étude", "--device", "Bänd Ω Юг", "--firmware", "2.4", "--date", "2026-03-02");
        var detector = JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!["detectors"]![0]!;
        var (kappa, tst) = (detector["metrics"]!["sleep_wake.kappa"]!, detector["analysis"]!["discrepancies"]!["tst"]!);
        static string Three(JsonNode? value) => Invariant($"{value.Number():F3}");
        static string Estimate(JsonNode? one) =>
            Invariant($"{one!["value"].Number():F2} ")
            + Invariant($"({one["interval"]!["lower"].Number():F2} to {one["interval"]!["upper"].Number():F2})");
        dossier.Says(
            "Étude Date 2026-03-02 Device Bänd Ω Юг Firmware 2.4",
            "Result: Passed Acceptance criteria met: 1 of 1.",
            "claims conformity to no standard",
            // 15 of the 300 epochs are wrong.
            "SRS-1: mean ≥ 0.9 0.950 100% (70%) recorded Passed",
            "wake 59 (100.0%) 0 (0.0%) sleep 15 (6.2%) 226 (93.8%)",
            $"Sleep/wake kappa 5 {Three(kappa["mean"])} "
                + $"{Three(kappa["lower_bound"])} to {Three(kappa["upper_bound"])} {Three(kappa["sd"])}",
            Estimate(tst["bias"]) + Estimate(tst["lower"]) + Estimate(tst["upper"]),
            "Figure 1. The flow of nights, scenario small. Evidence: recorded. 5 recordings listed",
            "Figure 2. Bland-Altman plots of device, scenario small. Evidence: recorded.",
            "sleepbench run",
            "study.yaml",
            Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(At("nights.csv")))),
            Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(At("out/results.json")))),
            "Role Name Signature Date Prepared by"
        );
        Assert.That(
            dossier.Pages.Select((page, index) => page.EndsWith($"Page{index + 1}of{dossier.Pages.Count}", StringComparison.Ordinal)),
            Is.All.True
        );
        using var word = WordprocessingDocument.Open(At("dossier/dossier.docx"), isEditable: false);
        using var book = SpreadsheetDocument.Open(At("dossier/tables/tables.xlsx"), isEditable: false);
        var validator = new OpenXmlValidator(FileFormatVersions.Office2019);
        Assert.That(validator.Validate(word).Concat(validator.Validate(book)).Select(error => error.Description), Is.Empty);
    }

    [Test]
    public void TwoDevicesWithParticipants_GetTheirSubgroupsTestsAndRanks()
    {
        Write("people.csv", "subject,age\n" + string.Join('\n', People.Select((person, index) => $"{person},{30 + (10 * index)}")));
        Run(
            """
            about: { title: Two bands, device: Band 3, firmware: v7 }
            participants: { file: people.csv, cuts: [{ column: age, at: [45] }] }
            exclusions: [{ subject: Łukasz, reason: withdrew }]
            analysis: { margins: { tst: 10 } }
            """,
            findings: "devices: [{ name: late, findings: bands.csv, column: late }, { name: exact, findings: bands.csv, column: exact }]"
        );
        var scenario = JsonNode.Parse(File.ReadAllText(At("out/results.json")))!["scenarios"]![0]!;
        var tst = scenario["detectors"]![0]!["analysis"]!["discrepancies"]!["tst"]!;
        var paired = scenario["paired"]!.AsArray().Single(one => (string?)one!["metric"] == "tst.mae")!;
        Dossier(At("out"), "--firmware", "v8")
            .Says(
                "Two bands Date",
                "Device Band 3 Firmware v8",
                "5 recordings listed; 1 excluded by the study; 0 could not be read; 4 included, of 4 participants",
                "Łukasz excluded withdrew",
                // The ages are 30, 40, 50 and 70, and the device loses 0.5, 1, 1.5 and 2.5 minutes.
                "age 4 0 47.5 17.1 30.0 to 70.0 under 45 (2); 45 or more (2)",
                "age 45 or more 2 2.0",
                "late exact 4 1.4" + Invariant($"{paired["interval"]!["lower"].Number():F1} to {paired["interval"]!["upper"].Number():F1}"),
                Invariant($"{paired["p"].Number():F3} {paired["p_adjusted"].Number():F3}"),
                Invariant($"Total sleep time (min) {tst["icc"]!["value"].Number():F3}"),
                Invariant($"±10 {tst["equivalence"]!["interval"]!["lower"].Number():F2}"),
                "age under 45 2 1. exact 0.0 0.0 to 0.0 100% cannot choose",
                (string)scenario["methods"]![0]!
            );
        Assert.That(File.ReadLines(At("out/tables/traits.csv")), Does.Contain("small,recorded,007,age,50"));
        Assert.That(File.ReadLines(At("out/tables/exclusions.csv")), Does.Contain("small,recorded,excluded,Łukasz,withdrew"));
    }

    [Test]
    public void AStudyOfTotals_HasMeasuresAndPlots_AndNoMatrix()
    {
        Write("psg.csv", "subject,tst_min\nann,400\nbo,350\ncy,420\n");
        Write("band.csv", "subject,tst_min\nann,410\nbo,370\ncy,450\n");
        string study = Write("totals.yaml", "name: totals\nrecordings: [{ reference: psg.csv, findings: band.csv }]");
        Tool.Run("run", study, "--out", At("out")).Succeeded();
        var dossier = Dossier(At("out"));
        dossier.Says("3 390.00 (36.06) 410.00 (40.00) 20.00 (-4.84 to 44.84)", "Figure 2. Bland-Altman plots");
        dossier.NeverSays("Confusion matrix");
    }

    [Test]
    public void TheFirstReleasesResults_PassOnlyInSimulation() =>
        Dossier(Stored("results-1.json"))
            .Says(
                "Device not stated",
                "Result: Passed in simulation",
                "mean ≥ 0.3 0.751 100% (70%) simulated Passed in simulation",
                "Total sleep time (min) 3 -25.83 (-68.45 to 16.78) -59.46 (-133.28 to 14.36) 7.79 (-66.02 to 81.61)",
                "Bland-Altman plots of van-hees, scenario stored, in simulation. Evidence: simulated.",
                "The command was not kept",
                "an earlier definition of some metrics"
            );

    [TestCase("failed", "Result: Failed in simulation", "0.29996")]
    [TestCase("error", "Result: Error", "van-hees gave no result: it crashed.")]
    [TestCase("not-judged", "Result: Not judged", "only measures")]
    public void ARunThatDidNotPass_IsNowhereCalledPassed(string verdict, string result, string detail)
    {
        var dossier = Dossier(
            Edited(
                (run, scenario) =>
                {
                    (run["verdict"], scenario["verdict"]) = (verdict, verdict);
                    (scenario["gates"]![0]!["passed"], scenario["gates"]![0]!["value"]) = (false, 0.29996);
                    scenario["detectors"]![0]!["error"] = verdict == "error" ? "it crashed" : null;
                    scenario["gates"] = verdict == "not-judged" ? new JsonArray() : scenario["gates"]!.DeepClone();
                }
            )
        );
        dossier.Says(result, detail);
        dossier.NeverSays("Passed");
    }

    [Test]
    public void ADetectorThatScoresNoEpochs_IsGivenNoSleepTime() =>
        Dossier(Edited((_, scenario) => scenario["detectors"]![0]!["sleep_wake"] = null)).NeverSays("Total sleep time");

    [Test]
    public void ARunThatItsBaselineFails_SaysWhy() =>
        Dossier(
                Edited(
                    (run, _) =>
                        (run["verdict"], run["against_baseline"]) = (
                            "failed",
                            JsonNode.Parse("""[{ "name": "comparable", "outcome": "failed", "detail": "other nights" }]""")
                        )
                )
            )
            .Says("Result: Failed", "Not every check against the baseline passed", "comparable other nights failed");

    [Test]
    public void LongTextAndManyRows_AreWhole_UnderRepeatedHeaders()
    {
        string word = new('W', 300);
        var dossier = Dossier(
            Edited(
                (_, scenario) =>
                {
                    scenario["description"] = string.Concat(Enumerable.Repeat("many words ", 1500)) + "the end";
                    scenario["inputs"] = new JsonArray();
                    scenario["unreadable"] = new JsonArray([
                        .. Enumerable
                            .Range(0, 150)
                            .Select(night => new JsonObject { ["night"] = night == 0 ? word : $"n{night}", ["reason"] = "cut" }),
                    ]);
                    scenario["warnings"] = new JsonArray([
                        .. Enumerable.Range(0, 25).Select(night => $"n{night}: {night} s late"),
                        "bell\a",
                    ]);
                }
            )
        );
        dossier.Says(word, "n149 unreadable cut", "the end", "153 recordings listed", "15 more warnings of that kind", "bell[U+0007]");
        Assert.That(dossier.Pdf, Does.Contain("Table3,continuedNightKindReason"));
        Assert.That(dossier.RepeatedHeaders, Is.GreaterThan(5));
    }

    [Test]
    public void LettersThatTheFontLacks_AreSpelledInThePdf_AndKeptInWord()
    {
        var outcome = Tool.Run("dossier", Stored("results-1.json"), "--out", At("out"), "--device", "张 א <&>").Succeeded();
        var dossier = new WrittenDossier(At("out"));
        Assert.That(outcome.Error, Does.Contain("Unicode numbers"));
        Assert.That(dossier.Pdf, Does.Contain("[U+5F20][U+05D0]<&>"));
        Assert.That(dossier.Word, Does.Contain("张א<&>"));
    }

    [Test]
    public void TheCommandOfOtherResults_IsNotGiven_AndAnOldDossierIsFlagged()
    {
        Run();
        Tool.Run("dossier", At("out")).Succeeded();
        string index = File.ReadAllText(At("out/nights.json"));
        Assert.That(Run(), Does.Not.Contain("earlier run"));
        Assert.That(Run(""), Does.Contain("dossier.pdf is of an earlier run"));
        Write("out/nights.json", index);
        Tool.Run("dossier", At("out")).Succeeded();
        new WrittenDossier(At("out")).Says("Result: Not judged", "The command was not kept");
    }

    [Test]
    public void ADossierThatSomeoneSignedOrEdited_IsNotReplaced()
    {
        Outcome Again() => Tool.Run("dossier", Stored("results-1.json"), "--out", At("out"));
        Again().Succeeded();
        File.AppendAllText(At("out/dossier.pdf"), "a signature\n%%EOF\n");
        Again().IsRefused("dossier.pdf", "not SleepBench's to replace");
        File.Delete(At("out/dossier.pdf"));
        using (var zip = ZipFile.Open(At("out/dossier.docx"), ZipArchiveMode.Update))
        {
            zip.GetEntry("docProps/app.xml")!.Delete();
        }

        Again().IsRefused("dossier.docx", "not SleepBench's to replace");
        Assert.That(At("out/dossier.pdf"), Does.Not.Exist);
    }

    [Test]
    public void BadInput_IsRefused()
    {
        Tool.Run("dossier", Scratch).IsRefused("results.json", "expected the folder of a run");
        Tool.Run("dossier", Write("other.json", "{}")).IsRefused("found other JSON");
        Tool.Run("dossier", Scratch, "--date", "2/3/2026").IsRefused("--date", "2026-03-02");
        Tool.Run("dossier", Edited((_, scenario) => scenario["warnings"] = 3)).IsRefused("'warnings'", "expected a JSON array");
        Tool.Run("dossier", Edited((_, scenario) => scenario["gates"]![0]!["passed"] = false)).IsRefused("do not bear out");
        Assert.That(At("dossier.docx"), Does.Not.Exist);
    }
}
