using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text.Json;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Engine.Learning;

/// <summary>An ONNX model and its card.</summary>
internal sealed class Model(string name, ModelCard card, byte[] onnx)
{
    public const string FileName = "model.onnx";
    private const int BatchRows = 512;
    private static readonly ConcurrentDictionary<string, Model> ShippedModels = [];

    private readonly Lazy<OnnxGraph> graph = new(() => new OnnxGraph(onnx, name));
    private readonly Lazy<TreeGraph?> trees = new(() =>
        card is { Window: null, Normalisation: null } ? TreeGraph.TryRead(onnx, card.Features.Count, card.Outputs.Count) : null
    );

    public string Name => name;

    public ModelCard Card => card;

    public byte[] Onnx => onnx;

    private bool TakesAnyLength { get; init; }

    public static Model Shipped(string name) => ShippedModels.GetOrAdd(name, _ =>
        {
            byte[] Bytes(string file)
            {
                using var stream = typeof(Model).Assembly.GetManifestResourceStream($"{name}.{file}")!;
                var bytes = new byte[stream.Length];
                stream.ReadExactly(bytes);
                return bytes;
            }

            return new Model(name, JsonSerializer.Deserialize<ModelCard>(Bytes(ModelCard.FileName), Json.Options)!, Bytes(FileName));
        });

    /// <summary>
    /// Reads a folder that <c>train</c> wrote, or an ONNX file with its card beside it, and checks that the two belong together.
    /// </summary>
    public static Model Read(string path)
    {
        string file = Directory.Exists(path) ? Path.Combine(path, FileName) : path;
        byte[] onnx = OnnxGraph.Read(file);
        string cardFile = new[]
        {
            Path.ChangeExtension(file, ModelCard.FileName),
            Path.Combine(Path.GetDirectoryName(file) ?? "", ModelCard.FileName),
        }.FirstOrDefault(File.Exists)
            ?? throw new InputException(
                file,
                $"found no card, expected {ModelCard.FileName} or "
                    + $"{Path.GetFileName(Path.ChangeExtension(file, ModelCard.FileName))} beside it"
            );
        var card = VersionedJson.Read<ModelCard>(cardFile, ModelCard.Kind, ModelCard.Version);
        if (
            (
                card.Problem()
                ?? (
                    card.Sha256?.Equals(Checksum(onnx), StringComparison.OrdinalIgnoreCase) == false
                        ? "found the sha256 of another model"
                        : null
                )
            ) is
            { } problem
        )
        {
            throw new InputException(cardFile, problem);
        }

        var model = new Model(Path.GetFileName(Path.TrimEndingDirectorySeparator(path)), card, ExternalWeights.Embed(onnx, file));
        int[] expected = card.Window is { } window ? [window, card.Features.Count] : [card.Features.Count];
        int[] shape = model.graph.Value.InputShape;
        return
            shape.Length == expected.Length + 1
            && shape[0] <= 1
            && shape.Skip(1).Zip(expected).All(size => size.First < 0 || size.First == size.Second)
            ? model
            : throw new InputException(
                file,
                $"found an input of {string.Join(" by ", shape.Select(size => size < 0 ? "any" : Invariant($"{size}")))}, "
                    + $"expected any by {string.Join(" by ", expected)} for the features that its card lists"
            );
    }

    public static string Checksum(byte[] onnx) => Convert.ToHexStringLower(SHA256.HashData(onnx));

    /// <summary>This model, if it is for one of these sets of features and gives these outputs.</summary>
    public Model Requiring(string[]? outputs, params FeatureSet[] sets) =>
        sets.Contains(card.FeatureSet!.Value) && (outputs is null || card.Gives(outputs))
            ? this
            : throw new InputException(
                name,
                $"found a model of {string.Join(", ", card.Outputs)} from {Words.Of(card.FeatureSet.Value)} features, "
                    + $"expected one {(outputs is null ? "" : $"of {string.Join(", ", outputs)} ")}from {Words.Of(sets[0])} features"
            );

    /// <summary>
    /// This network of convolutions, for a table of any length in one pass, which costs in proportion to its rows. The graph declares its
    /// input and output as 1 by a window of rows, and that size is given a name instead, which sets it free.
    /// </summary>
    public Model OfAnyLength()
    {
        // The field numbers are those of onnx.proto.
        const int Graph = 7,
            Input = 11,
            Output = 12,
            ValueInfo = 13,
            Type = 2,
            TensorType = 1,
            Shape = 2,
            Dimension = 1,
            SizeName = 2;
        byte[] Freed(ReadOnlyMemory<byte> dimension) =>
            ProtoField.All(dimension).Any(size => size.Value == (ulong)card.Window!.Value)
                ? ProtoField.Join(ProtoField.Parts(SizeName, [.. "rows"u8]))
                : dimension.ToArray();
        byte[] freed = ((int[])[Input, Output, ValueInfo]).Aggregate(onnx, (model, list) =>
            ProtoField.Rewritten(model, [Graph, list, Type, TensorType, Shape, Dimension], Freed)
        );
        return new Model(name, card, freed) { TakesAnyLength = true };
    }

