using System.Text.RegularExpressions;
using SleepBench.Recordings.Formats.Psg;
using SleepBench.Recordings.Formats.Wrist;
using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>
/// The scorings of PhysioNet's St. Vincent's / University College Dublin Sleep Apnea Database. <c>*_stage.txt</c> has a code for each
/// 30 s from the start of the PSG, and <c>*_respevt.txt</c> lists events by time of day.
/// </summary>
internal static partial class UcddbFiles
{
    public const string EventsFormat = "ucddb-events";

    // 6 is an artefact and 7 indeterminate. Some files also have 8, which the database does not define.
    private static readonly Dictionary<string, Stage> Codes = StageLabels.ParseList(
        "0=wake,1=rem,2=n1,3=n2,4=n3,5=n3,6=unscored,7=unscored,8=unscored"
    );

    public static OpenedFile? TryOpen(string path, ReadOnlySpan<byte> head, ReadOptions options)
    {
        string opening = ScoringText.Of(head);
        if (
            EventsTitle().IsMatch(opening)
            || (FileNames.Stem(path).EndsWith("_respevt", StringComparison.OrdinalIgnoreCase) && FirstEvent().IsMatch(opening))
        )
        {
            return Events(path, options);
        }

        // Only its name, or the list of events beside it, tells these codes from any others.
        bool isOurs =
            FileNames.Stem(path).EndsWith("_stage", StringComparison.OrdinalIgnoreCase)
            && FirstCode().IsMatch(opening)
            && (
                RecordOf(path).StartsWith("ucddb", StringComparison.OrdinalIgnoreCase)
                || Beside(path, RecordOf(path) + "_respevt.txt") is not null
            );
        return isOurs ? Stages(path, options) : null;
    }

    /// <summary>The meaning of types such as <c>APNEA-O</c> and <c>HYP-C</c>.</summary>
    public static (BodyEventType Type, string Kind)? EventOf(string label) =>
        label.ToUpperInvariant().Split('-') is [("APNEA" or "HYP") and var type, ("O" or "C" or "M") and var kind]
            ? (
                type == "HYP" ? BodyEventType.Hypopnea : BodyEventType.Apnea,
                kind == "O" ? "obstructive"
                : kind == "C" ? "central"
                : "mixed"
            )
            : null;

    private static string RecordOf(string path) =>
        FileNames.Stem(path) is var stem && stem.LastIndexOf('_') is > 0 and var at ? stem[..at] : stem;

    private static string? Beside(string path, string name) => FileNames.Find(Path.GetDirectoryName(Path.GetFullPath(path))!, name);

    private static List<(long Line, string Text)> Lines(string path, ReadOptions options)
    {
        var losses = new Losses();
        List<(long, string)> lines = [];
        foreach (var (index, line) in TextLines.Read(path, losses, options.Cancellation).Select(SavedLines.Bare).Index())
        {
            lines.AddRange(line.Length > 0 ? [(index + 1, line)] : []);
            PsgLimits.CheckAnnotations(path, index, 0);
        }

        losses.Report(path, options);
        return lines;
    }

    private static OpenedFile Stages(string path, ReadOptions options)
    {
        string LabelOf(long line, string code) =>
            options.Labels.TryGetValue(StageLabels.Canonical(code), out var stage)
            || Codes.TryGetValue(StageLabels.Canonical(code), out stage)
                ? ScoringWords.LabelOf(stage)
                : throw new InputException(path, line, $"found the stage {Words.Quote(code)}, expected UCDDB's codes 0 to 8, or --labels");
        const double EpochS = StageTable.DefaultEpochS;
        var notes = Lines(path, options).Select((row, epoch) => new Annotation(epoch * EpochS, EpochS, LabelOf(row.Line, row.Text)));
        return ScoringText.Opened("ucddb-stages", RecordOf(path), Start(path, options) ?? WallClock.Unknown, [.. notes], path);
    }

    private static OpenedFile Events(string path, ReadOptions options)
    {
        var clock = Start(path, options);
        List<Annotation> notes = [];
        foreach (var (line, text) in Lines(path, options).SkipWhile(row => !char.IsDigit(row.Text[0])))
        {
            var parts = EventRow().Match(text).Groups;
            if (
                Timestamp.Parse(parts["time"].Value, null) is not { } time
                || !Numbers.TryParsePlain(parts["length"].Value, out double lengthS)
            )
            {
                throw new InputException(
                    path,
                    line,
                    $"found {Words.Quote(text)}, expected a time, a type and a duration, as in '00:29:13 HYP-C 16'"
                );
            }

            if (clock is null)
            {
                clock = time.ToClock();
                PsgFile.Warner(path, options)(
                    $"neither {RecordOf(path)}.rec nor SubjectDetails.xls is beside it to give the PSG's start, "
                        + "so second 0 is its first event. It lines up only with files that have clock times"
                );
            }

            double startS = ScoringText.SecondsSince(clock.Start.TimeOfDay, time.Local.TimeOfDay, notes.Count > 0 ? notes[^1].StartS : 0);
            notes.Add(new Annotation(startS, lengthS, parts["type"].Value));
        }

        return ScoringText.Opened(EventsFormat, RecordOf(path), clock ?? WallClock.Unknown, notes, path);
    }

    private static WallClock? Start(string path, ReadOptions options)
    {
        if (Beside(path, RecordOf(path) + ".rec") is { } psg)
        {
            using var reader = new ByteReader(psg, options.Cancellation);
            return EdfHeader.Read(psg, reader).Start is { } start ? PsgFile.InZone(start.ToClock(), DeviceClock.DayS, options) : null;
        }

        using var details = Beside(path, "SubjectDetails.xls") is { } list
            ? Table.TryOpen(list, options, header => header.Has("study_number") && header.Has("psg_start_time"))
            : null;
        while (details?.Read() == true)
        {
            if (details.Text(details.Header.Find("study_number")).Equals(RecordOf(path), StringComparison.OrdinalIgnoreCase))
            {
                return Timestamp.Parse(details.Text(details.Header.Find("psg_start_time")), null)?.ToClock();
            }
        }

        return FolderManifest.Identify(path, null).Clock is { Kind: not ClockKind.Elapsed } stated ? stated : null;
    }

    [GeneratedRegex(@"Type\W{1,20}PB/CS\W{1,20}Duration", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex EventsTitle();

    [GeneratedRegex(@"^ {0,20}[0-9]{2}:[0-9]{2}:[0-9]{2} {1,20}[A-Z]", RegexOptions.Multiline)]
    private static partial Regex FirstEvent();

    [GeneratedRegex(@"\A\W{0,20}[0-9](\.0+)?[ \t]*(\r|\n|\z)")]
    private static partial Regex FirstCode();

    // PB and CS mark an event inside periodic or Cheyne-Stokes breathing.
    [GeneratedRegex(
        @"^(?<time>[0-9:]{7,8})[\s,;]+(?<type>[A-Z][A-Z-]*( EVENT)?)([\s,;]+(PB|CS))?[\s,;]+(?<length>[0-9]{1,5}(\.[0-9]+)?)([\s,;]|$)",
        RegexOptions.ExplicitCapture | RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex EventRow();
}
