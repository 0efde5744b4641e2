using System.Globalization;
using Google.Protobuf;
using Onnx;
using AttributeType = Onnx.AttributeProto.Types.AttributeType;

namespace SleepBench.Engine.Training;

/// <summary>Turns LightGBM's text models into one ONNX graph: a TreeEnsembleRegressor, then a softmax or a sigmoid.</summary>
internal sealed class TreeOnnx
{
    private const int GoesLeftIfMissing = 2;
    private const int KnowsMissing = 8;

    private readonly OrderedDictionary<string, AttributeProto> attributes = [];
    private int trees;

    /// <param name="models">One model of all the classes, or one for each output.</param>
    /// <param name="features">The width of the input.</param>
    /// <param name="outputs">The width of the output.</param>
    public static byte[] Of(IReadOnlyList<string> models, int features, int outputs)
    {
        var graph = new TreeOnnx();
        bool isMulticlass = models.Count < outputs;
        foreach (var (index, model) in models.Index())
        {
            foreach (
                var (number, tree) in model[..model.IndexOf("end of trees", StringComparison.Ordinal)].Split("\nTree=").Skip(1).Index()
            )
            {
                graph.Add(tree, isMulticlass ? number % outputs : index);
            }
        }

        var ensemble = new NodeProto
        {
            OpType = "TreeEnsembleRegressor",
            Domain = "ai.onnx.ml",
            Input = { "features" },
            Output = { "log_odds" },
            Attribute =
            {
                graph.attributes.Values,
                new AttributeProto
                {
                    Name = "n_targets",
                    Type = AttributeType.Int,
                    I = outputs,
                },
            },
        };
        return new ModelProto
        {
            IrVersion = 8,
            OpsetImport =
            {
                new OperatorSetIdProto { Version = 17 },
                new OperatorSetIdProto { Domain = "ai.onnx.ml", Version = 3 },
            },
            Graph = new GraphProto
            {
                Name = "trees",
                Input = { Floats("features", -1, features) },
                Output = { Floats("probabilities", -1, outputs) },
                Node =
                {
                    ensemble,
                    new NodeProto
                    {
                        OpType = isMulticlass ? "Softmax" : "Sigmoid",
                        Input = { "log_odds" },
                        Output = { "probabilities" },
                    },
                },
            },
        }.ToByteArray();
    }

    /// <summary>A tensor of floats, in which a size below 0 is free.</summary>
    public static ValueInfoProto Floats(string name, params int[] shape) =>
        new()
        {
            Name = name,
            Type = new TypeProto
            {
                TensorType = new TypeProto.Types.Tensor
                {
                    ElemType = (int)TensorProto.Types.DataType.Float,
                    Shape = new TensorShapeProto
                    {
                        Dim =
                        {
                            shape.Select(
                                (size, axis) =>
                                    size < 0
                                        ? new() { DimParam = Invariant($"axis{axis}") }
                                        : new TensorShapeProto.Types.Dimension { DimValue = size }
                            ),
                        },
                    },
                },
            },
        };

    private void Add(string text, int output)
    {
        var fields = text.Split('\n')
            .Select(line => line.Split('='))
            .Where(parts => parts.Length == 2)
            .ToDictionary(parts => parts[0], parts => parts[1]);
        double[] Numbers(string name) =>
            [
                .. fields[name]
                    .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                    .Select(word => double.Parse(word.Replace("inf", "1e300", StringComparison.Ordinal), CultureInfo.InvariantCulture)),
            ];
        var (feature, threshold, decision, left, right) = (
            Numbers("split_feature"),
            Numbers("threshold"),
            Numbers("decision_type"),
            Numbers("left_child"),
            Numbers("right_child")
        );
        int NodeOf(double child) => child < 0 ? feature.Length + ~(int)child : (int)child;
        for (int node = 0; node < feature.Length; node++)
        {
            // Features are floats, so rounding a threshold down sends each the same way. A feature that was never missing takes 0 for it.
            float limit = (float)threshold[node] > threshold[node] ? float.BitDecrement((float)threshold[node]) : (float)threshold[node];
            bool missingGoesLeft = ((int)decision[node] & KnowsMissing) != 0 ? ((int)decision[node] & GoesLeftIfMissing) != 0 : limit >= 0;
            AddNode(node, "BRANCH_LEQ", (int)feature[node], limit, (NodeOf(left[node]), NodeOf(right[node])), missingGoesLeft);
        }

        foreach (var (leaf, value) in Numbers("leaf_value").Index())
        {
            AddNode(feature.Length + leaf, "LEAF", 0, 0, default, false);
            Ints(("target_treeids", trees), ("target_nodeids", feature.Length + leaf), ("target_ids", output));
            Attribute("target_weights", AttributeType.Floats).Floats.Add((float)value);
        }

        trees++;
    }

    private void AddNode(int node, string mode, int feature, float limit, (int Left, int Right) children, bool missingGoesLeft)
    {
        Ints(
            ("nodes_treeids", trees),
            ("nodes_nodeids", node),
            ("nodes_featureids", feature),
            ("nodes_truenodeids", children.Left),
            ("nodes_falsenodeids", children.Right),
            ("nodes_missing_value_tracks_true", missingGoesLeft ? 1 : 0)
        );
        Attribute("nodes_values", AttributeType.Floats).Floats.Add(limit);
        Attribute("nodes_modes", AttributeType.Strings).Strings.Add(ByteString.CopyFromUtf8(mode));
    }

    private void Ints(params (string Name, int Value)[] values) =>
        Array.ForEach(values, one => Attribute(one.Name, AttributeType.Ints).Ints.Add(one.Value));

    private AttributeProto Attribute(string name, AttributeType type) =>
        attributes.TryGetValue(name, out var known) ? known : attributes[name] = new AttributeProto { Name = name, Type = type };
}
