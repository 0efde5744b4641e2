using SleepBench.Recordings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;

namespace SleepBench.Reports.Scoring;

/// <summary>What a detector said of 30 s of an empty bed. Null is a table that it does not give.</summary>
internal readonly record struct EmptyRow(double TimeS, bool? HasVitals, bool? IsAsleep, bool? HasPosture, bool? HasBreathingEvent);

/// <summary>The rows of 30 s that lie wholly inside the reference's bed exits.</summary>
internal sealed class EmptyBedScore(Exam exam, Findings predicted)
{
    // Clocks and edges may be this far out without reaching into a row.
    private const double SlackS = 1;

    private readonly EmptyRow[] rows = RowsOf(exam, predicted);

    public IEnumerable<EmptyRow> Rows(TimeSet window) => window.Pick(rows, row => row.TimeS);

    private static EmptyRow[] RowsOf(Exam exam, Findings predicted)
    {
        var breathing = new TimeSet(
            (predicted.Body?.Events ?? [])
                .Where(one => EventKind.Of(one.Type).Family != EventFamily.Movement)
                .Select(one => one.Time.Widen(SlackS / 2))
        );
        return [.. exam.Empty.Spans.SelectMany(WholeRows).Select(row => Said(predicted, breathing, row))];
    }

    private static EmptyRow Said(Findings predicted, TimeSet breathing, Interval row)
    {
        var (body, inner) = (predicted.Body, row.Widen(-SlackS));
        return new EmptyRow(
            row.MiddleS,
            body?.Vitals is null
                ? null
                : body.Vitals.Overlapping(inner, one => one.Time).Any(one => one.HasAny)
                    || body.BeatsS?.Within(inner, timeS => timeS).Any() == true,
            predicted.Hypnogram is null ? null : predicted.Hypnogram.SleepS(row) > SlackS,
            body?.Postures?.Overlapping(inner, span => span.Time).Any(),
            body?.Events is null ? null : breathing.Touches(inner)
        );
    }

    private static IEnumerable<Interval> WholeRows(Interval time)
    {
        const double rowS = VitalsRow.LengthS;
        for (double startS = Math.Ceiling(time.StartS / rowS) * rowS; startS + rowS <= time.EndS; startS += rowS)
        {
            yield return new Interval(startS, startS + rowS);
        }
    }
}
