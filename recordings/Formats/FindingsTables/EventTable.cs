using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>A row of Kaggle's events or submission table. The series is empty when the table has no such column.</summary>
internal readonly record struct EventRow(string Series, string Type, double Step, double Score, long Line = 0);

/// <summary>Events in steps, as Kaggle's labels and submissions give them.</summary>
/// <param name="Path">The file.</param>
/// <param name="Rows">The rows that are complete.</param>
/// <param name="Series">Every series that the file names, with or without complete rows.</param>
/// <param name="IncompleteRows">Rows with an empty cell, which is how Kaggle marks an unlabelled night.</param>
/// <param name="HasScores">Whether there is a score column; without one every score is 1.</param>
internal sealed record EventTable(
    string Path,
    IReadOnlyList<EventRow> Rows,
    IReadOnlyList<string> Series,
    int IncompleteRows,
    bool HasScores
)
{
    public const string Onset = "onset";
    public const string Wakeup = "wakeup";

    private static readonly string[] TypeColumns = ["event", "event_type", "type"];

    /// <summary>For each series that has one, the start in the <c>recording.json</c> beside the table.</summary>
    public Dictionary<string, WallClock> Starts { get; init; } = [];

    /// <summary>For each series with timestamps, the clock at step 0 that its first one implies.</summary>
    public Dictionary<string, WallClock> Origins { get; init; } = [];

    /// <summary>Events pair by step, so steps that are known to count from different moments cannot be compared.</summary>
    public void RefuseTwoOrigins(WallClock? own, WallClock? other)
    {
        if (own is not null && other is { Kind: not ClockKind.Elapsed } && Math.Abs(StagePairing.SecondsBetween(other, own)) > 60)
        {
            throw new InputException(
                Path,
                $"these steps count from {own.Format(0)}, but the other side's from {other.Format(0)}; expected one origin"
            );
        }
    }

    public static bool Recognises(string path, ReadOptions options)
    {
        using var table = Table.TryOpen(path, options, IsHeader);
        return table is not null;
    }

    /// <param name="path">A file, or a findings folder.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="withScores">False for truth, whose scores mean nothing and must not decide whether a row counts.</param>
    public static EventTable Read(string path, ReadOptions options, bool withScores)
    {
        if (Directory.Exists(path))
        {
            path = FileNames.Find(path, FindingsWriter.SubmissionFile)
                ?? throw new InputException(path, $"found a folder with no {FindingsWriter.SubmissionFile}");
        }

        using var table = Table.Open(path, options, IsHeader, "the columns series_id, step, event and, for predictions, score");
        int seriesColumn = table.Header.Find(Table.RecordingColumns);
        int stepColumn = table.Header.Find("step");
        int typeColumn = table.Header.Find(TypeColumns);
        int scoreColumn = withScores ? table.Header.Find("score", "confidence") : Header.Absent;
        List<EventRow> rows = [];
        List<string> names = [];
        Dictionary<string, WallClock> origins = [];
        int incomplete = 0;
        int timeColumn = table.Header.Find("timestamp");
        while (table.Read())
        {
            string series = table.Text(seriesColumn);
            string type = table.Text(typeColumn);
            bool named = series.Length > 0 || seriesColumn == Header.Absent;
            if (named)
            {
                names.Add(series);
            }

            if (
                table.Number(stepColumn, usuallyWhole: true) is not { } step
                || (scoreColumn == Header.Absent ? 1 : table.Number(scoreColumn)) is not { } score
            )
            {
                incomplete++;
            }
            else if (named && !Numbers.IsMissing(type))
            {
                rows.Add(
                    new EventRow(
                        series,
                        Words.Key(type),
                        Math.Abs(step) <= 1e12 ? step : throw table.Error(stepColumn, "a step under 10^12"),
                        score,
                        table.Line
                    )
                );
                if (
                    !origins.ContainsKey(series)
                    && Math.Abs(step) < 1e8
                    && !Timestamp.NeedsOrder(table.Text(timeColumn))
                    && Timestamp.Parse(table.Text(timeColumn), null) is { HasDate: true } stamp
                )
                {
                    origins[series] = (stamp with { Local = stamp.Local.AddSeconds(-step * StepNumbers.KaggleStepS) }).ToClock();
                }
            }
            else
            {
                // Dropping a true event that has a time would raise the score.
                incomplete += withScores ? 1 : throw table.Error(named ? typeColumn : seriesColumn, "a value, since this row has a step");
            }
        }

        var manifest = FolderManifest.Describing(path);
        List<string> allSeries = [.. names.Distinct()];
        return new EventTable(path, rows, allSeries, incomplete, scoreColumn != Header.Absent)
        {
            Origins = origins,
            Starts = allSeries
                .Select(name => (name, Clock: manifest?.ClockOf(name, path, table.Warn)))
                .Where(start => start.Clock is not null)
                .ToDictionary(start => start.name, start => start.Clock!),
        };
    }

    private static bool IsHeader(Header header) => header.Has("step") && header.Has(TypeColumns);
}
