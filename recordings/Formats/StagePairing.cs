using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Tables;

namespace SleepBench.Recordings.Formats;

/// <summary>Brings two stage tables onto one clock. What cannot be paired by time is refused, never lined up by guesswork.</summary>
internal static class StagePairing
{
    /// <summary>Each reference recording with its prediction on the reference's clock. One that was not predicted gets an empty hypnogram.</summary>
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

        if (reference is [var only] && predicted is [var other] && (only.Name.Length == 0 || other.Name.Length == 0))
        {
            return [(only, OnClockOf(only, other, predictedPath, options.Warn))];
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
                        ? OnClockOf(recording, match, predictedPath, options.Warn)
                        : new Hypnogram(recording.Hypnogram.EpochS, [])
                )
            ),
        ];
    }

    /// <summary>The stages of <paramref name="moved"/>, in seconds on the clock of <paramref name="anchor"/>.</summary>
    public static Hypnogram OnClockOf(StagedRecording anchor, StagedRecording moved, string movedPath, Action<string> warn)
    {
        var (fixedExtent, extent) = (anchor.Hypnogram.Extent, moved.Hypnogram.Extent);
        if (anchor.Timing == StageTiming.Position || moved.Timing == StageTiming.Position)
        {
            if (anchor.Timing != moved.Timing)
            {
                warn("one side has no times, so both are taken to start together");
            }

            return Math.Abs(fixedExtent.DurationS - extent.DurationS) < moved.Hypnogram.EpochS
                ? moved.Hypnogram.Shift(fixedExtent.StartS - extent.StartS)
                : throw new InputException(
                    movedPath,
                    Invariant(
                        $"found {extent.DurationS} s of epochs against {fixedExtent.DurationS} s on the other side, and no times to pair them by. Give both a start_s column, or pad with unscored epochs"
                    )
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
            return moved.Hypnogram.Shift(SecondsBetween(fixedClock, clock, warn));
        }

        return anchor.Timing == StageTiming.Seconds && moved.Timing == StageTiming.Seconds
            ? moved.Hypnogram
            : throw ClockOnOneSide(movedPath);
    }

    public static InputException ClockOnOneSide(string path) =>
        new(
            path,
            $"one side has clock times and the other only seconds. Put its start in a {FolderManifest.FileName} beside it, as {{\"start\": \"2026-03-02T22:30:00+01:00\"}}"
        );

    /// <summary>How much later one clock starts, by as much as both know: instants, then local times, then the nearest such time of day.</summary>
    public static double SecondsBetween(WallClock from, WallClock to, Action<string> warn)
    {
        if (from.Kind == ClockKind.WithOffset != (to.Kind == ClockKind.WithOffset))
        {
            warn(
                "one side's times have a UTC offset and the other's do not, so they are paired as written. If either is not local time, name the zone with --time-zone (in a scenario, time_zone)"
            );
        }

        double localS = (to.Start.DateTime - from.Start.DateTime).TotalSeconds;
        return (ClockKind)Math.Min((int)from.Kind, (int)to.Kind) switch
        {
            ClockKind.WithOffset => (to.Start - from.Start).TotalSeconds,
            ClockKind.Local => localS,
            _ => Math.IEEERemainder(localS, 86_400),
        };
    }
}
