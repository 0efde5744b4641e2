using System.Text.RegularExpressions;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats.Trackers;

internal enum TotalsMeasure
{
    TotalSleep,
    TimeInBed,
    Efficiency,
    Latency,
    Waso,
    RemLatency,
    Light,
    Deep,
    Rem,
    Awakenings,
}

/// <summary>A column of a table of totals: what it measures, and the unit that its header states.</summary>
/// <param name="Index">Its position.</param>
/// <param name="Measure">What it measures.</param>
/// <param name="UnitS">The seconds in its unit; null if it states none.</param>
/// <param name="IsPercent">Whether it states percent.</param>
internal sealed partial record TotalsColumn(int Index, TotalsMeasure Measure, double? UnitS, bool IsPercent)
{
    private static readonly Dictionary<string, TotalsMeasure> Measures = new (TotalsMeasure Measure, string Names)[]
    {
        (TotalsMeasure.TotalSleep, "tst totalsleep sleep asleep"),
        (TotalsMeasure.TimeInBed, "tib inbed totalinbed"),
        (TotalsMeasure.Efficiency, "se efficiency sleepefficiency"),
        (TotalsMeasure.Latency, "sol sl latency sleeplatency onsetlatency sleeponsetlatency tofallasleep"),
        (TotalsMeasure.Waso, "waso wakeaftersleeponset"),
        (TotalsMeasure.RemLatency, "remlatency reml remsleeplatency"),
        (TotalsMeasure.Light, "light lightsleep"),
        (TotalsMeasure.Deep, "deep deepsleep n3 sws deepsws"),
        (TotalsMeasure.Rem, "rem remsleep"),
        (TotalsMeasure.Awakenings, "awakenings numberofawakenings nawakenings numawakenings awakeningscount nawk nwak wakeups"),
    }
        .SelectMany(entry => entry.Names.Split(' ').Select(name => (name, entry.Measure)))
        .ToDictionary();

    private static readonly Dictionary<string, double> UnitsS = new (double Seconds, string Names)[]
    {
        (0.001, "ms milliseconds"),
        (1, "s sec secs second seconds"),
        (60, "m min mins minute minutes"),
        (3600, "h hr hrs hour hours"),
    }
        .SelectMany(entry => entry.Names.Split(' ').Select(name => (name, entry.Seconds)))
        .ToDictionary();

    public bool IsDuration => Measure is not (TotalsMeasure.Efficiency or TotalsMeasure.Awakenings);

    /// <summary>Null for a header that names no measure.</summary>
    public static TotalsColumn? Of(string header, int index)
    {
        string plain = ClockUnit().Replace(header.Replace("%", " pct ", StringComparison.Ordinal), " h ");
        List<string> words = [.. Word().Matches(plain).Select(word => word.Value.ToLowerInvariant())];
        bool isPercent = words.RemoveAll(word => word is "pct" or "percent") > 0;
        double? unitS = null;

        // The unit comes last, as in "TST in min", or first, as in "Minutes Asleep".
        int at =
            words.Count < 2 ? -1
            : UnitsS.ContainsKey(words[^1]) ? words.Count - 1
            : words[0] is "minutes" or "hours" or "seconds" ? 0
            : -1;
        if (at >= 0)
        {
            unitS = UnitsS[words[at]];
            words.RemoveAt(at);
            words = words is [.. var name, "in"] ? name : words;
        }

        string key = string.Concat(words).Replace("duration", "", StringComparison.Ordinal).Replace("time", "", StringComparison.Ordinal);
        if (unitS is null && key.EndsWith("min", StringComparison.Ordinal))
        {
            (key, unitS) = (key[..^3], 60);
        }

        // Alone, these are as likely a state or a time of day.
        bool isVague = (key is "sleep" or "asleep") && unitS is null && !words.Contains("duration");
        return Measures.TryGetValue(key, out var measure) && !isVague ? new TotalsColumn(index, measure, unitS, isPercent) : null;
    }

    /// <summary>Minutes, or the number as written if it is no duration or has no unit. Null for an empty cell.</summary>
    public (double Value, bool LacksUnit)? Read(Table table)
    {
        string text = table.Text(Index);
        if (IsDuration && ClockCell().Match(text) is { Success: true, Groups: var parts })
        {
            double Part(string name) => Numbers.TryParsePlain(parts[name].Value, out double part) ? part : 0;
            return UnitS is null or 3600 || parts["second"].Success || parts["letter"].Success
                ? ((60 * Part("hour")) + Part("minute") + (Part("second") / 60), false)
                : throw table.Error(Index, "a number in the header's unit; for hours and minutes, end the header with (h:mm)");
        }

        if (Measure == TotalsMeasure.Efficiency && text.EndsWith('%'))
        {
            return Numbers.TryParsePlain(text.TrimEnd('%').Replace(',', '.'), out double percent) && percent >= 0
                ? (percent, false)
                : throw table.Error(Index, "a percentage");
        }

        return table.Number(Index) switch
        {
            null => null,
            < 0 => throw table.Error(Index, "a number from 0, or an empty cell"),
            { } number when UnitS is { } unitS && IsDuration => (number * unitS / 60, false),
            { } number => (number, Measure != TotalsMeasure.Awakenings && !IsPercent),
        };
    }

    public InputException NoUnit(Table table) =>
        new(
            table.Path,
            $"found the column {Words.Quote(table.Header.Names[Index])}, whose unit is not clear; expected its name to end in "
                + "_min, _s or _h, or cells such as 7:30"
        );

    [GeneratedRegex(@"(?<![a-z])hh?[:_]?mm([:_]?ss)?(?![a-z])", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex ClockUnit();

    [GeneratedRegex(@"\p{Lu}?[\p{Ll}0-9]+|[\p{Lu}0-9]+(?!\p{Ll})")]
    private static partial Regex Word();

    [GeneratedRegex(
        @"^(?<hour>[0-9]{1,2})(:(?<minute>[0-5][0-9])(:(?<second>[0-5][0-9](\.[0-9]+)?))?"
            + "| ?(?<letter>h) ?(?<minute>[0-5]?[0-9]) ?(m|min)?)$",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex ClockCell();
}
