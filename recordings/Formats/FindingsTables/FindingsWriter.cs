using SleepBench.Recordings.Settings;

namespace SleepBench.Recordings.Formats;

/// <summary>Writes the tables of a findings folder, one recording after another.</summary>
internal sealed class FindingsWriter(FolderWriter folder) : IDisposable
{
    public const string EpochsFile = "epochs.csv";
    public const string SubmissionFile = "submission.csv";
    public const string InBedFile = "in-bed.csv";
    public const string FaultsFile = "faults.csv";
    public const string InterventionsFile = "interventions.csv";

    // Fewer rows are quicker one by one.
    private const int FewestAlike = 8;

    private readonly TableWriter epochs = new(
        folder.Create(EpochsFile),
        "recording",
        "start_s",
        "duration_s",
        "stage",
        "flag",
        "confidence",
        "method"
    );
    private readonly TableWriter submission = new(folder.Create(SubmissionFile), "row_id", "series_id", "step", "event", "score");
    private readonly BodyWriter body = new(folder);
    private readonly BedWriter bed = new(folder);
    private long submissionRows;

    /// <param name="recording">Whose they are.</param>
    /// <param name="findings">What to write.</param>
    /// <param name="prefix">What sets this recording's own files apart in a folder of several.</param>
    public void Add(RecordingInfo recording, Findings findings, string prefix = "")
    {
        folder.Describe(recording, findings.Notes, findings.Body);
        if (findings.Body is not null)
        {
            body.Add(recording.Name, findings.Body);
        }

        if (findings.Bed is not null)
        {
            bed.Add(recording, findings.Bed, prefix);
        }

        if (findings.Interventions is { } moves)
        {
            WriteMoves(recording.Name, moves, prefix);
        }

        if (findings.Hypnogram is { } hypnogram)
        {
            WriteEpochs(recording.Name, hypnogram, findings.Flags, findings.Calls);
        }

        foreach (var edge in findings.SleepEvents ?? [])
        {
            submission
                .Number(submissionRows++)
                .Text(recording.Name)
                .Number(recording.Steps.StepAt(edge.TimeS))
                .Text(Words.Of(edge.Type))
                .Number(edge.Score)
                .EndRow();
        }
    }

    /// <summary>Adds the one recording of a truth folder, with the tables that only truth has.</summary>
    public void AddTruth(RecordingInfo recording, Findings truth, IEnumerable<InjectedFault> faults)
    {
        Add(recording, truth);
        using var inBed = new TableWriter(folder.Create(InBedFile), "recording", "start_s", "duration_s");
        foreach (var night in truth.InBed)
        {
            inBed.Text(recording.Name).Number(night.StartS).Number(night.DurationS).EndRow();
        }

        using var log = new TableWriter(folder.Create(FaultsFile), "recording", "type", "sensor", "start_s", "duration_s", "part");
        foreach (var fault in faults)
        {
            log.Text(recording.Name)
                .Text(fault.Type)
                .Text(fault.Sensor)
                .Number(fault.Interval.StartS)
                .Number(Math.Round(fault.Interval.DurationS, 3))
                .Text(fault.Part)
                .EndRow();
        }
    }

    public void Dispose()
    {
        epochs.Dispose();
        submission.Dispose();
        body.Dispose();
        bed.Dispose();
    }

    private void WriteMoves(string recording, IReadOnlyList<Intervention> moves, string prefix)
    {
        using var table = new TableWriter(
            folder.Create(prefix + InterventionsFile),
            "recording",
            "start_s",
            "angle_deg",
            "snores_per_hour_before",
            "snores_per_hour_after",
            "apneas_per_hour_before",
            "apneas_per_hour_after",
            "resolved_after_s",
            "recurred"
        );
        foreach (var move in moves)
        {
            double?[] values =
            [
                move.StartS,
                move.AngleDeg,
                move.SnoresPerHourBefore,
                move.SnoresPerHourAfter,
                move.ApneasPerHourBefore,
                move.ApneasPerHourAfter,
                move.ResolvedAfterS,
                move.Recurred is { } recurred
                    ? recurred
                        ? 1
                        : 0
                    : null,
            ];
            values.Aggregate(table.Text(recording), (row, value) => row.Number(value ?? double.NaN)).EndRow();
        }
    }

    private void WriteEpochs(string recording, Hypnogram hypnogram, IReadOnlyList<FlaggedSpan> flags, IReadOnlyList<EpochCall>? calls)
    {
        int next = 0;
        string[] flagWords = [.. flags.Select(flagged => Words.Of(flagged.Flag))];
        foreach (var span in hypnogram.Spans)
        {
            string stage = Words.Of(span.Stage);
            for (double startS = span.StartS; startS < span.EndS - Hypnogram.ToleranceS; startS += hypnogram.EpochS)
            {
                double durationS = Math.Min(hypnogram.EpochS, span.EndS - startS);
                double middleS = startS + (durationS / 2);
                while (next < flags.Count && flags[next].Interval.EndS <= middleS)
                {
                    next++;
                }

                string flag = next < flags.Count && flags[next].Interval.StartS <= middleS ? flagWords[next] : "";
                if (calls is null && startS >= 0 && double.IsInteger(startS) && double.IsInteger(hypnogram.EpochS))
                {
                    // Whole epochs are alike up to the end of the span, or the next edge of a flag.
                    var flagged = next < flags.Count ? flags[next].Interval : new Interval(span.EndS, span.EndS);
                    double untilS = Math.Min(span.EndS, flagged.StartS <= middleS ? flagged.EndS : flagged.StartS);
                    long alike = (long)((untilS - startS) / hypnogram.EpochS);
                    if (alike >= FewestAlike && untilS < RecordingInfo.MaxDurationS)
                    {
                        string[] rest = [Invariant($"{durationS}"), stage, flag, "", ""];
                        epochs.CountingRows(recording, (long)startS, (long)durationS, alike, rest);
                        startS += (alike - 1) * hypnogram.EpochS;
                        continue;
                    }
                }

                var call = calls?[(int)(middleS / hypnogram.EpochS)];
                epochs
                    .Text(recording)
                    .Number(startS)
                    .Number(double.IsInteger(durationS) ? durationS : Math.Round(durationS, 6))
                    .Text(stage)
                    .Text(flag)
                    .Number(call is { } made ? Math.Round(made.Confidence, 3) : double.NaN)
                    .Text(Words.OrNull(call?.Method) ?? "")
                    .EndRow();
            }
        }
    }
}
