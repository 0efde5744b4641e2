using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Tables;

namespace SleepBench.Recordings.Formats;

/// <summary>A row of Kaggle's events or submission table. The series is empty when the table has no such column.</summary>
internal readonly record struct EventRow(string Series, string Type, double Step, double Score, long Line = 0);

/// <summary>Events in steps, as Kaggle's labels and submissions give them.</summary>
/// <param name="Path">The file.</param>
/// <param name="Rows">The rows that are complete.</param>
/// <param name="Series">Every series that the file names, with or without complete rows.</param>
/// <param name="IncompleteRows">Rows with an empty cell, which is how Kaggle marks an unlabelled night.</param>
/// <param name="HasScores">Whether there is a score column; without one every score is 1.</param>
internal sealed record EventTable(string Path, IReadOnlyList<EventRow> Rows, IReadOnlyList<string> Series, int IncompleteRows, bool HasScores)
{
    public const string Onset = "onset", Wakeup = "wakeup";

    private static readonly string[] TypeColumns = ["event", "event_type", "type"];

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
            path = FileNames.Find(path, FindingsWriter.SubmissionFile) ?? throw new InputException(path, $"found a folder with no {FindingsWriter.SubmissionFile}");
        }

        using var table = Table.Open(path, options, IsHeader, "the columns series_id, step, event and, for predictions, score");
        int seriesColumn = table.Header.Find(Table.RecordingColumns), stepColumn = table.Header.Find("step"), typeColumn = table.Header.Find(TypeColumns);
        int scoreColumn = withScores ? table.Header.Find("score", "confidence") : Header.Absent;
        List<EventRow> rows = [];
        List<string> names = [];
        int incomplete = 0;
        while (table.Read())
        {
            string series = table.Text(seriesColumn), type = table.Text(typeColumn);
            bool named = series.Length > 0 || seriesColumn == Header.Absent;
            if (named)
            {
                names.Add(series);
            }

            if (table.Number(stepColumn, usuallyWhole: true) is not { } step || (scoreColumn == Header.Absent ? 1 : table.Number(scoreColumn)) is not { } score)
            {
                incomplete++;
            }
            else if (named && !Numbers.IsMissing(type))
            {
                rows.Add(new EventRow(series, Words.Key(type), Math.Abs(step) <= 1e12 ? step : throw table.Error(stepColumn, "a step under 10^12"), score, table.Line));
            }
            else
            {
                // Dropping a true event that has a time would raise the score.
                incomplete += withScores ? 1 : throw table.Error(named ? typeColumn : seriesColumn, "a value, since this row has a step");
            }
        }

        return new EventTable(path, rows, [.. names.Distinct()], incomplete, scoreColumn != Header.Absent);
    }

    private static bool IsHeader(Header header) => header.Has("step") && header.Has(TypeColumns);
}
