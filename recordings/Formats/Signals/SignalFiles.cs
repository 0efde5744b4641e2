using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>Finds the signals in whatever the user names: a file, a subject's folder, or a folder of such folders.</summary>
internal static class SignalFiles
{
    // A folder's wrist is read from one file, the most reduced that it has. The other sensors come fastest first.
    private static readonly SensorKind[] WristSensors =
    [
        .. SensorKind.All.Where(kind => kind.Site == SensorSite.Wrist).OrderBy(kind => kind.RateHz),
    ];
    private static readonly SensorKind[] BedSensors =
    [
        .. SensorKind.All.Except([.. WristSensors, SensorKind.Beats]).OrderByDescending(kind => kind.RateHz),
    ];

    /// <summary>
    /// The files of each recording. A folder that lacks the wanted sensors gives the others, so that the detector can say what it needs.
    /// </summary>
    public static IReadOnlyList<string[]> Find(string path, SensorUse use = SensorUse.Wrist)
    {
        if (!Directory.Exists(path) || FileFormats.IsOneRecording(path))
        {
            return
            [
                [path],
            ];
        }

        string[][] recordings = InFolder(path, use) is [_, ..] own
            ? [own]
            :
            [
                .. Directory
                    .GetDirectories(path)
                    .Order(StringComparer.Ordinal)
                    .Select(folder => InFolder(folder, use))
                    .Where(files => files.Length > 0),
            ];
        return recordings.Length > 0
            ? recordings
            : throw new InputException(
                path,
                "found a folder with no wrist, counts, piezo, imu, belt or beats table, signals.edf or .RAW file, in it or one level down"
            );
    }

    public static IEnumerable<ISignalSource> Read(string path, ReadOptions options, SensorUse use = SensorUse.Wrist)
    {
        return use.HasFlag(SensorUse.Table) ? EpochTable.Read(path, options) : ReadSignals(path, options, use);
    }

    private static IEnumerable<ISignalSource> ReadSignals(string path, ReadOptions options, SensorUse use)
    {
        HashSet<string> names = [];
        foreach (string[] files in Find(path, use))
        {
            // Without a manifest, every subject's folder would be named after its piezo file.
            string? folderName = Directory.Exists(path) ? Path.GetFileName(Path.GetDirectoryName(Path.GetFullPath(files[0]))) : null;
            foreach (
                var series in files is [var only]
                    ? ReadFile(only, options, folderName)
                    :
                    [
                        new SensorSet([
                            .. files.Select(file =>
                                ReadFile(file, options, folderName).Take(2).ToList() is [var one]
                                    ? one
                                    : throw new InputException(file, "found several series, expected one beside the bed's signals")
                            ),
                        ]),
                    ]
            )
            {
                yield return names.Add(series.Info.Name)
                    ? series
                    : throw new InputException(
                        files[0],
                        $"found a second recording named {Words.Quote(series.Info.Name)}, expected each name once"
                    );
            }
        }
    }

    private static IEnumerable<ISignalSource> ReadFile(string file, ReadOptions options, string? folderName)
    {
        using var content = FileFormats.Identify(new FileProbe(file, options) { FolderName = folderName })
            ?? throw FileContent.NoSignals(file);
        foreach (var series in content.Signals())
        {
            yield return series;
        }
    }

    private static string[] InFolder(string folder, SensorUse use)
    {
        IEnumerable<string> Files(IEnumerable<SensorKind> sensors) =>
            sensors.Select(sensor => FileNames.Find(folder, $"{sensor}.parquet", $"{sensor}.csv")).OfType<string>();

        // A detector that takes both the wrist and the bed is a caller's own, which may read what no built-in one does.
        bool IsWanted(SensorKind kind) => kind.ReadAs is not null || use.HasFlag(SensorUse.Wrist | SensorUse.Bed);
        string[] wrist = [.. Files(WristSensors).Take(1)];
        string[] bed = use == SensorUse.Wrist && wrist.Length > 0 ? [] : [.. Files(BedSensors.Where(IsWanted))];
        string[] beats = use.HasFlag(SensorUse.Beats) || bed.Length + wrist.Length == 0 ? [.. Files([SensorKind.Beats])] : [];
        return use == SensorUse.Beats && beats.Length > 0 ? beats
            : !use.HasFlag(SensorUse.Wrist) && bed.Length > 0 ? [.. bed, .. beats]
            : wrist.Length + bed.Length + beats.Length > 0 ? [.. wrist, .. bed, .. beats]
            : FileNames.Find(folder, Psg.EdfWriter.FileName) is { } edf ? [edf]
            : FileFormats.IsOneRecording(folder) ? [folder]
            : [];
    }
}
