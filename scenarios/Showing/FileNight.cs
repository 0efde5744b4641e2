using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Storage;
using SleepBench.Reports.Exams;
using SleepBench.Reports.Viewer;
using SleepBench.Scenarios.Running;

namespace SleepBench.Scenarios.Showing;

/// <summary>Gathers one recording from any file or folder that SleepBench reads, with a reference and findings beside it.</summary>
internal sealed record FileNight(string Input, ReadOptions Options)
{
    /// <summary>Which recording, if the input holds several; null for the first.</summary>
    public string? Recording { get; init; }

    /// <summary>Without it, the folder <c>truth</c> among the signals, or what a PSG file itself marks.</summary>
    public string? Reference { get; init; }

    public IReadOnlyList<string> Findings { get; init; } = [];

    /// <summary>The caller disposes of its signals.</summary>
    public ShownNight Read()
    {
        var source = HoldsOnlyFindings() ? null : Signals();
        var spool = source is null ? null : new SignalSpool(source.Info);
        try
        {
            source?.Play(spool!, Options.Cancellation);
            return source is null ? OfFindings() : OfSignals(spool!);
        }
        catch
        {
            spool?.Dispose();
            throw;
        }
    }

    private static string NameOf(string path) => FileNames.Stem(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));

    private static ShownNight Scored(RecordingInfo recording, Findings? reference, IEnumerable<(string Name, Findings Findings)> answers)
    {
        var exam = reference is null ? null : new Exam(recording.Name, recording.Name, recording.Clock, reference);
        return new ShownNight(recording)
        {
            Reference = reference,
            Answers = [.. answers.Select(one => new ShownAnswer(one.Name, one.Findings, exam is null ? null : new(exam, one.Findings)))],
        };
    }

    // A PSG file is shown with all its channels under their own names, and not only those that detectors get.
    private ISignalSource Signals()
    {
        List<string> passedOver = [];
        if (Recording is null && SignalFiles.Find(Input, SensorUse.Any) is [[var first, ..], _, ..] all)
        {
            Options.Warn(
                Invariant($"this is the first of {all.Count} recordings, in {Path.GetDirectoryName(first)}; choose with --subject")
            );
        }

        var sources =
            File.Exists(Input) && FileFormats.TryOpen(Input, Options)?.Signals is { } own
                ? [own]
                : SignalFiles.Read(Input, Options, SensorUse.Any);
        foreach (var source in sources)
        {
            if (Recording is null || Recording == source.Info.Name)
            {
                return source;
            }

            passedOver.Add(source.Info.Name);
        }

        throw new InputException(Input, Recording is null ? "found no rows" : Words.Unknown("recording", Recording, passedOver));
    }

    // A list of beats says nothing of its folder, since both signals and findings may have one.
    private bool HoldsOnlyFindings()
    {
        if (Directory.Exists(Input) && Recordings.Formats.Trackers.TrackerFormats.Recognises(Input) is null)
        {
            string[] tables = [FindingsWriter.EpochsFile, FindingsWriter.SubmissionFile, .. BodyFiles.All.Except([BodyFiles.Beats])];
            bool Has(params string[] names) => names.Any(name => FileNames.Find(Input, name) is not null);
            return Has(tables)
                && !Has(Recordings.Formats.Psg.EdfWriter.FileName)
                && !FileFormats.IsOneRecording(Input)
                && !SensorKind.All.Any(sensor => sensor != SensorKind.Beats && Has($"{sensor}.parquet", $"{sensor}.csv"));
        }

        using var content = FileFormats.Identify(new FileProbe(Input, Options with { Warn = _ => { } }));
        return content is OpenedContent { File: var file }
            ? file is { Signals: null, BeatsS: not [_, _, ..] }
            : content?.SignalFormat is null;
    }

    private ShownNight OfSignals(SignalSpool spool)
    {
        var (info, durationS) = (spool.Info, Math.Max(spool.DurationS, 1));
        var anchor = new StagedRecording(info.Name, new(durationS, [new(0, durationS, Stage.Unscored)]), StageTiming.Seconds, info.Clock);
        string? truth = new[] { Input, Path.Combine(Input, FileNames.Safe(info.Name)) }
            .Select(folder => Path.Combine(folder, NightFolder.Truth))
            .FirstOrDefault(Directory.Exists);
        var reference = (Reference ?? truth) is { } path
            ? Beside(path, anchor, info.Steps, isReference: true)
            : OwnMarks(anchor, info.Steps);
        return Scored(info, reference, Findings.Select(one => (NameOf(one), Beside(one, anchor, info.Steps, isReference: false)))) with
        {
            Origin = [Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(Input)))],
            Signals = spool,
            Faults = truth is null || Reference is not null ? [] : FaultTable.Read(truth, Options),
        };
    }

    private ShownNight OfFindings()
    {
        var files = new FindingsFiles(Input, Options, isReference: false);
        string? chosen = Recording is null && files.IsExport ? NightOfReference(files) : null;
        if (Recording is null && chosen is null && files.Names.Count > 1)
        {
            Options.Warn($"this is the first of {Words.Some(files.Names, 3)}; choose another with --subject");
        }

        string name =
            files.Names.Count == 0 ? throw new InputException(Input, "found no rows")
            : Recording is null ? chosen ?? files.Names[0]
            : files.Names.Contains(Recording) ? Recording
            : throw new InputException(Input, Words.Unknown("recording", Recording, files.Names));
        var anchor = files.AnchorOf(name);
        var info = new RecordingInfo(name.Length > 0 ? name : NameOf(Input), anchor.Clock ?? WallClock.Unknown, []);
        return Scored(
            info,
            Reference is null ? null : Beside(Reference, anchor, info.Steps, isReference: true),
            [
                (NameOf(Input), files.For(name, anchor, info.Steps)),
                .. Findings.Select(one => (NameOf(one), Beside(one, anchor, info.Steps, isReference: false))),
            ]
        );
    }

    private string? NightOfReference(FindingsFiles export) =>
        Reference is not null
        && new FindingsFiles(Reference, Options with { Warn = _ => { } }, isReference: true) is { Names: [var only] } own
            ? export.Choose(own.AnchorOf(only))
            : null;

    // Most files of signals mark nothing, and that is no fault.
    private Findings? OwnMarks(StagedRecording anchor, StepNumbers steps)
    {
        if (!File.Exists(Input) || FileFormats.TryOpen(Input, Options with { Warn = _ => { } }) is not { } file)
        {
            return null;
        }

        try
        {
            return file.Annotations.Count > 0 || file.BeatsS is [_, ..] ? Beside(Input, anchor, steps, isReference: true) : null;
        }
        catch (InputException error)
        {
            Options.Warn($"its annotations are not shown: {error.Message}");
            return null;
        }
    }

    private Findings Beside(string path, StagedRecording anchor, StepNumbers steps, bool isReference)
    {
        var files = new FindingsFiles(path, Options, isReference);
        string name =
            files.Names.Contains(anchor.Name) ? anchor.Name
            : files.Names is [var only] ? only
            : files.IsByTime ? files.Nearest(anchor.Clock)
            : throw new InputException(path, Words.Unknown("recording", anchor.Name, files.Names));
        return files.For(name, anchor, steps);
    }
}
