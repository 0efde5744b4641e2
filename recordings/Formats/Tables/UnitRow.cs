using System.Text.RegularExpressions;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>A row of units under a header, such as <c>[],[s],(bpm)</c> or <c>ms,g,g,g</c>.</summary>
internal static partial class UnitRow
{
    private const double StandardGravity = 9.80665;

    // Each quantity's units, as multiples of the one that readers expect.
    private static readonly Dictionary<string, double> Seconds = Sizes(
        (1, "s sec secs second seconds sek sekunden secondes segundos secondi seconden"),
        (1e-3, "ms msec millisecond milliseconds"),
        (1e-6, "us µs μs"),
        (1e-9, "ns"),
        (60, "min mins minute minutes minuten minutos minuti"),
        (3600, "h hr hour hours")
    );
    private static readonly Dictionary<string, double> Accelerations = Sizes(
        (1, "g"),
        (1e-3, "mg"),
        (1 / StandardGravity, "m/s2 m/s^2 m/s² m/s/s")
    );
    private static readonly Dictionary<string, double> Angles = Sizes((1, "deg degree degrees °"), (180 / Math.PI, "rad radian radians"));
    private static readonly string[] Others = ["%", "bpm", "1/min", "/min", "hz", "v", "mv", "uv", "µv", "counts", "lux", "a.u.", "utc"];

    /// <summary>The unit of each column, without brackets; null if the row is data.</summary>
    public static string[]? Read(Header header, string[] cells)
    {
        string[] units = Array.ConvertAll(cells, cell => (IsBracketed(cell) ? cell[1..^1] : cell).Trim().ToLowerInvariant());

        // Under any other column, a bare S is sleep.
        bool IsAUnit(int column) =>
            IsBracketed(cells[column])
                ? cells[column] == "[]" || (units[column].Length > 0 && !char.IsDigit(units[column][0])) || IsKnown(units[column])
                : IsKnown(units[column]) && (units[column] != "s" || (column < header.Names.Count && IsATime(header.Names[column])));
        var filled = Enumerable.Range(0, cells.Length).Where(column => !Numbers.IsMissing(cells[column])).ToList();
        bool isAllUnits =
            filled.TrueForAll(column => IsAUnit(column) || units[column] == "s")
            && filled.Exists(column => IsAUnit(column) && (IsKnown(units[column]) || units[column] == "" || filled.Count > 1));

        // No row of data has a unit for its time, or nothing but dashes.
        bool hasNoTime = header
            .Names.Take(cells.Length)
            .Index()
            .Any(column =>
                (cells[column.Index] == "-" ? filled.Count == 0 : IsBracketed(cells[column.Index]) && IsAUnit(column.Index))
                && IsATime(column.Item)
            );
        return isAllUnits || hasNoTime ? units : null;
    }

    /// <summary>What turns a column's numbers into the unit that its name implies; null if that cannot be done.</summary>
    public static double? Scale(string name, string unit)
    {
        string suffix = name.ToLowerInvariant().Split(['_', ' ', '[', ']', '(', ')'], StringSplitOptions.RemoveEmptyEntries)
            is [_, .., var last]
            ? last
            : "";
        foreach (var sizes in (Dictionary<string, double>[])[Seconds, Accelerations, Angles])
        {
            if (sizes.TryGetValue(suffix, out double named) && sizes.TryGetValue(unit, out double stated))
            {
                return stated / named;
            }
        }

        var implied =
            IsATime(name) ? Seconds
            : AccelerationName().IsMatch(Words.Key(name)) ? Accelerations
            : Words.Key(name) is "anglez" or "zangle" or "angle" ? Angles
            : null;
        return implied is null || Numbers.IsMissing(unit) || unit is "utc" or "local" || ClockPattern().IsMatch(unit) ? 1
            : implied.TryGetValue(unit, out double size) ? size
            : null;
    }

    public static bool IsOfTime(string unit) => Seconds.ContainsKey(unit);

    private static bool IsBracketed(string cell) => cell is ['[', .., ']'] or ['(', .., ')'];

    private static bool IsKnown(string unit) =>
        Seconds.ContainsKey(unit)
        || Accelerations.ContainsKey(unit)
        || Angles.ContainsKey(unit)
        || Others.Contains(unit)
        || ClockPattern().IsMatch(unit);

    private static bool IsATime(string name) => new Header("", [name]) is var alone && (TimeColumn.IsIn(alone) || RowLength.IsIn(alone));

    private static Dictionary<string, double> Sizes(params (double Size, string Units)[] rows) =>
        rows.SelectMany(row => row.Units.Split(' ').Select(unit => (unit, row.Size))).ToDictionary();

    [GeneratedRegex("^(enmo|(acc|accel|accelerometer|a)?[xyz])$")]
    private static partial Regex AccelerationName();

    [GeneratedRegex(@"^(hh?:mm|[dmyjtag]{1,4}[-/.][dmjtg]{1,3}[-/.][dyjtag]{1,4}|iso ?8601)")]
    private static partial Regex ClockPattern();
}
