using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>Reads two columns of measurements. With no column of subjects, each row is a subject of its own.</summary>
internal static class ValueTable
{
    private const double LargestValue = 1e100;

    public static List<ValuePair> Read(string path, string reference, string predicted, string? subject, ReadOptions options)
    {
        using var table = Table.OpenWithColumns(path, options, reference, predicted);
        int referenceColumn = table.Header.Require(reference);
        int predictedColumn = table.Header.Require(predicted);
        int subjectColumn = subject is null
            ? table.Header.Find([.. Table.SubjectColumns, .. Table.RecordingColumns])
            : table.Header.Require(subject);
        double? Value(int column) =>
            table.Number(column) is var value && Math.Abs(value ?? 0) < LargestValue
                ? value
                : throw table.Error(column, "a number under 1e100");
        List<ValuePair> pairs = [];
        int incomplete = 0;
        while (table.Read())
        {
            if ((Value(referenceColumn), Value(predictedColumn)) is ({ } truth, { } call))
            {
                pairs.Add(
                    new ValuePair(subjectColumn == Header.Absent ? Invariant($"{table.Line}") : table.Text(subjectColumn), truth, call)
                );
            }
            else
            {
                incomplete++;
            }
        }

        if (incomplete > 0)
        {
            table.Warn($"left out {Words.Count(incomplete, "row")} with a value missing on either side");
        }

        return pairs.Count > 0
            ? pairs
            : throw new InputException(path, $"found no row with both {Words.Quote(reference)} and {Words.Quote(predicted)}");
    }
}
