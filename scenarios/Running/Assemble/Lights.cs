using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Recordings.Formats.Wrist;
using SleepBench.Recordings.Settings;
using SleepBench.Reports.Exams;
using SleepBench.Scenarios.Files;
using SleepBench.Scenarios.Settings;

namespace SleepBench.Scenarios.Running;

/// <summary>Places a study's own lights-off and lights-on on a reference's clock.</summary>
internal static class Lights
{
    private const double UnnoticedS = 60;

    /// <summary>The reference with that time in bed. An end that the study does not give stays the reference's.</summary>
    public static Findings Apply(Findings reference, RecordingSettings entry, WallClock clock, Action<string> warn)
    {
        var extent = reference.Hypnogram?.Extent
            ?? Placement.Extent(reference)
            ?? throw new InputException("lights_off and lights_on need a reference with epochs, and this one has only totals");
        var own = reference.InBed is [var night] ? night : extent;
        var times = new[] { ("lights_off", entry.LightsOff, own.StartS), ("lights_on", entry.LightsOn, own.EndS) }
            .Select(one => one.Item2 is { } text ? Candidates(one.Item1, text, one.Item3, entry, clock) : [one.Item3])
            .ToList();

        // A time of day could be on any date, and 01/02 either way round. The night is the one that fits the reference best.
        var inBed = (from offS in times[0] from onS in times[1] where onS > offS select new Interval(offS, onS))
            .Where(time => time.DurationS < DeviceClock.DayS || times.TrueForAll(one => one.Count == 1))
            .DefaultIfEmpty()
            .MaxBy(extent.OverlapS);
        double coveredS = inBed.OverlapS(extent) is > 0 and var sharedS
            ? sharedS
            : throw new InputException(
                $"found lights_off {Words.Quote(entry.LightsOff ?? "")} and lights_on {Words.Quote(entry.LightsOn ?? "")}, expected a time "
                    + $"within the reference's, from {clock.Format(extent.StartS) ?? Invariant($"{extent.StartS} s")} "
                    + $"to {clock.Format(extent.EndS) ?? Invariant($"{extent.EndS} s")}"
            );
        if (inBed.DurationS - coveredS > UnnoticedS)
        {
            warn(
                Invariant($"the lights are off for {(inBed.DurationS - coveredS) / 60:0} min outside the reference, ")
                    + "which count for neither sleep latency nor efficiency"
            );
        }

        return reference with
        {
            InBed = [inBed],
        };
    }

    private static List<double> Candidates(string key, string text, double nearS, RecordingSettings entry, WallClock clock)
    {
        if (Numbers.TryParsePlain(text, out double seconds))
        {
            // A spreadsheet's fraction of a day, or 23.15 for a quarter past eleven, would pass for seconds.
            bool mayBeATime = clock.Kind != ClockKind.Elapsed && text.Length is 3 or 4 && seconds < 2400 && seconds % 100 < 60;
            return !double.IsInteger(seconds) ? throw Unreadable(key, text)
                : mayBeATime ? throw new InputException($"{key}: found {Words.Quote(text)}, expected {text[..^2]}:{text[^2..]} or {text}s")
                : [seconds];
        }

        DateOrder[] orders = entry.DateOrder is { } given ? [given] : [DateOrder.Dmy, DateOrder.Mdy];
        var stamps = orders.Select(order => Timestamp.Parse(text, order)).OfType<Timestamp>().Distinct().ToList();
        if (stamps.Count == 0)
        {
            return text.Contains(':') || !char.IsAsciiDigit(text[0]) ? throw Unreadable(key, text) : [Durations.ParseSeconds(text)];
        }

        if (clock.Kind == ClockKind.Elapsed)
        {
            throw new InputException($"{key}: found {Words.Quote(text)}, but the reference has no clock; expected seconds from its start");
        }

        double Local(DateOnly date, Timestamp stamp) => clock.TimeOf(date, stamp.Local.TimeOfDay.TotalHours);
        var near = DateOnly.FromDateTime(clock.At(nearS).DateTime);
        return
        [
            .. stamps
                .SelectMany(stamp =>
                    !stamp.HasDate || clock.Kind == ClockKind.TimeOfDay
                        ? new[] { -1, 0, 1 }.Select(days => Local(near.AddDays(days), stamp))
                    : stamp.Offset is { } offset && clock.Kind == ClockKind.WithOffset
                        ? [(new DateTimeOffset(stamp.Local, offset) - clock.Start).TotalSeconds]
                    : [Local(DateOnly.FromDateTime(stamp.Local), stamp)]
                )
                .Select(timeS => Math.Round(timeS, 3)),
        ];
    }

    private static InputException Unreadable(string key, string text) =>
        new($"{key}: found {Words.Quote(text)}, expected a time such as 23:15 or 2026-03-02 23:15:00, or whole seconds from the start");
}
