using System.IO.Compression;
using Microsoft.Data.Sqlite;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Formats.Pod;
using SleepBench.Recordings.Storage;

namespace SleepBench.Tests.Recordings;

internal sealed class FreeSleepTests : WithScratch
{
    // 2026-07-19T22:00:00Z.
    private const string T = "1784498400";

    internal const string Schema = """
        CREATE TABLE vitals (id INTEGER PRIMARY KEY, side TEXT, timestamp INTEGER, heart_rate REAL, hrv REAL, breathing_rate REAL);
        CREATE TABLE sleep_records (id INTEGER PRIMARY KEY, side TEXT, entered_bed_at INTEGER, left_bed_at INTEGER, not_present_intervals TEXT);
        """;

    internal const string OneNight = $"""
        INSERT INTO sleep_records VALUES (1, 'left', {T}, {T} + 300, json_array(json_array({T} + 200, {T} + 260)));
        INSERT INTO vitals VALUES (1, 'left', {T} + 30, 60, 0, 14), (2, 'left', {T} + 90, 70, 0, NULL), (3, 'left', {T} + 285, 50, 40, 0);
        """;

    private readonly List<string> warnings = [];

    private SqliteConnection Connect(string sql)
    {
        var connection = new SqliteConnection($"Data Source={At("free-sleep.db")};Pooling=False");
        connection.Open();
        using var command = new SqliteCommand("PRAGMA synchronous = OFF;" + sql, connection);
        command.ExecuteNonQuery();
        return connection;
    }

    private string Create(string sql)
    {
        Connect(sql).Dispose();
        return At("free-sleep.db");
    }

    private IReadOnlyList<DeviceNight> Nights(string path, Side? side = null) =>
        FileFormats.TryOpen(path, new ReadOptions { Side = side, Warn = warnings.Add })!.Nights;

    [Test]
    public void ASleepRecord_IsANight_WhoseReadingsLieAtTheMiddleOfTheirWindows_AndGainAHalf()
    {
        const double none = double.NaN;
        var (recording, findings) = Nights(Create(Schema + OneNight))[^1];
        var body = findings.Body!;
        Assert.That(
            (recording.Name, recording.Side, recording.Clock.Format(0)),
            Is.EqualTo(("left-2026-07-19", Side.Left, "2026-07-19T22:00:00+00:00"))
        );
        Assert.That(body.Vitals!.Select(row => row.StartS), Is.EqualTo(Enumerable.Range(0, 10).Select(row => 30 * row)));

        // The heart rates' middles are at 16.5, 76.5 and 271.5 s, so the second row has 16.5 s of the first and 13.5 s of the second.
        Assert.That(
            body.Vitals!.Select(row => row.HeartRateBpm),
            Is.EqualTo(new[] { 60.5, 65, 70.5, 70.5, none, none, none, none, 50.5, 50.5 })
        );
        Assert.That(
            body.Vitals!.Take(7).Select(row => (row.BreathingRateBpm, row.SdnnMs)),
            Is.EqualTo(new[] { (14.5, none), (14.5, none), (none, none), (none, 40.5), (none, 40.5), (none, 40.5), (none, none) })
        );
        Assert.That(body.Events, Is.EqualTo(new[] { new BodyEvent(BodyEventType.BedExit, new Interval(200, 260), "") }));
        Assert.That(Enum.GetValues<BodyEventType>().Where(body.Reports), Is.EqualTo(new[] { BodyEventType.BedExit }));
        Assert.That(findings.Hypnogram, Is.Null);
        Assert.That(warnings, Is.Empty);
    }

