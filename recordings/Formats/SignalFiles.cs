using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Tables;

namespace SleepBench.Recordings.Formats;

/// <summary>Finds the signals in whatever the user names: a file, a subject's folder, or a folder of such folders.</summary>
internal static class SignalFiles
{
    public static IReadOnlyList<string> Find(string path)
    {
        if (!Directory.Exists(path))
        {
            return [path];
        }

        string[] files = InFolder(path) is { } own ? [own] : [.. Directory.GetDirectories(path).Order(StringComparer.Ordinal).Select(InFolder).OfType<string>()];
        return files.Length > 0 ? files : throw new InputException(path, "found a folder with no wrist.parquet or wrist.csv, in it or one level down");
    }

    public static IEnumerable<ISignalSource> Read(string path, ReadOptions options)
    {
        HashSet<string> names = [];
        foreach (string file in Find(path))
        {
            using var reader = WristReader.TryOpen(file, options) ?? throw NoSignal(file, options);
            foreach (var series in reader.Read())
            {
                yield return names.Add(series.Info.Name)
                    ? series
                    : throw new InputException(file, $"found a second recording named {Words.Quote(series.Info.Name)}, expected each name once");
            }
        }
    }

    private static string? InFolder(string folder) => FileNames.Find(folder, "wrist.parquet", "wrist.csv");

    private static InputException NoSignal(string file, ReadOptions options)
    {
        string found = EventTable.Recognises(file, options) ? "onset and wakeup events but no signal (use it as a reference)" : Table.Describe(file);
        return new InputException(file, $"found {found}; expected {WristReader.Expected}");
    }
}
