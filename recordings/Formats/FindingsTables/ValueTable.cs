using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>Reads two columns of measurements. With no column of subjects, each row is a subject of its own.</summary>
internal static class ValueTable
{
    private const double LargestValue = 1e100;

    public static List<ValuePair> Read(string path, string reference, string predicted, string? subject, ReadOptions options) =>
        Rows(path, reference, predicted, subject, options, areIndices: false)
            .ConvertAll(row => new ValuePair(row.Subject, row.Reference, row.Predicted!.Value));

    /// <summary>The same for events an hour. A night with no prediction is kept, as one with no result.</summary>
    public static List<(string Subject, double Reference, double? Predicted)> ReadIndices(
        string path,
        string reference,
        string predicted,
        string? subject,
        ReadOptions options
    ) => Rows(path, reference, predicted, subject, options, areIndices: true);

    private static List<(string Subject, double Reference, double? Predicted)> Rows(
        string path,
        string reference,
        string predicted,
        string? subject,
        ReadOptions options,
        bool areIndices
    )
    {
        using var table = Table.OpenWithColumns(path, options, reference, predicted);
        int referenceColumn = table.Header.Require(reference);
        int predictedColumn = table.Header.Require(predicted);
        int subjectColumn = subject is null
            ? table.Header.Find([.. Table.SubjectColumns, .. Table.RecordingColumns])
            : table.Header.Require(subject);
        if (areIndices && referenceColumn == predictedColumn)
        {
            throw new InputException(path, "found one column for both sides, which could only agree");
        }

        if (areIndices && subjectColumn == Header.Absent)
        {
            table.Warn("found no column of people, so each row counts as another person. If some have several, name it with --subject");
        }

        double? Value(int column) =>
            areIndices ? IndexTable.PerHour(table, column)
            : table.Number(column) is var value && Math.Abs(value ?? 0) < LargestValue ? value
            : throw table.Error(column, "a number under 1e100");
        List<(string Subject, double Reference, double? Predicted)> rows = [];
        int incomplete = 0;
        while (table.Read())
        {
            if ((Value(referenceColumn), Value(predictedColumn)) is ({ } truth, var call) && (areIndices || call is not null))
            {
                string name = subjectColumn == Header.Absent ? Invariant($"{table.Line}") : table.Text(subjectColumn);
                rows.Add(areIndices && name.Length == 0 ? throw table.Error(subjectColumn, "the person") : (name, truth, call));
            }
            else
            {
                incomplete++;
            }
        }

        if (incomplete > 0)
        {
            string lack = areIndices ? "no reference" : "a value missing on either side";
            table.Warn($"left out {Words.Count(incomplete, "row")} with {lack}");
        }

        if (rows.Count(row => row.Predicted is null) is var empty and > 0)
        {
            table.Warn($"found {Words.Count(empty, "night")} with no result. A person is screened on their other nights, if there are any");
        }

        return rows.Exists(row => row.Predicted is not null)
            ? rows
            : throw new InputException(path, $"found no row with both {Words.Quote(reference)} and {Words.Quote(predicted)}");
    }
}
