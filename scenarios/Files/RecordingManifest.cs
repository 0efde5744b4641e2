using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Files;

/// <summary>Turns each row of a table of nights into an entry of <c>recordings:</c>. Its paths start from its folder.</summary>
internal sealed class RecordingManifest
{
    public const string DevicePrefix = "findings";

    private static readonly string[] Columns =
    [
        "reference",
        "findings",
        "signals",
        "subject",
        "night",
        "night_name",
        "group",
        "shift_s",
        "lights_off",
        "lights_on",
        "exclude",
    ];

    // A column of reasons is often filled in as if it asked a question.
    private static readonly string[] NotExcluded = ["no", "n", "false", "0", "", "none", "na"];
    private static readonly string[] Unexplained = ["yes", "y", "true", "1", "x"];

    private readonly Table table;
    private readonly RecordingSettings entry;
    private readonly List<(DeviceSettings Device, int Column)> devices;

    private RecordingManifest(Table table, RecordingSettings entry)
    {
        (this.table, this.entry) = (table, entry);
        var columns = table.Header.Names.Index().Where(column => DeviceOf(column.Item) is not null).ToList();
        DeviceSettings Described(string name) =>
            entry.Devices.FirstOrDefault(one => Words.Key(one.Name) == Words.Key(name)) ?? new() { Name = name };
        devices = columns.ConvertAll(column => (Described(DeviceOf(column.Item)!), column.Index));
        if (entry.Devices.FirstOrDefault(device => !devices.Exists(one => ReferenceEquals(one.Device, device))) is { } absent)
        {
            throw new InputException(table.Path, $"found no column {DevicePrefix}_{absent.Name}, expected one for each of 'devices'");
        }
    }

    /// <summary>Whether a column of this name means something in a manifest.</summary>
    public static bool Reads(string column) => Columns.Any(known => Words.Key(known) == Words.Key(column)) || DeviceOf(column) is not null;

    /// <param name="entry">The one that names it, whose other keys every night gets.</param>
    /// <param name="folder">The scenario's.</param>
    /// <param name="ignored">Told of the columns that mean nothing.</param>
    public static List<RecordingSettings> Read(RecordingSettings entry, string folder, Action<List<string>> ignored)
    {
        using var table = Table.OpenWithColumns(Path.Combine(folder, entry.Manifest!), new ReadOptions(), "reference");
        if (table.Header.Names.Where(name => name.Length > 0 && !Reads(name)).ToList() is [_, ..] unknown)
        {
            ignored(unknown);
        }

        var manifest = new RecordingManifest(table, entry);
        List<RecordingSettings> nights = [];
        while (table.Read())
        {
            nights.Add(manifest.Night());
        }

        return nights.Count > 0 ? nights : throw new InputException(table.Path, "found a header but no nights");
    }

    private static string? DeviceOf(string column) =>
        column.StartsWith(DevicePrefix, StringComparison.OrdinalIgnoreCase)
        && column[DevicePrefix.Length..] is ['_' or ':' or ' ' or '-' or '.', .. var rest]
        && rest.Trim() is [_, ..] name
            ? name
            : null;

    private string? Cell(int column) => table.Text(column) is { Length: > 0 } text ? text : null;

    private string? Cell(string name) => Cell(table.Header.Find(name));

    private string? PathOf(string? cell) =>
        cell is null ? null
        : cell.Contains('\0') ? throw table.Error("found a path that no file can have")
        : Path.Combine(Path.GetDirectoryName(entry.Manifest) ?? "", cell.Trim().Replace('\\', '/'));

    private string? Exclusion() =>
        Cell("exclude") is not { } reason || NotExcluded.Contains(Words.Key(reason)) ? null
        : Unexplained.Contains(Words.Key(reason)) ? throw table.Error(table.Header.Find("exclude"), "the reason for leaving the night out")
        : reason;

    private RecordingSettings Night()
    {
        string? excluded = Exclusion();
        string? subject = Cell("subject") ?? entry.Subject;
        string? reference = Cell("reference") ?? (excluded is null ? null : subject);
        var files = table
            .Header.Names.Index()
            .Where(column => Words.Key(column.Item) is "findings" or "signals" || DeviceOf(column.Item) is not null);
        return entry with
        {
            Manifest = null,
            Signals = [.. Cell("signals")?.Split('|').Select(path => PathOf(path)!) ?? []],
            Findings = PathOf(Cell("findings")),
            Devices = devices.ConvertAll(one => one.Device with { Findings = PathOf(Cell(one.Column)) }),
            Reference = [.. (reference ?? throw table.Error("found a row with no reference")).Split('|').Select(path => PathOf(path)!)],
            Lacks = files.Where(column => Cell(column.Index) is null).Select(column => column.Item.ToLowerInvariant()).FirstOrDefault(),
            Excluded = excluded,
            Subject = subject
                ?? (
                    table.Header.Has("subject")
                        ? throw table.Error("found a row with no subject, which would count as another person")
                        : null
                ),
            Group = Cell("group") ?? entry.Group,
            Label = Cell("night_name") ?? (Cell("night") is { } night ? $"{Cell("subject")}/{night}".TrimStart('/') : null),
            LightsOff = Cell("lights_off") ?? entry.LightsOff,
            LightsOn = Cell("lights_on") ?? entry.LightsOn,
            Shift =
                table.Number(table.Header.Find("shift_s")) is not { } shiftS ? entry.Shift
                : Math.Abs(shiftS) <= RecordingSettings.MaxShiftS ? TimeSpan.FromSeconds(shiftS)
                : throw table.Error("found a shift_s of over a year"),
        };
    }
}
