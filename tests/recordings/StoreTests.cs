using System.Text.RegularExpressions;
using Microsoft.Data.Sqlite;
using SleepBench.Recordings.Storage;
using SleepBench.Tests.Engine;

namespace SleepBench.Tests.Recordings;

internal sealed class StoreTests : WithScratch
{
    private const string Person = "Robert'); DROP TABLE vitals;--";

    private string Store => At("nights; x.db");

    /// <summary>Twelve minutes of a steady heart with one apnea, in a folder that may say when it began.</summary>
    private string Night(string folder, double heartBpm, string? start = null)
    {
        if (start is not null)
        {
            Write($"{folder}/recording.json", $$"""{ "start": "{{start}}", "side": "left" }""");
        }

        var bed = new SyntheticBed
        {
            RateHz = 50,
            DurationS = 720,
            HeartBpm = heartBpm,
            Wave = Wave.Double,
            Depth = timeS => timeS is > 400 and < 420 ? 0 : 4,
        };
        return Write(
            $"{folder}/piezo.csv",
            "time_s,piezo\n" + string.Concat(bed.Samples().Select((sample, i) => Invariant($"{i / 50.0},{sample}\n")))
        );
    }

    private string[] Arguments(string night, params string[] more) =>
        ["detect", night, "--detector", "bed", "--out", At("found"), "--store", Store, "--person", Person, .. more];

    private string[] Query(string sql, string? path = null) =>
        StoreFile.Transact(path ?? Store, store =>
            store.Rows(sql).Select(row => string.Join('|', row.Select(cell => Invariant($"{cell}")))).ToArray()
        );

    [Test]
    [Category("Slow")]
    public void ANightStoredTwice_IsThereOnce([Values(null, "2026-03-02T23:30:00+01:00")] string? start)
    {
        Tool.Run(Arguments(Night("a", 50, start))).Succeeded();
        Assert.That(Tool.Run(Arguments(Night("copy", 50, start), "--recall")).Succeeded().Out, Does.Contain("in place of 1 earlier"));
        Assert.That(Query("SELECT name, count(*) FROM people JOIN sessions ON person_id = people.id"), Is.EqualTo(new[] { Person + "|1" }));
        Assert.That(Query("SELECT count(*), round(avg(heart_rate)), min(timestamp) FROM vitals"), Is.EqualTo(new[] { $"24|50|{start}" }));
        Assert.That(Query("SELECT type, confidence, arousal_type FROM apnea_events"), Is.EqualTo(new[] { "apnea|low|none" }));
        Assert.That(Query("SELECT date, in_bed_min, snore_count FROM sleep_summary"), Is.EqualTo(new[] { $"{start?[..10]}|12|" }));
    }

    [Test]
    [Category("Slow")]
    public void OtherNights_AreKept_AndAnOverlappingOneIsReplaced()
    {
        Tool.Run(Arguments(Night("a", 50))).Succeeded();
        Tool.Run(Arguments(Night("b", 60))).Succeeded();
        Tool.Run(Arguments(Night("c", 70, "2026-03-02T23:30:00Z"))).Succeeded();
        Tool.Run(Arguments(Night("d", 80, "2026-03-03T00:35:00+01:00"))).Succeeded();
        Assert.That(Query("SELECT round(avg(heart_rate)) FROM vitals GROUP BY session_id"), Is.EqualTo(new[] { "50", "60", "80" }));
        Assert.That(
            () => Query("DELETE FROM sleep_summary; INSERT INTO vitals (session_id, epoch_index, start_s) VALUES (99, 0, 0) RETURNING 1"),
            Throws.TypeOf<InputException>().With.Message.Contain("FOREIGN KEY")
        );
        Assert.That(Query("SELECT count(*) FROM sleep_summary"), Is.EqualTo(new[] { "3" }));
    }

    [Test]
    public void TheDocumentedQuery_Runs()
    {
        Tool.Run(Arguments(Night("a", 50))).Succeeded();
        string sql = Regex.Match(File.ReadAllText(Path.Combine(Need.Root, "docs/store.md")), "(?s)```sql\n(.*?)```").Groups[1].Value;
        Assert.That(Query(sql), Has.One.Items.And.All.StartWith(Person + "|deep|50|"));
    }

    [Test]
    public void ANewerStore_OrAnothersFile_IsRefusedUntouched([Values("newer", "other", "text")] string kind)
    {
        string night = Night("a", 50);
        if (kind == "newer")
        {
            Query("PRAGMA user_version = 3");
        }
        else if (kind == "other")
        {
            Query("PRAGMA application_id = 0");
        }
        else
        {
            File.WriteAllText(Store, "my notes");
        }

        byte[] before = File.ReadAllBytes(Store);
        Tool.Run(Arguments(night)).IsRefused(kind == "newer" ? "a newer SleepBench" : "not a SleepBench store");
        Assert.That(File.ReadAllBytes(Store), Is.EqualTo(before));
        Assert.That(Directory.Exists(At("found")), Is.False);
    }

    [Test]
    [Category("Slow")]
    public void AProcessKilledWhileWriting_LeavesEarlierNightsWhole()
    {
        Tool.Run(Arguments(Night("a", 50, "2026-03-02T23:30:00Z"))).Succeeded();

        // A reader keeps the writer from committing, so the kill comes after it has deleted the night that it is replacing.
        using (var reader = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = Store, Pooling = false }.ToString()))
        {
            reader.Open();
            using var command = new SqliteCommand("BEGIN; SELECT count(*) FROM vitals", reader);
            command.ExecuteScalar();
            var outcome = Tool.Wait(Tool.Process(Arguments(Night("b", 70, "2026-03-02T23:30:00Z"))), process =>
            {
                Assert.That(
                    SpinWait.SpinUntil(() => File.Exists(Store + "-journal") || process.HasExited, TimeSpan.FromMinutes(2))
                        && !process.HasExited
                );
                process.Kill();
            });
            Assert.That(outcome.Exit, Is.Not.Zero);
        }

        Assert.That(Query("SELECT count(*), round(avg(heart_rate)) FROM vitals"), Is.EqualTo(new[] { "24|50" }));
    }

    [Test]
    public void AFileHalfOverwritten_IsRolledBackByItsJournal([Values] bool isFirstWrite)
    {
        if (!isFirstWrite)
        {
            Tool.Run(Arguments(Night("a", 50))).Succeeded();
        }

        // With a tiny cache the changes spill into the file, and a copy taken now is what a crash would leave.
        StoreFile.Transact(Store, store =>
        {
            store.Run(
                "PRAGMA cache_size = 1; DELETE FROM people; WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n LIMIT 20000) "
                    + "INSERT INTO people (name) SELECT 'p' || i FROM n"
            );
            File.Copy(Store, At("crashed.db"));
            File.Copy(Store + "-journal", At("crashed.db-journal"));
            return 0;
        });
        Assert.That(new FileInfo(At("crashed.db")).Length, Is.GreaterThan(300_000));
        Assert.That(Query("SELECT count(*) FROM vitals", At("crashed.db")), Is.EqualTo(new[] { isFirstWrite ? "0" : "24" }));
        Assert.That(Query("PRAGMA integrity_check", At("crashed.db")), Is.EqualTo(new[] { "ok" }));
    }

    [Test]
    public void ANightWithNoName_NeedsAPerson() => Tool.Run(Arguments(Night("a", 50))[..^2]).IsRefused("--person");
}
