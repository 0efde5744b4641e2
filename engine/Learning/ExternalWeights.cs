using System.Globalization;
using System.Text;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Engine.Learning;

/// <summary>
/// Copies the weights that an ONNX model keeps in other files into the model, so that OnnxRuntime opens no file, and the model's bytes
/// are all of it. Source: onnx.proto and ONNX's ExternalData.md. Departure: a file must lie beside the model, not in a folder below.
/// It walks the protocol buffer itself, since OnnxSharp's schema predates the functions in which newer models keep tensors.
/// </summary>
internal sealed class ExternalWeights(string modelPath, long modelBytes)
{
    private const int MaxDepth = 100;
    private const int RawDataField = 9;
    private const int ExternalDataField = 13;
    private const int DataLocationField = 14;

    private long totalBytes = modelBytes;

    private enum Message
    {
        Other,
        Model,
        Function,
        Graph,
        Node,
        Attribute,
        SparseTensor,
        Tensor,
    }

    /// <returns>The same bytes if the model has no such weights.</returns>
    public static byte[] Embed(byte[] onnx, string path)
    {
        try
        {
            return new ExternalWeights(path, onnx.Length).Rewritten(onnx, Message.Model, 0) ?? onnx;
        }
        catch (FormatException)
        {
            throw new InputException(path, "found a file that OnnxRuntime cannot load: it is damaged, or no ONNX model");
        }
    }

    // Every field through which a tensor can be reached.
    private static Message Inside(Message message, int field) =>
        (message, field) switch
        {
            (Message.Model, 7) or (Message.Attribute, 6 or 11) => Message.Graph,
            (Message.Model, 25) => Message.Function,
            (Message.Graph, 1) or (Message.Function, 7) => Message.Node,
            (Message.Node, 5) or (Message.Function, 11) => Message.Attribute,
            (Message.Graph, 15) or (Message.Attribute, 22 or 23) => Message.SparseTensor,
            (Message.Graph, 5) or (Message.Attribute, 5 or 10) or (Message.SparseTensor, 1 or 2) => Message.Tensor,
            _ => Message.Other,
        };

    private static string RealPath(string path) =>
        File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? Path.GetFullPath(path);

    /// <returns>Null if nothing in it changes.</returns>
    private byte[]? Rewritten(ReadOnlyMemory<byte> bytes, Message message, int depth)
    {
        var fields =
            depth <= MaxDepth
                ? ProtoField.All(bytes)
                : throw new InputException(modelPath, Invariant($"found a graph nested over {MaxDepth} deep, expected less"));
        if (message == Message.Tensor)
        {
            return fields.Any(field => field.Number == DataLocationField && field.Value != 0) ? WithItsData([.. fields]) : null;
        }

        var changes = fields
            .Select(
                (field, index) =>
                    (
                        index,
                        Body: Inside(message, field.Number) is var inner and not Message.Other
                            ? Rewritten(field.Body, inner, depth + 1)
                            : null
                    )
            )
            .Where(change => change.Body is not null)
            .ToDictionary();
        return changes.Count == 0
            ? null
            : ProtoField.Join(
                fields.SelectMany(
                    (field, index) => changes.GetValueOrDefault(index) is { } body ? ProtoField.Parts(field.Number, body) : [field.Whole]
                )
            );
    }

    private byte[] WithItsData(List<ProtoField> tensor)
    {
        static string TextOf(ProtoField entry, int number) =>
            Encoding.UTF8.GetString(ProtoField.All(entry.Body).LastOrDefault(field => field.Number == number).Body.Span);
        string? Entry(string key) =>
            tensor
                .Where(field => field.Number == ExternalDataField && TextOf(field, 1) == key)
                .Select(field => TextOf(field, 2))
                .LastOrDefault();
        long? Number(string key) =>
            Entry(key) is not { } text ? null
            : long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long value) ? value
            : throw new InputException(modelPath, $"found weights with the {key} {Words.Quote(text)}, expected a number of bytes");
        byte[] data = Read(Beside(Entry("location") ?? ""), Number("offset") ?? 0, Number("length"));
        var kept = tensor.Where(field => field.Number is not (RawDataField or ExternalDataField or DataLocationField));
        return ProtoField.Join(kept.Select(field => field.Whole).Concat(ProtoField.Parts(RawDataField, data)));
    }

    private string Beside(string location)
    {
        string name = location.StartsWith("./", StringComparison.Ordinal) ? location[2..] : location;
        string folder = Path.GetDirectoryName(Path.GetFullPath(modelPath))!;
        string found = $"found weights that are kept in {Words.Quote(location)}";
        if (name is "" or "." or ".." || name.AsSpan().ContainsAny("/\\:\0"))
        {
            throw new InputException(modelPath, $"{found}, expected the name of a file beside the model. Export it as one file");
        }

        string path = Path.Combine(folder, name);
        if (!File.Exists(path) || !File.Exists(RealPath(path)))
        {
            throw new InputException(
                modelPath,
                $"{found}, but no such file is beside the model. Copy it there, or export the model as one file"
            );
        }

        // A download cache links both files to one other folder.
        return Path.GetDirectoryName(RealPath(path)) is var real && (real == folder || real == Path.GetDirectoryName(RealPath(modelPath)))
            ? RealPath(path)
            : throw new InputException(modelPath, $"{found}, which is a link to another folder; expected a file beside the model");
    }

    private byte[] Read(string path, long offset, long? stated)
    {
        long size = new FileInfo(path).Length;
        long length = stated ?? size - offset;
        if (offset > size || length > size - offset)
        {
            throw new InputException(
                path,
                Invariant($"found {size} bytes, expected the model's weights from byte {offset} on; it may be cut short")
            );
        }

        if ((totalBytes += length) > OnnxGraph.MaxBytes)
        {
            throw new InputException(modelPath, "found a model of over 1 GB with its weights, expected less");
        }

        // A pipe has no size, and opening it would wait for ever.
        var data = new byte[length];
        if (length > 0)
        {
            using var file = File.OpenRead(path);
            file.Position = offset;
            file.ReadExactly(data);
        }

        return data;
    }
}
