using System.Text;

namespace SleepBench.Recordings.Formats;

/// <summary>What the readers of scorings share.</summary>
internal static class ScoringText
{
    private const double DayS = 86_400;

    // Longer bouts stay whole, since a few of them would become millions of epochs.
    private const double LongestInEpochsS = 7 * DayS;

    // An event may begin a little before the stated start.
    private const double EarliestS = -3600;

    // Rows may be out of order within a night, so only a step back of most of a day is a new day.
    private const double LongestStepBackS = 20 * 3600;

    /// <summary>The ASCII in a file's first bytes, whatever its encoding.</summary>
    public static string Of(ReadOnlySpan<byte> head) => Encoding.ASCII.GetString(head).Replace("\0", "", StringComparison.Ordinal);

    public static OpenedFile Opened(string format, string name, WallClock clock, List<Annotation> notes, string path) =>
        notes.Count == 0
            ? throw new InputException(path, "found a header but no rows")
            : new OpenedFile(format, name, clock)
            {
                Annotations = [.. notes.OrderBy(note => note.StartS)],
                DurationS = notes.Max(note => note.StartS + note.DurationS),
            };

    /// <summary>The seconds from a start to a time of day, in a list whose last row was at <paramref name="previousS"/>.</summary>
    public static double SecondsSince(TimeSpan start, TimeSpan time, double previousS)
    {
        double sinceS = (((time - start).TotalSeconds - EarliestS + DayS) % DayS) + EarliestS;
        return Math.Round(sinceS + (DayS * Math.Max(0, Math.Ceiling((previousS - LongestStepBackS - sinceS) / DayS))), 3);
    }

    /// <summary>A bout cut into epochs, so that their length is not mistaken. The last may be short.</summary>
    public static IEnumerable<Annotation> InEpochs(Annotation bout, double epochS) =>
        Enumerable
            .Range(0, (int)Math.Ceiling((bout.DurationS / epochS) - 1e-6))
            .Select(epoch =>
                bout with
                {
                    StartS = bout.StartS + (epoch * epochS),
                    DurationS = Math.Min(epochS, bout.DurationS - (epoch * epochS)),
                }
            );

    /// <summary>Bouts as epochs of 30 s, if they all start on that grid.</summary>
    public static IEnumerable<Annotation> InUsualEpochs(List<Annotation> bouts) =>
        bouts.Sum(bout => bout.DurationS) <= LongestInEpochsS
        && bouts.TrueForAll(bout =>
            Math.Abs(Math.IEEERemainder(bout.StartS - bouts[0].StartS, StageTable.DefaultEpochS)) < Hypnogram.ToleranceS
        )
            ? bouts.SelectMany(bout => InEpochs(bout, StageTable.DefaultEpochS))
            : bouts;

    /// <summary>The label of a listed event, kept from being read as a stage: REM may be an eye movement.</summary>
    public static string AsEvent(string label) => ScoringWords.StageNamed(label) is null ? label : label + " (event)";

    /// <summary>Null if the text is no time, or its date could be either of two days.</summary>
    public static Timestamp? Unambiguous(string text, DateOrder? order)
    {
        var (dayFirst, monthFirst) = (Timestamp.Parse(text, DateOrder.Dmy), Timestamp.Parse(text, DateOrder.Mdy));
        return dayFirst is null || monthFirst is null || dayFirst == monthFirst ? dayFirst ?? monthFirst
            : order is not null || !Timestamp.NeedsOrder(text) ? Timestamp.Parse(text, order)
            : null;
    }
}
