using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace SleepBench.Recordings.Formats;

/// <summary>A date and time as a file spells it.</summary>
/// <param name="Local">The clock reading; on 1 January 1970 when there is no date.</param>
/// <param name="Offset">The UTC offset, if stated.</param>
/// <param name="HasDate">Whether a date was stated.</param>
internal readonly partial record struct Timestamp(DateTime Local, TimeSpan? Offset, bool HasDate)
{
    // Clinical databases move dates centuries ahead, to hide who was recorded.
    private const int LastYear = 3999;

    // The pattern takes the square of a long run of spaces.
    private const int LongestChars = 200;

    private const RegexOptions Style =
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture | RegexOptions.CultureInvariant;

    /// <summary>
    /// Reads the usual spellings. The order matters only for dates like 01/02/2024; 01.02.2024 is day first unless told otherwise.
    /// </summary>
    public static Timestamp? Parse(string text, DateOrder? order) =>
        text.Length > LongestChars ? null : ParseIso(text) ?? ParseAny(text, order);

    /// <summary>Whether the date is one whose day and month could be either way round.</summary>
    public static bool NeedsOrder(string text) =>
        text.Length <= LongestChars && Pattern().Match(text).Groups["mark"] is { Success: true, Value: not "." };

    /// <summary>A clock that starts at this time and knows as much as it does.</summary>
    public WallClock ToClock() =>
        new(
            new DateTimeOffset(Local, Offset ?? TimeSpan.Zero),
            [],
            !HasDate ? ClockKind.TimeOfDay
                : Offset is null ? ClockKind.Local
                : ClockKind.WithOffset
        );

    // Files of a hundred million rows use this one spelling, so it avoids the regular expression.
    private static Timestamp? ParseIso(ReadOnlySpan<char> text)
    {
        if (text.Length < 19 || text[4] != '-' || text[7] != '-' || text[10] is not ('T' or ' ') || text[13] != ':' || text[16] != ':')
        {
            return null;
        }

        var zone = text[19..];
        TimeSpan? offset = zone is [] ? null : ParseOffset(zone);
        return zone is not [] && offset is null
            ? null
            : Compose(
                Digits(text[..4]),
                Digits(text[5..7]),
                Digits(text[8..10]),
                Digits(text[11..13]),
                Digits(text[14..16]),
                Digits(text[17..19]),
                offset
            );
    }

    private static Timestamp? ParseAny(string text, DateOrder? order)
    {
        var groups = Pattern().Match(text).Groups;
        bool hasDate = groups["year"].Success;
        if (!hasDate && !groups["hour"].Success)
        {
            return null;
        }

        int Part(string name) => groups[name].Success ? Digits(groups[name].ValueSpan) : 0;
        var (year, month, day) = hasDate ? (Part("year"), Part("month"), Part("day")) : (1970, 1, 1);
        if (groups["mark"].Success)
        {
            (day, month) =
                order == DateOrder.Mdy ? (Part("second_field"), Part("first_field")) : (Part("first_field"), Part("second_field"));
        }
        else if (groups["name"].Success)
        {
            month =
                1
                + Array.FindIndex(CultureInfo.InvariantCulture.DateTimeFormat.AbbreviatedMonthNames, name =>
                    name.Equals(groups["name"].Value, StringComparison.OrdinalIgnoreCase)
                );
        }

        int hour = Part("hour");
        if (groups["half"].Success)
        {
            hour = hour > 12 ? -1 : (hour % 12) + (groups["half"].Value is "p" or "P" ? 12 : 0);
        }

        TimeSpan? offset =
            groups["zone"].Length > 0 ? ParseOffset(groups["zone"].ValueSpan)
            : groups["utc"].Success ? TimeSpan.Zero
            : null;
        year += groups["year"].Length == 2 ? (year < 70 ? 2000 : 1900) : 0;
        if (
            (groups["zone"].Length > 0 && offset is null)
            || Compose(year, month, day, hour, Part("minute"), Part("second"), offset) is not { } whole
        )
        {
            return null;
        }

        double fractionS = groups["fraction"].Success ? double.Parse("0." + groups["fraction"].Value, CultureInfo.InvariantCulture) : 0;
        return new Timestamp(whole.Local.AddMilliseconds(Math.Round(fractionS * 1000)), offset, hasDate);
    }

    private static Timestamp? Compose(int year, int month, int day, int hour, int minute, int second, TimeSpan? offset) =>
        year is >= 1900 and <= LastYear
        && month is >= 1 and <= 12
        && day >= 1
        && day <= DateTime.DaysInMonth(year, month)
        && minute is >= 0 and < 60
        && second is >= 0 and < 60
        && (hour is >= 0 and < 24 || (hour, minute, second) == (24, 0, 0))
            ? new Timestamp(new DateTime(year, month, day).Add(new TimeSpan(hour, minute, second)), offset, true)
            : null;

    private static TimeSpan? ParseOffset(ReadOnlySpan<char> zone)
    {
        var (hours, minutes) = zone switch
        {
            ['Z' or 'z'] => (0, 0),
            ['+' or '-', _] or ['+' or '-', _, _] => (Digits(zone[1..]), 0),
            ['+' or '-', _, _, _, _] or ['+' or '-', _, _, ':', _, _] => (Digits(zone[1..3]), Digits(zone[^2..])),
            _ => (-1, -1),
        };
        return hours >= 0 && minutes is >= 0 and < 60 && (hours * 60) + minutes <= 14 * 60
            ? TimeSpan.FromMinutes((zone[0] == '-' ? -1 : 1) * ((hours * 60) + minutes))
            : null;
    }

    /// <summary>−1 unless it is one to nine digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Digits(ReadOnlySpan<char> text)
    {
        int value = text.Length is >= 1 and <= 9 ? 0 : -1;
        foreach (char digit in text)
        {
            value = value >= 0 && char.IsAsciiDigit(digit) ? (10 * value) + digit - '0' : -1;
        }

        return value;
    }

    [GeneratedRegex(
        """
            ^((mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?
            ( (?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)
            | (?<year>\d{4})(?<month>\d\d)(?<day>\d\d)
            | (?<first_field>\d\d?)(?<mark>[-/.])(?<second_field>\d\d?)[-/.](?<year>\d{4}|\d\d)
            | (?<day>\d\d?)[-/.\s]+(?<name>[a-z]{3})[a-z]*[-/.,\s]+(?<year>\d{4}|\d\d)
            | (?<name>[a-z]{3})[a-z]*\.?\s+(?<day>\d\d?),?\s+(?<year>\d{4})
            )?
            ( (^|T|,?\s+)
              ( (?<hour>\d\d?):(?<minute>\d\d)(:(?<second>\d\d)([.,](?<fraction>[0-9]+))?)?
              | (?<=T)(?<hour>\d\d)(?<minute>\d\d)(?<second>\d\d) )
              (\s*(?<half>[ap])\.?m\.?)?
              \s*(?<utc>UTC|GMT)?(?<zone>Z|[+-][\d:]+)?
            )?$
            """,
        Style
    )]
    private static partial Regex Pattern();
}
