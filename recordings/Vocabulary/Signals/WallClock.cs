using System.Globalization;
using NodaTime;

namespace SleepBench.Recordings;

/// <summary>How much a file says about when it was recorded.</summary>
internal enum ClockKind
{
    Elapsed,
    TimeOfDay,
    Local,
    WithOffset,
}

/// <summary>The sleeper's local time over a recording, changes of UTC offset included. It never consults the host's time zone.</summary>
public sealed class WallClock
{
    private const double DayS = 86_400;
    private readonly IReadOnlyList<(double FromS, TimeSpan Offset)> offsets;

    /// <summary>A clock whose UTC offset never changes.</summary>
    public WallClock(DateTimeOffset start)
        : this(start, [], ClockKind.WithOffset) { }

    internal WallClock(DateTimeOffset start, IEnumerable<(double FromS, TimeSpan Offset)> offsetChanges, ClockKind kind)
    {
        Start = start;
        Kind = kind;
        offsets = [(0, start.Offset), .. offsetChanges];
    }

    /// <summary>The time of the first sample. A file with no UTC offset gets +00:00, and one with no times starts at noon.</summary>
    public DateTimeOffset Start { get; }

    /// <summary>For recordings with no times. It starts at noon, so that days are counted from the first sample.</summary>
    internal static WallClock Unknown { get; } = new(DateTimeOffset.UnixEpoch.AddHours(12), [], ClockKind.Elapsed);

    internal ClockKind Kind { get; }

    /// <summary>Each UTC offset, and when it comes into force.</summary>
    internal IReadOnlyList<(double FromS, TimeSpan Offset)> Offsets => offsets;

    private IReadOnlyList<double> RestartsS { get; init; } = [];

    /// <summary>The local time, with its offset, that the device gives this many seconds after the first sample.</summary>
    public DateTimeOffset At(double timeS) =>
        LastRestartS(timeS) is { } restartS ? DateTimeOffset.UnixEpoch.AddSeconds(timeS - restartS) : Steady(timeS);

    /// <summary>The device's count of seconds, which begins again when it restarts.</summary>
    internal double CounterS(double timeS) => timeS - (LastRestartS(timeS) ?? 0);

    internal WallClock SetAhead(TimeSpan by) => new(Start + by, offsets.Skip(1), Kind) { RestartsS = RestartsS };

    /// <summary>The clock of a recording that is cut from this one. It has none of the device's restarts.</summary>
    internal WallClock From(double timeS) =>
        new(Steady(timeS), offsets.Where(change => change.FromS > timeS).Select(change => (change.FromS - timeS, change.Offset)), Kind);

    internal WallClock RestartedAt(IEnumerable<double> timesS) =>
        new(Start, offsets.Skip(1), Kind) { RestartsS = [.. RestartsS.Concat(timesS).Order()] };

    internal WallClock WithOffsetChange(double atS, TimeSpan by)
    {
        TimeSpan Moved(TimeSpan offset) => TimeSpan.FromMinutes(Math.Clamp(Math.Round((offset + by).TotalMinutes), -14 * 60, 14 * 60));
        var later = offsets
            .Skip(1)
            .Where(change => change.FromS > atS)
            .Prepend((FromS: atS, Steady(atS).Offset))
            .Select(change => (change.FromS, Moved(change.Offset)));
        return new(Start, offsets.Skip(1).Where(change => change.FromS < atS).Concat(later), Kind) { RestartsS = RestartsS };
    }

    internal static WallClock InZone(DateTimeOffset start, DateTimeZone zone, double durationS)
    {
        var first = Instant.FromDateTimeOffset(start);
        var changes = zone.GetZoneIntervals(first, first + Duration.FromSeconds(durationS + DayS))
            .Skip(1)
            .Select(period => ((period.Start - first).TotalSeconds, period.WallOffset.ToTimeSpan()));
        return new WallClock(start.ToOffset(zone.GetUtcOffset(first).ToTimeSpan()), changes, ClockKind.WithOffset);
    }

    /// <summary>ISO 8601 with as much as is known, or null when nothing is.</summary>
    internal string? Format(double timeS) =>
        Kind switch
        {
            ClockKind.Elapsed => null,
            ClockKind.TimeOfDay => At(timeS).ToString("HH:mm:ss.FFF", CultureInfo.InvariantCulture),
            ClockKind.Local => At(timeS).ToString("yyyy-MM-ddTHH:mm:ss.FFF", CultureInfo.InvariantCulture),
            _ => At(timeS).ToString("yyyy-MM-ddTHH:mm:ss.FFFzzz", CultureInfo.InvariantCulture),
        };

    /// <summary>The date on which the noon-to-noon day around this time began.</summary>
    internal DateOnly NightOf(double timeS) => DateOnly.FromDateTime(Steady(timeS).DateTime.AddHours(-12));

    /// <summary>When the local clock shows this hour on this date; negative if before the first sample.</summary>
    internal double TimeOf(DateOnly date, double hour)
    {
        double localS = (date.ToDateTime(TimeOnly.MinValue) - Start.UtcDateTime).TotalSeconds + (hour * 3600);
        var inForce = offsets[Sorted.LastOrFirst(offsets, change => change.FromS + change.Offset.TotalSeconds <= localS)];
        return localS - inForce.Offset.TotalSeconds;
    }

    /// <summary>Local noon to the next local noon: 23 or 25 hours when the clocks change.</summary>
    internal Interval NoonToNoon(DateOnly night) => new(TimeOf(night, 12), TimeOf(night.AddDays(1), 12));

    /// <summary>Every night whose noon-to-noon day overlaps the interval.</summary>
    internal IEnumerable<DateOnly> Nights(Interval extent)
    {
        for (var night = NightOf(extent.StartS); TimeOf(night, 12) < extent.EndS; night = night.AddDays(1))
        {
            yield return night;
        }
    }

    // Nights are counted as if the device had never restarted, since 1970 is nobody's bedtime.
    private DateTimeOffset Steady(double timeS) =>
        Start
            .AddTicks((long)Math.Round(timeS * TimeSpan.TicksPerSecond))
            .ToOffset(offsets[Sorted.LastOrFirst(offsets, change => change.FromS <= timeS)].Offset);

    private double? LastRestartS(double timeS) => RestartsS.Count > 0 && RestartsS[0] <= timeS ? LastAtOrBefore(RestartsS, timeS) : null;

    private static double LastAtOrBefore(IReadOnlyList<double> timesS, double limitS) =>
        timesS[Sorted.LastOrFirst(timesS, timeS => timeS <= limitS)];
}
