using System.Runtime.InteropServices;
using Microsoft.ML.OnnxRuntime;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Engine.Learning;

/// <summary>
/// An ONNX graph with one input of floats. It runs on one thread. A user's bytes must have been through
/// <see cref="ExternalWeights"/>, or OnnxRuntime would look for their weights in the working folder.
/// </summary>
internal sealed class OnnxGraph : IDisposable
{
    public const int MaxBytes = 1_000_000_000;

    private readonly InferenceSession session;
    private readonly string name;

    // OnnxRuntime reports to its maker unless this is set before it starts. Outside Windows, .NET keeps its own copy of the environment.
    static OnnxGraph()
    {
        Environment.SetEnvironmentVariable("ORT_DISABLE_TELEMETRY", "1");
        _ = OperatingSystem.IsWindows() ? 0 : SetNativeVariable([.. "ORT_DISABLE_TELEMETRY\0"u8], [.. "1\0"u8], overwrite: 1);
    }

    public OnnxGraph(byte[] onnx, string name)
    {
        this.name = name;
        StartRuntime();
        using var options = new SessionOptions
        {
            IntraOpNumThreads = 1,
            InterOpNumThreads = 1,
            LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL,
        };
        session = Guard("found a file that OnnxRuntime cannot load", () => new InferenceSession(onnx, options));
        if (
            session.InputNames is not [var input]
            || !IsFloats(session.InputMetadata[input])
            || !session.OutputMetadata.Values.Any(IsFloats)
        )
        {
            throw new InputException(
                name,
                $"found the inputs {Words.Some(session.InputNames)}, expected one input and an output, both tensors of floats"
            );
        }
    }

    /// <summary>Below 0 where any size will do.</summary>
    public int[] InputShape => session.InputMetadata[session.InputNames[0]].Dimensions;

    public static OnnxGraph Load(string path) => new(ExternalWeights.Embed(Read(path), path), path);

    public static byte[] Read(string path)
    {
        using var stream = InputFile.OpenSeekable(path);
        var bytes =
            stream.Length <= MaxBytes
                ? new byte[stream.Length]
                : throw new InputException(path, "found a model of over 1 GB, expected less");
        stream.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>Its first output of floats, which must have the expected shape.</summary>
    public float[] Run(float[] values, long[] shape, long[] expected) => Guard("the model cannot run on its input", () =>
        {
            using var input = OrtValue.CreateTensorValueFromMemory(values, shape);
            using var options = new RunOptions { LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL };
            using var outputs = session.Run(
                options,
                session.InputNames,
                [input],
                [session.OutputNames.First(output => IsFloats(session.OutputMetadata[output]))]
            );
            long[] found = outputs[0].GetTensorTypeAndShape().Shape;
            return found.Where(size => size != 1).SequenceEqual(expected.Where(size => size != 1))
                ? outputs[0].GetTensorDataAsSpan<float>().ToArray()
                : throw new InputException(
                    name,
                    $"found an output of {string.Join(" by ", found)}, expected {string.Join(" by ", expected)}"
                );
        });

    public void Dispose() => session.Dispose();

    private static void StartRuntime()
    {
        try
        {
            OrtEnv.Instance().DisableTelemetryEvents();
        }
        catch (TypeInitializationException)
        {
            throw new InputException(
                $"OnnxRuntime does not load on {RuntimeInformation.RuntimeIdentifier}, so learned detectors cannot run here"
            );
        }
    }

    private static bool IsFloats(NodeMetadata node) => node.IsTensor && node.ElementType == typeof(float);

    private T Guard<T>(string problem, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (OnnxRuntimeException error)
        {
            throw new InputException(name, $"{problem}: {Words.Printable(error.Message)}");
        }
    }

    [DllImport("libc", EntryPoint = "setenv")]
    private static extern int SetNativeVariable(byte[] name, byte[] value, int overwrite);
}
