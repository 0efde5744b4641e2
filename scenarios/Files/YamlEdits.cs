using System.Globalization;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;
using YamlDotNet.RepresentationModel;

namespace SleepBench.Scenarios.Files;

/// <summary>Changes a scenario's YAML, matching keys as loosely as the binder does.</summary>
internal static class YamlEdits
{
    public static YamlNode? Find(this YamlMappingNode map, string key) => KeyOf(map, key) is { } found ? map.Children[found] : null;

    public static void Put(this YamlMappingNode map, string key, YamlNode value) => map.Children[KeyOf(map, key) ?? key] = value;

    public static YamlNode? Take(this YamlMappingNode map, string key)
    {
        var value = map.Find(key);
        return value is not null && map.Children.Remove(KeyOf(map, key)!) ? value : null;
    }

    /// <summary>A single value stands for a list of one.</summary>
    public static IList<YamlNode> Items(this YamlNode? node) =>
        node is YamlSequenceNode list ? list.Children
        : node is null || YamlFile.IsNull(node) ? []
        : [node];

    /// <summary>
    /// Sets a key such as <c>sleeper.ahi</c>. An item of a list is named by its type or name, or by its place from 0. A fault that is not
    /// there is added.
    /// </summary>
    public static void Set(this YamlMappingNode map, string path, string value)
    {
        string[] parts = path.Split('.', 2);
        if (parts is not [var key, var rest])
        {
            map.Put(path, value);
        }
        else if (map.Find(key) is YamlSequenceNode || Words.Key(key) is "faults" or "detectors" or "gates" or "script")
        {
            var items = new YamlSequenceNode(map.Find(key).Items());
            map.Put(key, items);
            string[] inner = rest.Split('.', 2);
            int place = PlaceOf(items, key, inner[0]);
            var item = (YamlMappingNode)(
                items.Children[place] = items[place] as YamlMappingNode ?? new YamlMappingNode("name", items[place])
            );
            item.Set(
                inner is [_, var within]
                    ? within
                    : throw new InputException($"{Words.Quote(path)} is a whole item; expected one of its keys after it"),
                value
            );
        }
        else
        {
            var section = map.Find(key) as YamlMappingNode ?? [];
            map.Put(key, section);
            section.Set(rest, value);
        }
    }

    /// <summary>A copy in which no two places share a node, as aliases do.</summary>
    public static YamlNode Copy(this YamlNode node) =>
        node switch
        {
            YamlMappingNode map => new YamlMappingNode(
                map.Children.Select(entry => KeyValuePair.Create(entry.Key.Copy(), entry.Value.Copy()))
            )
            {
                Style = map.Style,
            },
            YamlSequenceNode list => new YamlSequenceNode(list.Select(Copy)) { Style = list.Style },
            _ => new YamlScalarNode(YamlFile.IsNull(node) ? "null" : ((YamlScalarNode)node).Value) { Style = ((YamlScalarNode)node).Style },
        };

    public static string Text(this YamlNode node)
    {
        using var writer = new StringWriter(CultureInfo.InvariantCulture);
        new YamlStream(new YamlDocument(node)).Save(writer, assignAnchors: false);
        return writer.ToString().ReplaceLineEndings("\n").TrimEnd()[..^3].TrimEnd() + "\n";
    }

    /// <summary>The same text whatever the layout, and the order and spelling of the keys.</summary>
    public static string Canonical(this YamlNode node) =>
        node switch
        {
            YamlMappingNode map => $"{{{string.Join(',', map.Children.Select(CanonicalEntry).Order(StringComparer.Ordinal))}}}",
            YamlSequenceNode list => $"[{string.Join(',', list.Select(Canonical))}]",
            _ => System.Text.Json.JsonSerializer.Serialize(YamlFile.IsNull(node) ? null : node.ToString().Trim()),
        };

    private static YamlNode? KeyOf(YamlMappingNode map, string key) =>
        map.Children.Keys.FirstOrDefault(one => Words.Key(one.ToString()) == Words.Key(key));

    private static int Append(YamlSequenceNode items, YamlNode item)
    {
        items.Add(item);
        return items.Children.Count - 1;
    }

    private static int PlaceOf(YamlSequenceNode items, string list, string wanted)
    {
        string[] names =
        [
            .. items.Select(item =>
                (item is YamlMappingNode map ? map.Find("name") ?? map.Find("type") ?? map.Find("event") : item)?.ToString() ?? ""
            ),
        ];
        return int.TryParse(wanted, NumberStyles.None, CultureInfo.InvariantCulture, out int place) && place < names.Length
            ? place
            : names.Index().Where(name => Words.Key(name.Item) == Words.Key(wanted)).ToList() switch
            {
                [var only] => only.Index,
                [] when Words.Key(list) == "faults" && !char.IsAsciiDigit(wanted.FirstOrDefault('0')) => Append(
                    items,
                    new YamlMappingNode("type", wanted)
                ),
                [] => throw new InputException(Words.Unknown($"item of {list}", wanted, names)),
                _ => throw new InputException($"{list} has several items named {Words.Quote(wanted)}; give the place of one, from 0"),
            };
    }

    private static string CanonicalEntry(KeyValuePair<YamlNode, YamlNode> entry) =>
        $"{Words.Key(entry.Key.ToString())}:{entry.Value.Canonical()}";
}
