using System.Text;
using System.Text.Json;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Outside;

/// <summary>Reads a live program's answer: a JSON array of rows, with the tables and columns of a findings folder.</summary>
internal static class LiveLines
{
    private const double UsualEpochS = 30;
    private const string Example = """[] or [{"table": "epochs", "start_s": 0, "duration_s": 30, "stage": "wake"}]""";
    private static readonly string[] Tables = ["epochs", "vitals", "beats", "postures", "events", "apnea-minutes", "submission", "indices"];

    /// <exception cref="LiveException">It makes no sense.</exception>
    public static List<LiveRow> Parse(ReadOnlyMemory<byte> line, StepNumbers steps)
    {
        // C# and PowerShell may begin their output with a byte order mark.
        line = line.Span.StartsWith(Encoding.UTF8.Preamble) ? line[Encoding.UTF8.Preamble.Length..] : line;
        if (line.Span.TrimEnd((byte)'\r').SequenceEqual("[]"u8))
        {
            return [];
        }

        try
        {
            using var json = JsonDocument.Parse(line);
            return json.RootElement.ValueKind == JsonValueKind.Array
                ? [.. json.RootElement.EnumerateArray().Select(row => Read(row, steps))]
                : throw new JsonException();
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            string text = Encoding.UTF8.GetString(line.Span[..Math.Min(line.Length, 400)]).TrimEnd();
            string hint = text.Contains("NaN", StringComparison.Ordinal)
                ? "For no estimate write null"
                : "Print anything else to standard error";
            throw new LiveException($"it answered {Words.Quote(text)}, expected one line of JSON such as {Example}. {hint}");
        }
    }

    private static LiveRow Read(JsonElement element, StepNumbers steps)
    {
        try
        {
            var row =
                element.ValueKind == JsonValueKind.Object ? new Row(element) : throw new ArgumentException("expected keys and values");
            string table = row.Text("table") ?? throw new ArgumentException("it names no 'table'");
            bool isBare = element.GetPropertyCount() == 1;
            return Words.Key(table.EndsWith(".csv", StringComparison.OrdinalIgnoreCase) ? table[..^4] : table) switch
            {
                "events" when isBare => LiveRow.LooksForEvents,
                "submission" when isBare => LiveRow.Declaring(LiveTrack.Edges),
                "epochs" => LiveRow.Epoch(row.Needed("start_s"), row.Number("duration_s") ?? UsualEpochS, StageOf(row)),
                "vitals" => Vitals(row),
                "beats" => LiveRow.Beat(row.Needed("time_s")),
                "postures" => LiveRow.Lying(row.Needed("start_s"), row.Needed("duration_s"), row.Word<Posture>("posture")),
                "events" => Event(row),
                "apneaminutes" => LiveRow.ApneaMinute(row.Needed("start_s"), row.Flag("apnea")),
                "submission" => LiveRow.Edge(
                    new SleepEvent(
                        row.Word<SleepEventType>("event") ?? throw Row.Lacks("event"),
                        row.Number("time_s") ?? steps.TimeOf(row.Needed("step")),
                        row.Number("score") ?? 1
                    )
                ),
                "indices" => Indices(row),
                _ => throw new ArgumentException(Words.Unknown("table", table, Tables)),
            };
        }
        catch (ArgumentException error)
        {
            string text = element.GetRawText();
            throw new LiveException($"it gave the row {Words.Printable(text.Length > 200 ? text[..200] + "…" : text)}: {error.Message}");
        }
    }

    private static Stage StageOf(Row row) =>
        !row.Has("stage") ? throw Row.Lacks("stage")
        : row.Text("stage") is not { } label ? Stage.Unscored
        : StageLabels.Named(label)
            ?? throw new ArgumentException(Words.Unknown("stage", label, Enum.GetValues<Stage>().Select(stage => Words.Of(stage))));

    // A misspelt column would pass for a detector that abstains.
    private static LiveRow Vitals(Row row)
    {
        double? Vital(string column) => row.Has(column) ? row.Number(column) ?? double.NaN : null;
        var signs = new VitalSigns(Vital("heart_rate_bpm"), Vital("breathing_rate_bpm"), Vital("sdnn_ms"));
        return signs == default && row.Columns.Except(["table", "recording", "start_s", "cardiac_sqi", "respiratory_sqi"]).Any()
            ? throw new ArgumentException("expected heart_rate_bpm, breathing_rate_bpm or sdnn_ms")
            : LiveRow.Vitals(row.Needed("start_s"), signs);
    }

    private static LiveRow Event(Row row)
    {
        var type = row.Word<BodyEventType>("type") ?? throw Row.Lacks("type");
        var detail = new EventDetail { Confidence = row.Word<Confidence>("confidence"), Intensity = row.Number("intensity") ?? double.NaN };
        var time = new Interval(0, row.Needed("duration_s")).Shift(row.Needed("start_s"));
        return LiveRow.Of(new BodyEvent(type, time, row.Text("kind") ?? "", detail == new EventDetail() ? null : detail));
    }

    private static LiveRow Indices(Row row)
    {
        double? Index(string column) =>
            row.Number(column) is var value && value < 0 ? throw new ArgumentException($"{column} is negative") : value;
        return LiveRow.Of(
            new NightIndices
            {
                Ahi = Index("ahi") ?? Index("rei"),
                Odi3 = Index("odi3"),
                Odi4 = Index("odi4"),
                T90Pct = Index("t90_pct"),
                HypoxicBurden = Index("hypoxic_burden"),
            }
        );
    }

    /// <summary>As in a table, null and empty text are no estimate.</summary>
    private readonly struct Row(JsonElement cells)
    {
        public IEnumerable<string> Columns => cells.EnumerateObject().Select(cell => cell.Name);

        public static ArgumentException Lacks(string column) => new($"it has no '{column}'");

        public bool Has(string column) => cells.TryGetProperty(column, out _);

        public double Needed(string column) => Number(column) ?? throw Lacks(column);

        public double? Number(string column) =>
            Cell(column) is not { } cell ? null
            : cell.ValueKind == JsonValueKind.Number && cell.TryGetDouble(out double value) && double.IsFinite(value) ? value
            : throw new ArgumentException($"'{column}' is not a number");

        public string? Text(string column) =>
            Cell(column) is not { } cell ? null
            : cell.ValueKind == JsonValueKind.String ? cell.GetString()
            : throw new ArgumentException($"'{column}' is not text");

        public bool? Flag(string column) =>
            !Has(column) ? throw Lacks(column)
            : Cell(column) is { ValueKind: JsonValueKind.True or JsonValueKind.False } cell ? cell.GetBoolean()
            : Number(column) is not { } value ? null
            : value is 0 or 1 ? value == 1
            : throw new ArgumentException($"'{column}' is not 0 or 1");

        public T? Word<T>(string column)
            where T : struct, Enum =>
            Text(column) is not { } text || Words.Key(text) == "unknown" ? null
            : Words.Key(text) is [>= 'a', ..] key && Enum.TryParse(key, ignoreCase: true, out T word) ? word
            : throw new ArgumentException(Words.Unknown(column, text, Enum.GetValues<T>().Select(one => Words.Of(one))));

        private JsonElement? Cell(string column) =>
            cells.TryGetProperty(column, out var cell)
            && cell.ValueKind != JsonValueKind.Null
            && !(cell.ValueKind == JsonValueKind.String && cell.ValueEquals(""))
                ? cell
                : null;
    }
}
