using Microsoft.Data.Sqlite;
using SleepBench.Recordings.Storage;

namespace SleepBench.Tests.Recordings;

internal sealed class StoreVersionTests : WithScratch
{
    private string CopyOf(string name) => Write(name, File.ReadAllBytes(Path.Combine(Need.Root, "tests/stored", name)));

    // Not through StoreFile, which would upgrade the file.
    private static List<string> Rows(string path, string sql)
    {
        using var connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString());
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        using var reader = command.ExecuteReader();
        List<string> rows = [];
        while (reader.Read())
        {
            rows.Add(string.Join('|', Enumerable.Range(0, reader.FieldCount).Select(column => Invariant($"{reader.GetValue(column)}"))));
        }

        return rows;
    }

    [Test]
    public void Version1_IsReadUntouched_WithItsEvidenceUnknown()
    {
        string store = CopyOf("store-1.db");
        byte[] before = File.ReadAllBytes(store);
        Assert.That(Tool.Run("store", "people", store).Succeeded().Out, Does.Match(@"ann +unknown +unknown +1 +unknown"));
        Assert.That(Tool.Run("store", "sensor", store).Succeeded().Error, Does.Contain("no reading of the piezo for 1 night"));
        var norms = Tool.Run("store", "norms", store, "--any-age", "--any-sex", "--min-hours", "0").Succeeded();
        Assert.That(norms.Out, Does.Contain("Norm of unknown nights"));
        Assert.That(norms.Error, Does.Contain("may be simulated, recorded or both"));
        Assert.That(File.ReadAllBytes(store), Is.EqualTo(before));
    }

    [Test]
    public void Version1_KeepsEveryRow_AndGetsTheTablesOfANewStore()
    {
        string store = CopyOf("store-1.db");
        var tables = Rows(store, "SELECT name FROM sqlite_schema WHERE type = 'table'");
        List<string> Everything() => [.. tables.SelectMany(table => Rows(store, $"SELECT '{table}', * FROM {table}"))];
        var before = Everything();
        var changed = Tool.Run("store", "people", store, "--person", "ann", "--age", "41", "--sex", "female", "--evidence", "simulated");
        Assert.That(changed.Succeeded().Out, Does.Match(@"ann +41 +female +1 +simulated"));
        Assert.That(Everything(), Is.EqualTo(before).And.Count.GreaterThan(80));
        Assert.That(Rows(store, "PRAGMA user_version"), Is.EqualTo(new[] { "2" }));

        const string Columns = """
            SELECT own.name, part.name, part.type FROM sqlite_schema AS own LEFT JOIN pragma_table_info(own.name) AS part ORDER BY 1, cid
            """;
        StoreFile.Transact(At("new.db"), _ => 0);
        Assert.That(Rows(store, Columns), Is.EqualTo(Rows(At("new.db"), Columns)));
    }

    [Test]
    public void AWriteThatFails_LeavesVersion1AsItWas()
    {
        string store = CopyOf("store-1.db");
        byte[] before = File.ReadAllBytes(store);
        Tool.Run("store", "people", store, "--person", "anne", "--age", "41").IsRefused("'anne'", "ann");
        Assert.That(File.ReadAllBytes(store), Is.EqualTo(before));
    }

    [Test]
    public void Version2_KeepsItsPeopleReadingsAndChange()
    {
        string store = CopyOf("store-2.db");
        Assert.That(Tool.Run("store", "people", store).Succeeded().Out, Does.Match(@"ann +41 +female +12 +simulated"));
        Assert.That(
            Tool.Run("store", "sensor", store).Succeeded().Out,
            Does.Contain(Rows(store, "SELECT message FROM sensor_changes").Single())
        );
        Assert.That(NightStore.Recall(store, "ann")!.Templates, Is.Not.Empty);
    }
}
