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

        string[] files = InFolder(path) is { } own
            ? [own]
            : [.. Directory.GetDirectories(path).Order(StringComparer.Ordinal).Select(InFolder).OfType<string>()];
        return files.Length > 0
            ? files
            : throw new InputException(path, "found a folder with no wrist, counts or piezo file, in it or one level down");
    }

    public static IEnumerable<ISignalSource> Read(string path, ReadOptions options)
    {
        HashSet<string> names = [];
        foreach (string file in Find(path))
        {
            using var reader = WristReader.TryOpen(file, options);
            foreach (
                var series in reader?.Read()
                    ?? (IEnumerable<ISignalSource>)[SampledTable.TryOpen(file, options) ?? throw NoSignal(file, options)]
            )
            {
                yield return names.Add(series.Info.Name)
                    ? series
                    : throw new InputException(
                        file,
                        $"found a second recording named {Words.Quote(series.Info.Name)}, expected each name once"
                    );
            }
        }
    }

    private static string? InFolder(string folder) =>
        FileNames.Find(folder, "wrist.parquet", "wrist.csv")
        ?? FileNames.Find(folder, "counts.parquet", "counts.csv")
        ?? FileNames.Find(folder, "piezo.parquet", "piezo.csv");

    private static InputException NoSignal(string file, ReadOptions options)
    {
        string found = EventTable.Recognises(file, options)
            ? "onset and wakeup events but no signal (use it as a reference)"
            : Table.Describe(file);
        return new InputException(file, $"found {found}; expected {WristReader.Expected}; or time_s and a bed signal");
    }
}
