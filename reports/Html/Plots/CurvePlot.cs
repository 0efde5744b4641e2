using ScottPlot;

namespace SleepBench.Reports.Html.Plots;

/// <summary>A mean with its interval. Null is undefined, and breaks the line.</summary>
internal readonly record struct CurvePoint(double? Mean, double? Lower, double? Upper);

/// <summary>A figure against a setting or a list of builds, with a band for each curve and a dashed line for each limit.</summary>
internal static class CurvePlot
{
    private const int MaxTicks = 7;

    public static string Svg(
        string id,
        string across,
        IReadOnlyList<(double X, string Label)> axis,
        IReadOnlyList<IReadOnlyList<CurvePoint>> curves,
        IEnumerable<double> limits
    )
    {
        var plot = Canvas.New(across, "");
        List<double> levels = [.. limits];
        levels.ForEach(level => plot.Add.HorizontalLine(level, Canvas.DashedWidth, Canvas.Ink));
        foreach (var (index, curve) in curves.Index())
        {
            var colour = Color.FromHex(StripPlot.Colours[index % StripPlot.Colours.Count]);
            List<(double X, CurvePoint Point)> run = [];
            foreach (var (x, point) in axis.Select(one => one.X).Zip(curve).OrderBy(one => one.First).Append(default))
            {
                if (point.Mean is { } mean)
                {
                    run.Add((x, point));
                    levels.AddRange([point.Lower ?? mean, point.Upper ?? mean]);
                }
                else if (run.Count > 0)
                {
                    var band = plot.Add.Polygon([
                        .. run.Select(one => new Coordinates(one.X, (one.Point.Upper ?? one.Point.Mean)!.Value)),
                        .. Enumerable.Reverse(run).Select(one => new Coordinates(one.X, (one.Point.Lower ?? one.Point.Mean)!.Value)),
                    ]);
                    (band.FillColor, band.LineWidth) = (colour.WithAlpha(0.18), 0);
                    plot.Add.Scatter(run.ConvertAll(one => new Coordinates(one.X, one.Point.Mean!.Value)), colour).LineWidth = 2;
                    run = [];
                }
            }
        }

        var (left, right) = (axis.Min(one => one.X), axis.Max(one => one.X));
        double nextX = left;
        var ticks = axis.OrderBy(one => one.X)
            .Where(one => one.Label.Length > 0 && one.X >= nextX && (nextX = one.X + ((right - left) / MaxTicks)) >= one.X)
            .ToList();
        plot.Axes.Bottom.SetTicks(
            [.. ticks.Select(tick => tick.X)],
            [.. ticks.Select(tick => tick.Label.Length > 12 ? tick.Label[..11] + "…" : tick.Label)]
        );
        var (bottom, top) = (levels.DefaultIfEmpty().Min(), levels.DefaultIfEmpty().Max());
        var (sideways, upward) = (right > left ? 0.08 * (right - left) : 1, Math.Max(0.01, 0.08 * (top - bottom)));

        // A share that is 1 throughout needs no tick above that.
        var (below, above) = (bottom, top) is (1, 1) ? (0.1, 0.008) : (upward, upward);
        plot.Axes.SetLimits(left - sideways, right + sideways, bottom - below, top + above);
        return Canvas.ToSvg(plot, id, 480, 290);
    }
}
