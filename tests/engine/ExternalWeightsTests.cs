using System.Runtime.InteropServices;
using Google.Protobuf;
using Onnx;
using SleepBench.Engine.Learning;

namespace SleepBench.Tests.Engine;

internal sealed class ExternalWeightsTests : WithScratch
{
    private static readonly byte[] Weights = [.. new byte[8], .. MemoryMarshal.AsBytes<float>([1, 2, 3, 4])];

    private string ModelWith(string location, string offset = "8", string? length = "16", bool isInANode = false)
    {
        var model = ModelProto.Parser.ParseFrom(TinyOnnx.Linear(2, [0, 0, 0, 0], "Relu", -1, 2));
        var tensor = model.Graph.Initializer[0];
        tensor.FloatData.Clear();
        tensor.DataLocation = TensorProto.Types.DataLocation.External;
        (string Key, string? Value)[] entries = [("location", location), ("offset", offset), ("length", length)];
        tensor.ExternalData.AddRange(
            entries.Where(one => one.Value is not null).Select(one => new StringStringEntryProto { Key = one.Key, Value = one.Value })
        );
        if (isInANode)
        {
            var value = new AttributeProto
            {
                Name = "value",
                Type = AttributeProto.Types.AttributeType.Tensor,
                T = tensor,
            };
            model.Graph.Initializer.RemoveAt(0);
            model.Graph.Node.Insert(
                0,
                new NodeProto
                {
                    OpType = "Constant",
                    Output = { "w" },
                    Attribute = { value },
                }
            );
        }

        Write("model/w.data", Weights);
        return Write("model/m.onnx", model.ToByteArray());
    }

    [TestCase("w.data", "16", false)]
    [TestCase("./w.data", null, true)]
    public void WeightsBesideTheModel_AreUsed(string location, string? length, bool isInANode)
    {
        using var graph = OnnxGraph.Load(ModelWith(location, "8", length, isInANode));
        Assert.That(graph.Run([1, 10], [1, 2], [1, 2]), Is.EqualTo(new[] { 31, 42 }));
    }

    [TestCase("../w.data", "8", "expected the name of a file beside the model")]
    [TestCase("gone.data", "8", "no such file is beside the model")]
    [TestCase("link.data", "8", "a link to another folder")]
    [TestCase("w.data", "9", "cut short")]
    [TestCase("w.data", "-1", "expected a number of bytes")]
    public void AnyOthers_AreRefused(string location, string offset, string saying)
    {
        string model = ModelWith(location, offset);
        File.CreateSymbolicLink(At("model/link.data"), Write("w.data", Weights));
        Assert.That(() => OnnxGraph.Load(model), Throws.TypeOf<InputException>().With.Message.Contains(saying));
    }

    [Test]
    public void AModelOfOneFile_KeepsItsBytes()
    {
        byte[] onnx = Model.Shipped("wrist").Onnx;
        Assert.That(ExternalWeights.Embed(onnx, At("m.onnx")), Is.SameAs(onnx));
    }
}
