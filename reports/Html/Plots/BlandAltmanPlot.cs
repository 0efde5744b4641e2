using ScottPlot;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Html.Plots;

internal static class BlandAltmanPlot
{
    /// <summary>More points than this only make the page heavy. The lines always come from all of them.</summary>
    public const int MostPoints = 400;

    public static string Svg(BlandAltman agreement, string unit, string id)
    {
        var plot = Canvas.New($"Reference ({unit})", $"Detector − reference ({unit})");
        var sorted = agreement.Pairs.OrderBy(pair => pair.Difference).ToList();
        int count = Math.Min(MostPoints, sorted.Count);

        // Evenly spaced ranks keep both extremes and the shape of the distribution.
        var shown = Enumerable.Range(0, count).Select(i => sorted[(int)((long)i * (sorted.Count - 1) / Math.Max(1, count - 1))]).ToList();
        plot.Add.HorizontalLine(0, 1, Canvas.Ink.WithAlpha(0.45));
        (double? Level, float Width)[] lines =
        [
            (agreement.Bias, 2),
            (agreement.Lower, Canvas.DashedWidth),
            (agreement.Upper, Canvas.DashedWidth),
        ];
        foreach (var (level, width) in lines.Where(line => line.Level is not null))
        {
            plot.Add.HorizontalLine(level!.Value, width, Canvas.Orange);
        }

        plot.Add.Markers(
            shown.Select(pair => pair.Reference).ToArray(),
            shown.Select(pair => pair.Difference).ToArray(),
            MarkerShape.FilledCircle,
            count > 100 ? 4 : 7,
            Canvas.Blue.WithAlpha(0.7)
        );
        var (left, right) = Padded(shown.Select(pair => pair.Reference));
        var (bottom, top) = Padded([0, .. shown.Select(pair => pair.Difference), .. lines.Select(line => line.Level).OfType<double>()]);
        plot.Axes.SetLimits(left, right, bottom, top);
        return Canvas.ToSvg(plot, id, 360, 260);
    }

    private static (double Low, double High) Padded(IEnumerable<double> values)
    {
        double margin = Math.Max(1, 0.1 * (values.Max() - values.Min()));
        return (values.Min() - margin, values.Max() + margin);
    }
}
