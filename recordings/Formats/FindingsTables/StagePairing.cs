using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>Brings two stage tables onto one clock. What cannot be paired by time is refused, never lined up by guesswork.</summary>
internal static class StagePairing
{
    private const double DayS = 86_400;

    /// <summary>
    /// Each reference recording with its prediction on the reference's clock. One that was not predicted gets an empty hypnogram.
    /// </summary>
    public static List<(StagedRecording Reference, Hypnogram Predicted)> Pair(
        string referencePath,
        List<StagedRecording> reference,
        string predictedPath,
        List<StagedRecording> predicted,
        ReadOptions options
    )
    {
        if (reference.Count == 0 || predicted.Count == 0)
        {
            throw new InputException(reference.Count == 0 ? referencePath : predictedPath, "found a header but no epochs");
        }

        foreach (string doubt in reference.Select(recording => recording.Doubt).OfType<string>().Take(1))
        {
            options.Warn($"{Path.GetFileName(referencePath)}: {doubt}");
        }

        if (Trackers.TrackerPairing.TryPair((referencePath, reference), (predictedPath, predicted), options) is { } byTime)
        {
            return byTime;
        }

        if (reference is [var only] && predicted is [var other] && (only.Name.Length == 0 || other.Name.Length == 0))
        {
            return [(only, OnClockOf(only, other, predictedPath, options))];
        }

        var byName = predicted.ToDictionary(recording => recording.Name);
        var missing = reference.Select(recording => recording.Name).Where(name => !byName.ContainsKey(name)).ToList();
        if (missing.Count == reference.Count)
        {
            throw new InputException(
                predictedPath,
                $"found the recordings {Words.Some(byName.Keys)}, expected the reference's: {Words.Some(missing)}"
            );
        }

        if (missing.Count > 0)
        {
            options.Warn($"no predictions for {Words.Some(missing)}; their epochs are excluded and lower the coverage");
        }

        if (byName.Keys.Except(reference.Select(recording => recording.Name)).ToList() is [_, ..] extra)
        {
            options.Warn($"no reference for {Words.Some(extra)}; they are ignored");
        }

        return
        [
            .. reference.Select(recording =>
                (
                    recording,
                    byName.TryGetValue(recording.Name, out var match)
                        ? OnClockOf(recording, match, predictedPath, options)
                        : new Hypnogram(recording.Hypnogram.EpochS, [])
                )
            ),
        ];
    }

    /// <summary>The stages of <paramref name="moved"/>, in seconds on the clock of <paramref name="anchor"/>.</summary>
    public static Hypnogram OnClockOf(StagedRecording anchor, StagedRecording moved, string movedPath, ReadOptions options)
    {
        var (fixedExtent, extent) = (anchor.Hypnogram.Extent, moved.Hypnogram.Extent);
        if (anchor.HasOnlyTotals && (anchor.Clock is null || moved.Clock is null))
        {
            return moved.Hypnogram;
        }

        if (anchor.Timing == StageTiming.Position || moved.Timing == StageTiming.Position)
        {
            if (anchor.Timing != moved.Timing)
            {
                options.Warn("one side has no times, so both are taken to start together");
            }

            return Math.Abs(fixedExtent.DurationS - extent.DurationS) < moved.Hypnogram.EpochS
                ? moved.Hypnogram.Shift(fixedExtent.StartS - extent.StartS)
                : throw new InputException(
                    movedPath,
                    Invariant($"found {extent.DurationS} s of epochs against {fixedExtent.DurationS} s on the other side, ")
                        + "and no times to pair them by. Give both a start_s column, or pad with unscored epochs"
                );
        }

        if (anchor.Timing == StageTiming.EpochNumber || moved.Timing == StageTiming.EpochNumber)
        {
            return anchor.Timing == moved.Timing
                ? moved.Hypnogram
                : throw new InputException(
                    movedPath,
                    "one side has epoch numbers and the other has times, and numbers may count from 0 or 1. Give both a start_s column"
                );
        }

        if (anchor.Clock is { Kind: not ClockKind.Elapsed } fixedClock && moved.Clock is { } clock)
        {
            return moved.Hypnogram.Shift(SecondsBetween((fixedClock, fixedExtent), (clock, extent), movedPath, options));
        }

        return anchor.Timing == StageTiming.Seconds && moved.Timing == StageTiming.Seconds
            ? moved.Hypnogram
            : throw ClockOnOneSide(movedPath);
    }

    public static InputException ClockOnOneSide(string path) =>
        new(
            path,
            $"one side has clock times and the other only seconds. Put its start in a {FolderManifest.FileName} beside it, "
                + "as {\"start\": \"2026-03-02T22:30:00+01:00\"}"
        );

    /// <summary>As for two clocks, but a night with no date goes on the one day when the other side was recording.</summary>
    public static double SecondsBetween(
        (WallClock Clock, Interval Extent) from,
        (WallClock Clock, Interval Extent) to,
        string path,
        ReadOptions options
    )
    {
        double nearestS = SecondsBetween(from.Clock, to.Clock, options);
        double shorterS = Math.Min(from.Extent.DurationS, to.Extent.DurationS);
        if ((from.Clock.Kind != ClockKind.TimeOfDay && to.Clock.Kind != ClockKind.TimeOfDay) || shorterS is <= 0 or >= DayS)
        {
            return nearestS;
        }

        var fitting = Enumerable
            .Range(-RecordingInfo.MaxDays, (2 * RecordingInfo.MaxDays) + 1)
            .Select(days => nearestS + (days * DayS))
            .Where(byS => from.Extent.OverlapS(to.Extent.Shift(byS)) > shorterS / 2)
            .ToList();
        return fitting.Count > 1 ? throw NoDate(path, fitting.Count) : fitting.FirstOrDefault(nearestS);
    }

    public static InputException NoDate(string path, int nights) =>
        new(
            path,
            Invariant($"one side has no date, so it could be any of the other's {nights} nights. Give its times a date, ")
                + "settle one such as 04/03/2026 with date_order, or list the PSG file after it in 'reference'"
        );

    /// <summary>
    /// How much later one clock starts, by as much as both know: instants, then local times, then the nearest such time of day.
    /// </summary>
    public static double SecondsBetween(WallClock from, WallClock to, ReadOptions? options = null)
    {
        var zone = options?.TimeZone;
        if (zone is null && from.Kind == ClockKind.WithOffset != (to.Kind == ClockKind.WithOffset))
        {
            options?.Warn(
                "one side's times have a UTC offset and the other's do not, so they are paired as written. If either is not local time, "
                    + "name the zone with --time-zone (in a scenario, time_zone)"
            );
        }

        DateTime Local(WallClock clock) =>
            (zone is not null && clock.Kind == ClockKind.WithOffset ? WallClock.InZone(clock.Start, zone, 0) : clock).Start.DateTime;
        double localS = (Local(to) - Local(from)).TotalSeconds;
        return (ClockKind)Math.Min((int)from.Kind, (int)to.Kind) switch
        {
            ClockKind.WithOffset => (to.Start - from.Start).TotalSeconds,
            ClockKind.Local => localS,
            _ => Math.IEEERemainder(localS, DayS),
        };
    }
}
