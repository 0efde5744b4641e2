using System.Collections.Concurrent;
using System.Text.Json;

namespace SleepBench.Recordings.Settings;

/// <summary>How names are spelled in files and messages.</summary>
internal static class Words
{
    private const int LongestQuote = 60;
    private const int LongestOnTheStack = 256;
    private static readonly ConcurrentDictionary<Enum, string> Spellings = [];

    /// <summary>An enum value as files spell it: <c>LowerBound</c> is <c>lower-bound</c>.</summary>
    public static string Of(Enum value) => Spellings.GetOrAdd(value, one => JsonNamingPolicy.KebabCaseLower.ConvertName(one.ToString()));

    public static string? OrNull(Enum? value) => value is null ? null : Of(value);

    /// <summary>A name without case, spaces or punctuation, so that "Series ID" finds <c>series_id</c>.</summary>
    public static string Key(string name)
    {
        var kept = name.Length <= LongestOnTheStack ? stackalloc char[name.Length] : new char[name.Length];
        int length = 0;
        foreach (char letter in name)
        {
            kept[length] = letter;
            length += char.IsLetterOrDigit(letter) ? 1 : 0;
        }

        return new string(kept[..length]).ToLowerInvariant();
    }

    /// <summary>Text from a file, shortened and safe to print on one line.</summary>
    public static string Quote(string text) => $"'{Printable(text.Length > LongestQuote ? text[..LongestQuote] + "…" : text)}'";

    /// <summary>Replaces what terminals would obey and XML forbids.</summary>
    public static string Printable(string text) =>
        string.Concat(
            text.EnumerateRunes()
                .Select(rune => System.Text.Rune.IsControl(rune) || rune.Value is 0xFFFE or 0xFFFF ? "\uFFFD" : rune.ToString())
        );

    public static string Count(long count, string noun) => Invariant($"{count:N0} {noun}{(count == 1 || noun.EndsWith('s') ? "" : "s")}");

    /// <summary>A few of the items, for a message.</summary>
    public static string Some(IEnumerable<string> items, int most = 5)
    {
        var all = items.ToList();
        return string.Join(", ", all.Take(most).Select(Quote)) + (all.Count > most ? Invariant($" and {all.Count - most} more") : "");
    }

    /// <summary>The complaint about a name that is not among the valid ones, with the nearest of them.</summary>
    public static string Unknown(string what, string found, IEnumerable<string> valid)
    {
        var names = valid.ToList();
        if (names.Count == 0)
        {
            return $"unknown {what} {Quote(found)}; there are none to choose from";
        }

        string nearest = names.MinBy(name => Distance(Key(found), Key(name)))!;
        string choices = names.Count is > 1 and <= 16 ? $" Valid: {string.Join(", ", names)}" : "";
        return $"unknown {what} {Quote(found)}. Did you mean '{nearest}'?{Printable(choices)}";
    }

    /// <summary>Levenshtein distance, except that a name left without its unit or prefix is always near.</summary>
    private static double Distance(string typed, string valid)
    {
        typed = typed[..Math.Min(typed.Length, LongestQuote)];
        int[] row = [.. Enumerable.Range(0, valid.Length + 1)];
        for (int i = 1; i <= typed.Length; i++)
        {
            int diagonal = row[0];
            row[0] = i;
            for (int j = 1; j <= valid.Length; j++)
            {
                int substituted = diagonal + (typed[i - 1] == valid[j - 1] ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(substituted, Math.Min(row[j], row[j - 1]) + 1);
            }
        }

        bool partOfName = typed.Length >= 3 && valid.Contains(typed, StringComparison.Ordinal);
        return partOfName ? Math.Min(row[^1], 1.5 + (row[^1] / 100.0)) : row[^1];
    }
}
