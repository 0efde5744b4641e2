using SleepBench.Recordings;
using SleepBench.Reports.Metrics;
using SleepBench.Reports.Scoring;

namespace SleepBench.Reports.Exams;

/// <summary>What a scenario adds to a reference.</summary>
internal sealed record ExamRules
{
    /// <summary>Whether epochs are scored over the time in bed alone, as they are on a bed's sensors.</summary>
    public bool IsInBed { get; init; }

    /// <summary>Whether epochs are also paired in three stages and in five, which most simulated runs need not pay for.</summary>
    public bool HasOtherClasses { get; init; }

    public MeasuredOver Measures { get; init; }

    public ScreeningOptions Screening { get; init; } = new();

    /// <summary>The rule that the reference was held to; null for none.</summary>
    public int? HypopneaRule { get; init; }

    public IReadOnlyList<InjectedFault> Faults { get; init; } = [];

    /// <summary>Empty for none.</summary>
    public string Group { get; init; } = "";
}

/// <summary>
/// What every detector is asked about one recording. It is made from the reference and the scenario alone, before any findings are
/// looked at, so nothing that a detector writes or leaves out can change it.
/// </summary>
internal sealed class Exam
{
    public Exam(string recording, string subject, WallClock clock, Findings reference, ExamRules? rules = null)
    {
        (Recording, Subject, Clock, Reference, Rules) = (recording, subject, clock, reference, rules ?? new());
        var extent = reference.Hypnogram is { Spans.Count: > 0 } whole ? whole.Extent : Placement.Extent(reference) ?? default;
        var events = reference.Body?.Events ?? [];
        var elsewhere = new TimeSet(events.Where(one => one.Kind == BodyEvent.SleptElsewhere).Select(one => one.Time));

        // A bed cannot know of the day, or of a night spent elsewhere. It does know that someone who got up is awake.
        var inBed = new TimeSet(reference.InBed.Count > 0 ? reference.InBed : [extent]).Without(elsewhere);
        Stages =
            Rules.IsInBed && reference.Hypnogram is { } all
                ? new Hypnogram(all.EpochS, inBed.Spans.SelectMany(all.Within))
                : reference.Hypnogram;
        Scored = reference.Hypnogram is null ? TimeSet.All : TimeSet.OfStages(reference.Hypnogram, stage => stage != Stage.Unscored);
        Asleep = reference.Hypnogram is null ? null : TimeSet.OfStages(reference.Hypnogram, StageClasses.IsAsleep).Without(elsewhere);
        OnBed = inBed.And(Scored) is { DurationS: > 0 } onBed ? onBed : new TimeSet([extent]);
        Empty = new TimeSet(events.Where(one => one.Type == BodyEventType.BedExit).Select(one => one.Time));
        Map = new ReferenceMap(reference, Nights(extent), Rules.Faults);
    }

    public string Recording { get; }

    public string Subject { get; }

    public WallClock Clock { get; }

    public Findings Reference { get; }

    public ExamRules Rules { get; }

    /// <summary>The epochs to be scored; null if the reference has none.</summary>
    public Hypnogram? Stages { get; }

    /// <summary>The time that the reference's scorer looked at. A claim outside it is neither right nor wrong.</summary>
    public TimeSet Scored { get; }

    /// <summary>The sleep in which this bed's events could fall; null if the reference has no epochs.</summary>
    public TimeSet? Asleep { get; }

    /// <summary>What rates of false events are taken over: the scored time in bed, or all of a recording whose bed stays empty.</summary>
    public TimeSet OnBed { get; }

    /// <summary>The reference's bed exits.</summary>
    public TimeSet Empty { get; }

    public ReferenceMap Map { get; }

    // A recording of several days with no lights-off has only its main sleep periods to count hours from.
    private IReadOnlyList<Interval> Nights(Interval extent) =>
        Reference.InBed.Count > 0 ? Reference.InBed
        : extent.DurationS <= NightComparison.MaxSingleNightS || Reference.Hypnogram is null ? [extent]
        : [.. SleepPeriods.MainPeriods(SleepPeriods.Bouts(Reference.Hypnogram), Clock)];
}
