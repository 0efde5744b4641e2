using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>Finds the signals in whatever the user names: a file, a subject's folder, or a folder of such folders.</summary>
internal static class SignalFiles
{
    private const double MaxStartsApartS = 5;

    // A folder's wrist is read from one file, the most reduced that it has. The other sensors come fastest first.
    private static readonly SensorKind[] WristSensors =
    [
        .. SensorKind.All.Where(kind => kind.Site == SensorSite.Wrist).OrderBy(kind => kind.RateHz),
    ];
    private static readonly SensorKind[] OtherSensors =
    [
        .. SensorKind.All.Except([.. WristSensors, SensorKind.Beats]).OrderByDescending(kind => kind.RateHz),
        SensorKind.Beats,
    ];

    /// <summary>
    /// The files of each recording. A folder that lacks the wanted sensors gives the others, so that the detector can say what it needs.
    /// </summary>
    public static IReadOnlyList<string[]> Find(string path, SensorUse use = SensorUse.Wrist)
    {
        if (!Directory.Exists(path))
        {
            return
            [
                [path],
            ];
        }

        string[][] recordings = InFolder(path, use, isNamed: true) is [_, ..] own
            ? [own]
            :
            [
                .. Directory
                    .GetDirectories(path)
                    .Order(StringComparer.Ordinal)
                    .Select(folder => InFolder(folder, use, isNamed: false))
                    .Where(files => files.Length > 0),
            ];
        return recordings.Length > 0
            ? recordings
            : throw new InputException(
                path,
                "found a folder with no sensor's table (such as wrist, piezo, spo2 or beats), signals.edf or .RAW file, "
                    + "in it or one level down"
            );
    }

    public static IEnumerable<ISignalSource> Read(string path, ReadOptions options, SensorUse use = SensorUse.Wrist)
    {
        return use.HasFlag(SensorUse.Table) ? EpochTable.Read(path, options) : ReadSignals(path, options with { Use = use }, use);
    }

    /// <summary>One recording from a file for each of its sensors, all on one clock. One path may hold any number of recordings.</summary>
    public static IEnumerable<ISignalSource> Read(IReadOnlyList<string> paths, ReadOptions options, SensorUse use) =>
        paths is [var only] ? Read(only, options, use) : [Together(paths, path => Read(path, options, use))];

    private static SensorSet Together(IReadOnlyList<string> files, Func<string, IEnumerable<ISignalSource>> read)
    {
        List<ISignalSource> sources = [];
        foreach (string file in files)
        {
            var source = read(file).Take(2).ToList() is [var one]
                ? one
                : throw new InputException(file, "found several series, expected one beside the other signals");
            var clocks = sources.Append(source).Select(each => each.Info.Clock).Where(clock => clock.Kind != ClockKind.Elapsed).ToList();
            if (clocks.Exists(clock => Math.Abs(StagePairing.SecondsBetween(clocks[0], clock)) > MaxStartsApartS))
            {
                throw new InputException(file, $"found the start {clocks[^1].Format(0)}, expected {clocks[0].Format(0)} as in the others");
            }

            sources.Add(source);
        }

        return new SensorSet(sources);
    }

    private static IEnumerable<ISignalSource> ReadSignals(string path, ReadOptions options, SensorUse use)
    {
        HashSet<string> names = [];
        foreach (string[] files in Find(path, use))
        {
            // Without a manifest, every subject's folder would be named after its piezo file.
            string? folderName = Directory.Exists(path) ? Path.GetFileName(Path.GetDirectoryName(Path.GetFullPath(files[0]))) : null;
            IEnumerable<ISignalSource> Own(string file) => ReadFile(file, options, folderName);
            foreach (var series in files is [var only] ? Own(only) : [Together(files, Own)])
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

    private static string[] InFolder(string folder, SensorUse use, bool isNamed)
    {
        string? FileOf(SensorKind sensor) => FileNames.Find(folder, $"{sensor}.parquet", $"{sensor}.csv");
        bool IsThere(SensorKind sensor) => FileOf(sensor) is not null;
        List<SensorKind> present = [.. WristSensors.Where(IsThere).Take(1), .. OtherSensors.Where(IsThere)];

        // Beside a bed's signals a list of beats may be the answer, so there it goes only to those who ask for beats.
        bool isOnlyWorn = present.TrueForAll(kind => kind.IsOneColumn || kind == SensorKind.Beats);
        bool IsWanted(SensorKind kind) =>
            kind == SensorKind.Beats ? (use & (SensorUse.Beats | SensorUse.Oxygen)) != 0 || isOnlyWorn
            : use.HasFlag(SensorUse.Any) || kind.Site == SensorSite.Wrist ? use.HasFlag(SensorUse.Wrist)
            : use.Reads(kind, present);
        var wanted = present.FindAll(IsWanted);

        // A Pod's files may have a worn sensor's table beside them.
        bool readsOnlyTheWorn = !use.HasFlag(SensorUse.Bed) && wanted.Exists(kind => kind.IsOneColumn);
        bool mayBeWhole = isNamed || isOnlyWorn || Journal.SignalJournal.In(folder) is not null;
        return !readsOnlyTheWorn && mayBeWhole && FileFormats.IsOneRecording(folder) ? [folder]
            : present.Count > 0 ? [.. (wanted.Count > 0 ? wanted : present).Select(sensor => FileOf(sensor)!)]
            : FileNames.Find(folder, Psg.EdfWriter.FileName) is { } edf ? [edf]
            : [];
    }
}
