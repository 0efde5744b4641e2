using System.Text;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>Spells words alike whether or not they were typed with their accents.</summary>
internal static class Spelling
{
    private const string Accented = "àáâäèéêëìíîïòóôùúûüñçö";
    private const string Plain = "aaaaeeeeiiiiooouuuunce";

    /// <summary>In lower case and without accents. Umlauts and their two-letter forms agree, as do "apnoea" and "apnea".</summary>
    public static string Folded(string text) =>
        string.Concat(
                text.ToLowerInvariant()
                    .Where(letter => letter is < '\u0300' or > '\u036F')
                    .Select(Unaccented)
            )
            .Replace("œ", "e", StringComparison.Ordinal)
            .Replace("oe", "e", StringComparison.Ordinal)
            .Replace("ae", "a", StringComparison.Ordinal)
            .Replace("ue", "u", StringComparison.Ordinal);

    /// <summary>As <see cref="Words.Key"/>, and folded.</summary>
    public static string Key(string text) => Folded(Words.Key(text));

    /// <summary>As <see cref="Words.Key"/>, without accents but with every letter.</summary>
    public static string ColumnKey(string text) =>
        Words.Key(text) is var key && Ascii.IsValid(key) ? key : string.Concat(key.Select(Unaccented));

    private static char Unaccented(char letter) => Accented.IndexOf(letter) is >= 0 and var at ? Plain[at] : letter;
}
