using System.Collections;
using SleepBench.Engine;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Detectors;
using SleepBench.Scenarios.Outside;
using SleepBench.Scenarios.Settings;
using SleepBench.Simulator.Faults;
using YamlDotNet.RepresentationModel;

namespace SleepBench.Scenarios.Files;

/// <summary>Fills settings from YAML, refusing whatever it does not understand, and remembers the line of every key.</summary>
/// <param name="file">For messages.</param>
/// <param name="folder">Where its paths start.</param>
/// <param name="ownDetectors">A caller's detectors, which stand in for the entries that have their names.</param>
internal sealed class SettingsBinder(string file, string folder, IReadOnlyDictionary<string, IDetector> ownDetectors)
{
    private readonly Dictionary<object, (YamlNode Node, Dictionary<string, YamlNode> Keys)> places = new(
        ReferenceEqualityComparer.Instance
    );

    /// <summary>The fragment that a node came from; null for the file itself.</summary>
    public Func<YamlNode, string?> FileOf { get; init; } = _ => null;

    public ScenarioSettings Bind(YamlNode root) => Bind(new ScenarioSettings(), root, "a scenario");

    public T Bind<T>(T defaults, YamlNode root, string what)
        where T : notnull => (T)Fill(defaults, root, what);

    /// <summary>Whether the file sets this property.</summary>
    public bool IsSet(object settings, string property) => places.TryGetValue(settings, out var place) && place.Keys.ContainsKey(property);

    /// <summary>An error at a property's line, or at the start of its entry if the file does not set it.</summary>
    public InputException Error(object settings, string property, string message) =>
        Error(places[settings].Keys.GetValueOrDefault(property, places[settings].Node), message);

    /// <summary>Runs a check, and places its complaint at a property.</summary>
    public void At(object settings, string property, Action check)
    {
        try
        {
            check();
        }
        catch (InputException error)
        {
            throw Error(settings, property, error.Message);
        }
    }

    private static string Shape(YamlNode node) =>
        node switch
        {
            YamlMappingNode => "keys and values",
            YamlSequenceNode => "a list",
            _ => YamlFile.IsNull(node) ? "no value" : Words.Quote(((YamlScalarNode)node).Value!),
        };

    private InputException Error(YamlNode node, string message) => new(FileOf(node) ?? file, node.Start.Line, message);

    private string Text(YamlNode node, string what) =>
        node is YamlScalarNode scalar && !YamlFile.IsNull(node)
            ? scalar.Value!.Trim()
            : throw Error(node, $"{what}: found {Shape(node)}, expected a single value");

    private Dictionary<string, (YamlNode Key, YamlNode Value)> Entries(YamlNode node, string what, IReadOnlyList<string>? valid)
    {
        Dictionary<string, (YamlNode, YamlNode)> entries = [];
        foreach (
            var (key, value) in (
                node as YamlMappingNode ?? throw Error(node, $"found {Shape(node)}, expected {what} as keys and values")
            ).Children
        )
        {
            string written = Text(key, "a key");
            string name = valid is null
                ? Words.Key(written)
                : valid.FirstOrDefault(known => Words.Key(known) == Words.Key(written))
                    ?? throw Error(key, Words.Unknown("key", written, valid));
            if (!entries.TryAdd(name, (key, value)))
            {
                throw Error(key, $"the key {Words.Quote(written)} is given twice");
            }
        }

        return entries;
    }

    private object Fill(object settings, YamlNode node, string what, params string[] keysReadElsewhere)
    {
        var keys = SettingKey.Of(settings.GetType());
        var entries = Entries(node, what, [.. keysReadElsewhere, .. keys.Select(key => key.Name)]);
        places[settings] = (node, []);
        foreach (var key in keys)
        {
            if (entries.TryGetValue(key.Name, out var entry))
            {
                places[settings].Keys[key.Property.Name] = entry.Key;
                key.Property.SetValue(settings, Value(entry.Value, key.ValueType, key));
            }

            if (key.Rules.Required && (entry.Key is null || key.Property.GetValue(settings) is ""))
            {
                throw Error(entry.Key ?? node, $"{what} needs '{key.Name}'. {key.Rules.Description}");
            }
        }

        return settings;
    }

    private object Value(YamlNode node, Type type, SettingKey key)
    {
        if (SettingKey.ItemTypeOf(type) is { } itemType)
        {
            var items = (IList)Activator.CreateInstance(typeof(List<>).MakeGenericType(itemType))!;
            foreach (
                var item in node is YamlSequenceNode list ? list.Children
                : YamlFile.IsNull(node) ? []
                : (IList<YamlNode>)[node]
            )
            {
                items.Add(Value(item, itemType, key));
            }

            return items;
        }

        if (type == typeof(Fault) || type == typeof(DetectorEntry))
        {
            return type == typeof(Fault) ? BindFault(node) : BindDetector(node);
        }

        if (type == typeof(EventLabels))
        {
            return BindEventLabels(node, key);
        }

        if (type == typeof(ParticipantSettings) && node is YamlScalarNode && !YamlFile.IsNull(node))
        {
            var table = new ParticipantSettings { File = Text(node, key.Name) };
            places[table] = (node, []);
            return table;
        }

        if (SettingKey.Of(type).Count > 0)
        {
            object section = Activator.CreateInstance(type)!;
            return Fill(
                section,
                YamlFile.IsNull(node) && key.ValueType == type ? new YamlMappingNode() : node,
                key.ValueType == type ? $"'{key.Name}'" : $"each of '{key.Name}'"
            );
        }

