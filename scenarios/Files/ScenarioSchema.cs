using System.Text.Json;
using System.Text.Json.Nodes;
using SleepBench.Engine;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Judging;
using SleepBench.Reports.Metrics;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Settings;
using SleepBench.Simulator.Faults;

namespace SleepBench.Scenarios.Files;

/// <summary>
/// The JSON Schema that editors use to complete and check scenario files, made from the same settings that the parser reads.
/// </summary>
internal static class ScenarioSchema
{
    public const string FileName = "sleepbench.schema.json";
    public const string Title = "SleepBench scenario";

    public static string Text()
    {
        var schema = Section(new ScenarioSettings());
        schema.Insert(0, "title", Title);
        schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        return Json.Text(schema);
    }

    private static JsonArray Array(IEnumerable<string> words) => [.. words.Select(word => (JsonNode)word)];

    private static JsonObject OneOf(IEnumerable<string> words) => new() { ["enum"] = Array(words) };

    private static JsonObject Section(object defaults)
    {
        var keys = SettingKey.Of(defaults.GetType());
        JsonObject properties = [];
        foreach (var key in keys)
        {
            var value =
                defaults is Gate && key.Name == "metric"
                    ? OneOf(MetricCatalog.All.Select(metric => metric.Name))
                    : Value(key.ValueType, key.Rules);
            value.Insert(0, "description", key.Rules.Description);
            if (!key.Rules.Required && key.Spell(defaults) is { } spelled)
            {
                value["default"] = JsonSerializer.SerializeToNode(spelled);
            }

            properties[key.Name] = value;
        }

        return new JsonObject
        {
            ["type"] = "object",
            ["additionalProperties"] = false,
            ["required"] = Array(keys.Where(key => key.Rules.Required).Select(key => key.Name)),
            ["properties"] = properties,
        };
    }

    private static JsonObject Value(Type type, SettingAttribute rules) =>
        type switch
        {
            _ when SettingKey.ItemTypeOf(type) == typeof(string) => new JsonObject
            {
                ["type"] = new JsonArray("array", "string"),
                ["items"] = Value(typeof(string), rules),
            },
            _ when SettingKey.ItemTypeOf(type) is { } word && Choices.Exist(word) => new JsonObject
            {
                ["anyOf"] = new JsonArray(Value(word, rules), new JsonObject { ["type"] = "array", ["items"] = Value(word, rules) }),
            },
            _ when SettingKey.ItemTypeOf(type) is { } item => new JsonObject { ["type"] = "array", ["items"] = Value(item, rules) },
            _ when type == typeof(Fault) => new JsonObject { ["anyOf"] = new JsonArray([.. Fault.Types.Values.Select(FaultOfType)]) },
            _ when type == typeof(DetectorEntry) => Detector(),
            _ when type == typeof(EventLabels) => new JsonObject
            {
                ["type"] = new JsonArray("object", "string"),
                ["additionalProperties"] = OneOf(EventLabels.Targets),
            },
            _ when type == typeof(ParticipantSettings) => new JsonObject
            {
                ["anyOf"] = new JsonArray(Value(typeof(string), rules), Section(new ParticipantSettings())),
            },
            _ when SettingKey.Of(type).Count > 0 => Section(Activator.CreateInstance(type)!),
            _ when Choices.Exist(type) => OneOf(Choices.WordsOf(type)),
            _ when type == typeof(bool) => new JsonObject { ["type"] = "boolean" },
            _ when type == typeof(TimeSpan) => new JsonObject { ["type"] = "string", ["pattern"] = Durations.Pattern },
            _ when type == typeof(double) || type == typeof(int) || type == typeof(long) => Number(
                type == typeof(double) ? "number" : "integer",
                rules
            ),
            _ => new JsonObject { ["type"] = "string" },
        };

    private static JsonObject Number(string type, SettingAttribute rules) =>
        double.IsFinite(rules.Min)
            ? new JsonObject
            {
                ["type"] = type,
                ["minimum"] = rules.Min,
                ["maximum"] = rules.Max,
            }
            : new JsonObject { ["type"] = type };

    private static JsonObject FaultOfType(Fault defaults)
    {
        var section = Section(defaults);
        section["properties"]!.AsObject().Insert(0, "type", new JsonObject { ["const"] = defaults.Type });
        section["required"]!.AsArray().Insert(0, "type");
        return section;
    }

    private static JsonObject Detector()
    {
        var names = DetectorCatalog.All.Select(kind => kind.Name).ToList();
        var entry = new JsonObject
        {
            ["type"] = "object",
            ["additionalProperties"] = false,
            ["properties"] = new JsonObject
            {
                ["name"] = new JsonObject
                {
                    ["description"] = "What gates and reports call it. Without a type, the name of a built-in detector.",
                    ["type"] = "string",
                },
                ["type"] = OneOf(names),
                ["options"] = new JsonObject { ["description"] = "The detector's options.", ["type"] = "object" },
                ["live"] = new JsonObject { ["description"] = "Short for the option 'live' of bed.", ["type"] = "boolean" },
            },
            ["allOf"] = new JsonArray([.. DetectorCatalog.All.Select(OptionsWhenNamed)]),
        };
        var command = Section(new Outside.CommandDetector());
        command["properties"]!.AsObject().Insert(0, "name", new JsonObject { ["type"] = "string" });
        command["required"]!.AsArray().Insert(0, "name");
        return new JsonObject { ["anyOf"] = new JsonArray(OneOf(names), entry, command) };
    }

    private static JsonObject OptionsWhenNamed(DetectorKind kind)
    {
        JsonObject Is(string key) =>
            new()
            {
                ["required"] = Array([key]),
                ["properties"] = new JsonObject { [key] = new JsonObject { ["const"] = kind.Name } },
            };
        var byName = Is("name");
        byName["not"] = new JsonObject { ["required"] = Array(["type"]) };
        return new JsonObject
        {
            ["if"] = new JsonObject { ["anyOf"] = new JsonArray(Is("type"), byName) },
            ["then"] = new JsonObject { ["properties"] = new JsonObject { ["options"] = Section(kind.Defaults) } },
        };
    }
}
