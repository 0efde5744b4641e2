using NodaTime;
using NodaTime.TimeZones;

namespace SleepBench.Recordings.Formats.Trackers;

/// <summary>Seconds since 1970: in UTC if the offset is known, and otherwise as the local clock shows them.</summary>
internal readonly record struct TrackerTime(double S, TimeSpan? Offset)
{
    private const double EarliestS = 1e8;
    private const double LatestS = 7e9;

    public DateTimeOffset Time => DateTimeOffset.UnixEpoch.AddSeconds(S).ToOffset(Offset ?? TimeSpan.Zero);

    public static TrackerTime Of(Timestamp stamp) =>
        new((stamp.Local - DateTime.UnixEpoch - (stamp.Offset ?? TimeSpan.Zero)).TotalSeconds, stamp.Offset);

    /// <summary>Unix time in seconds or milliseconds; null for a number that is neither.</summary>
    public static TrackerTime? OfUnix(double number) =>
        number switch
        {
            > EarliestS and < LatestS => new TrackerTime(number, TimeSpan.Zero),
            > EarliestS * 1000 and < LatestS * 1000 => new TrackerTime(number / 1000, TimeSpan.Zero),
            _ => null,
        };

    /// <summary>The same instant, shown with an offset that a file states, if that is one.</summary>
    public TrackerTime WithOffset(double? offsetS) =>
        offsetS is >= -14 * 3600 and <= 14 * 3600 ? this with { Offset = TimeSpan.FromMinutes(Math.Round(offsetS.Value / 60)) } : this;

    public TrackerTime Plus(double seconds) => this with { S = S + seconds };

    /// <summary>On the zone's clock. A repeated hour is its first pass, unless that would come before the given time.</summary>
    public TrackerTime In(DateTimeZone? zone, double notBeforeS = double.MinValue)
    {
        if (zone is null)
        {
            return this;
        }

        if (Offset is not null)
        {
            return WithOffset(zone.GetUtcOffset(Instant.FromDateTimeOffset(Time)).Seconds);
        }

        var mapping = zone.MapLocal(LocalDateTime.FromDateTime(Time.DateTime));
        var zoned =
            mapping.Count == 2 && S - mapping.First().Offset.Seconds < notBeforeS ? mapping.Last() : Resolvers.LenientResolver(mapping);
        return new TrackerTime(zoned.ToInstant().ToUnixTimeMilliseconds() / 1000.0, null).WithOffset(zoned.Offset.Seconds);
    }

    public WallClock ToClock() => new(Time, [], Offset is null ? ClockKind.Local : ClockKind.WithOffset);
}
