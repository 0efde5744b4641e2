using ScottPlot;

namespace SleepBench.Reports.Html.Plots;

/// <summary>A ROC curve, with a dot where the detector's index is cut at the same value as the reference's.</summary>
internal static class RocPlot
{
    public static string Svg(CutoffResult at, string id)
    {
        var plot = Canvas.New("1 − specificity", "Sensitivity");
        var chance = plot.Add.Line(0, 0, 1, 1);
        (chance.LineWidth, chance.LineColor) = (Canvas.DashedWidth, Canvas.Ink.WithAlpha(0.45));
        plot.Add.ScatterLine(at.Roc.Select(corner => new Coordinates(corner[0], corner[1])).ToList(), Canvas.Blue).LineWidth = 2;
        plot.Add.Marker(1 - at.Specificity.Value!.Value, at.Sensitivity.Value!.Value, MarkerShape.FilledCircle, 9, Canvas.Orange);
        plot.Axes.SetLimits(-0.03, 1.02, -0.03, 1.04);
        return Canvas.ToSvg(plot, id, 360, 260);
    }
}