    [Test]
    public void Sides_AndVitalsOutsideAnyRecord_HaveNightsOfTheirOwn()
    {
        string path = Create(
            $"""
            {Schema}
            INSERT INTO sleep_records VALUES (1, 'left', {T}, {T} + 60, '[]'), (2, 'left', {T} + 600, {T} + 660, '[[1');
            INSERT INTO sleep_records VALUES (3, 'right', 3, {T} + 9000, '[]');
            INSERT INTO vitals VALUES (1, 'right', {T} + 10, 55, 0, 0), (2, 'right', ({T} + 70) * 1000, 56, 0, 0), (3, 'right', '2026-07-20 03:00:00', 57, 0, 0);
            """
        );
        var nights = Nights(path);
        Assert.That(
            nights.Select(night => night.Recording.Name),
            Is.EqualTo(new[] { "right-2026-07-19-vitals", "left-2026-07-19", "left-2026-07-19-2", "right-2026-07-20-vitals" })
        );
        Assert.That(
            nights.Select(night => night.Findings.Body!.Reports(BodyEventType.BedExit)),
            Is.EqualTo(new[] { false, true, false, false })
        );
        Assert.That(warnings, Has.Count.EqualTo(2).And.Some.Contains("skipped 1 row").And.Some.Contains("exits of 1 sleep record"));
        Assert.That(
            Nights(path, Side.Right).SelectMany(night => night.Findings.Body!.Vitals!).Select(row => row.HeartRateBpm),
            Is.EqualTo(new[] { 55.5, 55.5, 55.95, 56.5, 57.5, 57.5 })
        );
    }

    [Test]
    public void AColumnWithFractions_WasNotRounded()
    {
        string path = Create(Schema + OneNight + "UPDATE vitals SET heart_rate = 50.25 WHERE id = 3");
        Assert.That(Nights(path)[^1].Findings.Body!.Vitals![0].HeartRateBpm, Is.EqualTo(60));
    }

    [Test]
    public void ASideWithNoRows_IsRefused() =>
        Assert.That(
            () => Nights(Create(Schema + OneNight), Side.Right),
            Throws.TypeOf<InputException>().With.Message.Contains("right side")
        );

    [Test]
    public void AWriteAheadLog_IsRead_AndNothingIsTouched()
    {
        using var live = Connect("PRAGMA journal_mode = WAL;" + Schema + OneNight);
        string[] files =
        [
            Write("copy/a.db", InputFile.Head(At("free-sleep.db"), 1 << 20)),
            Write("copy/a.db-wal", InputFile.Head(At("free-sleep.db-wal"), 1 << 20)),
        ];
        var before = files.Select(File.ReadAllBytes).ToList();
        Assert.That(Nights(files[0])[^1].Findings.Body!.Events, Has.Count.EqualTo(1));
        Assert.That(Directory.GetFiles(At("copy")).Order().Select(File.ReadAllBytes), Is.EqualTo(before));
        Assert.That(Nights(File.CreateSymbolicLink(At("link.db"), files[0]).FullName)[^1].Findings.Body!.Events, Has.Count.EqualTo(1));
    }

    [Test]
    public void AGzippedDatabase_ThatWasCutShort_KeepsItsFirstRows()
    {
        byte[] whole = File.ReadAllBytes(
            Create(
                $"{Schema} WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 999) INSERT INTO vitals SELECT i, "
                    + $"'left', {T} + 60 * i, 60, 0, 0 FROM n"
            )
        );
        using (var gzip = new GZipStream(File.Create(At("cut.gz")), CompressionLevel.Fastest))
        {
            gzip.Write(whole.AsSpan(..^4096));
        }

        Assert.That(Nights(At("cut.gz")).Single().Findings.Body!.Vitals, Has.Count.InRange(1400, 1998));
        Assert.That(warnings.Single(), Does.Contain("vitals is damaged"));
    }

    [TestCase("CREATE TABLE data (dataTimestamp, axis1)")]
    [TestCase(
        "CREATE VIEW vitals AS WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i FROM n) SELECT i side, i timestamp, i heart_rate FROM n"
    )]
    public void OtherDatabases_AreLeftToOtherReaders(string sql) =>
        Assert.That(FreeSleepDatabase.TryOpen(Create(sql), "SQLite format 3\0"u8, new ReadOptions()), Is.Null);
}
