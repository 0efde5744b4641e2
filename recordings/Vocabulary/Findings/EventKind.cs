namespace SleepBench.Recordings;

/// <summary>One event, once its duplicates are merged into it.</summary>
internal readonly record struct MergedEvent(Interval Time, bool IsConfident);

/// <summary>
/// What an event shows. It decides the event's table in the store, and whether it counts against a detector on an empty bed.
/// </summary>
internal enum EventFamily
{
    Movement,
    Snoring,
    Breathing,
}

/// <summary>
/// Types of event that are scored together, described once. Their metrics, their planted bugs and their place in the store follow from it.
/// Apneas and hypopneas are one kind, as a bed cannot see the airflow that tells them apart.
/// </summary>
/// <param name="Name">What its metrics begin with.</param>
/// <param name="Title">As reports spell it, in the plural.</param>
/// <param name="Family">What it shows.</param>
/// <param name="UsualS">How long one lasts, for planted bugs that invent them.</param>
/// <param name="Types">As <c>events.csv</c> has them. Each type belongs to one kind.</param>
internal sealed record EventKind(string Name, string Title, EventFamily Family, double UsualS, params BodyEventType[] Types)
{
    private static readonly List<EventKind> Kinds = [];
    private static readonly Dictionary<BodyEventType, EventKind> ByType = [];

    // Results list their metrics in this order, so a new kind goes last.
    public static EventKind MicroMovements { get; } =
        Add(new("micro_movement", "micro-movements", EventFamily.Movement, 2, BodyEventType.MicroMovement));

    public static EventKind Shifts { get; } =
        Add(new("postural_shift", "postural shifts", EventFamily.Movement, 6, BodyEventType.PosturalShift));

    public static EventKind Exits { get; } = Add(new("bed_exit", "bed exits", EventFamily.Movement, 120, BodyEventType.BedExit));

    public static EventKind Snores { get; } =
        Add(new("snoring", "snores", EventFamily.Snoring, 1, BodyEventType.Snore) { RecallTitle = "Snores found" });

    public static EventKind Pauses { get; } =
        Add(
            new("apnea", "apneas and hypopneas", EventFamily.Breathing, 15, BodyEventType.Apnea, BodyEventType.Hypopnea)
            {
                CountsOnlyInSleep = true,
            }
        );

    public static EventKind Desaturations { get; } =
        Add(new("desaturation", "desaturations", EventFamily.Breathing, 20, BodyEventType.Desaturation));

    public static EventKind Arousals { get; } = Add(new("arousal", "arousals", EventFamily.Movement, 6, BodyEventType.Arousal));

    public static IReadOnlyList<EventKind> All => Kinds;

    /// <summary>The three kinds of milestone 2.</summary>
    public static IReadOnlyList<EventKind> Movements { get; } = [MicroMovements, Shifts, Exits];

    /// <summary>
    /// The kinds that every source is taken to report unless it says otherwise, as those of format version 1 were.
    /// A later kind is reported only by a source that has one, or says that it looked.
    /// </summary>
    public static IReadOnlyList<EventKind> Presumed { get; } = [.. Movements, Snores, Pauses];

    /// <summary>The types of the later kinds.</summary>
    public static IReadOnlyList<BodyEventType> LaterTypes { get; } = [.. Kinds.Except(Presumed).SelectMany(kind => kind.Types)];

    /// <summary>Whether one that lies wholly in wake is no event, as the AASM has it for breathing events.</summary>
    public bool CountsOnlyInSleep { get; private init; }

    public string RecallTitle
    {
        get => field ?? $"Share of {Title} found";
        private init;
    }

    public static EventKind Of(BodyEventType type) => ByType[type];

    /// <summary>The presumed types that a source cannot tell, if it reports just these kinds.</summary>
    public static List<BodyEventType> TypesOutside(IEnumerable<EventKind> reported) =>
        [.. Enum.GetValues<BodyEventType>().Except(LaterTypes).Except(reported.SelectMany(kind => kind.Types))];

    public bool Has(BodyEvent one) => Types.Contains(one.Type) && !one.IsBeforeArrival;

    public bool IsReportedBy(BodyFindings? body) => body?.Reports(Types[0]) == true;

    /// <summary>Its events in order. Those that overlap or start together are one; those that only touch are two.</summary>
    public List<MergedEvent> In(BodyFindings? body)
    {
        List<MergedEvent> merged = [];
        foreach (var one in (body?.Events ?? []).Where(Has).OrderBy(one => one.Time.StartS))
        {
            bool isConfident = one.Detail?.Confidence != Confidence.Low;
            if (
                merged is [.., var last]
                && (one.Time.StartS < last.Time.EndS - Hypnogram.ToleranceS || one.Time.StartS == last.Time.StartS)
            )
            {
                merged[^1] = new(last.Time with { EndS = Math.Max(last.Time.EndS, one.Time.EndS) }, last.IsConfident || isConfident);
            }
            else
            {
                merged.Add(new MergedEvent(one.Time, isConfident));
            }
        }

        return merged;
    }

    private static EventKind Add(EventKind kind)
    {
        Kinds.Add(kind);
        Array.ForEach(kind.Types, type => ByType.Add(type, kind));
        return kind;
    }
}
