using System.Text.Json;
using System.Text.Json.Nodes;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Storage;

/// <summary>Small JSON files that users keep. Each begins with the tool, what kind of file it is, and its format version.</summary>
internal static class VersionedJson
{
    private const int MaxBytes = 1 << 25;

    public static void Write<T>(Stream stream, string kind, int version, T content)
    {
        var file = JsonSerializer.SerializeToNode(content, Json.Options)!.AsObject();
        file.Insert(0, "tool", Product.Name);
        file.Insert(1, "kind", kind);
        file.Insert(2, "format_version", version);
        using (stream)
        {
            Json.Write(stream, file);
        }
    }

    public static bool IsKind(string path, string kind) =>
        InputFile.HeadText(path, 200) is var head
        && head.Contains($"\"tool\": \"{Product.Name}\"", StringComparison.Ordinal)
        && head.Contains($"\"kind\": \"{kind}\"", StringComparison.Ordinal);

    /// <param name="path">The file.</param>
    /// <param name="kind">What it must be.</param>
    /// <param name="version">The newest that is known.</param>
    /// <param name="isStrict">Whether to refuse null in a list, and a key that is missing or null unless its type allows it.</param>
    public static T Read<T>(string path, string kind, int version, bool isStrict = false)
    {
        string expected = $"a {kind} file that {Product.Name} wrote";
        if (File.Exists(path) && new FileInfo(path).Length > MaxBytes)
        {
            throw new InputException(path, $"found over 32 MB, expected {expected}");
        }

        try
        {
            var file = JsonNode.Parse(InputFile.HeadText(path, File.Exists(path) ? (int)new FileInfo(path).Length : 1));
            var stamp = file.Deserialize<Stamp>(Json.Options);
            return stamp?.Kind != kind || stamp.FormatVersion < 1 ? throw new InputException(path, $"found other JSON, expected {expected}")
                : stamp.FormatVersion > version
                    ? throw new InputException(
                        path,
                        Invariant($"found format version {stamp.FormatVersion}, expected {version} or lower; a newer SleepBench wrote it")
                    )
                : isStrict && NullInAList(file) is { } list
                    ? throw new InputException(path, $"found null in the list {Words.Quote(list.GetPath())}, expected {expected}")
                : file.Deserialize<T>(isStrict ? Json.Strict : Json.Options)!;
        }
        catch (Exception error) when (error is JsonException or ArgumentException or InvalidOperationException)
        {
            throw new InputException(path, $"found invalid JSON or a value of the wrong type, expected {expected}");
        }
    }

    // The serializer checks properties for null, but not the items of a list.
    private static JsonArray? NullInAList(JsonNode? node) =>
        node switch
        {
            JsonArray list when list.Contains(null) => list,
            JsonArray list => list.Select(NullInAList).FirstOrDefault(found => found is not null),
            JsonObject keys => keys.Select(key => NullInAList(key.Value)).FirstOrDefault(found => found is not null),
            _ => null,
        };

    private sealed record Stamp(string? Kind, int FormatVersion);
}
