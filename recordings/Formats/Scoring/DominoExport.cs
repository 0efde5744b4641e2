using SleepBench.Recordings.Formats.Psg;
using SleepBench.Recordings.Formats.Wrist;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats;

/// <summary>A night as SOMNOmedics DOMINO exports it: a file for the stages and each kind of event, alone or in a folder.</summary>
internal static class DominoExport
{
    public const string OnlyCurves = "found a DOMINO export of a curve (Signal Type: Analog), expected a sleep profile or events";

    private const int HeadBytes = 4096;
    private const double FarthestStartS = 12 * 3600;

    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options) =>
        DominoTrace.Begins(SavedLines.Opening(path, head)) ? Join([path], path, FileNames.Stem(path), options) : null;

    /// <summary>Null for a folder with no such file, and for a findings folder.</summary>
    public static OpenedFile? TryOpenFolder(string folder, ReadOptions options) =>
        FileNames.Find(folder, FindingsWriter.EpochsFile) is null && In(folder).ToList() is [_, ..] files
            ? Join(files, folder, Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder))), options)
            : null;

    /// <summary>Whether a folder holds such an export and no file of signals.</summary>
    public static bool IsAllOf(string folder) =>
        Files(folder).All(file => PsgFile.Extension(file) is "txt" or "pdf" or "ini" or "ds_store") && In(folder).Any();

    private static IEnumerable<string> Files(string folder) =>
        InputFile.Guard(folder, () => Directory.GetFiles(folder)).Order(StringComparer.Ordinal);

    // Pipes and devices have no length, and opening one could wait for ever.
    private static IEnumerable<string> In(string folder) =>
        Files(folder)
            .Where(file => PsgFile.Extension(file) is "txt" or "csv")
            .Where(file =>
                (File.ResolveLinkTarget(file, returnFinalTarget: true) ?? new FileInfo(file)) is FileInfo { Exists: true, Length: > 0 }
            )
            .Where(file => DominoTrace.Begins(ScoringText.Of(InputFile.Head(file, HeadBytes))));

    private static OpenedFile Join(List<string> files, string path, string name, ReadOptions options)
    {
        var warn = PsgFile.Warner(path, options);
        var byKind = files.Select(file => new DominoTrace(file, options)).ToLookup(trace => trace.IsAnalog);
        if (byKind[false].MaxBy(trace => trace.Start.HasDate) is not { Start: var start } first)
        {
            throw new InputException(path, OnlyCurves);
        }

        if (byKind.Contains(true))
        {
            warn($"left out the curves {Words.Some(byKind[true].Select(trace => Path.GetFileName(trace.Path)))}");
        }

        if (!start.HasDate)
        {
            warn(
                "its start has no date that is plainly day first or month first, so only the time of day is used. "
                    + "Settle it with --date-order dmy|mdy (in a scenario, date_order)"
            );
        }

        List<List<Annotation>> traces = [];
        foreach (var trace in byKind[false])
        {
            double laterS = (trace.Start.Local - start.Local).TotalSeconds;
            laterS = trace.Start.HasDate ? laterS : Math.IEEERemainder(laterS, DeviceClock.DayS);
            if (Math.Abs(laterS) > FarthestStartS)
            {
                throw new InputException(
                    path,
                    $"found {Words.Some([Path.GetFileName(first.Path), Path.GetFileName(trace.Path)])}, which start on different nights; "
                        + "expected one night in a folder"
                );
            }

            traces.Add([.. trace.Annotations(options).Select(note => note with { StartS = note.StartS + laterS })]);
        }

        var change = traces
            .Select(rows => ClockChange.In(rows, start.Local.TimeOfDay.TotalSeconds, options))
            .FirstOrDefault(one => one is not null);
        List<Annotation> notes = [.. traces.SelectMany(rows => change?.Undo(rows) ?? rows)];
        if (change is not null)
        {
            warn(change.Warning);
        }

        // The profile's epochs start on the half minute, which may be before the recording does.
        double originS = notes.Select(note => note.StartS).Append(0).Min();
        var clock = (start with { Local = start.Local.AddSeconds(originS) }).ToClock();
        notes = notes.ConvertAll(note => note with { StartS = Math.Round(note.StartS - originS, 3) });
        return ScoringText.Opened("domino", name, PsgFile.InZone(clock, DeviceClock.DayS, options), notes, path);
    }
}
