namespace SleepBench.Recordings.Formats;

/// <summary>One recording's findings from a file in a format of its own, on that file's clock.</summary>
internal sealed record OpenedFindings(string Name, WallClock Clock, Findings Findings)
{
    public bool HasStages => Findings.Hypnogram is not null;

    public StagedRecording Staged =>
        new(
            Name,
            Findings.Hypnogram ?? new Hypnogram(StageTable.DefaultEpochS, []),
            StageTiming.Seconds,
            Clock.Kind == ClockKind.Elapsed ? null : Clock
        );

    /// <summary>The device's own nights; or else the file as one recording with no name, if it has anything to score by.</summary>
    public static List<OpenedFindings> Of(OpenedFile file, string path, ReadOptions options, bool withVitals)
    {
        if (file.Nights.Count > 0)
        {
            return
            [
                .. file.Nights.Select(night => new OpenedFindings(
                    file.Nights.Count == 1 ? "" : night.Recording.Name,
                    night.Recording.Clock,
                    night.Findings
                )),
            ];
        }

        var findings = new Findings { Body = withVitals ? file.ReferenceVitals?.Invoke() : null }.Or(
            AnnotatedNight.Of(file, path, options)
        );
        return findings is { Hypnogram: null, Body: null } ? [] : [new OpenedFindings("", file.Clock, findings)];
    }

    public Findings OnClockOf(StagedRecording anchor, string path, ReadOptions options)
    {
        if (anchor.Clock is { Kind: not ClockKind.Elapsed } fixedClock && Clock.Kind != ClockKind.Elapsed)
        {
            return Findings.Shift(
                StagePairing.SecondsBetween((fixedClock, anchor.Hypnogram.Extent), (Clock, Staged.Hypnogram.Extent), path, options)
            );
        }

        // Without two clocks, the rules for tables decide whether the two can be paired at all.
        return Findings.Shift(StagePairing.OnClockOf(anchor, Staged, path, options).Extent.StartS - Staged.Hypnogram.Extent.StartS);
    }
}
