using System.Net;
using ScottPlot;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Scoring;
using SleepBench.Reports.Study;

namespace SleepBench.Reports.Html.Plots;

internal static class BlandAltmanPlot
{
    /// <summary>More points than this only make the page heavy. The lines always come from all of them.</summary>
    public const int MaxPoints = 400;

    private const int BandSteps = 8;

    public static string Svg(BlandAltman agreement, string unit, string id, NightLinks? links) =>
        Svg(
            [.. agreement.Pairs.Select(pair => new Point(pair.Reference, pair))],
            _ => (agreement.Bias!.Value, (agreement.Upper - agreement.Bias) ?? double.NaN),
            (side, _) => new[] { agreement.LowerInterval, agreement.BiasInterval, agreement.UpperInterval }[side + 1],
            "Reference",
            unit,
            id,
            links
        );

    public static string Svg(Discrepancy found, SizeMeasure size, string unit, string id, NightLinks links) =>
        Svg(
            [.. found.Pairs.Select(pair => new Point(found.SizeOf(pair), pair))],
            found.At,
            found.Band,
            size == SizeMeasure.Mean ? "Mean of both" : "Reference",
            unit,
            id,
            links
        );

    private static string Svg(
        List<Point> points,
        Func<double, (double Bias, double HalfWidth)> at,
        Func<int, double, Bounds?> band,
        string across,
        string unit,
        string id,
        NightLinks? links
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
                Shade(plot, left, right, size => band(side, size), levels);
                var line = plot.Add.Line(left, Level(left), right, Level(right));
                (line.LineWidth, line.LineColor) = (side == 0 ? 2 : Canvas.DashedWidth, Canvas.Orange);
                levels.AddRange([Level(left), Level(right)]);
            }
        }

        var (bottom, top) = Padded(levels);
        plot.Axes.SetLimits(left, right, bottom, top);
        string Dots() =>
            $"<g class=\"points\" fill=\"{Canvas.Blue.ToHex()}\" fill-opacity=\"0.7\">"
            + string.Concat(shown.Select(point => Dot(point, plot.GetPixel(new Coordinates(point.Size, point.Difference)), count, links)))
            + "</g>";
        return Canvas.ToSvg(plot, id, 360, 260, Dots);
    }

    // With very few people a band would dwarf the points, so the axis makes room for only part of it.
    private static void Shade(Plot plot, double left, double right, Func<double, Bounds?> at, List<double> levels)
    {
        var edges = Enumerable
            .Range(0, BandSteps + 1)
            .Select(step => left + ((right - left) * step / BandSteps))
            .Select(x => (X: x, Y: at(x)))
            .ToList();
        if (edges.TrueForAll(edge => edge.Y is not null))
        {
            var band = plot.Add.Polygon([
                .. edges.Select(edge => new Coordinates(edge.X, edge.Y!.Upper)),
                .. Enumerable.Reverse(edges).Select(edge => new Coordinates(edge.X, edge.Y!.Lower)),
            ]);
            (band.FillColor, band.LineWidth) = (Canvas.Orange.WithAlpha(0.12), 0);
            double room = (levels.Max() - levels.Min()) / 2;
            var middle = edges[BandSteps / 2].Y!;
            levels.AddRange([Math.Max(middle.Lower, levels.Min() - room), Math.Min(middle.Upper, levels.Max() + room)]);
        }
    }

    // The library's markers cannot be links. The table of people is the way for a keyboard, so they take no place in its order.
    private static string Dot(Point point, Pixel at, int count, NightLinks? links)
    {
        string name = point.Pair.At is var (night, timeS) ? $"{night} at {Whereabouts.Clock(timeS)}" : point.Pair.Subject;
        string dot =
            Invariant($"<circle cx=\"{at.X:0.#}\" cy=\"{at.Y:0.#}\" r=\"{(count > 100 ? 2 : 3.5)}\">")
            + $"<title>{WebUtility.HtmlEncode(Words.Printable(name))}</title></circle>";
        return links is null ? dot : $"<a href=\"{WebUtility.HtmlEncode(links.Of(point.Pair))}\" tabindex=\"-1\">{dot}</a>";
    }

    private static (double Low, double High) Padded(IEnumerable<double> values)
    {
        double margin = Math.Max(1, 0.1 * (values.Max() - values.Min()));
        return (values.Min() - margin, values.Max() + margin);
    }

    private readonly record struct Point(double Size, ValuePair Pair)
    {
        public double Difference => Pair.Difference;
    }
}
