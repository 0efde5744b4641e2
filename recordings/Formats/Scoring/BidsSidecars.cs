using System.Text.Json;
using SleepBench.Recordings.Formats.Psg;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats;

/// <summary>
/// What a BIDS data set says about one of its <c>*_events.tsv</c> files: the levels of its columns, by the specification's inheritance
/// principle, and its start, from <c>*_scans.tsv</c>.
/// </summary>
internal static class BidsSidecars
{
    private const int MaxJsonChars = 1 << 22;

    // The file's own folder, its session, its subject and the data set's root.
    private const int MaxLevels = 4;

    public static bool IsEventsFile(string path) =>
        FileNames.Stem(path).EndsWith("_events", StringComparison.OrdinalIgnoreCase)
        && (PsgFile.Extension(path) == "tsv" || Entities(path).Any(part => part.StartsWith("sub-", StringComparison.Ordinal)));

    /// <summary>For each column, the description of each of its values. A nearer sidecar replaces a column's whole entry.</summary>
    public static Dictionary<string, Dictionary<string, string>> Levels(string path)
    {
        Dictionary<string, Dictionary<string, string>> levels = new(StringComparer.OrdinalIgnoreCase);
        var own = Entities(path);
        foreach (string folder in IsEventsFile(path) ? Folders(path).Reverse() : [])
        {
            var sidecars = Files(folder, "*events.json")
                .Where(file => FileNames.Stem(file).Split('_')[^1] == "events" && Entities(file).IsSubsetOf(own))
                .OrderBy(file => Entities(file).Count);
            foreach (var (column, described) in sidecars.SelectMany(LevelsIn))
            {
                levels[column] = described;
            }
        }

        return levels;
    }

    /// <summary>The <c>acq_time</c> of the recording that the events belong to; null if none is listed.</summary>
    public static WallClock? Start(string path, ReadOptions options)
    {
        var own = Entities(path);
        foreach (string scans in IsEventsFile(path) ? Folders(path).SelectMany(folder => Files(folder, "*_scans.tsv")) : [])
        {
            using var table = Entities(scans).IsSubsetOf(own)
                ? Table.TryOpen(scans, options, header => header.Has("filename") && header.Has("acq_time"))
                : null;
            List<(HashSet<string> Entities, Timestamp Start)> listed = [];
            while (table?.Read() == true)
            {
                int time = table.Header.Find("acq_time");
                var entities = Entities(table.Text(table.Header.Find("filename")));
                if ((entities.IsSupersetOf(own) || entities.IsSubsetOf(own)) && entities.Count > 0 && !Numbers.IsMissing(table.Text(time)))
                {
                    var start = Timestamp.NeedsOrder(table.Text(time)) ? null : Timestamp.Parse(table.Text(time), null);
                    listed.Add((entities, start ?? throw table.Error(time, "a time such as 2026-03-02T22:30:00, or n/a")));
                }
            }

            var exact = listed.FindAll(scan => scan.Entities.SetEquals(own));
            switch ((exact.Count > 0 ? exact : listed).Select(scan => scan.Start).Distinct().ToList())
            {
                case [var start]:
                    return PsgFile.InZone(start.ToClock(), Wrist.DeviceClock.DayS, options);
                case [_, ..]:
                    options.Warn($"{Path.GetFileName(scans)}: it gives {Path.GetFileName(path)} several starts, so none is used");
                    return null;
            }
        }

        return null;
    }

    private static HashSet<string> Entities(string path) => [.. FileNames.Stem(path).Split('_')[..^1]];

    // Upwards, as far as the first folder that is no subject's.
    private static IEnumerable<string> Folders(string path)
    {
        var folder = new FileInfo(path).Directory;
        static bool IsPart(DirectoryInfo? one) => one?.Name.Split('-') is ["sub" or "ses", _, ..];
        for (int level = 0; level < MaxLevels && folder is not null; level++)
        {
            yield return folder.FullName;
            bool isInside = IsPart(folder) || (level == 0 && IsPart(folder.Parent));
            folder = isInside && !File.Exists(Path.Combine(folder.FullName, "dataset_description.json")) ? folder.Parent : null;
        }
    }

    private static IEnumerable<string> Files(string folder, string pattern) =>
        InputFile.Guard(folder, () => Directory.GetFiles(folder, pattern, new EnumerationOptions())).Order(StringComparer.Ordinal);

    private static List<(string Column, Dictionary<string, string> Levels)> LevelsIn(string sidecar)
    {
        static IEnumerable<JsonProperty> Members(JsonElement value) =>
            value.ValueKind == JsonValueKind.Object ? value.EnumerateObject() : [];
        static JsonElement Member(JsonElement value, string name) => Members(value).FirstOrDefault(one => one.Name == name).Value;
        static string Description(JsonElement level) =>
            (level.ValueKind == JsonValueKind.Object ? Member(level, "Description") : level).ToString();
        try
        {
            using var json = JsonDocument.Parse(
                InputFile.HeadText(sidecar, MaxJsonChars),
                new JsonDocumentOptions { AllowTrailingCommas = true }
            );
            return
            [
                .. Members(json.RootElement)
                    .Select(column =>
                        (
                            column.Name,
                            Members(Member(column.Value, "Levels"))
                                .DistinctBy(level => StageLabels.Canonical(level.Name))
                                .ToDictionary(level => StageLabels.Canonical(level.Name), level => Description(level.Value))
                        )
                    ),
            ];
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new InputException(
                sidecar,
                ((error as JsonException)?.LineNumber ?? 0) + 1,
                Invariant($"found invalid JSON, expected an object of at most {MaxJsonChars >> 20} MB that describes each column, ")
                    + $"as in {Words.Printable("""{"stage": {"Levels": {"0": "Wake"}}}""")}"
            );
        }
    }
}
