using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.RegularExpressions;
using SleepBench.Engine.Learning;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Engine.Training;

/// <summary>
/// Cuts normalised windows and their labels for a network, has PyTorch fit it, and checks the export against PyTorch's own output.
/// </summary>
internal sealed partial class NeuralLearner(Recipe recipe, CancellationToken cancellation) : Learner(recipe)
{
    private const long MaxValues = 50_000_000;
    private const int CheckedWindows = 4;

    // From this many, a TCN needs less dropout.
    private const int AmpleNights = 200;

    // The MLP takes each row alone; its rows are only packed in blocks.
    private const int MlpBlock = 60;
    private static readonly string[] LstmFeatures = ["anglez", "enmo", "hour", "anglez_diff", "enmo_diff", "anglez_sd3", "enmo_sd3"];
    private static readonly string[] UnetFeatures =
    [
        "hour_sin",
        "hour_cos",
        "anglez_log_diff",
        "enmo_log_diff",
        "anglez_log_diff_before",
        "enmo_log_diff_before",
        "anglez_log_diff_after",
        "enmo_log_diff_after",
        "anglez",
        "enmo",
    ];

    private static readonly string[] TellingLevels =
    [
        "in_bed_h",
        "moving_s",
        "stirring",
        "pause_s",
        "snore_count",
        "exit",
        "shift",
        "brief_movements",
        "longer_movements",
        "breath_noise",
        "breath_blur",
        "cardiac_sqi",
        "breath_length_sd",
        "breath_depth_sd",
    ];

    private readonly PyTorch torch = new(recipe.Python, cancellation);