    /// <summary>The scores of some rows of a table. A model of single rows runs on those alone.</summary>
    public Scores Run(FeatureTable table, Range rows)
    {
        var (first, count) = rows.GetOffsetAndLength(table.Rows);
        if (card.Window is null && card.Features.All(table.Has))
        {
            var some = new FeatureTable(table.StepS, count);
            foreach (string feature in card.Features)
            {
                some.Add(feature, table[feature][rows]);
            }

            return Run(some);
        }

        var all = Run(table);
        return all with { Columns = Array.ConvertAll(all.Columns, column => column[first..(first + count)]) };
    }

    /// <param name="table">The features.</param>
    /// <param name="onlyFirst">Whether the outputs after the first may be left out, where that saves time.</param>
    public Scores Run(FeatureTable table, bool onlyFirst = false)
    {
        if (card.Features.Where(feature => !table.Has(feature)).ToList() is [var first, ..] absent)
        {
            throw new InputException(
                name,
                $"the model needs {Words.Count(absent.Count, "feature")} that this input lacks: "
                    + $"{Words.Unknown("feature", first, table.Names)}"
            );
        }

        if (card.StepS is { } stepS && stepS != table.StepS)
        {
            throw new InputException(name, Invariant($"found rows of {table.StepS} s, expected {stepS} s as the model was trained on"));
        }

        if (trees.Value is { } quick)
        {
            string[] given = [.. card.Outputs.Take(onlyFirst ? 1 : card.Outputs.Count)];
            float[][] features = [.. card.Features.Select(feature => table[feature])];
            return new Scores(table.StepS, given, quick.Run(features, table.Rows, given.Length)) { EventSdS = card.EventSdS };
        }

        // A window's edges lack context, so only its middle half is kept.
        var input = new ModelInput(card, table);
        int? window = TakesAnyLength ? table.Rows : card.Window;
        int length = window ?? (graph.Value.InputShape[0] == 1 ? 1 : BatchRows);
        int margin = TakesAnyLength ? 0 : (card.Window ?? 0) / 4 / card.Stride;
        int kept = (length / card.Stride) - (2 * margin);
        int outputs = card.Outputs.Count;
        float[][] columns = [.. card.Outputs.Select(_ => new float[(table.Rows + card.Stride - 1) / card.Stride])];
        float[] values = [];
        for (int row = 0; row < columns[0].Length; row += kept)
        {
            int count = Math.Min(kept, columns[0].Length - row);
            int given = window ?? count;
            Array.Resize(ref values, given * card.Features.Count);
            input.Fill(values, (row - margin) * card.Stride);
            float[] scores = graph.Value.Run(
                values,
                card.Window is null ? [given, card.Features.Count] : [1, given, card.Features.Count],
                [given / card.Stride, outputs]
            );
            for (int i = 0; i < count * outputs; i++)
            {
                float score = scores[(margin * outputs) + i];
                columns[i % outputs][row + (i / outputs)] = score is >= 0 and <= 1.001f
                    ? score
                    : throw new InputException(
                        name,
                        Invariant($"found the output {score}, expected probabilities from 0 to 1. ")
                            + "A model that cannot take NaN needs a normalisation in its card"
                    );
            }
        }

        return new Scores(table.StepS * card.Stride, card.Outputs, columns) { EventSdS = card.EventSdS };
    }
}

/// <summary>A card's features, row by row, as its model takes them.</summary>
internal sealed class ModelInput(ModelCard card, FeatureTable table)
{
    private const float WidestZ = 10;

    private readonly float[][] columns = [.. card.Features.Select(name => table[name])];
    private readonly FeatureScale[]? scales = card.Normalisation is { } known ? [.. card.Features.Select(name => known[name])] : null;

    /// <summary>Rows beyond either end are unknown.</summary>
    public void Fill(Span<float> values, int firstRow)
    {
        for (int row = firstRow, at = 0; at < values.Length; row++)
        {
            for (int column = 0; column < columns.Length; column++)
            {
                float value = (uint)row < (uint)table.Rows ? columns[column][row] : float.NaN;
                values[at++] =
                    scales is null ? value
                    : float.IsNaN(value) ? 0
                    : Math.Clamp((float)((value - scales[column].Mean) / scales[column].Sd), -WidestZ, WidestZ);
            }
        }
    }
}
