using System.Text;
using ScottPlot;
using SleepBench.Reports.Html.Plots;
using SleepBench.Reports.Study;

namespace SleepBench.Reports.Html;

/// <summary>The page about a trained model: its held-out figures, its learning curves and what it relies on.</summary>
internal sealed record TrainingPage(
    string Title,
    string Summary,
    string Command,
    IReadOnlyList<ReportTable> Tables,
    IReadOnlyList<(string Output, IReadOnlyList<double> Training, IReadOnlyList<double> Validation)> Curves,
    IReadOnlyList<string> Outputs,
    IReadOnlyList<(string Feature, double[] ByOutput)> Importances
)
{
    public const string FileName = "training.html";
    private const int PlottedFeatures = 20;
    private static readonly string[] Colours = ["#d55e00", "#56b4e9", "#0072b2", "#009e73"];

    public void Write(Stream stream)
    {
        var shap = new ReportTable(
            "Mean absolute SHAP value of every feature",
            1,
            ["feature", .. Outputs],
            [.. Importances.Select(one => (string[])[one.Feature, .. one.ByOutput.Select(value => ReportTable.Number(value, 4))])]
        )
        {
            IsDetail = true,
        };
        var model = new
        {
            Summary,
            Command,
            Tables,
            Curves = Curves
                .GroupBy(curve => curve.Output)
                .Select(
                    (same, index) =>
                        new
                        {
                            Title = same.Key,
                            Id = Invariant($"curve{index}"),
                            Svg = Losses([.. same], Invariant($"curve{index}")),
                        }
                )
                .ToList(),
            Shap = Importances.Count > 0 ? Bars() : null,
            Legend = Outputs.Zip(Colours, (name, colour) => new { Name = name, Colour = colour }).ToList(),
            Details = new[] { shap },
        };
        stream.Write(Encoding.UTF8.GetBytes(Page.Render("training.liquid", $"A model of {Title}", model)));
    }

    private static string Losses(List<(string Output, IReadOnlyList<double> Training, IReadOnlyList<double> Validation)> splits, string id)
    {
        var plot = Canvas.New("Round", "Weighted cross-entropy");
        foreach (
            var (losses, colour) in splits
                .SelectMany(split => new[] { (split.Training, Canvas.Blue), (split.Validation, Canvas.Orange) })
                .Where(line => line.Item1.Count > 0)
        )
        {
            var line = plot.Add.Scatter(losses.Select((loss, round) => new Coordinates(round + 1, loss)).ToList(), colour.WithAlpha(0.8));
            (line.LineWidth, line.MarkerSize) = (1.5f, losses.Count > 30 ? 0 : 4);
        }

        plot.Axes.SetLimits(
            0,
            splits[0].Training.Count * 1.03,
            0,
            1.05 * splits.Max(split => split.Training.Concat(split.Validation).Max())
        );
        return Canvas.ToSvg(plot, id, 360, 260);
    }

    private string Bars()
    {
        var top = Importances.Take(PlottedFeatures).Reverse().ToList();
        var plot = Canvas.New("Mean absolute SHAP value (log-odds)", "");
        plot.Add.Bars(
            top.SelectMany(
                    (one, row) =>
                        one.ByOutput.Select(
                            (_, output) =>
                                new Bar
                                {
                                    Position = row,
                                    ValueBase = one.ByOutput[..output].Sum(),
                                    Value = one.ByOutput[..(output + 1)].Sum(),
                                    FillColor = Color.FromHex(Colours[output]),
                                    LineWidth = 0,
                                    Orientation = Orientation.Horizontal,
                                }
                        )
                )
                .ToList()
        );
        plot.Axes.Left.SetTicks(
            [.. top.Select((_, row) => (double)row)],
            [.. top.Select(one => Recordings.Settings.Words.Printable(one.Feature))]
        );
        plot.Grid.YAxisStyle.IsVisible = false;
        plot.Axes.SetLimits(0, (1.05 * top[^1].ByOutput.Sum()) + 1e-6, -0.7, top.Count - 0.3);
        return Canvas.ToSvg(plot, "shap", 620, 70 + (19 * top.Count));
    }
}
