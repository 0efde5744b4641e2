using System.Text;
using ScottPlot;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Html;
using SleepBench.Reports.Html.Plots;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Realism;

/// <summary>What <c>realism</c> found of a scenario, with the values that it fitted.</summary>
internal sealed record RealismResult(
    string Scenario,
    long Seed,
    IReadOnlyDictionary<string, double> Fitted,
    IReadOnlyList<LayerComparison> Layers
)
{
    /// <summary>Whether any figure comes from people whom the scenario was fitted to.</summary>
    public bool IsFittedToTheTested { get; init; }

    public required int Edition { get; init; }

    public Prediction? Prediction { get; init; }
}

/// <summary>Writes <c>realism.json</c> and <c>realism.html</c>.</summary>
internal sealed class RealismFiles(StagedOutput output, string folder)
{
    public const string Report = "realism.html";
    public const string Results = "realism.json";
    private const int SchemaVersion = 1;

    private readonly Stream results = output.Create(Path.Combine(folder, Results), path =>
        InputFile.HeadText(path, 512).Contains("\"tool\": \"SleepBench\"", StringComparison.Ordinal)
    );
    private readonly Stream page = Page.Create(output, Path.Combine(folder, Report));

    public static string Reading(double? auc) =>
        auc switch
        {
            null => "needs two real people or more",
            < 0.4 => "not told from real; below chance is a sign of fitting to these very recordings",
            < 0.65 => "hard to tell from real",
            < 0.85 => "can often be told from real",
            _ => "easy to tell from real",
        };

    public void Write(RealismResult result)
    {
        Json.Write(
            results,
            new
            {
                Tool = Product.Name,
                SchemaVersion,
                Product.Version,
                result.Scenario,
                result.Seed,
                result.Edition,
                result.Fitted,
                result.Layers,
                result.Prediction,
            }
        );
        var model = new
        {
            result.Scenario,
            Seed = Invariant($"{result.Seed}"),
            Fitted = result.Fitted.Select(pair => Invariant($"{pair.Key}: {pair.Value}")).ToList(),
            result.Edition,
            result.IsFittedToTheTested,
            Layers = result.Layers.Select(Section).ToList(),
            Prediction = result.Prediction is null ? null : Section(result.Prediction),
        };
        page.Write(Encoding.UTF8.GetBytes(Page.Render("realism.liquid", $"Realism of {result.Scenario}", model)));
    }

    private static object Section(Prediction prediction) =>
        new
        {
            People = PredictionTables.People(prediction),
            Measures = new[] { PredictionTables.Measures(prediction) },
            Svg = PredictionTables.RankingSvg(prediction),
            Details = new[]
            {
                PredictionTables.Variants(prediction),
                PredictionTables.Effects(prediction),
                PredictionTables.Levels(prediction.Giveaways.Levels),
            },
        };

    private static object Section(LayerComparison layer) =>
        new
        {
            layer.Name,
            Auc = layer.Auc is { } auc ? Invariant($"{auc:F2}") : "undefined",
            Reading = Reading(layer.Auc),
            Real = Invariant($"{layer.RealPeople} people, {Words.Count(layer.RealSamples, layer.Layer.Unit)}"),
            Simulated = Invariant($"{layer.SimulatedPeople} people, {Words.Count(layer.SimulatedSamples, layer.Layer.Unit)}"),
            Inside = Invariant($"{layer.Features.Count(row => row.Inside)} of {layer.Features.Count}"),
            Giveaways = new[] { PredictionTables.Levels(layer.Giveaways) },
            Plots = layer
                .Layer.Features.Select(
                    (name, feature) => (name, Id: Invariant($"{layer.Name}{feature}"), Sides: layer.Distribution(feature))
                )
                .Where(plot => plot.Sides.Real.Length > 0 && plot.Sides.Simulated.Length > 0)
                .Select(plot => new
                {
                    plot.Id,
                    Title = plot.name,
                    Svg = Histograms(plot.Sides.Real, plot.Sides.Simulated, plot.Id),
                })
                .ToList(),
            Rows = layer
                .Features.Select(row => new
                {
                    row.Feature,
                    row.Of,
                    row.Inside,
                    Real = Cell(row.Real),
                    Simulated = Cell(row.Simulated),
                })
                .ToList(),
        };

    private static string Cell(AcrossPeople figures)
    {
        static string Short(double value) =>
            Invariant($"{Math.Round(value, Math.Abs(value) >= 100 ? 0 : Math.Abs(value) >= 10 ? 1 : Math.Abs(value) >= 1 ? 2 : 3)}");
        return $"{Short(figures.Median)} ({Short(figures.Min)} to {Short(figures.Max)})";
    }

    // The outer 1% of each side is gathered into the end bins, so that a tail does not squeeze the rest.
    private static string Histograms(double[] real, double[] simulated, string id)
    {
        double low = Math.Min(Quantiles.Of(real, 0.01), Quantiles.Of(simulated, 0.01));
        double high = Math.Max(low + 1e-6, Math.Max(Quantiles.Of(real, 0.99), Quantiles.Of(simulated, 0.99)));
        int bins = Math.Clamp((int)(2 * Math.Sqrt(real.Length)), 6, 24);
        double width = (high - low) / bins;
        double top = 0;
        var plot = Canvas.New("", "");
        foreach (var (values, colour) in new[] { (real, Canvas.Blue), (simulated, Canvas.Orange) })
        {
            var counts = values.CountBy(value => (int)Math.Clamp((value - low) / width, 0, bins - 1)).ToDictionary();
            var corners = Enumerable
                .Range(0, bins)
                .SelectMany(bin =>
                    new[] { bin, bin + 1 }.Select(edge => new Coordinates(
                        low + (edge * width),
                        counts.GetValueOrDefault(bin) / (double)values.Length
                    ))
                )
                .ToList();
            var shape = plot.Add.Polygon([new(low, 0), .. corners, new(high, 0)]);
            shape.FillColor = colour.WithAlpha(0.25);
            shape.LineColor = colour;
            shape.LineWidth = 1.5f;
            top = Math.Max(top, corners.Max(corner => corner.Y));
        }

        plot.Axes.SetLimits(low, high, 0, top * 1.08);
        plot.Layout.Fixed(new PixelPadding(38, 16, 26, 6));
        return Canvas.ToSvg(plot, id, 270, 150);
    }
}
