using SleepBench.Recordings;
using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Scoring;

/// <summary>One detector's findings on one recording, paired with the reference in time, so that any slice can still be measured.</summary>
internal sealed record RecordingScore
{
    private const int StagedClasses = 4;

    public RecordingScore(Exam exam, Findings predicted)
    {
        (Recording, Subject, Group, Map) = (exam.Recording, exam.Subject, exam.Rules.Group, exam.Map);
        (Notes, IsAbsent, Screening) = (predicted.Notes, predicted.IsAbsent, exam.Rules.Screening);
        Body = exam.Reference.Body is null ? null : new BodyScore(exam, predicted);
        GaveBody = Body is not null && predicted.Body is not null;
        (SleepWakeEpochs, StageEpochs, Nights) = ScoreEpochs(exam, predicted.Hypnogram);
        Edges = ScoreEdges(exam, predicted);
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

    public IReadOnlyList<string> Notes { get; }

    /// <summary>Null when the reference has no epochs.</summary>
    public EpochScore? SleepWakeEpochs { get; private init; }

    /// <summary>Wake, light, deep and REM; null when the reference is not staged.</summary>
    public EpochScore? StageEpochs { get; private init; }

    /// <summary>Over the whole recording.</summary>
    public ConfusionMatrix? SleepWake => SleepWakeEpochs?.Whole;

    /// <summary>Over the whole recording.</summary>
    public ConfusionMatrix? Stages => StageEpochs?.Whole;

    public IReadOnlyList<NightComparison> Nights { get; private init; }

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

    public RecordingScore Within(TimeSet time) => this with { Window = Window.And(time) };

    public RecordingScore Whole() => this with { Window = TimeSet.All };

    /// <summary>The score of <paramref name="changed"/>, without pairing again what it shares with the findings of this score.</summary>
    public RecordingScore Rescored(Exam exam, Findings own, Findings changed)
    {
        var (sleepWake, stages, nights) = ReferenceEquals(own.Hypnogram, changed.Hypnogram)
            ? (SleepWakeEpochs, StageEpochs, Nights)
            : ScoreEpochs(exam, changed.Hypnogram);
        return this with
        {
            Body = Body is null ? null : new BodyScore(exam, changed, (own.Body, Body)),
            SleepWakeEpochs = sleepWake,
            StageEpochs = stages,
            Nights = nights,
            Edges = ReferenceEquals(own.SleepEvents, changed.SleepEvents) ? Edges : ScoreEdges(exam, changed),
        };
    }

    private static EdgeScore? ScoreEdges(Exam exam, Findings predicted) =>
        exam.Reference.SleepEvents is [_, ..] edges ? new EdgeScore(edges, predicted.SleepEvents) : null;

    private static (EpochScore?, EpochScore?, IReadOnlyList<NightComparison>) ScoreEpochs(Exam exam, Hypnogram? predicted)
    {
        if (exam.Stages is not { } truth)
        {
            return (null, null, []);
        }

        var nothing = new Hypnogram(truth.EpochS, []);
        var call = predicted ?? nothing;
        var sleepWake = new StageAlignment(truth, call, 2);

        // A detector that never names a stage has not staged the night, however well it finds wake.
        var stages =
            IsStaged(truth) || truth.Classes >= StagedClasses
                ? new StageAlignment(truth, IsStaged(call) ? call : nothing, StagedClasses)
                : null;
        var finest = truth.Classes >= StagedClasses ? stages! : sleepWake;
        var nights = NightComparison.Of(
            finest,
            call.Classes >= StagedClasses && IsStaged(call) ? finest : sleepWake,
            new NightRules(exam.Reference.InBed, truth.Extent, exam.Clock, exam.Rules.Measures)
        );
        return (new EpochScore(sleepWake), stages is null ? null : new EpochScore(stages), nights);
    }

    private static bool IsStaged(Hypnogram hypnogram) =>
        hypnogram.Spans.Any(span => span.Stage.Detail() >= StagedClasses && span.Stage != Stage.Rem);
}