    public override Fitted Fit(IReadOnlyList<Example> training, IReadOnlyList<Example> validation, bool explain)
    {
        var card = CardFor(training[0].Features());
        card = Recipe.Architecture switch
        {
            Architecture.Mlp => card with { Features = ["anglez", "enmo"] },
            Architecture.Lstm => card with { Features = LstmFeatures, Window = 360 },
            Architecture.LstmUnet => card with { Features = UnetFeatures, Window = 5760, Stride = 3 },
            Architecture.Tcn when Recipe.From?.Card is { } start => card with { Features = start.Features, Window = start.Window },
            Architecture.Tcn when Recipe.Features is FeatureSet.Heart or FeatureSet.Oxygen or FeatureSet.OxygenBeats => card with
            {
                Features = OfTheBeats(card.Features),
                Window = 480,
            },
            Architecture.Tcn => card with { Features = OfTheEpochAlone(card.Features), Window = 960 },
            _ => card with { Window = 30 },
        };
        card = card with { Normalisation = Recipe.From?.Card.Normalisation ?? Scales(card, training) };
        var folder = Leftovers.NewFolder();
        try
        {
            string At(string name) => Path.Combine(folder.FullName, name);
            double[] byClass = WriteWindows(card, training, At("training"), null);
            WriteWindows(card, validation, At("validation"), byClass);
            var (passes, layers) = Recipe.Architecture switch
            {
                Architecture.Lstm => (6, 1),
                Architecture.LstmUnet => (10, 1),
                Architecture.Tcn => (24, 10),
                _ => (6, 2),
            };
            var parameters = new
            {
                Passes = Recipe.Rounds ?? passes,
                Layers = Recipe.Depth ?? LayersOf(Recipe.From) ?? layers,
                Rate = Recipe.Rate ?? 0.003,
                ClassWeights = Recipe.Weighting,
                Recipe.SimulatedWeight,
                Recipe.Seed,
            };
            var (window, features, outputs) = (card.Window ?? MlpBlock, card.Features.Count, card.Outputs.Count);
            File.WriteAllText(
                At("job.json"),
                Json.Text(
                    new
                    {
                        card.Architecture,
                        Window = window,
                        card.Stride,
                        Features = features,
                        Outputs = outputs,
                        Exclusive = Recipe.IsStaging,
                        parameters.Passes,
                        parameters.Layers,
                        parameters.Rate,
                        Recipe.Seed,
                        HasAmpleData = training.Count + (Recipe.From?.Card.TrainingPeople!.Count ?? 0) >= AmpleNights,
                        CheckedWindows,
                    }
                )
            );
            if (Recipe.From is { } from)
            {
                File.WriteAllBytes(At("start.onnx"), from.Onnx);
            }

            torch.Fit(folder.FullName);
            byte[] onnx = File.ReadAllBytes(At("model.onnx"));
            var losses = JsonSerializer.Deserialize<LearningCurve>(File.ReadAllText(At("losses.json")), Json.Options)!;
            float[] Floats(string name) => MemoryMarshal.Cast<byte, float>(File.ReadAllBytes(At(name))).ToArray();
            double error = Floats("checked.input")
                .Chunk(window * features)
                .Zip(Floats("checked.output").Chunk(window / card.Stride * outputs))
                .Max(pair =>
                    ExportError(
                        onnx,
                        pair.First,
                        card.Window is null ? [window, features] : [1, window, features],
                        [window / card.Stride, outputs],
                        pair.Second.Select(value => (double)value)
                    )
                );
            return new Fitted(
                card with
                {
                    Parameters = JsonSerializer.SerializeToElement(parameters, Json.Options),
                },
                onnx,
                [losses with { Output = Recipe.IsStaging ? "stages" : string.Join(", ", card.Outputs) }],
                [],
                error
            );
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    // A network that sees hours needs no rolling means, and a person's own z-score tells it more than a level does.
    private static List<string> OfTheEpochAlone(IReadOnlyList<string> names) =>
        [.. names.Where(name => !RollingFeature().IsMatch(name) && (!names.Contains(name + "_z") || TellingLevels.Contains(name)))];

    // Levels tell of apnea. The share of irregular beats tells mostly of the beat detector.
    private static List<string> OfTheBeats(IReadOnlyList<string> names) =>
        [.. names.Where(name => !RollingFeature().IsMatch(name) && !name.StartsWith("irregular", StringComparison.Ordinal))];

    private static int? LayersOf(Model? model) =>
        model?.Card.Parameters is { ValueKind: JsonValueKind.Object } known
        && known.TryGetProperty("layers", out var layers)
        && layers.ValueKind == JsonValueKind.Number
            ? (int)layers.GetDouble()
            : null;

    [GeneratedRegex(@"_mean\d|_last|_next|_around|_before|_after|_past|_sd10")]
    private static partial Regex RollingFeature();

    private static OrderedDictionary<string, FeatureScale> Scales(ModelCard card, IReadOnlyList<Example> examples)
    {
        var sums = new (long Count, double Sum, double Squares)[card.Features.Count];
        foreach (var example in examples)
        {
            var table = example.Features();
            InputOf(card, example, table);
            foreach (var (index, name) in card.Features.Index())
            {
                sums[index] = table[name]
                    .Where(float.IsFinite)
                    .Aggregate(sums[index], (all, value) => (all.Count + 1, all.Sum + value, all.Squares + ((double)value * value)));
            }
        }

        return new(card.Features.Zip(sums, (name, own) =>
            {
                double mean = own.Sum / Math.Max(1, own.Count);
                double variance = (own.Squares / Math.Max(1, own.Count)) - (mean * mean);
                return KeyValuePair.Create(name, new FeatureScale(mean, variance > 1e-12 ? Math.Sqrt(variance) : 1));
            }));
    }

    /// <summary>Windows overlap by half, and a seeded sample of them is taken where there are too many.</summary>
    /// <returns>The class weights.</returns>
    private double[] WriteWindows(ModelCard card, IReadOnlyList<Example> examples, string path, double[]? byClass)
    {
        int window = card.Window ?? MlpBlock;
        int labelled = window / card.Stride;
        var values = new float[window * card.Features.Count];
        List<(float[] Labels, double Weight)> targets = [];
        using (var inputs = File.Create(path + ".input"))
        {
            foreach (var example in examples)
            {
                cancellation.ThrowIfCancellationRequested();
                var table = example.Features();
                var input = InputOf(card, example, table);
                float[][] labels = Labels.Of(example.Reference, card.Outputs, table.StepS * card.Stride, table.Rows / card.Stride);
                var random = new RandomStream(Recipe.Seed, $"windows/{example.Person}/{example.Recording.Name}");
                int hop = card.Window is null ? labelled : labelled / 2;
                var windows = Enumerable
                    .Range(0, (labels[0].Length / hop) + 1)
                    .Select(index => (index * hop) - random.Index(hop))
                    .Where(first => labels[0].Skip(first).Take(labelled + Math.Min(0, first)).Any(label => !float.IsNaN(label)))
                    .OrderBy(_ => random.NextBits())
                    .Take(
                        (int)Math.Max(1, (Recipe.Architecture == Architecture.Tcn ? 9 : 1) * MaxValues / values.Length / examples.Count)
                    );
                foreach (int first in windows)
                {
                    input.Fill(values, first * card.Stride);
                    inputs.Write(MemoryMarshal.AsBytes(values.AsSpan()));
                    targets.Add(
                        (
                            [
                                .. Enumerable
                                    .Range(first, labelled)
                                    .SelectMany(row => labels.Select(column => (uint)row < (uint)column.Length ? column[row] : float.NaN)),
                            ],
                            WeightOf(example)
                        )
                    );
                }
            }
        }

        int outputs = card.Outputs.Count;
        int ClassOf(float[] row) =>
            float.IsNaN(row[0]) ? -1
            : Recipe.IsStaging ? Array.IndexOf(row, 1)
            : (int)row[0];
        var amounts = new double[Recipe.IsStaging ? outputs : 2];
        foreach (var (labels, weight) in targets)
        {
            labels.Chunk(outputs).Select(ClassOf).Where(index => index >= 0).ToList().ForEach(index => amounts[index] += weight);
        }

        byClass ??= ClassWeightsOf(amounts);
        using var labelFile = File.Create(path + ".labels");
        using var weightFile = File.Create(path + ".weights");
        foreach (var (labels, weight) in targets)
        {
            labelFile.Write(MemoryMarshal.AsBytes(labels.AsSpan()));
            weightFile.Write(
                MemoryMarshal.AsBytes<float>([
                    .. labels.Chunk(outputs).Select(row => (float)(weight * byClass.ElementAtOrDefault(ClassOf(row)))),
                ])
            );
        }

        return byClass;
    }
}
