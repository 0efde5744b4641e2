using NodaTime;
using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Scenarios.Settings;

namespace SleepBench.Scenarios.Files;

/// <summary>
/// Reads one value of a scenario, or of a command-line option, and checks its range. The caller adds the place to any error.
/// </summary>
internal static class ScalarParser
{
    private const int LongestText = 4000;

    public static object Parse(string text, Type type, SettingAttribute rules) =>
        type switch
        {
            _ when type == typeof(string) => text.Length <= LongestText
                ? text
                : throw Expected(text, Invariant($"at most {LongestText} characters")),
            _ when type == typeof(bool) => Words.Key(text) switch
            {
                "true" or "yes" or "on" => true,
                "false" or "no" or "off" => false,
                _ => throw Expected(text, "true or false"),
            },
            _ when type == typeof(double) => Number(text, rules, whole: false),
            _ when type == typeof(int) => (int)Number(text, rules, whole: true),
            _ when type == typeof(long) => (long)Number(text, rules, whole: true),
            _ when type == typeof(TimeSpan) => Durations.ParseSeconds(text) is var seconds && seconds >= rules.Min && seconds <= rules.Max
                ? TimeSpan.FromSeconds(seconds)
                : throw Expected(text, $"a duration from {Durations.Format(rules.Min)} to {Durations.Format(rules.Max)}"),
            _ when type == typeof(TimeOnly) => Timestamp.Parse(text, null) is { HasDate: false, Offset: null } time
                ? TimeOnly.FromDateTime(time.Local)
                : throw Expected(text, "a time of day such as 22:30"),
            _ when type == typeof(Timestamp) => Date(text),
            _ when type == typeof(DateOnly) => DateOnly.FromDateTime(Date(text, "a date with the year first, such as 2027-03-31").Local),
            _ when type == typeof(DateTimeZone) => TimeZones.Named(text),
            _ => Choices.Parse(text, type),
        };

    private static Timestamp Date(string text, string expected = "a date and time with the year first, such as 2026-03-02T22:30:00+01:00")
    {
        Timestamp? dayFirst = Timestamp.Parse(text, DateOrder.Dmy),
            monthFirst = Timestamp.NeedsOrder(text) ? Timestamp.Parse(text, DateOrder.Mdy) : null;
        return (dayFirst ?? monthFirst) is { HasDate: true } stamp && (monthFirst ?? stamp) == stamp
            ? stamp
            : throw Expected(text, expected);
    }

    private static double Number(string text, SettingAttribute rules, bool whole)
    {
        string range = double.IsFinite(rules.Min) ? Invariant($" from {rules.Min} to {rules.Max:0.###}") : "";
        string plain = Numbers.MarkShownBy([text]) == DecimalMark.Comma ? text.Replace(',', '.') : text;
        if (!Numbers.TryParsePlain(plain, out double value))
        {
            throw Expected(text, $"a plain number{range}, with no unit. {rules.Description}");
        }

        return value >= rules.Min && value <= rules.Max && (!whole || double.IsInteger(value))
            ? value
            : throw Expected(text, $"a {(whole ? "whole " : "")}number{range}");
    }

    private static InputException Expected(string text, string expected) => new($"found {Words.Quote(text)}, expected {expected}");
}
