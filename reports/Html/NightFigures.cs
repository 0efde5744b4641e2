using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Html.Plots;

namespace SleepBench.Reports.Html;

/// <summary>Numbered strips of one night, on one time axis.</summary>
internal sealed class NightFigures(Interval whole, WallClock clock, string prefix = "")
{
    private readonly StripPlot night = new(whole, [.. TimelinePlot.Hours(whole, clock)]);
    private int count;

    public object Figure(string title, Func<string, string> draw, params IEnumerable<string> keys)
    {
        string id = Invariant($"{prefix}f{++count}");
        return new
        {
            Id = id,
            Title = title,
            Svg = draw(id),
            Keys = keys.Select((name, index) => new { Name = name, Colour = StripPlot.Colours[index % StripPlot.Colours.Count] }).ToList(),
        };
    }

    public object Rows(string title, IEnumerable<(string, IEnumerable<Interval>)> rows) => Figure(title, id => night.Rows(id, [.. rows]));

    public object Line(string title, IEnumerable<(double TimeS, double Value)> points) => Figure(title, id => night.Lines(
                id,
                [
                    [.. points],
                ]
            ));

    public object Vital(string title, IReadOnlyList<VitalsRow> rows, Func<VitalsRow, double> read) =>
        Line(title, rows.Select(row => (row.Time.MiddleS, read(row))));

    public object Vital(string title, IReadOnlyList<(string Name, IReadOnlyList<VitalsRow> Rows)> tracks, Func<VitalsRow, double> read) =>
        Figure(
            title,
            id => night.Lines(id, [.. tracks.Select(track => track.Rows.Select(row => (row.Time.MiddleS, read(row))).ToArray())]),
            tracks.Select(track => track.Name)
        );

    /// <summary>A row for each of the given stages, and for any other that the night has.</summary>
    public object Stages(Hypnogram hypnogram, params Stage[] always) =>
        Rows(
            "Stages",
            always
                .Union(hypnogram.Spans.Select(span => span.Stage).Order())
                .Select(stage => (Words.Of(stage), hypnogram.Spans.Where(span => span.Stage == stage).Select(span => span.Interval)))
        );

    public object Postures(IReadOnlyList<PostureSpan> spans) =>
        Rows(
            "Posture on the bed",
            Enum.GetValues<Posture>()
                .Select(posture => (Words.Of(posture), spans.Where(span => span.Pose.Posture == posture).Select(span => span.Time)))
        );

    public object Events(BodyFindings body) =>
        Rows(
            "Events",
            Enum.GetValues<BodyEventType>()
                .Where(body.Reports)
                .Select(type => (Words.Of(type), body.Events!.Where(one => one.Type == type).Select(one => one.Time)))
        );
}
