using System.Text.RegularExpressions;
using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Scenarios.Files;

/// <summary>Turns an entry of <c>recordings:</c> that has a pattern into one entry for each night.</summary>
internal static partial class RecordingList
{
    public static bool IsPattern(RecordingSettings entry) => entry.Paths.Any(path => Blank().IsMatch(path));

    /// <summary>
    /// Every file that any of the patterns finds makes a night, so one that lacks its partner is reported and not dropped.
    /// </summary>
    public static List<RecordingSettings> FromPatterns(RecordingSettings entry, string folder)
    {
        var patterns = entry.Paths.Where(path => Blank().IsMatch(path)).ToList();
        string[] blanks = [.. patterns.SelectMany(BlanksOf).Distinct()];
        List<Dictionary<string, string>> found = [];
        foreach (string pattern in patterns.OrderByDescending(pattern => BlanksOf(pattern).Distinct().Count()))
        {
            // A blank that no file fills stays as it was written, and the error then shows it.
            string Key(Dictionary<string, string> values) => string.Join('\n', BlanksOf(pattern).Select(blank => values[blank]));
            var known = found.Select(Key).ToHashSet(StringComparer.OrdinalIgnoreCase);
            found.AddRange(
                Matches(pattern, folder)
                    .DistinctBy(Key)
                    .Where(values => !known.Contains(Key(values)))
                    .Select(values => blanks.ToDictionary(blank => blank, blank => values.GetValueOrDefault(blank, $"{{{blank}}}")))
            );
        }

        var nights = found
            .Select(values =>
            {
                string? Fill(string? path) =>
                    path is null
                        ? null
                        : AsSaved(folder, Blank().Replace(Named(path), blank => values[blank.Groups[1].Value.ToLowerInvariant()]));
                string label = string.Join('/', blanks.Where(blank => blank != "group").Select(blank => values[blank]));
                return entry with
                {
                    Signals = [.. entry.Signals.Select(path => Fill(path)!)],
                    Findings = Fill(entry.Findings),
                    Devices = [.. entry.Devices.Select(device => device with { Findings = Fill(device.Findings) })],
                    Reference = [.. entry.Reference.Select(path => Fill(path)!)],
                    Subject = values.GetValueOrDefault("subject") ?? entry.Subject ?? label,
                    Group = values.GetValueOrDefault("group") ?? entry.Group,
                    Label = label,
                };
            })
            .OrderBy(night => night.Label, StringComparer.Ordinal)
            .ToList();
        return nights.Count > 0
            ? nights
            : throw new InputException($"no file matches {Words.Some(patterns)} (paths are relative to the scenario file)");
    }

    [GeneratedRegex(@"\{(\w+)\}|\*")]
    private static partial Regex Blank();

    // Files from Windows differ in letter case, as P01.EDF beside p02.edf.
    private static string AsSaved(string folder, string path)
    {
        if (Path.Exists(Path.Combine(folder, path)) || Path.GetDirectoryName(path) is not { } parent)
        {
            return path;
        }

        parent = AsSaved(folder, parent);
        string inside = Path.Combine(folder.Length > 0 ? folder : ".", parent);
        var names = (Directory.Exists(inside) ? Directory.GetFileSystemEntries(inside) : []).Select(Path.GetFileName);
        return names.Where(name => Path.GetFileName(path).Equals(name, StringComparison.OrdinalIgnoreCase)).ToList() is [{ } only]
            ? Path.Combine(parent, only)
            : path;
    }

    // The first star of one pattern stands for the same text as the first star of another.
    private static string Named(string pattern)
    {
        int stars = 0;
        return Blank().Replace(pattern, blank => blank.Value == "*" ? Invariant($"{{star{++stars}}}") : blank.Value);
    }

    private static IEnumerable<string> BlanksOf(string pattern) =>
        Blank().Matches(Named(pattern)).Select(blank => blank.Groups[1].Value.ToLowerInvariant());

    private static List<Dictionary<string, string>> Matches(string pattern, string folder)
    {
        pattern = Named(pattern).Replace('\\', '/');
        int fixedPart = pattern.LastIndexOf('/', Blank().Match(pattern).Index) + 1;
        List<(string Path, Dictionary<string, string> Values)> found =
        [
            (Path.Combine(folder.Length > 0 ? folder : ".", pattern[..fixedPart]), []),
        ];
        foreach (string part in pattern[fixedPart..].Split('/', StringSplitOptions.RemoveEmptyEntries))
        {
            string[] blanks = [.. BlanksOf(part)];
            var shape = new Regex(
                $"^{string.Concat(Blank().Split(part).Select((piece, index) => index % 2 == 0 ? Regex.Escape(piece) : "(.+)"))}$",
                RegexOptions.NonBacktracking | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
            );
            found =
            [
                .. found
                    .Where(parent => Directory.Exists(parent.Path))
                    .SelectMany(parent =>
                        Directory
                            .GetFileSystemEntries(parent.Path)
                            .Where(path =>
                                !Path.GetFileName(path).StartsWith('.')
                                && !Path.GetFileName(path).StartsWith("~$", StringComparison.Ordinal)
                            )
                            .Select(path => (Path: path, Match: shape.Match(Path.GetFileName(path))))
                            .Where(one => one.Match.Success)
                            .Select(one =>
                                (
                                    one.Path,
                                    Values: parent
                                        .Values.Concat(
                                            blanks.Select((blank, index) => KeyValuePair.Create(blank, one.Match.Groups[index + 1].Value))
                                        )
                                        .Distinct()
                                        .ToList()
                                )
                            )
                            .Where(one => one.Values.DistinctBy(value => value.Key).Count() == one.Values.Count)
                            .Select(one => (one.Path, one.Values.ToDictionary()))
                    ),
            ];
        }

        return found.ConvertAll(one => one.Values);
    }
}
