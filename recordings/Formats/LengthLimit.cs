namespace SleepBench.Recordings.Formats;

/// <summary>A row that states its own length is scored and drawn epoch by epoch, so a few rows could stand for years.</summary>
internal static class LengthLimit
{
    private const double DayS = 86_400;
    private const double FreeDays = 31;

    /// <summary>Null if rows that last so long in all are within the limit.</summary>
    public static string? Problem(long rows, double lengthS) =>
        lengthS > (FreeDays + rows) * DayS
            ? Invariant($"found {lengthS / DayS:N0} days in {Settings.Words.Count(rows, "row")}, expected at most {FreeDays} days, and ")
                + "one more for each row. Are the lengths in seconds?"
            : null;

    public static void Check(string path, IReadOnlyCollection<double> lengthsS)
    {
        if (Problem(lengthsS.Count, lengthsS.Sum()) is { } problem)
        {
            throw new InputException(path, problem);
        }
    }
}
