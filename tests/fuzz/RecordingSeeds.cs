using System.IO.Compression;
using System.Text;
using Microsoft.Data.Sqlite;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Formats.Journal;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;
using SleepBench.Scenarios.Files;
using SleepBench.Tests.Recordings;
using SleepBench.Tests.Recordings.Wrist;

namespace SleepBench.Tests.Fuzzing;

/// <summary>A seed for each format of recording. Each is described, scored against itself, and given to its detectors.</summary>
internal static class RecordingSeeds
{
    private const string Sqlite = "PRAGMA page_size = 512; PRAGMA synchronous = OFF;";
    private static readonly string[] Detectors = ["hdcza", "cole-kripke", "wrist", "oximetry", "heart", "bed"];
    private static readonly ReadOptions Options = new();

    public static IEnumerable<FuzzSeed> All =>
        [
            .. Directory
                .GetFiles(Path.Combine(Need.Root, "tests/fuzz/seeds/recordings"))
                .Order(StringComparer.Ordinal)
                .Select(file => new FuzzSeed("recordings/" + Path.GetFileName(file), Use)),
            new("bids/task-a_events.json", Beside("sub-01_task-a_events.tsv")),
            new("bids/sub-01_scans.tsv", Beside("sub-01_task-a_events.tsv")),
            new("wfdb/r.hea", Use) { Make = Wfdb },
            new("wfdb/r.atr", Use) { Make = Wfdb },
            new("wfdb/r.dat", Use) { Make = Wfdb },
            new("wfdb/joined.hea", Use) { Make = Wfdb },
            Made("a.edf", () => Edf.Bytes()),
            Made("a.bdf", () => (Edf with { IsBdf = true }).Bytes()),
            Made("a.hyp", () => new EdfBytes { RecordS = 120, Signals = [("Hypnogram", 4, i => 10 * (i % 5))] }.Bytes()),
            Made("0000000A.RAW", () => PodBytes.Join(PodRecords.Select(record => PodBytes.Envelope(record)))),
            Made("records.cbor", () => PodBytes.Join(PodRecords)),
            Made("whole.gt3x", () => Gt3x(Gt3xLog)),
            Made("log.gt3x", () => Gt3xLog) with { Pack = Gt3x },
            Made("info.gt3x", () => [.. "Sample Rate: 1\nAcceleration Scale: 256\nLast Sample Time: 637043425000000000"u8]) with
            {
                Pack = info => RawFiles.Gt3x("activity.bin", [.. Enumerable.Repeat<byte>(0x10, 90)], Encoding.UTF8.GetString(info)),
            },
            Made("a.cwa", () => RawFiles.Cwa(8, 0x32, 80, RawFiles.Shorts(Enumerable.Repeat(150, 240)))) with { Pack = WithCwaChecksums },
            Made("geneactiv.bin", () => Encoding.UTF8.GetBytes(RawFiles.GeneActiv(0, 3))),
            Made("whole.xlsx", () => WorkbookTests.Xlsx(Sheet)),
            Made("sheet.xlsx", () => Encoding.UTF8.GetBytes(Sheet)) with { Pack = xml => WorkbookTests.Xlsx(Encoding.UTF8.GetString(xml)) },
            Made("a.xls", () => WorkbookTests.Xls(["start_s", "stage"], ["0", "W"])),
            Made("stages.csv.gz", () => Gzip([.. "start_s,stage\n0,W\n30,N2\n"u8])),
            Made("export.zip", () => RawFiles.Gt3x("sleep.json", [.. """{"bedtime_start":1772488800,"hypnogram_5min":"421"}"""u8], "")),
            Made("body.journal", () => JournalChunk) with { Pack = Journal },
            Database(
                "a.agd",
                """
                CREATE TABLE settings (settingName, settingValue); INSERT INTO settings VALUES ('epochlength', '60');
                CREATE TABLE data (dataTimestamp INTEGER, axis1 REAL);
                WITH RECURSIVE n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n LIMIT 60)
                INSERT INTO data SELECT 634763912400000000 + i * 600000000, i FROM n;
                """
            ),
            Database("free-sleep.db", FreeSleepTests.Schema + FreeSleepTests.OneNight),
            new("signals.journal", Use) { From = "stored/journal-1", Cost = 3 },
            new("wrist.parquet", Use) { From = "stored/signals-1" },
            new("recording.json", Beside("")) { From = "stored/signals-1/truth", Cost = 2 },
            new("in-bed.csv", Beside("")) { From = "stored/signals-1/truth", Cost = 2 },
        ];

    private static string Sheet => WorkbookTests.Sheet("Time|Stage\nd46096|N2\nd46096.00034722222|REM");

