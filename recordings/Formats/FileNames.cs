using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace SleepBench.Recordings.Formats;

/// <summary>Finds tables in folders whatever their letter case or compression.</summary>
internal static partial class FileNames
{
    // Most file systems take 255, and a letter has three at most.
    private const int LongestNameBytes = 220;
    private const int KeptChars = 60;

    /// <summary>The name without folder, <c>.gz</c> or extension.</summary>
    public static string Stem(string path) => Path.GetFileNameWithoutExtension(WithoutGz(path));

    /// <summary>The name up to its first dot, which the files of one record share: <c>slp04</c> for <c>slp04.beats.csv.gz</c>.</summary>
    public static string Record(string path) => Path.GetFileName(Path.TrimEndingDirectorySeparator(path)).Split('.')[0];

    /// <summary>
    /// A folder name for any text. Other characters are spelled as codes, so that different names stay different and none leaves the
    /// folder. So is the first letter of a name that Windows keeps for a device.
    /// </summary>
    public static string Safe(string name) => Fitted(Spelled(name));

    /// <summary>A name that is too long for a file, cut short and told from others by a digest. There is room left for an ending.</summary>
    public static string Fitted(string name) =>
        Encoding.UTF8.GetBytes(name) is { Length: > LongestNameBytes } bytes
            ? $"{name[..KeptChars]}~{Convert.ToHexStringLower(SHA256.HashData(bytes))[..16]}"
            : name;

    private static string Spelled(string name) =>
        string.Concat(
            name.Select(
                (character, index) =>
                    (char.IsLetterOrDigit(character) || character is '-' or '_') && !(index == 0 && DeviceName().IsMatch(name))
                        ? $"{character}"
                    : character <= byte.MaxValue ? Invariant($"%{(int)character:X2}")
                    : Invariant($"%u{(int)character:X4}")
            )
        );

    /// <summary>The one file in the folder with any of these names; null if there is none.</summary>
    public static string? Find(string folder, params string[] names)
    {
        string[] found =
        [
            .. Directory
                .GetFiles(folder)
                .Where(path => names.Contains(WithoutGz(path), StringComparer.OrdinalIgnoreCase))
                .Order(StringComparer.Ordinal),
        ];
        return found.Length > 1
            ? throw new InputException(
                folder,
                $"found both {Path.GetFileName(found[0])} and {Path.GetFileName(found[1])}, expected one; name the file to use"
            )
            : found.FirstOrDefault();
    }

    private static string WithoutGz(string path) =>
        path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? Path.GetFileNameWithoutExtension(path) : Path.GetFileName(path);

    /// <summary>A path as results may hold it: an absolute one is cut to its last name.</summary>
    [return: NotNullIfNotNull(nameof(path))]
    public static string? Portable(string? path) =>
        Path.IsPathRooted(path) ? Path.GetFileName(Path.TrimEndingDirectorySeparator(path)) : path;

    [GeneratedRegex("^(CON|PRN|AUX|NUL|COM[0-9]|LPT[0-9])$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex DeviceName();
}
