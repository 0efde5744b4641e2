using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Reports.Scoring;

/// <summary>One detector's findings on one recording, reduced against the reference to what every metric needs.</summary>
internal sealed class RecordingScore
{
    private const int StagedClasses = 4;

    public RecordingScore(
        string recording,
        string subject,
        WallClock clock,
        Findings reference,
        Findings predicted,
        bool mayBeOfABed = true
    )
    {
        Recording = recording;
        Subject = subject;
        Notes = predicted.Notes;
        GaveBody = mayBeOfABed && predicted.Body is not null;
        IsAbsent = predicted.IsAbsent;
        Body = reference.Body is null ? null : new BodyScore(subject, reference, predicted);
        if ((GaveBody ? WhileInBed(reference) : reference.Hypnogram) is { } truth)
        {
            var nothing = new Hypnogram(truth.EpochS, []);
            var call = predicted.Hypnogram ?? nothing;
            var sleepWake = new StageAlignment(truth, call, 2);
            SleepWake = new ConfusionMatrix(sleepWake);

            // A detector that never names a stage has not staged the night, however well it finds wake.
            var stages =
                IsStaged(truth) || truth.Classes >= StagedClasses
                    ? new StageAlignment(truth, IsStaged(call) ? call : nothing, StagedClasses)
                    : null;
            Stages = stages is null ? null : new ConfusionMatrix(stages);
            Nights = NightComparison.Of(
                stages is not null && truth.Classes >= StagedClasses && call.Classes >= StagedClasses ? stages : sleepWake,
                reference.InBed,
                truth.Extent,
                clock
            );
        }

        if (reference.SleepEvents is [_, ..] trueEvents)
        {
            GaveEvents = predicted.SleepEvents is not null;
            Events =
            [
                .. Enum.GetValues<SleepEventType>()
                    .Select(type =>
                        EventMatches.Of(
                            Words.Of(type),
                            trueEvents.Where(edge => edge.Type == type).Select(edge => edge.TimeS / StepNumbers.KaggleStepS),
                            (predicted.SleepEvents ?? [])
                                .Where(edge => edge.Type == type)
                                .Select(edge => (edge.TimeS / StepNumbers.KaggleStepS, edge.Score)),
                            AveragePrecision.KaggleTolerances
                        )
                    ),
            ];
        }
    }

    public string Recording { get; }

    public string Subject { get; }

    /// <summary>Empty for none.</summary>
    public string Group { get; init; } = "";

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
    public ConfusionMatrix? SleepWake { get; }

    /// <summary>Wake, light, deep and REM; null when the reference is not staged.</summary>
    public ConfusionMatrix? Stages { get; }

    public IReadOnlyList<NightComparison> Nights { get; } = [];

    /// <summary>Whether it agrees in every epoch of an hour or more, as not even two human scorers do.</summary>
    public bool IsFlawless => (Stages is { Epochs: > 0 } ? Stages : SleepWake) is { Epochs: >= 120, Accuracy: 1, Kappa: not null };

    /// <summary>A recording with no epochs still counts as a night.</summary>
    public int NightCount => Math.Max(1, Nights.Count);

    /// <summary>Empty when the reference has no events; as in Kaggle, predictions there are then ignored.</summary>
    public IReadOnlyList<EventMatches> Events { get; } = [];

    public bool GaveEvents { get; }

    public bool IsAbsent { get; }

    /// <summary>Null when the reference has no beats, vitals, postures or events.</summary>
    public BodyScore? Body { get; }

    /// <summary>Whether this is a bed detector, by giving any of those tables.</summary>
    public bool GaveBody { get; }

    // A bed cannot know of the day, or of a night spent elsewhere. It does know that someone who got up is awake.
    private static Hypnogram? WhileInBed(Findings reference)
    {
        var elsewhere = reference.Body?.Events?.Where(one => one.Kind == BodyEvent.SleptElsewhere).Select(one => one.Time).ToList() ?? [];
        return reference.Hypnogram is { } whole && (reference.InBed.Count > 0 || elsewhere.Count > 0)
            ? new Hypnogram(
                whole.EpochS,
                (reference.InBed.Count > 0 ? reference.InBed : [whole.Extent]).Without(elsewhere).SelectMany(whole.Within)
            )
            : reference.Hypnogram;
    }

    private static bool IsStaged(Hypnogram hypnogram) =>
        hypnogram.Spans.Any(span => span.Stage.Detail() >= StagedClasses && span.Stage != Stage.Rem);
}
