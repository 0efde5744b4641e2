using Microsoft.Data.Sqlite;

namespace SleepBench.Tests.Recordings;

/// <summary>Another program keeps a query open on the file.</summary>
[Category("Slow")]
internal sealed class BusyStoreTests : WithScratch
{
    private const string Night = "name: bed\nduration: 3m\nsleeper: { schedule: in-bed }\nsensors: [piezo]\nbed: { piezo_rate_hz: 100 }\n";

    private Outcome WhileRead(string sample, Func<string, Outcome> command)
    {
        byte[] before = File.ReadAllBytes(Path.Combine(Need.Root, "tests/stored", sample));
        string path = Write("store/" + sample, before);
        Outcome outcome;
        using (var reader = new SqliteConnection($"Data Source={path};Pooling=false"))
        {
            reader.Open();
            using var query = new SqliteCommand("BEGIN; SELECT count(*) FROM sqlite_schema", reader);
            query.ExecuteNonQuery();
            outcome = command(path);
        }

        Assert.That(Directory.GetFiles(At("store")).Select(File.ReadAllBytes), Is.EqualTo(new[] { before }));
        return outcome;
    }

    [Test]
    public void Detect_StillWritesItsFindings()
    {
        Tool.Run("simulate", Write("bed.yaml", Night), "--out", At("bed")).Succeeded();
        WhileRead("store-1.db", store => Tool.Run("detect", At("bed/s001"), "--detector", "bed", "--store", store, "--out", At("out")))
            .IsRefused("another program has the store locked", "The findings were written");
        Assert.That(File.ReadAllLines(At("out/vitals.csv")), Has.Length.EqualTo(7));
    }

    [Test]
    public void WithAWriteAheadLog_AReaderHoldsUpNothing()
    {
        string path = Write("store.db", File.ReadAllBytes(Path.Combine(Need.Root, "tests/stored/history-1.db")));
        using var reader = new SqliteConnection($"Data Source={path};Pooling=false");
        reader.Open();
        using var query = new SqliteCommand("PRAGMA journal_mode = WAL; BEGIN; SELECT count(*) FROM runs", reader);
        query.ExecuteNonQuery();
        Tool.Run("history", path, "--add", Path.Combine(Need.Root, "tests/stored/results-1.json"), "--label", "new", "--out", At("out"))
            .Succeeded();
        Tool.Run("compare", "v1", "new", "--history", path, "--out", At("out")).Succeeded();
    }

    [Test]
    public void AFailedRun_StillExitsWithOne()
    {
        string scenario = Write("bed.yaml", Night + "detectors: [bed]\ngates: [{ metric: heart_rate.mae, max: 0 }]");
        var run = WhileRead("history-1.db", history =>
            Tool.Run("run", scenario, "--history", history, "--label", "v2", "--pages", "0", "--out", At("out"))
        );
        Assert.That((run.Exit, run.Error.Contains("the run is not in the history")), Is.EqualTo((1, true)), run.Error);
    }
}
