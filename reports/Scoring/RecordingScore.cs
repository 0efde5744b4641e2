using SleepBench.Recordings;
using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Scoring;

/// <summary>One detector's findings on one recording, paired with the reference in time, so that any slice can still be measured.</summary>
internal sealed record RecordingScore
{
    public RecordingScore(Exam exam, Findings predicted)
    {
        (Recording, Subject, Group, Map) = (exam.Recording, exam.Subject, exam.Rules.Group, exam.Map);
        (Notes, IsAbsent, Screening) = (predicted.Notes, predicted.IsAbsent, exam.Rules.Screening);
        Body = exam.Reference.Body is null ? null : new BodyScore(exam, predicted);
        GaveBody = Body is not null && predicted.Body is not null;
        Sleep = new SleepScore(exam, predicted);
        Edges = ScoreEdges(exam, predicted);
        (Live, Usage) = (predicted.Times is null ? null : new LiveScore(exam, predicted), predicted.Usage);
        First = ScoreFirst(exam, predicted);
    }

    public string Recording { get; }

    /// <summary>The recording's name, made so that no other of its scenario has it.</summary>
    public string Night
    {
        get => field ?? Recording;
        init;
    }

    public string Subject { get; }

    /// <summary>Empty for none.</summary>
    public string Group { get; }

    public ReferenceMap Map { get; }

    public ScreeningOptions Screening { get; }

    /// <summary>The slice that metrics are taken over.</summary>
    public TimeSet Window { get; private init; } = TimeSet.All;

    /// <summary>Where the signals were missing, flat or unusually large, in order.</summary>
    public IReadOnlyList<(Interval Time, string Words)> PoorSignal { get; init; } = [];

    /// <summary>Only real recordings have one.</summary>
    public Study.AlignmentAudit? Audit { get; init; }

    /// <summary>Whether one of the detector's models learned from this person.</summary>
    public bool IsOfTrainingPerson { get; init; }

    /// <summary>The serial link that the signals came over, if any.</summary>
    public LinkStats? Link { get; init; }

    /// <summary>Only for the detector that moved the bed.</summary>
    public MitigationResult? Mitigation { get; init; }

    /// <summary>Null unless the detector was live.</summary>
    public LiveScore? Live { get; private init; }

    /// <summary>Null unless the detector was also run on cut nights.</summary>
    public Dictionary<LiveTrack, Peek>? Lookahead { get; init; }

    /// <summary>Null unless the detector was an outside program.</summary>
    public Usage? Usage { get; }

    public IReadOnlyList<string> Notes { get; }

    /// <summary>Null when the reference has no epochs.</summary>
    public EpochScore? SleepWakeEpochs => EpochsIn(2);

    /// <summary>Wake, light, deep and REM; null when the reference is not staged.</summary>
    public EpochScore? StageEpochs => EpochsIn(4);

    /// <summary>Over the whole recording.</summary>
    public ConfusionMatrix? SleepWake => SleepWakeEpochs?.Whole;

    /// <summary>Over the whole recording.</summary>
    public ConfusionMatrix? Stages => StageEpochs?.Whole;

    public IReadOnlyList<NightComparison> Nights => Sleep.Nights;

    /// <summary>Whether its night is compared by totals alone, since one side has no epochs.</summary>
    public bool IsOfTotals => Sleep.IsOfTotals;

    /// <summary>Whether it agrees in every epoch of an hour or more, as not even two human scorers do.</summary>
    public bool IsFlawless => (Stages is { Epochs: > 0 } ? Stages : SleepWake) is { Epochs: >= 120, Accuracy: 1, Kappa: not null };

    /// <summary>A recording with no epochs still counts as a night.</summary>
    public int NightCount => Math.Max(1, Nights.Count);

    /// <summary>Null when the reference has no onsets or wakeups; as in Kaggle, predictions there are then ignored.</summary>
    public EdgeScore? Edges { get; private init; }

    public IReadOnlyList<EventMatches> Events => Edges?.Matches ?? [];

    public bool IsAbsent { get; }

    /// <summary>Null when the reference has no beats, vitals, postures or events.</summary>
    public BodyScore? Body { get; private init; }

    /// <summary>Whether both sides have any of those tables. It chooses what reports show, and changes no figure.</summary>
    public bool GaveBody { get; }

    private SleepScore Sleep { get; init; }

    private FirstScores? First { get; init; }

    /// <summary>Null when the reference does not have so many classes, or the exam does not ask for them.</summary>
    public EpochScore? EpochsIn(int classes) => Sleep.In(classes);

    public RecordingScore Within(TimeSet time) => this with { Window = Window.And(time) };

    /// <summary>The score of what a live detector first said of each moment.</summary>
    public RecordingScore OfFirstAnswers() =>
        First is var (body, sleep, edges, live) ? this with { Body = body, Sleep = sleep, Edges = edges, Live = live, First = null } : this;

    public RecordingScore Whole() => this with { Window = TimeSet.All };

    /// <summary>The score of <paramref name="changed"/>, without pairing again what it shares with the findings of this score.</summary>
    public RecordingScore Rescored(Exam exam, Findings own, Findings changed) =>
        this with
        {
            Body = Body is null ? null : new BodyScore(exam, changed, (own.Body, Body)),
            Sleep = ReferenceEquals(own.Hypnogram, changed.Hypnogram) ? Sleep : new SleepScore(exam, changed),
            Edges = ReferenceEquals(own.SleepEvents, changed.SleepEvents) ? Edges : ScoreEdges(exam, changed),
            First = ReferenceEquals(own.FirstAnswers, changed.FirstAnswers) ? First : ScoreFirst(exam, changed),
        };

    private static EdgeScore? ScoreEdges(Exam exam, Findings predicted) =>
        exam.Reference.SleepEvents is [_, ..] edges ? new EdgeScore(edges, predicted.SleepEvents) : null;

    private static FirstScores? ScoreFirst(Exam exam, Findings predicted) =>
        predicted.FirstAnswers is { } first && new RecordingScore(exam, first) is var own
            ? new(own.Body, own.Sleep, own.Edges, own.Live!)
            : null;

    private sealed record FirstScores(BodyScore? Body, SleepScore Sleep, EdgeScore? Edges, LiveScore Live);
}
