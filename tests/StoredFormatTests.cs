using System.Text.Json.Nodes;
using Microsoft.Data.Sqlite;

namespace SleepBench.Tests;

/// <summary>Opens what each format version wrote. The samples in <c>stored/</c> are never made again; a new version adds its own.</summary>
internal sealed class StoredFormatTests : WithScratch
{
    private static string Stored(string name) => Path.Combine(Need.Root, "tests/stored", name);

    private static IEnumerable<string> Keys(JsonNode? node) =>
        node switch
        {
            JsonObject map => map.SelectMany(pair => Keys(pair.Value).Select(key => $"{pair.Key}.{key}").Append(pair.Key)),
            JsonArray list => list.SelectMany(Keys),
            _ => [],
        };

    private static IEnumerable<string> KeysOf(string path) => Keys(JsonNode.Parse(File.ReadAllText(path))).Distinct();

    private string CopyOf(string name) => Write(name, File.ReadAllBytes(Stored(name)));

    private string BedNight()
    {
        string night = Write(
            "bed.yaml",
            "name: bed\nedition: 1\nstart: 2026-05-01T23:00:00Z\nduration: 10m\nsleeper: { schedule: in-bed }\nsensors: [piezo, imu]"
        );
        Tool.Run("simulate", night, "--out", At("bed")).Succeeded();
        return At("bed/s001");
    }

    [TestCase("results-1.json")]
    [TestCase("results-1-scoring-2.json")]
    public void Results_StillServeAsABaseline(string results) =>
        Assert.That(
            Tool.Run("run", Stored("scenario-1.yaml"), "--baseline", Stored(results), "--out", At("out")).Succeeded().Out,
            Does.Contain("The same as the baseline")
        );

    [Test]
    public void ARun_IsStillShownAndClipped()
    {
        Assert.That(Tool.Run("show", Stored("run-1"), "--out", At("page.html")).Succeeded().Error, Is.Empty);
        Assert.That(new ShownPage(At("page.html")).Titles, Does.Contain("Stages · van-hees").And.Contain("wrist enmo (g)"));
        Assert.That(
            Tool.Run("clip", Stored("run-1"), "--from", "0s", "--to", "30m", "--out", At("clip")).Out,
            Does.Contain("the same way")
        );
    }

    [Test]
    [Category("Slow")]
    public void ARecordItsBudgetsAndItsWaivers_AreStillRead()
    {
        var run = SleepBench.Reports.Dossier.FinishedRun.Read(Stored("record-1"));
        Assert.That((run.Record!.Label, run.Record.Programs.Count, run.Budgets!.Gates.Count), Is.EqualTo(("v1", 2, 1)));
        Tool.Run(
                "run",
                Stored("record-1/scenario.yaml"),
                "--waivers",
                Stored("record-1/waivers.yaml"),
                "--seeds",
                "1..1",
                "--out",
                At("out")
            )
            .Succeeded();
        Assert.That(KeysOf(At("out/seeds.json")), Is.SupersetOf(KeysOf(Stored("record-1/seeds.json"))));
    }

    [Test]
    public void AMutationReport_KeepsItsKeys()
    {
        Tool.Run("mutate", Stored("scenario-1.yaml"), "--operator", "epochs.sleep-as-wake.all", "--out", At("out")).Succeeded();
        Assert.That(KeysOf(At("out/mutation.json")), Is.SupersetOf(KeysOf(Stored("mutation-1.json"))));
    }

    [Test]
    public void AHistory_TakesAnotherBuild()
    {
        string history = CopyOf("history-1.db");
        Tool.Run("history", history, "--add", Stored("results-1.json"), "--label", "v2", "--out", At("out")).Succeeded();
        Assert.That(
            Tool.Run("compare", "v1", "v2", "--history", history, "--json", "--out", At("out")).Json["changes"]![0]!["subjects"].Number(),
            Is.EqualTo(3)
        );
    }

    [Test]
    [Category("Slow")]
    public void AStore_KeepsItsNight_AndTakesAnother()
    {
        string store = CopyOf("store-1.db");
        Tool.Run("detect", BedNight(), "--detector", "bed", "--store", store, "--person", "ann", "--recall", "--out", At("out"))
            .Succeeded();
        using var connection = new SqliteConnection($"Data Source={store};Pooling=false");
        connection.Open();
        using var query = new SqliteCommand(
            "SELECT group_concat(n) FROM (SELECT count(*) AS n FROM vitals GROUP BY session_id ORDER BY session_id)",
            connection
        );
        Assert.That(query.ExecuteScalar(), Is.EqualTo("40,20"));
    }

    [TestCase("person_file", "person-1.json", "vitals.csv")]
    [TestCase("posture_model", "posture-model-1.json", "postures.csv")]
    [Category("Slow")]
    public void TemplatesAndPostureModels_StillTakeEffect(string option, string file, string table)
    {
        string night = BedNight();
        Tool.Run("detect", night, "--detector", "bed", "--option", $"{option}={Stored(file)}", "--out", At("with")).Succeeded();
        Tool.Run("detect", night, "--detector", "bed", "--out", At("without")).Succeeded();
        Assert.That(File.ReadAllText(At("with/" + table)), Is.Not.EqualTo(File.ReadAllText(At("without/" + table))));
    }

    [Test]
    public void AModel_ScoresStoredSignals_AgainstTheirStoredTruth()
    {
        Tool.Run("detect", Stored("signals-1"), "--detector", "onnx", "--option", "model=" + Stored("model-1"), "--out", At("out"))
            .Succeeded();
        var score = Tool.Run(
            "score",
            "stages",
            "--reference",
            Stored("signals-1/truth/epochs.csv"),
            "--predicted",
            At("out/epochs.csv"),
            "--json"
        );
        Assert.That(score.Json["epochs"].Number(), Is.EqualTo(20));
    }

    [Test]
    public void ACapture_KeepsEverySample()
    {
        var left = Tool.Run("inspect", Stored("capture-1/piezo.parquet"), "--json").Json["channels"]![0]!;
        Assert.That((left["samples"].Number(), left["mean"].Number()), Is.EqualTo((3000, 32497.2623)).Within(1e-4));
        Tool.Run("detect", Stored("capture-1"), "--detector", "bed", "--out", At("out")).Succeeded();
    }

    [Test]
    public void AHistory_IsReadWhileAnotherProgramWrites()
    {
        string history = CopyOf("history-1.db");
        using var writer = new SqliteConnection($"Data Source={history};Pooling=false");
        writer.Open();
        using var writing = writer.BeginTransaction();
        Tool.Run("history", history, "--out", At("out")).Succeeded();
    }
}
