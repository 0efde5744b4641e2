using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Comparing;

namespace SleepBench.Reports.History;

/// <summary>
/// Runs in SQLite, each under the label of a build. The whole of <c>results.json</c> is kept, and its means are laid out for queries.
/// </summary>
internal static class HistoryStore
{
    public static StoreKind Kind { get; } = new("history", 0x536C4869, 1, () => """
                CREATE TABLE runs (
                  id INTEGER PRIMARY KEY, label TEXT NOT NULL, scenarios TEXT NOT NULL, version TEXT NOT NULL,
                  verdict TEXT NOT NULL, results TEXT NOT NULL, UNIQUE (label, scenarios)
                );
                CREATE TABLE metrics (
                  run_id INTEGER NOT NULL REFERENCES runs (id) ON DELETE CASCADE,
                  scenario TEXT NOT NULL, seed INTEGER NOT NULL, evidence TEXT NOT NULL,
                  detector TEXT NOT NULL, metric TEXT NOT NULL, mean REAL, lower_bound REAL, upper_bound REAL,
                  PRIMARY KEY (run_id, scenario, detector, metric)
                );
                """);

    /// <summary>The same label and scenarios take the earlier run's place.</summary>
    public static void Add(string path, string label, string results)
    {
        var run = StoredRun.Parse(results, "the run");
        const string Upsert = """
            INSERT INTO runs VALUES (NULL, $0, $1, $2, $3, $4)
            ON CONFLICT DO UPDATE SET version = $2, verdict = $3, results = $4 RETURNING id
            """;
        StoreFile.Transact(
            path,
            store =>
            {
                object id = store.Rows(
                    Upsert,
                    label,
                    string.Join('\n', run.Scenarios.Select(scenario => scenario.Name)),
                    run.Version,
                    run.Verdict,
                    results
                )[0][0]!;
                store.Run("DELETE FROM metrics WHERE run_id = $0", id);
                foreach (
                    var (scenario, detector, name, summary) in run.Scenarios.SelectMany(scenario =>
                        scenario.Detectors.SelectMany(detector =>
                            detector.Metrics.Select(metric => (scenario, detector, metric.Key, metric.Value))
                        )
                    )
                )
                {
                    store.Insert(
                        "metrics",
                        id,
                        scenario.Name,
                        scenario.Seed,
                        scenario.Evidence,
                        detector.Name,
                        name,
                        summary.Mean,
                        summary.LowerBound,
                        summary.UpperBound
                    );
                }

                return id;
            },
            Kind,
            afterBusy: "'sleepbench history --add' can store the run later"
        );
    }

    /// <summary>Adds a run that has just ended. If it failed, that is the news, and trouble with the history must not hide it.</summary>
    public static void AddFinished(string path, string label, RunResult run, Action<string> warn)
    {
        try
        {
            Add(path, label, StoredRun.TextOf(run));
        }
        catch (Exception error)
            when (error is InputException or IOException or UnauthorizedAccessException && run.Verdict is Verdict.Failed or Verdict.Error)
        {
            warn($"the run is not in the history: {error.Message}");
        }
    }

    /// <summary>Each build in the order in which it was first stored, with its runs as one.</summary>
    public static List<(string Label, StoredRun Run)> Read(string path) =>
        [
            .. (
                File.Exists(path)
                    ? StoreFile.Read(path, store => store.Rows("SELECT label, results FROM runs ORDER BY id"), Kind)
                    : throw new InputException($"no such file: {Words.Quote(path)}")
            )
                .GroupBy(row => (string)row[0]!, row => StoredRun.Parse((string)row[1]!, path))
                .Select(runs =>
                    (
                        runs.Key,
                        runs.Last() with
                        {
                            Verdict = runs.Select(run => run.Verdict).Worst(),
                            Scenarios =
                            [
                                .. runs.SelectMany(run => run.Scenarios).GroupBy(scenario => scenario.Name).Select(same => same.Last()),
                            ],
                        }
                    )
                ),
        ];
}
