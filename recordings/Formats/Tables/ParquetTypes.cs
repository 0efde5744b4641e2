using System.Text.Json;
using Apache.Arrow.Ipc;
using Apache.Arrow.Types;
using NodaTime;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>
/// The types that Parquet has no place for, and that Arrow and pandas keep in its metadata: a timestamp's zone, and a duration's unit.
/// </summary>
internal static class ParquetTypes
{
    /// <summary>By the name of the column.</summary>
    public static Dictionary<string, (string? Zone, string? Unit)> Of(IReadOnlyDictionary<string, string> metadata, string path)
    {
        try
        {
            var columns =
                metadata.TryGetValue("ARROW:schema", out string? arrow) ? FromArrow(arrow)
                : metadata.TryGetValue("pandas", out string? pandas) ? FromPandas(pandas)
                : [];
            return columns.DistinctBy(column => column.Name).ToDictionary(column => column.Name, column => (column.Zone, column.Unit));
        }
        // Arrow reports damage with whichever exception the bad bytes lead to.
        catch (Exception error) when (error is not OperationCanceledException)
        {
            throw new InputException(path, $"the Parquet file's account of its types is damaged ({ParquetErrors.CauseOf(error)})");
        }
    }

    /// <summary>An IANA name, or an offset such as <c>+08:00</c>.</summary>
    public static DateTimeZone Zone(string name, string path) =>
        name.ToUpperInvariant() is "UTC" or "ETC/UTC" or "Z" or "+00:00" ? DateTimeZone.Utc
        : DateTimeZoneProviders.Tzdb.GetZoneOrNull(name) is { } known ? known
        : Timestamp.Parse("2000-01-01 00:00 " + name, null)?.Offset is { } offset ? DateTimeZone.ForOffset(Offset.FromTimeSpan(offset))
        : throw new InputException(path, $"found the time zone {Words.Quote(name)}, expected one such as Europe/Paris or +01:00");

    private static List<(string Name, string? Zone, string? Unit)> FromArrow(string base64)
    {
        using var reader = new ArrowStreamReader(Convert.FromBase64String(base64));
        static string Spell(TimeUnit unit) =>
            unit switch
            {
                TimeUnit.Second => "s",
                TimeUnit.Millisecond => "ms",
                TimeUnit.Microsecond => "us",
                _ => "ns",
            };
        return
        [
            .. reader.Schema.FieldsList.Select(field =>
                (field.Name, (field.DataType as TimestampType)?.Timezone, field.DataType is DurationType span ? Spell(span.Unit) : null)
            ),
        ];
    }

    private static List<(string Name, string? Zone, string? Unit)> FromPandas(string text)
    {
        using var json = JsonDocument.Parse(text);
        static string? Zone(JsonElement column) =>
            column.TryGetProperty("metadata", out var more)
            && more.ValueKind == JsonValueKind.Object
            && more.TryGetProperty("timezone", out var zone)
                ? zone.GetString()
                : null;
        return json.RootElement.TryGetProperty("columns", out var columns)
            ? [.. columns.EnumerateArray().Select(column => (column.GetProperty("name").ToString(), Zone(column), (string?)null))]
            : [];
    }
}
