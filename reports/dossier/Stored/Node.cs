using System.Text.Json;
using SleepBench.Recordings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Reports.Dossier;

/// <summary>
/// A value in <c>results.json</c>. Earlier releases wrote fewer keys, so one that is absent reads as null or as empty. One of the wrong
/// type is refused.
/// </summary>
internal readonly struct Node(JsonElement element, string key, string file)
{
    public bool Exists => element.ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);

    public string Text => Is(JsonValueKind.String) ? element.GetString()! : "";

    public double? Number =>
        !Is(JsonValueKind.Number) ? null
        : element.TryGetDouble(out double value) && double.IsFinite(value) ? value
        : throw Unexpected("a finite number");

    public bool IsTrue => element.ValueKind != JsonValueKind.False && Is(JsonValueKind.True);

    /// <summary>A string, a double, a bool or null.</summary>
    public object? Scalar =>
        element.ValueKind switch
        {
            JsonValueKind.Number => Number,
            JsonValueKind.True or JsonValueKind.False => IsTrue,
            _ => Exists ? Text : null,
        };

    /// <summary>Any value as a person would type it.</summary>
    public string Spelling =>
        element.ValueKind switch
        {
            JsonValueKind.String => Text,
            JsonValueKind.Array => $"[{string.Join(", ", Items.Select(item => item.Spelling))}]",
            JsonValueKind.Object => $"{{{string.Join(", ", Entries.Select(entry => $"{entry.Key}: {entry.Value.Spelling}"))}}}",
            _ => Exists ? element.GetRawText() : "",
        };

    public string Name => this["name"].Text;

    public IReadOnlyList<Node> Items
    {
        get
        {
            var (name, source) = (key, file);
            return Is(JsonValueKind.Array) ? [.. element.EnumerateArray().Select(item => new Node(item, name, source))] : [];
        }
    }

    public IReadOnlyList<(string Key, Node Value)> Entries
    {
        get
        {
            string source = file;
            return Is(JsonValueKind.Object)
                ? [.. element.EnumerateObject().Select(one => (one.Name, new Node(one.Value, one.Name, source)))]
                : [];
        }
    }

    public Node this[string name] =>
        new(Is(JsonValueKind.Object) && element.TryGetProperty(name, out var found) ? found : default, name, file);

    public T As<T>()
    {
        try
        {
            return (Exists ? element.Deserialize<T>(Json.Options) : default) ?? throw Unexpected("an object");
        }
        catch (JsonException error)
        {
            throw Unexpected($"another value at {error.Path}");
        }
    }

    private bool Is(JsonValueKind kind) =>
        Exists && (element.ValueKind == kind ? true : throw Unexpected($"a JSON {kind.ToString().ToLowerInvariant()}"));

    private InputException Unexpected(string expected) =>
        new(file, $"found a JSON {element.ValueKind.ToString().ToLowerInvariant()} under '{key}', expected {expected}");
}
