using NodaTime;

namespace SleepBench.Recordings.Formats.Wrist;

/// <summary>A wrist device's clock, which is set to local time once and then runs on through any change of the clocks.</summary>
internal static class DeviceClock
{
    public const double DayS = 86_400;
    public const double LongestS = RecordingInfo.MaxDays * DayS;

    /// <summary>A clock reading as seconds since 1970.</summary>
    public static double Seconds(DateTime reading) => (reading - DateTime.UnixEpoch).TotalSeconds;

    /// <summary>ActiGraph's .NET ticks; null outside the years 1900 to 2200.</summary>
    public static double? FromTicks(long ticks) =>
        ticks is > 599_266_080_000_000_000 and < 693_937_152_000_000_000 ? Seconds(new DateTime(ticks)) : null;

    public static WallClock Starting(double readingS, double durationS, ReadOptions options)
    {
        var local = DateTime.UnixEpoch.AddMilliseconds(Math.Round(readingS * 1000));
        return options.TimeZone is { } zone
            ? WallClock.InZone(zone.AtLeniently(LocalDateTime.FromDateTime(local)).ToDateTimeOffset(), zone, durationS)
            : new WallClock(new DateTimeOffset(local, TimeSpan.Zero), [], ClockKind.Local);
    }

    /// <summary>Reads <c>+01:00</c>, <c>GMT +01:00</c> or <c>-04:00:00</c>.</summary>
    public static TimeSpan? OffsetIn(string? text) =>
        text?.Replace("GMT", "", StringComparison.Ordinal).Trim().Split(':') is [[var first, ..] hours, var minutes, ..]
            ? Timestamp.Parse($"2000-01-01T00:00:00{(char.IsDigit(first) ? "+" : "")}{hours}:{minutes}", null)?.Offset
            : null;

    /// <summary>The clock at the UTC offset that its file states, where the user's time zone gives another; otherwise null.</summary>
    public static WallClock? Overruling(TimeSpan? stated, WallClock clock, string path, ReadOptions options)
    {
        if (options.TimeZone is null || stated is not { } offset || offset == clock.Start.Offset)
        {
            return null;
        }

        var own = new WallClock(new DateTimeOffset(clock.Start.DateTime, offset));
        options.Warn($"{Path.GetFileName(path)}: it states its start as {own.Format(0)}, so the zone {options.TimeZone.Id} was not used");
        return own;
    }

    /// <summary>
    /// Leaves out records whose time is damaged: those that go back, and a leap that the records after it do not bear out.
    /// Two records in a row are believed, so a clock that was really reset shows as a gap, or as records that go back.
    /// </summary>
    public static IEnumerable<T> InOrder<T>(IEnumerable<T> records, Func<T, double> timeS, Losses losses)
    {
        double lastS = double.NegativeInfinity;
        Queue<T> ahead = [];
        using var source = records.GetEnumerator();
        while (true)
        {
            while (ahead.Count < 3 && source.MoveNext())
            {
                ahead.Enqueue(source.Current);
            }

            if (!ahead.TryDequeue(out var record))
            {
                yield break;
            }

            double atS = timeS(record);
            int earlier = 0;
            foreach (var later in ahead)
            {
                earlier += timeS(later) < atS && timeS(later) > lastS ? 1 : 0;
            }

            bool standsAlone = double.IsInfinity(lastS)
                ? ahead.Count > 0 && timeS(ahead.Peek()) - atS > 31 * DayS
                : ahead.Count == 0 && atS - lastS > 31 * DayS;
            if (atS <= lastS || (earlier > 0 && earlier == ahead.Count) || standsAlone)
            {
                losses.Skip("record", "whose time is out of order");
                continue;
            }

            lastS = atS;
            yield return record;
        }
    }
}
