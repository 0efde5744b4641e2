using ScottPlot;
using SleepBench.Recordings;

namespace SleepBench.Reports.Html.Plots;

/// <summary>Wide, low plots over time. All have the same margins, so that stacked strips share an axis.</summary>
internal sealed record StripPlot(Interval Window, IReadOnlyList<(double TimeS, string Label)> Ticks)
{
    private const int MaxPoints = 1500;

    public static IReadOnlyList<string> Colours { get; } =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1f2933", "#8c6d31"];

    public string Lines(string id, IReadOnlyList<(double TimeS, double Value)[]> series)
    {
        var plot = Canvas.New("", "");
        foreach (var (index, points) in series.Index())
        {
            // Each group of points is drawn by its two extremes, in their order, so that thinning hides no spike.
            var thinned = points
                .Chunk(Math.Max(1, points.Length * 2 / MaxPoints))
                .SelectMany(group =>
                    group.Any(point => double.IsNaN(point.Value))
                        ? [(group[0].TimeS, double.NaN)]
                        : new[] { group.MinBy(point => point.Value), group.MaxBy(point => point.Value) }.Distinct().Order().ToArray()
                );
            List<Coordinates> run = [];
            foreach (var (timeS, value) in thinned.Append((0, double.NaN)))
            {
                if (!double.IsNaN(value))
                {
                    run.Add(new Coordinates(timeS, value));
                }
                else if (run.Count > 0)
                {
                    plot.Add.ScatterLine(run, Color.FromHex(Colours[index % Colours.Count])).LineWidth = 1;
                    run = [];
                }
            }
        }

        var values = series.SelectMany(points => points).Select(point => point.Value).Where(double.IsFinite).DefaultIfEmpty().ToList();
        double margin = Math.Max(1e-3, 0.08 * (values.Max() - values.Min()));
        return Finish(plot, id, values.Min() - margin, values.Max() + margin, 125);
    }

    public string Rows(string id, IReadOnlyList<(string Label, IEnumerable<Interval> Spans)> rows)
    {
        var plot = Canvas.New("", "");
        double pixelS = Window.DurationS / 1000;
        foreach (var (index, row) in rows.Index())
        {
            foreach (var span in SleepPeriods.Join(row.Spans, pixelS))
            {
                var bar = plot.Add.Rectangle(span.StartS, Math.Max(span.EndS, span.StartS + pixelS), -index - 0.4, -index + 0.4);
                bar.FillColor = Color.FromHex(Colours[index % Colours.Count]);
                bar.LineWidth = 0;
            }
        }

        plot.Axes.Left.SetTicks([.. rows.Select((_, index) => (double)-index)], [.. rows.Select(row => row.Label)]);
        return Finish(plot, id, 0.4 - rows.Count, 0.6, 34 + (18 * rows.Count));
    }

    private string Finish(Plot plot, string id, double bottom, double top, int height)
    {
        plot.Axes.Bottom.SetTicks([.. Ticks.Select(tick => tick.TimeS)], [.. Ticks.Select(tick => tick.Label)]);
        plot.Axes.SetLimits(Window.StartS, Window.EndS, bottom, top);
        plot.Layout.Fixed(new PixelPadding(125, 22, 26, 8));
        return Canvas.ToSvg(plot, id, 1100, height);
    }
}
