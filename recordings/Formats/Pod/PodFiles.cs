using System.Text.RegularExpressions;
using SleepBench.Recordings.Storage;

namespace SleepBench.Recordings.Formats.Pod;

/// <summary>Opens an Eight Sleep Pod's recordings: a <c>.RAW</c> file, a folder of them, or records without envelopes.</summary>
internal static partial class PodFiles
{
    private const int HeadBytes = 4096;

    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options) =>
        PodRecordReader.HasEnvelope(head) ? Open("pod-raw", path, [path], options)
        : PodRecordReader.StartsBare(head) ? Open("pod-records", path, [path], options)
        : IsCounter(path)
            ? throw new InputException(
                path,
                "found a Pod's sequence counter, which is not a recording; expected one of the other .RAW files, or their folder"
            )
        : PodName().IsMatch(Path.GetFileName(path)) ? Open("pod-raw", path, [path], options)
        : null;

    public static OpenedFile? TryOpenFolder(string folder, ReadOptions options) =>
        In(folder).ToList() is [_, ..] files ? Open("pod-raw", folder, files, options) : null;

    /// <summary>A folder's recordings in order. Names count up, and a file that is there gzipped too is taken once.</summary>
    public static IEnumerable<string> In(string folder) =>
        InputFile
            .Guard(folder, () => Directory.GetFiles(folder))
            .Where(path => RawName().IsMatch(Path.GetFileName(path)) && !IsCounter(path))
            .OrderBy(path => FileNames.Stem(path).Length)
            .ThenBy(FileNames.Stem, StringComparer.OrdinalIgnoreCase)
            .ThenBy(path => path, StringComparer.Ordinal)
            .DistinctBy(FileNames.Stem)
            .Where(path => PodName().IsMatch(Path.GetFileName(path)) || PodRecordReader.HasEnvelope(InputFile.Head(path, HeadBytes)));

    /// <summary>The Pod keeps UTC, so local time has to come from the user.</summary>
    public static WallClock ClockAt(long unixS, double durationS, ReadOptions options, TimeSpan offset = default) =>
        options.TimeZone is { } zone
            ? WallClock.InZone(DateTimeOffset.FromUnixTimeSeconds(unixS), zone, durationS)
            : new WallClock(DateTimeOffset.FromUnixTimeSeconds(unixS).ToOffset(offset));

    private static bool IsCounter(string path) =>
        RawName().IsMatch(Path.GetFileName(path)) && FileNames.Stem(path).Equals("SEQNO", StringComparison.OrdinalIgnoreCase);

    private static OpenedFile Open(string format, string path, List<string> files, ReadOptions options)
    {
        string shortName = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
        void Warn(string message) => options.Warn($"{shortName}: {message}");
        var survey = new PodSurvey(path, files, options.Cancellation);
        var timeline = survey.Timeline;
        var (name, stated, side) = FolderManifest.Identify(path, Directory.Exists(path) ? shortName : null);
        long startS = timeline.Records > 0 ? timeline.StartS : survey.FirstStampS!.Value;
        bool hasDate = timeline.Records > 0 ? timeline.HasDate : PodTimeline.IsBelievable(startS);

        // A manifest's start is the folder's, and says nothing of one file's.
        var clock =
            hasDate ? ClockAt(startS, timeline.DurationS, options, stated.Start.Offset)
            : Directory.Exists(path) ? stated
            : WallClock.Unknown;
        survey.Warnings().ToList().ForEach(Warn);
        if (clock.Kind == ClockKind.Elapsed)
        {
            Warn("the clock never shows a date from 2015 to 2059, so the time of day is unknown");
        }

        var signals = new PodSignals(survey, new RecordingInfo(name, clock, []) { Side = side }, Warn);
        long recordedS = Math.Min(timeline.Records, timeline.DurationS);
        new GapLimit(path).Add(recordedS, timeline.DurationS - recordedS, [.. signals.Info.Channels.Select(channel => channel.RateHz)]);
        return new OpenedFile(format, name, clock)
        {
            DurationS = timeline.Records > 0 ? timeline.DurationS : null,
            Signals = signals.Info.Channels.Count > 0 ? signals : null,
        };
    }

    [GeneratedRegex(@"^[0-9a-f]{8}\.raw(\.gz)?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex PodName();

    [GeneratedRegex(@"^[^.].*\.raw(\.gz)?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex RawName();
}
