using ScottPlot;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;

namespace SleepBench.Reports.Html.Plots;

internal static class BlandAltmanPlot
{
    /// <summary>More points than this only make the page heavy. The lines always come from all of them.</summary>
    public const int MaxPoints = 400;

    public static string Svg(BlandAltman agreement, string unit, string id) =>
        Svg(
            [.. agreement.Pairs.Select(pair => (pair.Reference, pair.Difference))],
            _ => (agreement.Bias!.Value, (agreement.Upper - agreement.Bias) ?? double.NaN),
            "Reference",
            unit,
            id
        );

    public static string Svg(Discrepancy found, SizeMeasure size, string unit, string id) =>
        Svg(
            [.. found.Pairs.Select(pair => (found.SizeOf(pair), pair.Difference))],
            found.At,
            size == SizeMeasure.Mean ? "Mean of both" : "Reference",
            unit,
            id
        );

    private static string Svg(
        List<(double Size, double Difference)> points,
        Func<double, (double Bias, double HalfWidth)> at,
        string across,
        string unit,
        string id
    )
    {
        var plot = Canvas.New($"{across} ({unit})", $"Detector − reference ({unit})");
        var sorted = points.OrderBy(point => point.Difference).ToList();
        int count = Math.Min(MaxPoints, sorted.Count);

        // Evenly spaced ranks keep both extremes and the shape of the distribution.
        var shown = Enumerable.Range(0, count).Select(i => sorted[(int)((long)i * (sorted.Count - 1) / Math.Max(1, count - 1))]).ToList();
        var (left, right) = Padded(shown.Select(point => point.Size));
        List<double> levels = [0, .. shown.Select(point => point.Difference)];
        plot.Add.HorizontalLine(0, 1, Canvas.Ink.WithAlpha(0.45));
        foreach (int side in (int[])[0, -1, 1])
        {
            double Level(double size) => at(size).Bias + (side == 0 ? 0 : side * at(size).HalfWidth);
            if (double.IsFinite(Level(left) + Level(right)))
            {
                var line = plot.Add.Line(left, Level(left), right, Level(right));
                (line.LineWidth, line.LineColor) = (side == 0 ? 2 : Canvas.DashedWidth, Canvas.Orange);
                levels.AddRange([Level(left), Level(right)]);
            }
        }

        plot.Add.Markers(
            shown.Select(point => point.Size).ToArray(),
            shown.Select(point => point.Difference).ToArray(),
            MarkerShape.FilledCircle,
            count > 100 ? 4 : 7,
            Canvas.Blue.WithAlpha(0.7)
        );
        var (bottom, top) = Padded(levels);
        plot.Axes.SetLimits(left, right, bottom, top);
        return Canvas.ToSvg(plot, id, 360, 260);
    }

    private static (double Low, double High) Padded(IEnumerable<double> values)
    {
        double margin = Math.Max(1, 0.1 * (values.Max() - values.Min()));
        return (values.Min() - margin, values.Max() + margin);
    }
}
