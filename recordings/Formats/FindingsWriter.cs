using SleepBench.Recordings.Settings;
using SleepBench.Recordings.Tables;

namespace SleepBench.Recordings.Formats;

/// <summary>Writes the tables of a findings folder, one recording after another.</summary>
internal sealed class FindingsWriter(FolderWriter folder) : IDisposable
{
    public const string EpochsFile = "epochs.csv";
    public const string SubmissionFile = "submission.csv";
    public const string InBedFile = "in-bed.csv";
    public const string FaultsFile = "faults.csv";

    private readonly TableWriter epochs = new(folder.Create(EpochsFile), "recording", "start_s", "duration_s", "stage", "flag");
    private readonly TableWriter submission = new(folder.Create(SubmissionFile), "row_id", "series_id", "step", "event", "score");
    private long submissionRows;

    public void Add(RecordingInfo recording, Findings findings)
    {
        folder.Describe(recording, findings.Notes);
        if (findings.Hypnogram is { } hypnogram)
        {
            WriteEpochs(recording.Name, hypnogram, findings.Flags);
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
        if (truth.Body is { } body)
        {
            WriteBody(recording.Name, body);
        }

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
    }

    private void WriteBody(string recording, BodyFindings body)
    {
        static double Ms(double seconds) => Math.Round(seconds, 3);
        void Write<T>(string file, string columns, IEnumerable<T> rows, Action<TableWriter, T> cells)
        {
            using var table = new TableWriter(folder.Create(file), ["recording", .. columns.Split(' ')]);
            foreach (var row in rows)
            {
                cells(table.Text(recording), row);
                table.EndRow();
            }
        }

        Write("beats.csv", "time_s", body.BeatsS, (table, timeS) => table.Number(timeS));
        Write("vitals.csv", "start_s heart_rate_bpm breathing_rate_bpm sdnn_ms cardiac_sqi respiratory_sqi", body.Vitals, (table, row) =>
            table
                .Number(row.StartS)
                .Number(Math.Round(row.HeartRateBpm, 3))
                .Number(Math.Round(row.BreathingRateBpm, 3))
                .Number(Math.Round(row.SdnnMs, 3))
                .Text("")
                .Text("")
        );
        Write("postures.csv", "start_s duration_s posture curl", body.Postures, (table, span) => table
                .Number(Ms(span.Time.StartS))
                .Number(Ms(Ms(span.Time.EndS) - Ms(span.Time.StartS)))
                .Text(Words.Of(span.Pose.Posture))
                .Text(
                    span.Pose.IsFetal ? "fetal"
                    : span.Pose.Posture is Posture.Left or Posture.Right ? "log"
                    : ""
                ));
        Write("events.csv", "type start_s duration_s kind", body.Events, (table, one) =>
            table.Text(Words.Of(one.Type)).Number(Ms(one.Time.StartS)).Number(Ms(one.Time.DurationS)).Text(one.Kind)
        );
        if (body.ApneaMinutes is { } minutes)
        {
            Write("apnea-minutes.csv", "start_s apnea", minutes.Index(), (table, minute) => table
                    .Number(minute.Index * 60)
                    .Text(
                        minute.Item switch
                        {
                            true => "1",
                            false => "0",
                            null => "",
                        }
                    ));
        }
    }

    private void WriteEpochs(string recording, Hypnogram hypnogram, IReadOnlyList<FlaggedSpan> flags)
    {
        int next = 0;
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

                string flag = next < flags.Count && flags[next].Interval.StartS <= middleS ? Words.Of(flags[next].Flag) : "";
                epochs.Text(recording).Number(startS).Number(durationS).Text(stage).Text(flag).EndRow();
            }
        }
    }
}
