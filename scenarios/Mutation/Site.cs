using SleepBench.Recordings;
using SleepBench.Reports.Exams;

namespace SleepBench.Scenarios.Mutation;

/// <summary>
/// The part of one recording that a bug may touch. Its draws are the same at every strength, so a stronger bug holds the weaker.
/// </summary>
internal sealed record Site(Exam Exam, TimeSet Time, RandomStream Random)
{
    private const double HourS = 3600;

    public IReadOnlyList<Interval> Nights => Exam.Map.Nights;

    /// <summary>Each call is a draw, whether or not the moment is in the site.</summary>
    public bool Hits(double timeS, double share) => Random.Uniform() < share && Time.Contains(timeS);

    /// <summary>A share of the site, in blocks, as faults come in spells and not one row at a time.</summary>
    public TimeSet Blocks(Interval extent, double blockS, double share) =>
        new TimeSet(Grid(extent, blockS).Where(_ => Random.Uniform() < share)).And(Time);

    /// <summary>Moments of the site at a steady rate, each somewhere in its own stretch of time.</summary>
    public IEnumerable<double> Moments(Interval extent, double perHour) =>
        Grid(extent, HourS / perHour)
            .Select(slot => Random.Uniform(slot.StartS, slot.EndS))
            .Where(timeS => extent.Contains(timeS) && Time.Contains(timeS));

    /// <summary>The first so many seconds of each of the site's stretches.</summary>
    public TimeSet Openings(double lengthS) =>
        new(Time.Spans.Select(span => span with { EndS = Math.Min(span.EndS, span.StartS + lengthS) }));

    public static IEnumerable<Interval> Grid(Interval extent, double stepS)
    {
        for (long step = (long)Math.Floor(extent.StartS / stepS); step * stepS < extent.EndS; step++)
        {
            yield return new Interval(step * stepS, (step + 1) * stepS);
        }
    }
}