        string text = key.Name == "description" && YamlFile.IsNull(node) ? "" : Text(node, key.Name);
        return Parsed(node, key, () => ScalarParser.Parse(text, type, key.Rules));
    }

    private T Parsed<T>(YamlNode node, SettingKey key, Func<T> parse)
    {
        try
        {
            return parse();
        }
        catch (InputException error)
        {
            throw Error(node, $"{key.Name}: {error.Message}");
        }
    }

    private EventLabels BindEventLabels(YamlNode node, SettingKey key)
    {
        if (node is not YamlMappingNode pairs)
        {
            string list =
                node is YamlScalarNode
                    ? Text(node, key.Name)
                    : throw Error(node, $"{key.Name}: found a list, expected labels and types such as {{ Unsure: hypopnea }}");
            return Parsed(node, key, () => EventLabels.Parse(list));
        }

        return pairs.Children.Aggregate(EventLabels.None, (labels, pair) =>
        {
            var (label, target) = (Text(pair.Key, key.Name), Text(pair.Value, key.Name));
            return Parsed(pair.Key, key, () => labels.With(label, target));
        });
    }

    private object BindFault(YamlNode node)
    {
        var entries = Entries(node, "a fault", null);
        if (!entries.TryGetValue("type", out var entry))
        {
            throw Error(node, $"a fault needs 'type': one of {string.Join(", ", Fault.Types.Keys)}");
        }

        string type = Text(entry.Value, "type");
        var kind = Fault.Types.Values.FirstOrDefault(fault => Words.Key(fault.Type) == Words.Key(type))
            ?? throw Error(
                entry.Value,
                Enum.GetNames<SleepBench.Hil.LinkFaultType>().Any(name => Words.Key(name) == Words.Key(type))
                    ? $"{Words.Quote(type)} is a fault of the serial link; list it as link: {{ faults: [...] }}"
                    : Words.Unknown("fault type", type, Fault.Types.Keys)
            );
        return Fill(kind with { }, node, $"the {kind.Type} fault", "type");
    }

    private DetectorEntry BindCommand(YamlMappingNode node)
    {
        string name = Text(node.Find("name") ?? throw Error(node, "a detector with a command needs 'name'"), "name");
        if (node.Find("command") is YamlSequenceNode words && words.OfType<YamlMappingNode>().FirstOrDefault() is { } unquoted)
        {
            throw Error(unquoted, "command: put \"{input}\" and \"{output}\" in quotation marks, or YAML takes them for keys");
        }

        var detector = (CommandDetector)Fill(new CommandDetector { Folder = folder }, node, "a detector with a command", "name");
        string[] idle = detector.Live ? [nameof(detector.Format)] : [nameof(detector.Step), nameof(detector.StepTimeout)];
        if (idle.FirstOrDefault(property => IsSet(detector, property)) is { } unused)
        {
            throw Error(
                detector,
                unused,
                detector.Live ? "a live program is fed floats, and has no format" : "only 'live: true' has steps"
            );
        }

        var bound =
            detector.Problem is { } problem ? throw Error(node, problem)
            : ownDetectors.TryGetValue(name, out var own)
                ? new DetectorEntry(DetectorEntry.Outside(name, "custom", own.GetType().Name), own)
            : DetectorEntry.Of(name, detector);
        places[bound] = (node, []);
        return bound;
    }

    public DetectorEntry BindDetector(YamlNode node)
    {
        if (node is YamlMappingNode map && map.Find("command") is not null)
        {
            return BindCommand(map);
        }

        var entries = node is YamlScalarNode ? [] : Entries(node, "a detector", ["name", "type", "options", "live", "command"]);
        var nameNode = entries.GetValueOrDefault("name").Value ?? entries.GetValueOrDefault("type").Value ?? node;
        var typeNode = entries.GetValueOrDefault("type").Value ?? nameNode;
        string name = Text(nameNode, "a detector's name");
        string type = Text(typeNode, "type");
        DetectorEntry bound;
        if (ownDetectors.TryGetValue(name, out var own))
        {
            bound = new DetectorEntry(DetectorEntry.Outside(name, "custom", own.GetType().Name), own);
        }
        else
        {
            var kind = DetectorCatalog.Find(type)
                ?? throw Error(
                    typeNode,
                    Words.Unknown("detector", type, DetectorCatalog.All.Select(known => known.Name).Union(ownDetectors.Keys))
                );
            var detector = kind.Defaults with { };
            if (entries.TryGetValue("options", out var options))
            {
                Fill(detector, options.Value, "'options'");
                At(detector, "", () => detector = detector.Prepare(folder));
            }

            if (entries.TryGetValue("live", out var live))
            {
                var key = SettingKey.Of(detector.GetType()).Find(known => known.Name == "live")
                    ?? throw Error(live.Key, $"live: {kind.Name} cannot be live; expected bed, or a 'command'");
                object value = Value(live.Value, key.ValueType, key)!;
                key.Property.SetValue(
                    detector,
                    options.Value is YamlMappingNode given && given.Find("live") is not null
                        ? throw Error(live.Key, "found 'live' both here and in 'options', expected it once")
                        : value
                );
            }

            bound = DetectorEntry.BuiltIn(typeNode == nameNode ? kind.Name : name, kind, detector);
        }

        places[bound] = (node, []);
        return bound;
    }
}
