using System.Text.RegularExpressions;
using ScottPlot;
using SkiaSharp;

namespace SleepBench.Reports.Html.Plots;

/// <summary>The look that all plots share, and their conversion to SVG that can sit in a page.</summary>
internal static partial class Canvas
{
    /// <summary>Skia cannot write dashes to SVG, so lines of this width are dashed afterwards.</summary>
    public const float DashedWidth = 1.375f;

    // It has Arial's metrics, so text laid out here fits in any browser without the font being embedded.
    private const string FontName = "Liberation Sans";

    // ScottPlot silently draws no text on a machine without fonts, so it is given ours.
    static Canvas()
    {
        Fonts.FontResolvers.Insert(0, new EmbeddedFont());
        Fonts.Default = FontName;
    }

    public static Color Ink { get; } = Color.FromHex("#1f2933");

    // Okabe and Ito's colours, which stay distinct with colour blindness.
    public static Color Blue { get; } = Color.FromHex("#0072b2");

    public static Color Orange { get; } = Color.FromHex("#d55e00");

    public static Plot New(string across, string up)
    {
        var plot = new Plot();
        plot.Font.Set(FontName);
        plot.Axes.Color(Ink);
        plot.Grid.MajorLineColor = Color.FromHex("#e9edf1");
        foreach (var (axis, label) in new (IAxis, string)[] { (plot.Axes.Bottom, across), (plot.Axes.Left, up) })
        {
            axis.Label.Text = label;
            axis.Label.FontSize = 12;
            axis.Label.Bold = false;
            axis.MinorTickStyle.Length = 0;
            axis.TickGenerator = new ScottPlot.TickGenerators.NumericAutomatic
            {
                LabelFormatter = value => Invariant($"{Math.Round(value, 6) + 0.0}"),
            };
        }

        plot.Axes.Top.FrameLineStyle.Width = 0;
        plot.Axes.Right.FrameLineStyle.Width = 0;
        return plot;
    }

    /// <summary>
    /// Renders and disposes the plot. Skia numbers its clip paths across the process, so they are renamed after the figure.
    /// </summary>
    /// <param name="plot">What is drawn.</param>
    /// <param name="id">Of the caption that describes it.</param>
    /// <param name="width">In pixels.</param>
    /// <param name="height">In pixels.</param>
    /// <param name="over">Gives markup to lay over it, once the plot knows where its values lie.</param>
    public static string ToSvg(Plot plot, string id, int width, int height, Func<string>? over = null)
    {
        using (plot)
        {
            string svg = plot.GetSvgXml(width, height);
            Dictionary<string, int> clips = [];
            svg = ClipId()
                .Replace(svg[(svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1)..], clip =>
                {
                    clips.TryAdd(clip.Value, clips.Count);
                    return Invariant($"{id}-{clips[clip.Value]}");
                });
            string dashed = Invariant($"stroke-width=\"{DashedWidth}\"");
            svg = FontFamily()
                .Replace(svg, "")
                .Replace("\t", "", StringComparison.Ordinal)
                .Replace(dashed, dashed + " stroke-dasharray=\"5 3\"", StringComparison.Ordinal);
            svg = over is null ? svg : svg.Insert(svg.LastIndexOf("</svg>", StringComparison.Ordinal), over());
            return Invariant($"<svg viewBox=\"0 0 {width} {height}\" role=\"img\" aria-labelledby=\"{id}\">") + svg;
        }
    }

    [GeneratedRegex("(?<=id=\"|url\\(#)cl_[0-9a-f]+")]
    private static partial Regex ClipId();

    [GeneratedRegex(" font-family=\"[^\"]*\"")]
    private static partial Regex FontFamily();

    private sealed class EmbeddedFont : IFontResolver
    {
        public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) =>
            CreateTypeface(fontName, weight >= FontWeight.SemiBold, false);

        public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) =>
            SKTypeface.FromStream(Resources.Open(bold ? "LiberationSans-Bold.ttf" : "LiberationSans-Regular.ttf"));
    }
}
