using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Tables;

namespace SleepBench.Recordings.Formats;

/// <summary>Which of a folder's sensors are wanted.</summary>
[Flags]
internal enum SensorUse
{
    Wrist = 1,
    Bed = 2,

    /// <summary>A list of beats if there is one, and otherwise the bed.</summary>
    Beats = 4,

    /// <summary>Any table of epochs, as it stands.</summary>
    Table = 8,
}

/// <summary>Finds the signals in whatever the user names: a file, a subject's folder, or a folder of such folders.</summary>
internal static class SignalFiles
{
    private static readonly string[] WristSensors = ["wrist", "counts", "wrist-raw"];
    private static readonly string[] BedSensors = ["piezo", "imu", "belt", "capacitance"];

    /// <summary>The files of each recording. A folder that lacks the wanted sensors gives the others, so that the detector can say what it needs.</summary>
    public static IReadOnlyList<string[]> Find(string path, SensorUse use = SensorUse.Wrist)
    {
        if (!Directory.Exists(path) || BedFormats.IsOneRecording(path))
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
        if (FileFormats.TryOpen(file, options) is { } opened)
        {
            yield return opened.ForDetectors?.Invoke()
                ?? opened.Signals
                ?? (
                    opened.BeatsS is [_, _, ..] beatsS
                        ? BeatChannel.Source(opened.Name, opened.Clock, beatsS)
                        : throw new InputException(file, $"found {opened.Format} with no signal (use it as a reference, or as findings)")
                );
            yield break;
        }

        using var reader = WristReader.TryOpen(file, options);
        foreach (
            var series in reader?.Read()
                ?? (IEnumerable<ISignalSource>)[SampledTable.TryOpen(file, options, folderName) ?? Beats(file, options)]
        )
        {
            yield return series;
        }
    }

    private static string[] InFolder(string folder, SensorUse use)
    {
        IEnumerable<string> Files(string[] sensors) =>
            sensors.Select(sensor => FileNames.Find(folder, $"{sensor}.parquet", $"{sensor}.csv")).OfType<string>();
        string[] wrist = [.. Files(WristSensors).Take(1)];
        string[] bed = use == SensorUse.Wrist && wrist.Length > 0 ? [] : [.. Files(BedSensors)];
        string[] beats = use.HasFlag(SensorUse.Beats) || bed.Length + wrist.Length == 0 ? [.. Files([BeatChannel.Sensor])] : [];
        return use == SensorUse.Beats && beats.Length > 0 ? beats
            : !use.HasFlag(SensorUse.Wrist) && bed.Length > 0 ? [.. bed, .. beats]
            : wrist.Length + bed.Length + beats.Length > 0 ? [.. wrist, .. bed, .. beats]
            : FileNames.Find(folder, Psg.EdfWriter.FileName) is { } edf ? [edf]
            : BedFormats.IsOneRecording(folder) ? [folder]
            : [];
    }

    private static ISignalSource Beats(string file, ReadOptions options)
    {
        bool isLabels = EventTable.Recognises(file, options);
        var beats = isLabels || StageTable.Recognises(file, options) ? null : BeatTable.TryRead(file, options);
        if (beats is null || beats.Source == BeatSource.Pulse)
        {
            string found =
                isLabels ? "onset and wakeup events but no signal (use it as a reference)"
                : beats is not null ? "a heart rate but no single beats (use it as a reference)"
                : Table.Describe(file);
            throw new InputException(
                file,
                $"found {found}; expected {WristReader.Expected}; time_s and a bed signal; or time_s alone, for a list of beats"
            );
        }

        var (name, clock, _) = FolderManifest.Identify(file, null);
        return BeatChannel.Source(name, clock, beats.TimesS);
    }
}
