using System.Text.RegularExpressions;
using NodaTime;

namespace SleepBench.Recordings.Formats;

/// <summary>What a file itself says about a column of times. It wins over the user's options.</summary>
internal sealed partial record StatedTimes
{
    public static StatedTimes Nothing { get; } = new();

    public DateOrder? Order { get; init; }

    /// <summary>Whether 21/03/14 is a day of 2021.</summary>
    public bool IsYearFirst { get; init; }

    /// <summary>Whether the times are local although they end in Z.</summary>
    public bool HasFalseZ { get; init; }

    public DateTimeZone? Zone { get; init; }

    /// <summary>Whether numbers in the column have a unit of time, and so are no spreadsheet's dates.</summary>
    public bool HasUnit { get; init; }

    /// <summary>Reads a pattern such as <c>yy/MM/dd</c>, <c>M/d/yyyy</c> or <c>TT.MM.JJJJ</c>.</summary>
    public static StatedTimes OfPattern(string pattern) =>
        DatePattern().Match(pattern.ToLowerInvariant()) is not { Success: true, Groups: var parts } ? Nothing
        : parts[1].Value[0] is 'y' or 'a' || (parts[1].Value[0] == 'j' && parts[2].Value[0] is 't' or 'd') ? new() { IsYearFirst = true }
        : new() { Order = parts[1].Value[0] == 'm' ? DateOrder.Mdy : DateOrder.Dmy };

    /// <summary>The time, spelled so that <see cref="Timestamp"/> reads it as the file means it.</summary>
    public string Respell(string text)
    {
        text = HasFalseZ ? text.TrimEnd('Z') : text;
        return IsYearFirst && ShortYear().IsMatch(text) ? (text[0] < '7' ? "20" : "19") + text : text;
    }

    [GeneratedRegex(@"^([dmyjtag]{1,4})[-/. ]+[dmjtg]{1,4}[-/. ]+([dyjtag]{1,4})")]
    private static partial Regex DatePattern();

    [GeneratedRegex(@"^[0-9]{2}[-/.][0-9]{1,2}[-/.][0-9]{1,2}(?![0-9])")]
    private static partial Regex ShortYear();
}
