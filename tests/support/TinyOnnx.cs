using Google.Protobuf;
using Onnx;
using SleepBench.Engine.Training;

namespace SleepBench.Tests.Support;

/// <summary>Small ONNX models such as a user might bring.</summary>
internal static class TinyOnnx
{
    /// <summary>The input times a matrix, through an activation, in any shape.</summary>
    public static byte[] Linear(int inputs, float[] weights, string activation, params int[] shape) =>
        new ModelProto
        {
            IrVersion = 8,
            OpsetImport = { new OperatorSetIdProto { Version = 17 } },
            Graph = new GraphProto
            {
                Name = "tiny",
                Input = { TreeOnnx.Floats("x", -1, inputs) },
                Output = { TreeOnnx.Floats("y", shape) },
                Initializer =
                {
                    new TensorProto
                    {
                        Name = "w",
                        DataType = (int)TensorProto.Types.DataType.Float,
                        Dims = { inputs, weights.Length / inputs },
                        FloatData = { weights },
                    },
                    new TensorProto
                    {
                        Name = "shape",
                        DataType = (int)TensorProto.Types.DataType.Int64,
                        Dims = { shape.Length },
                        Int64Data = { shape.Select(size => (long)size) },
                    },
                },
                Node =
                {
                    new NodeProto
                    {
                        OpType = "MatMul",
                        Input = { "x", "w" },
                        Output = { "sum" },
                    },
                    new NodeProto
                    {
                        OpType = activation,
                        Input = { "sum" },
                        Output = { "flat" },
                    },
                    new NodeProto
                    {
                        OpType = "Reshape",
                        Input = { "flat", "shape" },
                        Output = { "y" },
                    },
                },
            },
        }.ToByteArray();
}
