using ScottPlot;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Html.Plots;

/// <summary>Onset and wakeup at a tight and a loose tolerance, drawn in steps so that the area is the average precision.</summary>
internal static class PrecisionRecallPlot
{
    private const double FiveMinutesSteps = 60;
    private const double ThirtyMinutesSteps = 360;
    private const double SmallestDrawnRecall = 0.005;

    public static string Svg(AveragePrecision events, string id)
    {
        var plot = Canvas.New("Recall (share of true events found)", "Precision");
        foreach (var type in events.Types)
        {
            foreach (var (steps, width) in new[] { (ThirtyMinutesSteps, 2f), (FiveMinutesSteps, Canvas.DashedWidth) })
            {
                List<Coordinates> corners = [];
                double recall = 0;
                foreach (
                    var point in AveragePrecision
                        .Curve(type, StepNumbers.KaggleTolerances.ToList().IndexOf(steps))
                        .Where(point => point.Recall >= recall + SmallestDrawnRecall)
                )
                {
                    corners.AddRange(new Coordinates(recall, point.Precision), new Coordinates(point.Recall, point.Precision));
                    recall = point.Recall;
                }

                corners.AddRange(new Coordinates(recall, 0), new Coordinates(1, 0));
                var line = plot.Add.ScatterLine(corners, (type.Type == EventTable.Onset ? Canvas.Blue : Canvas.Orange).WithAlpha(0.85));
                line.LineWidth = width;
            }
        }

        plot.Axes.SetLimits(0, 1.02, -0.03, 1.04);
        return Canvas.ToSvg(plot, id, 360, 260);
    }
}
