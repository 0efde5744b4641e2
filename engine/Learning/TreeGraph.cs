using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Text;

namespace SleepBench.Engine.Learning;

/// <summary>
/// An ONNX graph of trees and a sigmoid or a softmax, as <c>train</c> writes it. Its trees run through <see cref="TreeEnsemble"/>, which is
/// several times as quick as OnnxRuntime. The numbers below are those of the fields in onnx.proto.
/// </summary>
internal sealed class TreeGraph(TreeEnsemble trees, int outputs, bool isSoftmax)
{
    private static readonly string[] NodeNumbers =
    [
        "nodes_treeids",
        "nodes_nodeids",
        "nodes_featureids",
        "nodes_truenodeids",
        "nodes_falsenodeids",
        "nodes_missing_value_tracks_true",
    ];
    private static readonly string[] LeafNumbers = ["target_treeids", "target_nodeids", "target_ids"];
    private static readonly string[] OtherAttributes = ["nodes_values", "nodes_modes", "target_weights", "n_targets"];

    // OnnxRuntime's sigmoid and softmax are approximations of its own, so only it gives the graph's exact output.
    private static readonly Lazy<OnnxGraph> Sigmoid = new(() => new OnnxGraph(GraphOf("Sigmoid"u8), "the sigmoid"));
    private static readonly Lazy<OnnxGraph> Softmax = new(() => new OnnxGraph(GraphOf("Softmax"u8), "the softmax"));

    /// <summary>Null for any other graph, and for one with other inputs or outputs.</summary>
    public static TreeGraph? TryRead(byte[] onnx, int features, int outputs)
    {
        try
        {
            var graph = ProtoField.All(Bodies(onnx, 7).Single()).ToLookup(field => field.Number, field => field.Body);
            if (
                graph[1].ToList() is not [var ensemble, var last]
                || (Text(ensemble, 4), Text(last, 4)) is not ("TreeEnsembleRegressor", "Sigmoid" or "Softmax")
                || Bodies(last, 5).Any()
                || Text(graph[11].Single(), 1) != Text(ensemble, 1)
                || Text(ensemble, 2) != Text(last, 1)
                || Text(last, 2) != Text(graph[12].Single(), 1)
            )
            {
                return null;
            }

            var attributes = Bodies(ensemble, 5).ToDictionary(attribute => Text(attribute, 1));
            return
                attributes.Keys.ToHashSet().SetEquals([.. NodeNumbers, .. LeafNumbers, .. OtherAttributes])
                && ProtoField.All(attributes["n_targets"]).Single(field => field.Number == 3).Value == (ulong)outputs
                ? new TreeGraph(new TreeEnsemble(Trees(attributes, features, outputs)), outputs, Text(last, 4) == "Softmax")
                : null;
        }
        catch (Exception error) when (error is FormatException or InvalidOperationException or ArgumentException or KeyNotFoundException)
        {
            return null;
        }
    }

    /// <summary>The probabilities of each of the first outputs.</summary>
    public float[][] Run(float[][] features, int rows, int first)
    {
        float[][] odds = trees.Run(features, rows, isSoftmax ? outputs : first);
        if (!isSoftmax || rows == 0)
        {
            return Array.ConvertAll(odds[..first], column => rows == 0 ? column : Sigmoid.Value.Run(column, [rows], [rows]));
        }

        var cells = new float[rows * outputs];
        for (int cell = 0; cell < cells.Length; cell++)
        {
            cells[cell] = odds[cell % outputs][cell / outputs];
        }

        cells = Softmax.Value.Run(cells, [rows, outputs], [rows, outputs]);
        for (int cell = 0; cell < cells.Length; cell++)
        {
            odds[cell % outputs][cell / outputs] = cells[cell];
        }

        return odds[..first];
    }

