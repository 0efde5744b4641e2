using SleepBench.Recordings;
using SleepBench.Recordings.Formats;
using SleepBench.Reports.Exams;
using SleepBench.Scenarios.Hil;

namespace SleepBench.Scenarios.Outside;

/// <summary>Reads what a program or a hub left for one recording. What cannot be read is its fault, not the user's.</summary>
internal static class OutsideFindings
{
    /// <param name="output">The folder that it was given.</param>
    /// <param name="recording">What it was played.</param>
    /// <param name="durationS">How long that was.</param>
    /// <param name="clock">What its wall-clock times count from; null to go by its seconds alone.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static Findings Read(string output, RecordingInfo recording, double durationS, WallClock? clock, CancellationToken cancellation)
    {
        try
        {
            string inner = Path.Combine(output, BoardCapture.FindingsFolder);
            string path =
                Directory.Exists(inner) ? inner
                : Directory.GetFileSystemEntries(output) is [var only] && Path.GetExtension(only).ToUpperInvariant() is ".DB" or ".SQLITE"
                    ? only
                : output;
            List<string> warnings = [];
            var files = new FindingsFiles(
                path,
                new ReadOptions
                {
                    Side = recording.Side,
                    Warn = warnings.Add,
                    Cancellation = cancellation,
                },
                isReference: false
            );
            string name =
                files.IsByTime ? files.Nearest(clock)
                : files.Names.Count <= 1
                    ? files.Names.Count == 0 ? ""
                        : files.Names[0]
                : throw new InputException(Invariant($"found {files.Names.Count} recordings, expected one"));
            var anchor = new StagedRecording(
                recording.Name,
                new Hypnogram(durationS, [new StageSpan(0, durationS, Stage.Unscored)]),
                StageTiming.Seconds,
                clock
            );
            var findings = files.For(name, anchor, recording.Steps);
            warnings.AddRange(Misplaced(findings, durationS));
            return findings with
            {
                Notes = [.. findings.Notes, .. warnings.Select(warning => warning.Replace(output, "{output}", StringComparison.Ordinal))],
            };
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            throw new DetectorException(
                $"its findings cannot be read: {error.Message.Replace(output, "{output}", StringComparison.Ordinal)}"
            );
        }
    }

    private static IEnumerable<string> Misplaced(Findings findings, double durationS)
    {
        var recording = new Interval(0, durationS).Widen(VitalsRow.LengthS);
        foreach (var (table, times) in Placement.Of(findings))
        {
            double share = times.Sum(time => time.OverlapS(recording)) / times.Sum(time => time.DurationS);
            string where = Invariant($"run from {times[0].StartS:0} to {times[^1].EndS:0} s, and the recording from 0 to {durationS:0} s");
            if (share < 0.95)
            {
                yield return share > 0
                    ? $"its {table} {where}"
                    : throw new InputException($"its {table} {where}; expected seconds from the first sample");
            }
        }
    }
}
