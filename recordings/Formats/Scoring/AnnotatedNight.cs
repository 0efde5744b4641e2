using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>Makes findings of a file's annotations, whichever program wrote them.</summary>
internal static class AnnotatedNight
{
    private const double LongestS = RecordingInfo.MaxDays * 86_400.0;

    public static Findings Of(OpenedFile file, string path, ReadOptions options)
    {
        var (events, notes) = Sort(file, options);
        LengthLimit.Check(path, [.. Placed(file).Select(note => note.DurationS)]);
        var hypnogram = Stages(notes, file, path, options);
        if (!IsWfdb(file))
        {
            UnknownLabels.Check(notes, hypnogram, path, options);
        }

        IgnoredLabel.Warn(Ignored(notes, file, options), path, options);
        double endS = Math.Max(file.DurationS ?? 0, Placed(file).Max(note => (double?)note.StartS + note.DurationS) ?? 0);
        var lights = notes.Select(note => (note.StartS, On: ScoringWords.Lights(note.Text))).ToList();
        var dark = new Interval(
            lights.Where(change => change.On == false).Min(change => (double?)change.StartS) ?? hypnogram?.Extent.StartS ?? 0,
            lights.Where(change => change.On == true).Max(change => (double?)change.StartS) ?? hypnogram?.Extent.EndS ?? 0
        );
        return new Findings
        {
            Hypnogram = hypnogram,
            InBed = lights.Exists(change => change.On is not null) && dark.DurationS > 0 ? [dark] : [],
            Body = Body(events, notes, file.BeatsS, hypnogram, Math.Clamp(endS, 0, LongestS)),
        };
    }

    /// <summary>The labels that <see cref="Of"/> makes nothing of, apart from those that the user said to ignore.</summary>
    public static List<IgnoredLabel> Ignored(OpenedFile file, ReadOptions options) => Ignored(Sort(file, options).Others, file, options);

    private static bool IsWfdb(OpenedFile file) => file.Format.StartsWith("wfdb", StringComparison.Ordinal);

    private static IEnumerable<Annotation> Placed(OpenedFile file) =>
        file.Annotations.Where(note => Math.Abs(note.StartS) < LongestS && note.DurationS is >= 0 and < LongestS);

    // Events are taken out first, so that a label which the user has named is never a stage or a position as well.
    private static (List<BodyEvent> Events, List<Annotation> Others) Sort(OpenedFile file, ReadOptions options)
    {
        List<BodyEvent> events = [];
        List<Annotation> others = [];
        Dictionary<string, (BodyEventType Type, string Kind)?> builtIn = [];
        foreach (var note in Placed(file).OrderBy(note => note.StartS))
        {
            bool isGiven = options.EventLabels.TryFind(note.Text, out var meaning);
            if (!isGiven && !builtIn.TryGetValue(note.Text, out meaning))
            {
                meaning = builtIn[note.Text] = ScoringWords.OwnEventOf(file.Format, note.Text) ?? ScoringWords.EventOf(note.Text);
            }

            if (meaning is var (type, kind))
            {
                var detail = type == BodyEventType.Desaturation && note.Fall is { } fall ? new EventDetail { Intensity = fall } : null;
                events.Add(new BodyEvent(type, new Interval(note.StartS, note.StartS + note.DurationS), kind, detail));
            }
            else if (!isGiven)
            {
                others.Add(note);
            }
        }

        return (events, others);
    }

    private static List<IgnoredLabel> Ignored(List<Annotation> notes, OpenedFile file, ReadOptions options)
    {
        var stages = StageMarks(notes, file, new StageLabels(options.Labels)).Select(mark => mark.Note).ToHashSet();
        bool hasBeats = IsWfdb(file) && file.BeatsS is [_, _, ..];
        bool IsUsed(Annotation note) =>
            (hasBeats && note.DurationS == 0 && Psg.WfdbAnnotations.IsBeat(note.Text))
            || stages.Contains(note)
            || ScoringWords.ApneaMinute(note.Text) is not null
            || ScoringWords.IsPosition(note.Text, out _)
            || ScoringWords.Lights(note.Text) is not null
            || (file.Format == "nsrr-xml" && note.Text == "Recording Start Time");
        return IgnoredLabel.Tally(notes.Where(note => !IsUsed(note)).Select(note => note.Text));
    }

    /// <summary>Empty if nothing is scored.</summary>
    private static List<(Annotation Note, Stage? Stage)> StageMarks(List<Annotation> notes, OpenedFile file, StageLabels labels)
    {
        // In a WFDB stage file a bare number is a stage by that format's own convention, and a bare letter elsewhere is a beat.
        bool isWfdb = IsWfdb(file);
        var marks = notes
            .Where(note => !isWfdb || note.DurationS > 0)
            .Select(note => (Note: note, Stage: ScoringWords.StageOf(isWfdb ? note.Text.Trim() + " ." : note.Text, labels)))
            .Where(mark => mark.Stage is not null)
            .Distinct()
            .ToList();

        // An artefact in a scored epoch is an event in it, and no stage. An epoch's end may be rounded up by a second.
        var scored = marks.Where(mark => mark.Stage != Stage.Unscored).Select(mark => mark.Note).ToList();
        bool IsInside(double timeS, double marginS) =>
            scored[Sorted.LastOrFirst(scored, note => note.StartS <= timeS)] is var epoch
            && timeS >= epoch.StartS
            && timeS < epoch.StartS + epoch.DurationS - marginS;
        if (scored.Count == 0)
        {
            return [];
        }

        // So is one that is not whole epochs long, wherever it lies.
        double? epochS = scored.TrueForAll(note => note.DurationS > 0)
            ? StageTable.Grid(scored.ConvertAll(note => new Interval(note.StartS, note.StartS + note.DurationS)))
            : null;
        bool IsAnEvent(Annotation note) =>
            ScoringWords.IsADisturbance(note.Text)
            && (
                IsInside(note.StartS, 1)
                || (note.DurationS > 0 && IsInside(note.StartS + (note.DurationS / 2), 0))
                || (epochS is { } gridS && Math.Abs(Math.IEEERemainder(note.DurationS, Math.Min(gridS, StageTable.DefaultEpochS))) > 0.01)
            );
        return marks.FindAll(mark => !IsAnEvent(mark.Note));
    }

