using System.Text;
using System.Text.Json;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>An object in a JSON file, whose keys are found without regard to case.</summary>
internal sealed class JsonRow(string file, string place, JsonElement element) : TrackerRow
{
    private const int MaxBytes = 200_000_000;
    private const int MaxDepth = 32;

    public IEnumerable<string> Keys => element.EnumerateObject().Select(property => property.Name);

    /// <summary>
    /// Offers every object, from the outside in, and looks no deeper into one that is taken. So a reply is read alike whether it stands
    /// alone, in a list of pages, one to a line, or inside what a client library wrapped around it.
    /// </summary>
    public static void Search(ExportFile file, ReadOptions options, Func<JsonRow, bool> tryTake)
    {
        void Visit(JsonElement value, string place)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            if (value.ValueKind == JsonValueKind.Array)
            {
                foreach (var (index, item) in value.EnumerateArray().Index().Where(one => HasParts(one.Item)))
                {
                    Visit(item, Invariant($"{place}[{index}]"));
                }
            }
            else if (value.ValueKind == JsonValueKind.Object && !tryTake(new JsonRow(file.Path, place, value)))
            {
                foreach (var property in value.EnumerateObject().Where(one => HasParts(one.Value)))
                {
                    Visit(property.Value, Inside(place, property.Name));
                }
            }
        }

        try
        {
            var reader = new Utf8JsonReader(
                Utf8(file),
                new JsonReaderOptions
                {
                    AllowMultipleValues = true,
                    AllowTrailingCommas = true,
                    MaxDepth = MaxDepth,
                }
            );
            while (reader.Read())
            {
                using var document = JsonDocument.ParseValue(ref reader);
                Visit(document.RootElement, "$");
            }
        }
        catch (JsonException error)
        {
            throw new InputException(
                file.Path,
                (error.LineNumber ?? 0) + 1,
                Invariant($"found JSON that is invalid, cut short or nested over {MaxDepth} deep; expected the file as it was downloaded")
            );
        }
        catch (InvalidOperationException error) when (error.Source == "System.Text.Json.Rethrowable")
        {
            throw new InputException(file.Path, "found JSON with half of an escaped character; expected the file as it was downloaded");
        }
    }

    public bool Has(params string[] names) => Find(names) is not null;

    public override string? Text(params string[] names) =>
        Find(names) is not { } value ? null
        : value.ValueKind != JsonValueKind.String ? value.GetRawText()
        : value.GetString()!.Trim() is [_, ..] text ? text
        : null;

    public override double? Number(params string[] names) =>
        Text(names) is not { } text ? null
        : Numbers.TryParsePlain(text, out double number) ? number
        : throw Error(names, "a number");

    public JsonRow? Child(string name) =>
        Find([name]) is { ValueKind: JsonValueKind.Object } child ? new JsonRow(file, Inside(place, name), child) : null;

    /// <summary>The objects of a list; none if it is absent.</summary>
    public List<JsonRow> List(string name) =>
        Find([name]) is not { } list ? []
        : list.ValueKind == JsonValueKind.Array && list.EnumerateArray().All(item => item.ValueKind == JsonValueKind.Object)
            ? [.. list.EnumerateArray().Select((item, index) => new JsonRow(file, Invariant($"{Inside(place, name)}[{index}]"), item))]
        : throw Error([name], "a list of objects");

    /// <summary>An object whose keys and values are both numbers, such as readings by Unix time.</summary>
    public IEnumerable<(double Key, double Value)> Pairs() =>
        element
            .EnumerateObject()
            .Where(pair => pair.Value.ValueKind != JsonValueKind.Null)
            .Select(pair =>
                Numbers.TryParsePlain(pair.Name, out double key) && Numbers.TryParsePlain(pair.Value.ToString(), out double value)
                    ? (key, value)
                    : throw Error([pair.Name], "a number under a Unix time")
            );

    public override InputException Error(string message) => new(file, $"at {place}: {message}");

    private static bool HasParts(JsonElement value) => value.ValueKind is JsonValueKind.Object or JsonValueKind.Array;

    private static string Inside(string place, string key) => $"{place}.{Words.Quote(key)[1..^1]}";

    private static ReadOnlySpan<byte> Utf8(ExportFile file)
    {
        using var text = file.OpenText();
        using var bytes = new MemoryStream();
        using var writer = new StreamWriter(bytes, new UTF8Encoding(false));
        var block = new char[1 << 16];
        var (packedBytes, values) = (file.Entry?.CompressedLength ?? FileChecksum.TargetOf(file.Path).Length, 0L);
        while (InputFile.Guard(file.Path, () => text.Read(block)) is var count and > 0)
        {
            values += block.AsSpan(0, count).CountAny(',', '[', '{');
            Swelling.Check(file.Path, packedBytes, values, "values");
            writer.Write(block, 0, count);
            if (bytes.Length > MaxBytes)
            {
                throw new InputException(file.Path, Invariant($"found over {MaxBytes / 1_000_000} MB of JSON, expected less in one file"));
            }
        }

        writer.Flush();
        return bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
    }

    private JsonElement? Find(string[] names)
    {
        foreach (string name in names)
        {
            foreach (var property in element.EnumerateObject())
            {
                if (property.Value.ValueKind != JsonValueKind.Null && property.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
                {
                    return property.Value;
                }
            }
        }

        return null;
    }
}
