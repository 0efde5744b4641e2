using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>The missing intervals in a list of them. Nothing says how long they were, so the beats after them lose their place.</summary>
internal sealed class IntervalGaps(Table table)
{
    private const int MostNamed = 5;

    private readonly List<(long First, long Last)> gaps = [];
    private long firstLine;
    private long lastLine;
    private bool isInAGap;
    private long count;

    /// <summary>Passes on the current row's interval. In a table of one column, an empty line is a missing interval too.</summary>
    public double? Note(double? intervalS)
    {
        if (intervalS is not null && lastLine > 0 && table.Line > lastLine + 1 && (isInAGap || table.Header.Names.Count == 1))
        {
            count += table.Line - lastLine - 1;
            gaps.Add((lastLine + 1, table.Line - 1));
        }
        else if (intervalS is not null && lastLine == 0 && isInAGap)
        {
            count += table.Line - firstLine;
            gaps.Add((firstLine, table.Line - 1));
        }

        firstLine = firstLine == 0 ? table.Line : firstLine;
        (lastLine, isInAGap) = intervalS is null ? (lastLine, true) : (table.Line, false);
        return intervalS;
    }

    public void Warn(string consequence)
    {
        if (gaps.Count > 0)
        {
            var places = gaps.Take(MostNamed)
                .Select(gap => Invariant($"{gap.First}") + (gap.Last > gap.First ? Invariant($" to {gap.Last}") : ""));
            table.Warn(
                $"found {Words.Count(gaps.Count, "gap")} with {Words.Count(count, "missing interval")}, on line {string.Join(", ", places)}"
                    + $"{(gaps.Count > MostNamed ? " and more" : "")}. {consequence}"
            );
        }
    }
}
