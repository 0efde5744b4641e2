using System.Globalization;
using System.Text.RegularExpressions;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Settings;

/// <summary>
/// Durations as scenarios write them: <c>90s</c>, <c>510m</c>, <c>7h30m</c>, <c>7d</c>. A bare number is refused, since it could be any of
/// these.
/// </summary>
internal static partial class Durations
{
    public const string Pattern = @"^\s*[-+]?([0-9]+(?:[.,][0-9]+)?\s*[A-Za-z]+\s*)+$";

    private static readonly (double Seconds, string[] Names)[] Units =
    [
        (86_400, ["d", "day", "days"]),
        (3600, ["h", "hr", "hrs", "hour", "hours"]),
        (60, ["m", "min", "mins", "minute", "minutes"]),
        (1, ["s", "sec", "secs", "second", "seconds"]),
        (0.001, ["ms"]),
    ];

    public static double ParseSeconds(string text)
    {
        if (text != "0" && !Whole().IsMatch(text))
        {
            throw new InputException($"found {Words.Quote(text)}, expected a duration with its unit, such as 90s, 510m, 8h or 7d");
        }

        return (text.TrimStart().StartsWith('-') ? -1 : 1)
            * Part()
                .Matches(text)
                .Sum(part =>
                {
                    string name = part.Groups[2].Value;
                    var unit = Units.FirstOrDefault(unit => unit.Names.Contains(name, StringComparer.OrdinalIgnoreCase));
                    return unit.Names is null
                        ? throw new InputException(Words.Unknown("unit", name, Units.Select(known => known.Names[0])))
                        : double.Parse(part.Groups[1].Value.Replace(',', '.'), CultureInfo.InvariantCulture) * unit.Seconds;
                });
    }

    public static string Format(double seconds)
    {
        if (seconds < 0)
        {
            return "-" + Format(-seconds);
        }

        var unit = Units.FirstOrDefault(
            unit =>
                seconds >= unit.Seconds
                && double.IsInteger(Math.Round(seconds / unit.Seconds * (unit.Seconds == 3600 && seconds > 7200 ? 10 : 1), 6)),
            Units[3]
        );
        return Invariant($"{Math.Round(seconds / unit.Seconds, 6)}{unit.Names[0]}");
    }

    [GeneratedRegex(Pattern)]
    private static partial Regex Whole();

    [GeneratedRegex(@"([0-9.,]+)\s*([A-Za-z]+)")]
    private static partial Regex Part();
}
