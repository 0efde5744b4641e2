using System.Text;
using SleepBench.Reports.Html.Plots;
using SleepBench.Reports.Study;

namespace SleepBench.Reports.Html;

internal sealed record FigureSection(string Title, string Note)
{
    public List<object> Curves { get; } = [];

    public List<object> Maps { get; } = [];

    public List<ReportTable> Tables { get; } = [];
}

/// <summary>A page of curves, heat maps and tables, for sweeps and histories.</summary>
internal sealed class FigurePage(string kind, string title, params IEnumerable<string> summary)
{
    private readonly List<FigureSection> sections = [];
    private int figures;

    public FigureSection Section(string heading, string note = "")
    {
        sections.Add(new FigureSection(heading, note));
        return sections[^1];
    }

    public object Curve(
        string heading,
        string across,
        IReadOnlyList<(double X, string Label)> axis,
        IReadOnlyList<(string Name, IReadOnlyList<CurvePoint> Points)> curves,
        IEnumerable<double> limits
    )
    {
        string id = Invariant($"f{++figures}");
        return new
        {
            Id = id,
            Title = heading,
            Svg = CurvePlot.Svg(id, across, axis, [.. curves.Select(curve => curve.Points)], limits),
            Keys = curves
                .Select((curve, index) => new { curve.Name, Colour = StripPlot.Colours[index % StripPlot.Colours.Count] })
                .ToList(),
        };
    }

    public void Write(Stream stream) =>
        stream.Write(
            Encoding.UTF8.GetBytes(
                Page.Render(
                    "figures.liquid",
                    title,
                    new
                    {
                        Kind = kind,
                        Summary = summary.ToList(),
                        Sections = sections,
                    }
                )
            )
        );
}
