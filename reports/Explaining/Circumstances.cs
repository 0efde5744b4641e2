using SleepBench.Recordings;
using SleepBench.Reports.Exams;

namespace SleepBench.Reports.Explaining;

/// <summary>What the reference says of a moment. Null is what it does not say, or what does not hold.</summary>
/// <param name="Hour">Since lights-off, from 0.</param>
/// <param name="Stage">In words, such as "in REM".</param>
/// <param name="Posture">In words, such as "lying left".</param>
/// <param name="Fault">In words. Of several at once, the one that lasts least.</param>
/// <param name="Movement">In words, if a movement has just ended.</param>
internal readonly record struct Circumstance(int? Hour, string? Stage, string? Posture, string? Fault, string? Movement);

/// <summary>Looks up the circumstances of one recording's moments.</summary>
internal sealed class Circumstances(ReferenceMap map)
{
    // Later hours count as this one, so that a recording of weeks does not give millions of ranges.
    private const int LastHour = 23;
    private static readonly Slice AfterMovement = new() { AfterMovement = TimeSpan.FromMinutes(2) };

    // These are true hours, where a gate's last slice takes in the odd minutes after it.
    private readonly List<SliceTime> hours =
    [
        .. Enumerable
            .Range(0, LastHour + 1)
            .Select(hour =>
                TimeOf(map, new Slice { Hours = [hour, hour < LastHour ? hour + 1 : double.PositiveInfinity] }) with
                {
                    Order = hour,
                }
            )
            .TakeWhile(hour => hour.Time.DurationS > 0),
    ];
    private readonly List<SliceTime> stages = [.. map.Divide(Facet.Stage)];
    private readonly List<SliceTime> postures = [.. map.Divide(Facet.Posture)];
    private readonly List<SliceTime> faults =
    [
        .. map.FaultTypes.Select(type => TimeOf(map, new Slice { Fault = type })).OrderBy(fault => fault.Time.DurationS),
    ];
    private readonly List<SliceTime> movements = [TimeOf(map, AfterMovement)];

    /// <summary>The time whose circumstances pass a test.</summary>
    public TimeSet Where(Func<Circumstance, bool> holds)
    {
        double[] edgesS =
        [
            .. new[] { hours, stages, postures, faults, movements }
                .SelectMany(slices => slices.SelectMany(slice => slice.Time.Spans))
                .SelectMany(span => new[] { span.StartS, span.EndS })
                .Distinct()
                .Order(),
        ];
        return new(edgesS.Zip(edgesS.Skip(1), (fromS, toS) => new Interval(fromS, toS)).Where(time => holds(At(time.MiddleS))));
    }

    public Circumstance At(double timeS)
    {
        SliceTime? Among(List<SliceTime> slices) => slices.Find(slice => slice.Time.Contains(timeS));
        return new(Among(hours)?.Order, Among(stages)?.Name, Among(postures)?.Name, Among(faults)?.Name, Among(movements)?.Name);
    }

    private static SliceTime TimeOf(ReferenceMap map, Slice slice) => new(0, slice.ToString(), map.TimeOf(slice));
}