    private static EdfBytes Edf =>
        new()
        {
            Reserved = "EDF+D",
            Signals = [("ECG", 100, i => i % 70 == 0 ? 900 : 0), ("Thorax", 10, i => i), ("SpO2", 1, _ => 950)],
            Notes = [["+0||;+0~30|Sleep stage W|;", "+1||;+1~12|Apnea|;", "+40||;+30~30|Sleep stage 2|;"]],
        };

    private static IEnumerable<byte[]> PodRecords =>
        Enumerable
            .Range(0, 3)
            .SelectMany(i => new[] { PodBytes.Piezo(PodBytes.Start + i, i, 50), PodBytes.CapSense(PodBytes.Start + i, i) });

    private static byte[] Gt3xLog =>
        [.. Enumerable.Range(0, 30).SelectMany(second => RawFiles.Record(0x1A, (uint)second, RawFiles.Shorts(second, 0, 256)))];

    // Two samples of channel 0, from sample 3.
    private static byte[] JournalChunk => [0, 0, .. BitConverter.GetBytes(3L), .. BitConverter.GetBytes(2), 1, .. new byte[8]];

    public static void Score(Findings reference, Findings predicted)
    {
        RecordingScore[] scores = [new(new Exam("a", "a", WallClock.Unknown, reference), predicted)];
        foreach (var metric in MetricCatalog.All.Where(metric => metric.Cohort is null))
        {
            metric.Measure(scores);
        }
    }

    private static FuzzSeed Made(string name, Func<byte[]> bytes) => new(name, Use) { Make = _ => bytes() };

    private static Action<string> Beside(string name) => path => Use(Path.Combine(Path.GetDirectoryName(path)!, name));

    // Few files serve every use, so only the description is bound to succeed on a sound one.
    private static void Use(string path)
    {
        static void Try(Action use)
        {
            try
            {
                use();
            }
            catch (InputException)
            {
                // A refusal is an answer.
            }
        }

        var summary = FileSummary.Of(path, Options);
        Try(() =>
        {
            var (reference, device) = (new FindingsFiles(path, Options, isReference: true), new FindingsFiles(path, Options, false));
            foreach (string name in reference.Names.Take(2))
            {
                var anchor = reference.AnchorOf(name);
                Score(reference.For(name, anchor, StepNumbers.FromZero), device.For(name, anchor, StepNumbers.FromZero));
            }
        });
        foreach (string detector in summary.Channels.Count > 0 || summary.Format is "beats" or "intervals" or "wfdb" ? Detectors : [])
        {
            Try(() => SignalFiles.Read(path, Options, DetectorOptions.Parse(detector, []).Use).First().Detect(detector));
        }
    }

    private static FuzzSeed Database(string name, string sql) =>
        new(name, Use)
        {
            Make = path =>
            {
                using (var connection = new SqliteConnection($"Data Source={path};Pooling=false"))
                {
                    connection.Open();
                    using var command = new SqliteCommand(Sqlite + sql, connection);
                    command.ExecuteNonQuery();
                }

                return File.ReadAllBytes(path);
            },
        };

    // Two beats, a skip of 70,000 ticks, and a beat with a note.
    private static byte[] Wfdb(string path)
    {
        string record = Path.Combine(Path.GetDirectoryName(path)!, "r");
        File.WriteAllBytes(record + ".dat", [.. Enumerable.Range(0, 903).Select(i => (byte)(i * i))]);
        File.WriteAllBytes(record + ".atr", RawFiles.Shorts(1024 + 50, 1024 + 90, 59 << 10, 1, 4464, 1024, (63 << 10) + 2, 0x4E28, 0));
        return File.ReadAllBytes(path);
    }

    private static byte[] Gt3x(byte[] log) => RawFiles.Gt3x("log.bin", log, "Sample Rate: 1\r\nSerial Number: TAS1");

    private static byte[] WithCwaChecksums(byte[] file) =>
        [
            .. file.Chunk(512)
                .SelectMany(block =>
                    block is [(byte)'A', (byte)'X', ..] && block.Length == 512
                        ? [.. block[..510], .. RawFiles.Shorts(-block[..510].Chunk(2).Sum(pair => pair[0] + (pair[1] << 8)))]
                        : block
                ),
        ];

    private static byte[] Journal(byte[] chunks) =>
        [
            .. JournalRecords.Signature,
            .. BitConverter.GetBytes(JournalRecords.Version),
            .. JournalRecords.Frame(
                """
                {"name": "a", "start": "2026-03-02T22:30:00+01:00", "side": null,
                 "channels": [{"sensor": "piezo", "name": "left", "rate_hz": 1000, "unit": "counts"}]}
                """u8,
                []
            ),
            .. JournalRecords.Frame([], chunks),
        ];

    private static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }
}
