using System.Globalization;
using ScottPlot;
using SleepBench.Recordings;

namespace SleepBench.Reports.Html.Plots;

/// <summary>
/// Signals above, then a band for the reference and for each detector, on one time axis. The y axis is in pixels from the top.
/// </summary>
internal static class TimelinePlot
{
    // Markers that are closer than this allows would only cover each other.
    private const int MaxMarkers = 300;
    private const int SignalHeight = 70;
    private const int TrackHeight = 18;
    private const int Gap = 10;
    private const int AxisHeight = 55;

    public static string ColourOf(Stage stage) =>
        stage.Fold(4) switch
        {
            Stage.Wake => "#fbe3b5",
            Stage.Light => "#56b4e9",
            Stage.Deep => "#0b3a66",
            Stage.Rem => "#cc79a7",
            _ => stage.IsAsleep() ? "#0072b2" : "#c3c9d0",
        };

    public static string Svg(Timeline timeline, string id)
    {
        var plot = Canvas.New(timeline.Clock.Kind == ClockKind.Elapsed ? "Hours from the start" : "Local time", "");
        List<(double Position, string Label)> rows = [];
        double top = 0;
        foreach (var signal in timeline.Signals)
        {
            rows.Add((top - (SignalHeight / 2.0), DrawSignal(plot, signal, top)));
            top -= SignalHeight + Gap;
        }

        foreach (var track in timeline.Tracks)
        {
            DrawTrack(plot, track, timeline.Window, top);
            rows.Add((top - (TrackHeight / 2.0), track.Name));
            top -= TrackHeight + Gap;
        }

        var hours = Hours(timeline.Window, timeline.Clock).ToList();
        plot.Axes.Left.SetTicks([.. rows.Select(row => row.Position)], [.. rows.Select(row => row.Label)]);
        plot.Axes.Bottom.SetTicks([.. hours.Select(hour => hour.TimeS)], [.. hours.Select(hour => hour.Label)]);
        plot.Axes.Left.MajorTickStyle.Length = 0;
        plot.Axes.Left.FrameLineStyle.Width = 0;
        plot.Grid.YAxisStyle.IsVisible = false;
        plot.Axes.SetLimits(timeline.Window.StartS, timeline.Window.EndS, top, Gap);
        return Canvas.ToSvg(plot, id, 1100, (int)-top + Gap + AxisHeight);
    }

    private static string DrawSignal(Plot plot, Envelope signal, double top)
    {
        // One burst of exercise would flatten the night, so the scale stops at the 98th percentile.
        float[] highs = [.. signal.Bins.Select(bin => bin.High).Where(float.IsFinite).Order()];
        float[] lows = [.. signal.Bins.Select(bin => bin.Low).Where(float.IsFinite).Order()];
        double low =
            signal.Channel.Unit == "deg" ? -90
            : lows.Length == 0 || signal.Channel.Name is WristChannels.Enmo or WristChannels.Counts ? 0
            : lows[lows.Length * 2 / 100];
        double high = signal.Channel.Unit == "deg" ? 90 : Math.Max(low + 1e-3, highs.Length == 0 ? 0 : highs[highs.Length * 98 / 100]);
        double Y(float value) => top - SignalHeight + (SignalHeight * Math.Clamp((value - low) / (high - low), 0, 1));
        List<Coordinates> upper = [],
            lower = [];
        foreach (var (index, bin) in signal.Bins.Append((Low: float.NaN, High: float.NaN)).Index())
        {
            double timeS = signal.StartS + ((index + 0.5) * signal.BinS);
            if (float.IsFinite(bin.High))
            {
                upper.Add(new Coordinates(timeS, Y(bin.High)));
                lower.Add(new Coordinates(timeS, Y(low == 0 ? 0 : bin.Low)));
            }
            else if (upper.Count > 0)
            {
                var shape = plot.Add.Polygon([.. upper, .. Enumerable.Reverse(lower)]);
                shape.FillColor = Canvas.Ink.WithAlpha(0.6);
                shape.LineColor = Canvas.Ink.WithAlpha(0.8);
                shape.LineWidth = 0.6f;
                (upper, lower) = ([], []);
            }
        }

        return Invariant($"{signal.Channel.Name} ({Short(low)} to {Short(high)} {signal.Channel.UnitInWords()})");
    }

    private static double Short(double value) => Math.Round(value, Math.Abs(value) >= 10 ? 0 : 2);

    private static void DrawTrack(Plot plot, TimelineTrack track, Interval window, double top)
    {
        foreach (var span in track.Spans.Prepend(new StageSpan(window.StartS, window.EndS, Stage.Unscored)))
        {
            var band = plot.Add.Rectangle(span.StartS, span.EndS, top - TrackHeight, top);
            (band.FillColor, band.LineWidth) = (Color.FromHex(ColourOf(span.Stage)), 0);
        }

        foreach (
            var edge in track.Events.DistinctBy(edge => (edge.Type, (int)((edge.TimeS - window.StartS) / window.DurationS * MaxMarkers)))
        )
        {
            bool onset = edge.Type == SleepEventType.Onset;
            plot.Add.Marker(
                edge.TimeS,
                top + 2,
                onset ? MarkerShape.FilledTriangleDown : MarkerShape.FilledDiamond,
                9,
                onset ? Canvas.Ink : Canvas.Orange
            );
        }
    }

    internal static IEnumerable<(double TimeS, string Label)> Hours(Interval window, WallClock clock)
    {
        double stepS = window.DurationS switch
        {
            > 30 * 3600 => 43_200 * Math.Ceiling(window.DurationS / (7 * 86_400)),
            > 14 * 3600 => 7200,
            > 3 * 3600 => 3600,
            > 1800 => 900,
            _ => 60,
        };
        for (
            double timeS = window.StartS + ((stepS - (clock.At(window.StartS).TimeOfDay.TotalSeconds % stepS)) % stepS);
            timeS <= window.EndS;
            timeS += stepS
        )
        {
            yield return (
                timeS,
                clock.Kind == ClockKind.Elapsed
                    ? Invariant($"{timeS / 3600:0.##}")
                    : clock.At(timeS).ToString("HH:mm", CultureInfo.InvariantCulture)
            );
        }
    }
}