    private static List<TreeEnsemble.Tree> Trees(Dictionary<string, ReadOnlyMemory<byte>> attributes, int features, int outputs)
    {
        List<int> Whole(string name) => ProtoField.Packed(Bodies(attributes[name], 8).Single().Span);
        List<float> Floats(string name) => [.. MemoryMarshal.Cast<byte, float>(Bodies(attributes[name], 7).Single().Span)];
        var (numbers, targets) = (Array.ConvertAll(NodeNumbers, Whole), Array.ConvertAll(LeafNumbers, Whole));
        var (limits, weights) = (Floats("nodes_values"), Floats("target_weights"));
        var nodes = Bodies(attributes["nodes_modes"], 9)
            .Select(
                (mode, i) =>
                    new Node(numbers[0][i], numbers[1][i], numbers[2][i], limits[i], numbers[3][i], numbers[4][i], numbers[5][i] != 0)
                    {
                        IsLeaf = !mode.Span.SequenceEqual("BRANCH_LEQ"u8) && (mode.Span.SequenceEqual("LEAF"u8) ? true : throw Other()),
                    }
            );
        var leaves = weights.Index().ToDictionary(leaf => (targets[0][leaf.Index], targets[1][leaf.Index]), leaf => leaf.Index);
        return [.. nodes.GroupBy(node => node.Tree).Select((own, index) => own.Key == index ? Tree([.. own]) : throw Other())];

        TreeEnsemble.Tree Tree(List<Node> own)
        {
            List<(TreeEnsemble.Split Split, bool MissingLeft)> splits = [];
            List<int> order = [];
            int visits = 0;
            void Visit(int id)
            {
                var node = own[id].Id == id && ++visits < 2 * TreeEnsemble.MostLeaves ? own[id] : throw Other();
                if (node.IsLeaf)
                {
                    order.Add(leaves[(node.Tree, id)]);
                    return;
                }

                int first = order.Count;
                Visit(node.Left);
                int feature = (uint)node.Feature < features ? node.Feature : throw Other();
                splits.Add((new(feature, node.Limit, (1 << order.Count) - (1 << first)), node.MissingLeft));
                Visit(node.Right);
            }

            Visit(0);
            int output = order.Select(leaf => targets[2][leaf]).Distinct().Single();
            return new TreeEnsemble.Tree(
                (uint)output < outputs && order.TrueForAll(leaf => float.IsFinite(weights[leaf])) ? output : throw Other(),
                [.. splits.Where(one => one.MissingLeft).Select(one => one.Split)],
                [.. splits.Where(one => !one.MissingLeft).Select(one => one.Split)],
                [.. order.Select(leaf => weights[leaf]).Chunk(8).Select(some => Vector256.Create<float>([.. some, .. new float[8]]))]
            );
        }
    }

    private static FormatException Other() => new("another layout of trees");

    private static IEnumerable<ReadOnlyMemory<byte>> Bodies(ReadOnlyMemory<byte> message, int number) =>
        ProtoField.All(message).Where(field => field.Number == number).Select(field => field.Body);

    private static string Text(ReadOnlyMemory<byte> message, int number) => Encoding.UTF8.GetString(Bodies(message, number).Single().Span);

    // Version 8 of the format and 17 of the operators, with floats of any shape in and out.
    private static byte[] GraphOf(ReadOnlySpan<byte> operation)
    {
        static byte[] Field(int number, byte[] body) => ProtoField.Join(ProtoField.Parts(number, body));
        static byte[] Floats(byte[] name) => [.. Field(1, name), .. Field(2, Field(1, [0x08, 1]))];
        byte[] x = [.. "x"u8], y = [.. "y"u8];
        byte[] node = [.. Field(1, x), .. Field(2, y), .. Field(4, [.. operation])];
        byte[] graph = [.. Field(1, node), .. Field(2, y), .. Field(11, Floats(x)), .. Field(12, Floats(y))];
        return [0x08, 8, .. Field(7, graph), .. Field(8, [0x10, 17])];
    }

    private readonly record struct Node(int Tree, int Id, int Feature, float Limit, int Left, int Right, bool MissingLeft)
    {
        public bool IsLeaf { get; init; }
    }
}