    private static Hypnogram? Stages(List<Annotation> notes, OpenedFile file, string path, ReadOptions options)
    {
        var labels = new StageLabels(options.Labels);
        var marks = StageMarks(notes, file, labels);
        if (marks.Count == 0)
        {
            return null;
        }

        if (
            notes
                .Select(note => note.Text)
                .FirstOrDefault(text =>
                    Words.Key(text).StartsWith("sleepstage", StringComparison.Ordinal) && ScoringWords.StageOf(text, labels) is null
                ) is
            { } unknown
        )
        {
            throw UnknownLabels.NotAStage(path, [unknown]);
        }

        // A mark with no length holds until the next.
        List<StageSpan> spans = [];
        foreach (var (index, (note, stage)) in marks.Index())
        {
            double? nextS = index + 1 < marks.Count ? marks[index + 1].Note.StartS : null;
            double endS = note.DurationS > 0 ? note.StartS + note.DurationS : nextS ?? note.StartS + StageTable.DefaultEpochS;
            if (endS - nextS > 1 || nextS - note.StartS < 0.01)
            {
                throw new InputException(path, Invariant($"found two stages at {nextS:0.###} s, expected one scoring of the night"));
            }

            spans.Add(new StageSpan(note.StartS, Math.Min(Math.Max(endS, note.StartS + 0.01), nextS ?? double.MaxValue), stage!.Value));
        }

        LengthLimit.Check(path, spans.ConvertAll(span => span.Interval.DurationS));
        return new Hypnogram(StageTable.Grid(spans.ConvertAll(span => span.Interval)), spans);
    }

    private static BodyFindings? Body(
        List<BodyEvent> events,
        List<Annotation> notes,
        IReadOnlyList<double>? beatsS,
        Hypnogram? hypnogram,
        double endS
    )
    {
        List<(Annotation Note, Posture? Posture)> positions = [];
        foreach (var note in notes)
        {
            if (ScoringWords.IsPosition(note.Position ?? note.Text, out var posture))
            {
                positions.Add((note, posture));
            }
        }

        var postures = Postures(positions, endS);
        var minutes = MarkedMinutes(notes.FindAll(note => note.StartS >= 0));
        if (events.Count + postures.Count + minutes.Count == 0 && beatsS is not [_, _, ..])
        {
            return null;
        }

        var scored = hypnogram is null
            ? [new Interval(0, endS)]
            : SleepPeriods.Join(hypnogram.Spans.Where(span => span.Stage != Stage.Unscored).Select(span => span.Interval), 0);
        return new BodyFindings(
            beatsS is [_, _, ..] ? beatsS : null,
            beatsS is [_, _, ..] ? VitalsDefinition.Rows(beatsS, [], [new Interval(0, beatsS[^1])], Math.Min(LongestS, beatsS[^1])) : null,
            postures.Count > 0 ? postures : null,
            events.Count > 0 ? events : null,
            minutes.Count > 0 ? [.. Enumerable.Range(0, minutes.Max(minute => minute.Key) + 1).Select(minute => minutes[minute].Max())]
                : events.Exists(one => one.IsBreathingPause) ? VitalsDefinition.ApneaMinutes(events, scored, endS)
                : null
        )
        {
            UnreportedTypes = BodyFindings.NeverIn(events),
        };
    }

    // Epochs that list their events give no times, only minutes. If none lists a pause, pauses were probably not being scored.
    private static ILookup<int, bool?> MarkedMinutes(List<Annotation> notes) =>
        notes.Exists(note => ScoringWords.ListsAPause(note.Text) == true)
            ? notes
                .Where(note => ScoringWords.ListsAPause(note.Text) is not null)
                .ToLookup(note => (int)((note.StartS + (note.DurationS / 2)) / 60), note => ScoringWords.ListsAPause(note.Text))
            : notes
                .Where(note => ScoringWords.ApneaMinute(note.Text) is not null)
                .ToLookup(note => (int)Math.Round(note.StartS / 60), note => ScoringWords.ApneaMinute(note.Text));

    private static List<PostureSpan> Postures(List<(Annotation Note, Posture? Posture)> positions, double endS)
    {
        List<PostureSpan> spans = [];
        foreach (var (index, (note, posture)) in positions.Index())
        {
            double nextS = index + 1 < positions.Count ? positions[index + 1].Note.StartS : endS;
            var time = new Interval(note.StartS, note.DurationS > 0 ? Math.Min(nextS, note.StartS + note.DurationS) : nextS);
            if (posture is not null && time.DurationS > 0)
            {
                spans.Add(new PostureSpan(time, new Pose(posture.Value, false), KnowsCurl: false));
            }
        }

        return spans;
    }
}
