using SleepBench.Recordings;
using SleepBench.Recordings.Settings;

namespace SleepBench.Reports.Exams;

/// <summary>One recording's share of a facet's slice. The order places it among the others of that facet.</summary>
internal sealed record SliceTime(int Order, string Name, TimeSet Time);

/// <summary>What the reference and the scenario say of each moment of a recording, from which slices are cut.</summary>
internal sealed class ReferenceMap
{
    private const double HourS = 3600;

    private readonly Hypnogram? stages;
    private readonly (Interval Time, Posture Posture)[] postures;
    private readonly double[] movementEndsS;
    private readonly IReadOnlyList<InjectedFault> faults;
    private readonly IReadOnlyList<Interval> nights;

    public ReferenceMap(Findings reference, IReadOnlyList<Interval> nights, IReadOnlyList<InjectedFault> faults)
    {
        (stages, this.nights, this.faults) = (reference.Hypnogram, nights, faults);
        postures = [.. reference.Body?.Postures?.Select(span => (span.Time, span.Pose.Posture)) ?? []];
        movementEndsS =
        [
            .. reference.Body?.Events?.Where(one => EventKind.Movements.Any(kind => kind.Has(one))).Select(one => one.Time.EndS)
                ?? [],
        ];
    }

    /// <summary>Lights-off to lights-on, for each night.</summary>
    public IReadOnlyList<Interval> Nights => nights;

    public IEnumerable<string> FaultTypes => faults.Select(fault => fault.Type).Distinct();

    public TimeSet TimeOf(Slice slice)
    {
        TimeSet?[] conditions =
        [
            slice.Stage.Count == 0 ? null : TimeSet.OfStages(stages, stage => slice.Stage.Any(named => IsAKindOf(stage, named))),
            slice.Posture.Count == 0 ? null : new(postures.Where(span => slice.Posture.Contains(span.Posture)).Select(span => span.Time)),
            slice.Hours is [var from, var to]
                ? new(
                    nights.Select(night => new Interval(night.StartS + (from * HourS), Math.Min(night.EndS, night.StartS + (to * HourS))))
                )
                : null,
            slice.Fault is not { } type
                ? null
                : new(faults.Where(one => type == Slice.AnyFault || Words.Key(one.Type) == Words.Key(type)).Select(one => one.Interval)),
            slice.AfterMovement is { } after ? new(movementEndsS.Select(endS => new Interval(endS, endS + after.TotalSeconds))) : null,
        ];
        return conditions.OfType<TimeSet>().Aggregate(TimeSet.All, (all, one) => all.And(one));
    }

    /// <summary>The slices of a facet of time.</summary>
    public IEnumerable<SliceTime> Divide(Facet facet) =>
        facet switch
        {
            Facet.Hour => Hours(),
            Facet.Stage => (stages?.Spans ?? [])
                .Where(span => span.Stage != Stage.Unscored)
                .GroupBy(span => span.Stage.Fold(4) is var folded and not Stage.Unscored ? folded : span.Stage, span => span.Interval)
                .Select(same => new SliceTime((int)same.Key, Slice.InStage(same.Key), new TimeSet(same))),
            Facet.Posture => postures
                .GroupBy(span => span.Posture, span => span.Time)
                .Select(same => new SliceTime((int)same.Key, Slice.InPosture(same.Key), new TimeSet(same))),
            _ => throw new ArgumentOutOfRangeException(nameof(facet), facet, "Expected a facet of time."),
        };

    private static bool IsAKindOf(Stage stage, Stage named) =>
        stage != Stage.Unscored && Enumerable.Range(2, 4).Any(classes => stage.Fold(classes) == named);

    // A night's last half hour or less joins the hour before it, and the rest of the day is a slice too, so that nothing is left out.
    private IEnumerable<SliceTime> Hours() =>
        nights
            .SelectMany(night =>
            {
                int count = Math.Max(1, (int)Math.Ceiling((night.DurationS / HourS) - 0.5));
                double EdgeS(int hour) => hour == count ? night.EndS : night.StartS + (hour * HourS);
                return Enumerable.Range(0, count).Select(hour => (Hour: hour, Time: new Interval(EdgeS(hour), EdgeS(hour + 1))));
            })
            .GroupBy(one => one.Hour, one => one.Time)
            .Select(same => new SliceTime(same.Key, Slice.InHours(same.Key, same.Key + 1), new TimeSet(same)))
            .Append(new SliceTime(int.MaxValue, "outside the night", TimeSet.All.Without(new TimeSet(nights))));
}
