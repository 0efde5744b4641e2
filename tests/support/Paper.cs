using SleepBench.Reports.Exams;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Tests.Support;

/// <summary>References and findings small enough to score by hand.</summary>
internal static class Paper
{
    public const double None = double.NaN;

    public static BodyFindings NoTables { get; } = new(null, null, null, null, null);

    public static Findings Staged(string labels, double epochS = 30) => new() { Hypnogram = Make.Stages(labels, epochS) };

    /// <summary>A heart rate for each row of 30 s.</summary>
    public static Findings Hearts(params IEnumerable<double> bpm) =>
        new() { Body = NoTables with { Vitals = [.. bpm.Select((rate, row) => new VitalsRow(30 * row, rate, None, None))] } };

    public static Findings Beats(params double[] timesS) => new() { Body = NoTables with { BeatsS = timesS } };

    public static Findings Lying(params (Posture Posture, double StartS, double EndS)[] spans) =>
        new()
        {
            Body = NoTables with
            {
                Postures = [.. spans.Select(one => new PostureSpan(new(one.StartS, one.EndS), new Pose(one.Posture, false)))],
            },
        };

    public static Findings Events(params BodyEvent[] events) => new() { Body = NoTables with { Events = events } };

    public static Findings Minutes(params bool?[] calls) => new() { Body = NoTables with { ApneaMinutes = calls } };

    public static BodyEvent Event(BodyEventType type, double startS, double endS) => new(type, new Interval(startS, endS), "");

    public static BodyEvent Apnea(double startS, double endS, Confidence? confidence = null) =>
        Event(BodyEventType.Apnea, startS, endS) with
        {
            Detail = new EventDetail { Confidence = confidence },
        };

    public static RecordingScore Score(Findings reference, Findings predicted, string subject = "ann", ExamRules? rules = null) =>
        new(new Exam(subject, subject, WallClock.Unknown, reference, rules), predicted);

    public static Reading? Read(this IReadOnlyList<RecordingScore> scores, string metric, Slice? where = null) =>
        MetricCatalog.Find(metric)!.Measure(scores.Within(where));

    public static Reading? Read(this RecordingScore score, string metric, Slice? where = null) => Read([score], metric, where);

    /// <summary>The values of metrics that are named with spaces between them.</summary>
    public static double?[] Values(this RecordingScore score, string metrics, Slice? where = null) =>
        Array.ConvertAll(metrics.Split(' '), metric => score.Read(metric, where)!.Value);
}
