using SleepBench.Recordings;

namespace SleepBench.Reports.Scoring;

/// <summary>One event, once its duplicates are merged into it.</summary>
internal readonly record struct MergedEvent(Interval Time, bool IsConfident);

/// <summary>Events that are scored together. Apneas and hypopneas are one kind, as a bed cannot see the airflow that tells them apart.</summary>
internal sealed record EventKind(string Name, string Title, params BodyEventType[] Types)
{
    public static EventKind Snores { get; } = new("snoring", "snores", BodyEventType.Snore);

    public static EventKind Pauses { get; } =
        new("apnea", "apneas and hypopneas", BodyEventType.Apnea, BodyEventType.Hypopnea) { CountsOnlyInSleep = true };

    public static EventKind MicroMovements { get; } = new("micro_movement", "micro-movements", BodyEventType.MicroMovement);

    public static EventKind Shifts { get; } = new("postural_shift", "postural shifts", BodyEventType.PosturalShift);

    public static EventKind Exits { get; } = new("bed_exit", "bed exits", BodyEventType.BedExit);

    public static IReadOnlyList<EventKind> Movements { get; } = [MicroMovements, Shifts, Exits];

    public static IReadOnlyList<EventKind> All { get; } = [.. Movements, Snores, Pauses];

    /// <summary>Whether one that lies wholly in wake is no event, as the AASM has it for breathing events.</summary>
    public bool CountsOnlyInSleep { get; private init; }

    public bool Has(BodyEvent one) => Types.Contains(one.Type) && !one.IsBeforeArrival;

    public bool IsToldBy(BodyFindings? body) => body?.Tells(Types[0]) == true;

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
}
